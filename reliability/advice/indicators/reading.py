"""The three indicators as people read them: one definition for the tiles, charts and tables."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.indicators.shapes import Group, IndicatorMonth, Mark, Name, Series


@dataclass(frozen=True)
class Reading:
    """One indicator in one month. The `value`, `lower` or `upper` of `estimate` may be None."""

    estimate: Any
    value: str
    limits: str
    mark: Mark | None

    @property
    def mark_words(self) -> str:
        words = {"better": _("Unusually good"), "worse": _("Unusually bad")}
        return words[self.mark] if self.mark else ""


@dataclass(frozen=True)
class Indicator:
    name: Name
    title: str
    unit: str
    is_share: bool
    estimate: Callable[[IndicatorMonth], Any]
    takes_target: bool = True
    target: float | None = None
    targets_differ: bool = False

    def read(self, month: IndicatorMonth | None) -> Reading | None:
        if not (month and (found := self.estimate(month))):
            return None
        if found["lower"] is None:
            value, limits = wording.percent(found["value"]), ""
        elif self.is_share:
            value, limits = wording.share_of(found), wording.share_range(found)
        elif found["value"] is None:
            value, limits = _("No failure"), wording.range_of(found)
        else:
            value, limits = wording.value_of(found), wording.range_of(found)
        return Reading(found, value, limits, month["unusual"][self.name])

    @property
    def axis(self) -> str:
        if self.is_share:
            return _("Share of services") if self.name == "on_time" else _("Share of the time")
        return self.unit if self.takes_target else _("Failures a month")

    @property
    def target_words(self) -> str:
        if self.target is None:
            return ""
        return wording.percent(self.target) if self.is_share else _("%s km") % f"{self.target:,.0f}"

    def against_target(self, reading: Reading) -> str:
        """Empty with no target."""
        if self.target is None:
            return ""
        value, lower, upper = (reading.estimate[end] for end in ("value", "lower", "upper"))
        is_near = lower is not None and lower < self.target <= (upper or self.target)
        if value is None and is_near:
            words = _("Too little distance to judge the target of %s")
        elif value is None or value >= self.target:
            words = (
                _("Meets the target of %s, narrowly") if is_near else _("Meets the target of %s")
            )
        else:
            words = (
                _("Misses the target of %s, narrowly") if is_near else _("Misses the target of %s")
            )
        return words % self.target_words


def indicators_for(series: Series, by_distance: bool | None = None) -> list[Indicator]:
    """Where no distance is known, failures are set against vehicles instead."""

    def target(name: Any) -> dict[str, Any]:
        targets: Any = series["targets"]
        return {"target": targets[name], "targets_differ": name in series["targets_differ"]}

    if series["by_distance"] if by_distance is None else by_distance:
        failures = Indicator(
            "failures",
            _("Distance between line failures"),
            _("km"),
            False,
            lambda month: month["failures_logged"] and month["km_between_failures"],
            **target("km_between_failures"),
        )
    else:
        failures = Indicator(
            "failures",
            _("Line failures per 100 vehicles"),
            _("a month"),
            False,
            lambda month: month["failures_logged"] and month["failures_per_100_vehicles"],
            takes_target=False,
        )
    return [
        failures,
        Indicator(
            "on_time",
            _("Services on time"),
            "",
            True,
            lambda month: month["on_time_limits"],
            **target("on_time"),
        ),
        Indicator(
            "availability", _("Availability"), "", True, _availability, **target("availability")
        ),
    ]


def _availability(month: IndicatorMonth) -> Any:
    """It has no limits with no downtime, or with one vehicle."""
    if (share := month["availability"]) is None:
        return None
    return month["availability_limits"] or {"value": share, "lower": None, "upper": None}


def month_title(month: IndicatorMonth, style: str = "F Y") -> str:
    return date_format(date.fromisoformat(f"{month['month']}-01"), style)


def group_title(group: Group) -> str:
    return group["name"] or _("Model not known")
