"""The calculators by the job that they help with, for their index."""

from django.utils.translation import gettext_lazy

TOPICS = (
    (
        gettext_lazy("Learn from your records"),
        ("rate", "life-fit", "recurrence", "availability"),
    ),
    (
        gettext_lazy("Choose when to inspect or replace"),
        (
            "inspection-interval",
            "replacement",
            "running-in",
            "group-reliability",
            "published-intervals",
        ),
    ),
    (
        gettext_lazy("Predict the life of a part"),
        ("weibull", "laws", "wear", "conditions"),
    ),
    (
        gettext_lazy("Plan a trial or a system"),
        ("sample-size", "factorial", "system", "allocation"),
    ),
)
