"""The columns that the life and recurrence calculators share."""

from django.utils.translation import gettext_lazy

from reliability.calculators.inputs import YesOrNo
from reliability.calculators.lists import Column

MOST_ROWS = 20_000
AGES = Column(
    "times",
    gettext_lazy("Ages"),
    gettext_lazy("The age, in the unit chosen below."),
    most=MOST_ROWS,
    headers=("time", "age", "life", "days", "hours", "km", "miles", "distance"),
)


def failed(optional: bool = False) -> Column:
    return Column(
        "failed",
        gettext_lazy("Failed"),
        gettext_lazy("1 or yes for a failure at that age, 0 or no if it was still working."),
        kind=YesOrNo(),
        most=MOST_ROWS,
        headers=("failed", "failure", "event", "status"),
        optional=optional,
    )
