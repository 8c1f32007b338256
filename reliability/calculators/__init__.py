"""The calculators. One definition of each drives its page, its REST route and `depotcast calc`."""

from importlib import import_module
from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy

if TYPE_CHECKING:
    from reliability.calculators.definition import Calculator

NAMES = (
    "rate",
    "group-reliability",
    "published-intervals",
    "running-in",
    "inspection-interval",
    "laws",
    "weibull",
    "life-fit",
    "recurrence",
    "replacement",
    "sample-size",
    "factorial",
    "wear",
    "conditions",
    "availability",
    "allocation",
    "system",
)

# The index of calculators, by what each helps with.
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


def load(name: str) -> "Calculator":
    """One of `NAMES`. Each is imported on demand, so that the command starts fast."""
    module = import_module(f"{__name__}.catalogue.{name.replace('-', '_')}")
    calculator: Calculator = module.CALCULATOR
    return calculator
