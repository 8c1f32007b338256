"""The planner's limits on an interval."""

import math
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.inspections.regimes import last_tried
from reliability.results import Limit
from reliability.stats.group import interval_for_reliability
from reliability.stats.rates import poisson_rate


@dataclass(frozen=True)
class Interval:
    """Whole days. If a limit set them, its name and a sentence that says so."""

    days: int
    limit: Limit | None = None
    why: str = ""
    is_default: bool = False  # Nobody entered the limit

    def at_most(self, bound: "Interval | None") -> "Interval":
        return bound if bound and bound.days < self.days else self

    def at_least(self, bound: "Interval | None") -> "Interval":
        return bound if bound and bound.days > self.days else self


@dataclass(frozen=True)
class Bounds:
    """`maximum` is the type's own in days, or else the depot's. `mandatory` includes km."""

    maximum: Interval
    minimum: Interval | None = None
    mandatory: Interval | None = None
    target: Interval | None = None
    step: Interval | None = None

    def apply(self, wanted: Interval) -> Interval:
        """The weakest limit comes first, so that the strongest has the last word."""
        allowed = wanted.at_most(self.maximum).at_most(self.step).at_most(self.target)
        return allowed.at_least(self.minimum).at_most(self.mandatory)

    def nearest(self, days: int) -> Interval:
        """What the limits that someone entered make of it, in any number of steps."""
        maximum = Interval(days) if self.maximum.is_default else self.maximum
        return replace(self, maximum=maximum, step=None).apply(Interval(days))

    def allows(self, days: int) -> bool:
        return self.nearest(days).days == days

    @property
    def longest(self) -> int:
        return self.maximum.at_least(self.minimum).days


def bounds_of(log: EquipmentLog, current: int | None) -> Bounds:
    return Bounds(_maximum(log), _minimum(log), _mandatory(log), _target(log), _step(log, current))


def whole_days(days: float) -> int:
    """Rounded down, since these are upper bounds, but never under a day."""
    return max(1, math.floor(days + 1e-9))


def reliability_target(log: EquipmentLog) -> float:
    return log.equipment.reliability_target or log.fleet.settings.reliability_target


def target_interval(log: EquipmentLog) -> float:
    """The longest interval that meets the reliability target at the rate's upper limit."""
    cautious = poisson_rate(len(log.failures), log.exposure, log.confidence).upper
    return interval_for_reliability(reliability_target(log), 1 / cautious)


def _maximum(log: EquipmentLog) -> Interval:
    if days := log.equipment.max_interval_days:
        why = _("The mandatory maximum is %s.") % wording.days(days)
        return Interval(days, "mandatory_days", why)
    days = log.fleet.settings.max_interval_days
    if not log.fleet.settings.maximum_entered:
        why = _("No maximum is set, so the search ends at %s.") % wording.days(days)
        return Interval(days, "depot_maximum", why, is_default=True)
    return Interval(days, "depot_maximum", _("The depot allows at most %s.") % wording.days(days))


def _minimum(log: EquipmentLog) -> Interval | None:
    if days := log.equipment.min_interval_days:
        return Interval(days, "minimum", _("The minimum interval is %s.") % wording.days(days))
    return None


def _mandatory(log: EquipmentLog) -> Interval | None:
    in_days = _maximum(log) if log.equipment.max_interval_days else None
    if (km := log.equipment.max_interval_km) and log.km_per_day:
        days = whole_days(km / log.km_per_day)
        why = _("The mandatory maximum is %(km)s km, which an average vehicle runs in %(days)s.")
        values = {"km": f"{km:,.0f}", "days": wording.days(days)}
        return Interval(days, "mandatory_km", why % values).at_most(in_days)
    return in_days


def _target(log: EquipmentLog) -> Interval | None:
    if not (log.equipment.reliability_target and log.exposure):
        return None
    horizon = target_interval(log)
    why = (
        _("The reliability target of %(target)s allows at most %(days)s.")
        if horizon >= 1
        else _("Not even daily inspection meets the reliability target of %(target)s.")
    )
    days = whole_days(horizon)
    values = {"target": wording.percent(reliability_target(log)), "days": wording.days(days)}
    return Interval(days, "reliability_target", why % values)


def _step(log: EquipmentLog, current: int | None) -> Interval | None:
    if not current:
        return None
    if log.equipment.safety_critical:
        why = _("It is safety-critical, so statistics alone never lengthen its interval.")
        return Interval(current, "safety_critical", why)
    # Or approving twice in a row would make two steps on the evidence for one.
    tried = (last_tried(log) or 0) if log.equipment.interval_steps else current
    if tried < current:
        why = _("The interval was changed lately. Try it for a few rounds before going further.")
        return Interval(max(current, 2 * tried), "step", why)
    return Interval(2 * current, "step", _("One step goes to at most twice the current interval."))
