"""When the part on each vehicle reaches its approved age.

As in the life study, a part is new after a failure, a planned replacement, or in a new vehicle.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import floor

import numpy as np
from django.db.models import Min
from django.utils.translation import gettext as _

from fleet.models import Event
from fleet.values.localtime import local_day
from reliability.advice.exposure.distance import KmClock, measured_spans
from reliability.advice.exposure.spans import Spans
from reliability.history.days import day_number
from reliability.history.tables import FAULT, History
from reliability.models import Plan, ReplacementAge
from reliability.scheduling.plans.vehicles import FleetAtStart
from reliability.stats.arrays import Bools, Floats

_MOST_NAMED = 10


@dataclass(frozen=True)
class Part:
    """Days count from the plan's first. It reaches its age on `due`, and the next lasts `life`."""

    vehicle: int
    equipment: int
    minutes: float
    due: int
    life: int
    first_day: int
    last_day: int


class PartsInUse:
    def __init__(self, history: History, plan: Plan, ages: Iterable[ReplacementAge]) -> None:
        self._history, self._plan = history, plan
        self._start, today = day_number(plan.since), day_number(plan.depot.today())
        self._now = min(self._start, today) if not plan.is_published else today
        first = max(self._start, self._now)
        self._fleet = FleetAtStart(history, first, self._start + plan.days - first, today + 1)
        self.notices: list[str] = []
        self.parts = [part for age in ages for part in self._of(age)]

    def _of(self, age: ReplacementAge) -> Iterator[Part]:
        item = next((each for each in self._history.equipment if each.id == age.equipment_id), None)
        if item is None:
            return
        vehicles, carries = self._history.vehicles, self._fleet.carriers(item)
        fitted = self._fitted(age)
        is_known = ~np.isnan(fitted)
        due, life = self._due(age, np.where(is_known, fitted, self._logged_since(age)))
        surely_over = ~is_known & (due < self._now)
        planned = carries & (is_known | surely_over) & ~np.isnan(due)
        unknown = _(
            "The age of %(name)s is unknown, so no replacement is planned (vehicles: %(which)s). "
            "Log its last replacement."
        )
        unmeasured = _(
            "The distance run by %(name)s is unknown, so no replacement is planned (vehicles: "
            "%(which)s). Give them odometer readings or km per day."
        )
        older = _(
            "%(name)s is older than the log, and so over its age (vehicles: %(which)s). "
            "If it was replaced meanwhile, log that."
        )
        self._say(unknown, item.title, carries & ~is_known & ~surely_over)
        self._say(unmeasured, item.title, carries & is_known & np.isnan(due))
        self._say(older, item.title, carries & surely_over)
        first = np.fmax(self._fleet.attendance.first - self._start, 0)
        last = np.fmin(self._fleet.attendance.last - self._start, self._plan.days - 1)
        for row in np.flatnonzero(planned).tolist():
            days = floor(due[row]) - self._start, max(int(life[row]), 1)
            stay = int(first[row]), int(last[row])
            yield Part(int(vehicles.id[row]), item.id, age.minutes, *days, *stay)

    def _fitted(self, age: ReplacementAge) -> Floats:
        vehicles, events = self._history.vehicles, self._history.events
        renewals = events.take((events.equipment == age.equipment_id) & (events.kind != FAULT))
        fitted: Floats = np.where(vehicles.joined_new, vehicles.joined, np.nan)
        np.fmax.at(fitted, renewals.vehicle, renewals.time)
        return fitted

    def _logged_since(self, age: ReplacementAge) -> Floats:
        """From when on a renewal would have been logged: the part is at least that old."""
        depot, history = self._plan.depot, self._history
        of_type = Event.objects.live().filter(equipment=age.equipment_id, vehicle__depot=depot)
        began = of_type.aggregate(first=Min("occurred_at"))["first"]
        first: Floats = np.full(len(history.vehicles), np.nan)
        if began is None:
            return first
        for log in (history.events, history.inspections):
            np.fmin.at(first, log.vehicle, log.time)
        return np.maximum(first, day_number(local_day(began, depot.zone)))

    def _due(self, age: ReplacementAge, fitted: Floats) -> tuple[Floats, Floats]:
        """When each part reaches the age, and the days that a new one takes."""
        if age.unit == "days":
            return fitted + age.age, np.full(len(fitted), age.age)
        history, rows = self._history, np.arange(len(fitted))
        begin = np.where(np.isnan(fitted), self._now, fitted)
        end = np.maximum(begin, self._now)
        measured = measured_spans(history.readings, history.vehicles)
        clock = KmClock.of(measured, history.vehicles, Spans(rows, begin, end).take(end > begin))
        pace = np.where(np.isnan(self._fleet.km_per_day), clock.usual, self._fleet.km_per_day)
        pace = np.where((pace > 0) & ~np.isnan(fitted), pace, np.nan)
        return end + (age.age - clock.between(rows, begin, end)) / pace, age.age / pace

    def _say(self, text: str, name: str, rows: Bools) -> None:
        numbers = sorted(self._history.vehicles.number[rows].tolist())
        which = ", ".join(numbers[:_MOST_NAMED])
        if len(numbers) > _MOST_NAMED:
            more = f"{len(numbers) - _MOST_NAMED:,}"
            which = _("%(first)s and %(more)s more") % {"first": which, "more": more}
        if numbers:
            self.notices.append(text % {"name": name, "which": which})
