"""The rule for safety-critical equipment: no longer wait without a named approver and a reason."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from fleet.values.rules import Problem


class Wait(NamedTuple):
    """Between two inspections: a usual vehicle's days, and the most days and km of any."""

    days: float
    most_days: float
    most_km: float

    def exceeds(self, other: "Wait") -> bool:
        return any(own > theirs for own, theirs in zip(self, other, strict=True))

    def within(self, days: float | None, km: float | None) -> "Wait":
        """With the mandatory limits, which hold whatever else is set."""
        days, km = days or math.inf, km or math.inf
        return Wait(min(self.days, days), min(self.most_days, days), min(self.most_km, km))

    @classmethod
    def every(cls, days: float | None) -> "Wait":
        return cls(days or math.inf, days or math.inf, math.inf)


class Inspected(Protocol):
    @property
    def safety_critical(self) -> bool | None: ...
    @property
    def interval_days(self) -> int | None: ...
    @property
    def max_interval_days(self) -> int | None: ...
    @property
    def max_interval_km(self) -> float | None: ...


def needs_approver(before: Inspected, after: Inspected) -> bool:
    """Taking the flag off in the same change does not escape it. Nor does easing a limit."""
    if not (before.safety_critical or after.safety_critical):
        return False
    old, new = (Wait.every(each.interval_days) for each in (before, after))
    in_effect = new.within(after.max_interval_days, after.max_interval_km)
    was = old.within(before.max_interval_days, before.max_interval_km)
    return new.exceeds(old) or in_effect.exceeds(was)


def approval_problems(lengthened: Sequence[str], approver: str, reason: str) -> Iterator[Problem]:
    """`lengthened` names the safety-critical types that would wait longer."""
    if not lengthened:
        return
    cause = _("This lengthens the interval of safety-critical equipment: %s.")
    cause %= get_text_list(list(lengthened), _("and"))
    if not approver.strip():
        yield Problem("approver", f"{cause} {_('Name who approves it.')}")
    if not reason.strip():
        yield Problem("reason", f"{cause} {_('Give the reason.')}")
