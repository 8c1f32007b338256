"""The caller's unit of time. It only words the answer, and converts nothing."""

import re
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.inputs import Choice
from reliability.calculators.showing import figure


@dataclass(frozen=True)
class Unit:
    """The names are lazy strings."""

    one: Any
    many: Any

    def amount(self, value: float) -> str:
        shown = figure(value)
        return f"{shown} {self.one if shown == '1' else self.many}"

    def titled(self, quantity: str) -> str:
        return _("%(quantity)s, %(units)s") % {"quantity": quantity, "units": self.many}


_UNITS = {
    "hours": Unit(gettext_lazy("hour"), gettext_lazy("hours")),
    "days": Unit(gettext_lazy("day"), gettext_lazy("days")),
    "months": Unit(gettext_lazy("month"), gettext_lazy("months")),
    "years": Unit(gettext_lazy("year"), gettext_lazy("years")),
    "km": Unit(gettext_lazy("km"), gettext_lazy("km")),
    "miles": Unit(gettext_lazy("mile"), gettext_lazy("miles")),
    "other": Unit(gettext_lazy("time unit"), gettext_lazy("time units")),
}
TIME_UNIT = Choice(
    "time_unit",
    gettext_lazy("Unit of time or distance"),
    gettext_lazy("For every time and rate here."),
    options={name: unit.many for name, unit in _UNITS.items()} | {"other": gettext_lazy("other")},
    default="other",
)


def unit_named(name: str) -> Unit:
    return _UNITS[name]


def unit_in_header(pasted: str) -> str | None:
    """As in "Time (km)"."""
    words = re.findall(r"[a-z]+", pasted.strip().partition("\n")[0].lower())
    return next((word for word in words if word in _UNITS and word != "other"), None)
