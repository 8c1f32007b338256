"""Chooses the visit for each replacement."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from math import ceil
from uuid import uuid4

from django.utils import timezone

from reliability.models import Plan
from reliability.models.plan import Replacement, VisitState
from reliability.scheduling.plans.entries import Entry
from reliability.scheduling.plans.replacements.parts import Part
from reliability.scheduling.plans.replacements.renewals import Place

BACKLOG_DAYS = 28
# A visit of its own takes the emptiest of so many working days up to the part's age.
_DAYS_TO_CHOOSE_FROM = 5
# Such a visit has no interval, but the margin for being on time needs one.
_LONGEST_INTERVAL = 90


class Placing:
    """`entries` are the open visits that may take replacements, and `loads` each day's minutes."""

    def __init__(
        self, plan: Plan, entries: Iterable[Entry], loads: Mapping[date, float], first_day: int = 0
    ) -> None:
        self._plan, self._first = plan, first_day
        self._working = [plan.depot.works_on(plan.date_of(day)) for day in range(plan.days)]
        self._minutes = defaultdict(float, {plan.day_of(day): load for day, load in loads.items()})
        self.entries = list(entries)
        self._visits: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for index, entry in enumerate(self.entries):
            self._visits[entry.vehicle_id][plan.day_of(entry.date)] = index
        self._backlog: Counter[int] = Counter()
        self.over_age: list[date] = []  # The day that each part over its age has been given

    def place(
        self, parts: list[Part], fitted: Mapping[Place, int], booked: Mapping[Place, int]
    ) -> None:
        """`booked` has the day of each part's last replacement on a visit that stays as it is."""
        over = sum(
            part.due < self._first and (part.vehicle, part.equipment) not in booked
            for part in parts
        )
        quota = ceil(over / max(sum(self._working[self._first :][:BACKLOG_DAYS]), 1))
        for part in sorted(parts, key=lambda part: (part.due, part.vehicle)):
            place, first = (part.vehicle, part.equipment), max(self._first, part.first_day)
            due, old = part.due, fitted.get(place, 0) if place not in booked else None
            if place in booked:
                due = booked[place] + part.life
            while due <= part.last_day:
                day = self._in_time(part, first, due)
                if day is None:
                    if (day := self._late(part, max(first, due), quota)) is None:
                        break
                    if due < self._first:
                        self.over_age.append(self._plan.date_of(day))
                job = Replacement(equipment=part.equipment, minutes=part.minutes, fitted=old)
                self._add(part, job, day, due)
                due, first, old = day + part.life, day + 1, None

    def _in_time(self, part: Part, first: int, due: int) -> int | None:
        """The last visit before the age, unless that throws away over half of the part's life."""
        days = range(due, max(first, due - part.life // 2) - 1, -1)
        visits = [day for day in days if day in self._visits[part.vehicle]]
        if roomy := [day for day in visits if self._has_room(day, part)]:
            return roomy[0]
        working = [day for day in days if self._working[day]]
        free = [day for day in working if self._has_room(day, part)]
        if visits and not free:
            return visits[0]
        choice = (free or working)[:_DAYS_TO_CHOOSE_FROM]
        return min(choice, key=self._minutes.__getitem__, default=None)

    def _late(self, part: Part, first: int, quota: int) -> int | None:
        """The first day that has not had its share of the backlog, on a visit if there is one."""
        days = range(first, min(first + BACKLOG_DAYS, part.last_day + 1))
        visits = [day for day in days if day in self._visits[part.vehicle]]
        working = [day for day in days if self._working[day]]
        roomy = ([day for day in some if self._has_room(day, part)] for some in (visits, working))
        choice = next(filter(None, roomy), visits or working)
        day = min(choice, key=lambda day: max(self._backlog[day], quota - 1), default=None)
        if day is not None:
            self._backlog[day] += 1
        return day

    def _has_room(self, day: int, part: Part) -> bool:
        capacity = self._plan.minutes_per_day
        return not capacity or round(self._minutes[day] + part.minutes, 6) <= capacity

    def _add(self, part: Part, job: Replacement, day: int, due: int) -> None:
        own = self._visits[part.vehicle]
        if day not in own:
            own[day] = len(self.entries)
            self.entries.append(self._own_visit(part, day, due))
        entry = self.entries[own[day]]
        self.entries[own[day]] = entry._replace(
            replacements=[*entry.replacements, job], minutes=entry.minutes + part.minutes
        )
        self._minutes[day] += part.minutes

    def _own_visit(self, part: Part, day: int, due: int) -> Entry:
        return Entry(
            id=0,
            uid=uuid4(),
            vehicle_id=part.vehicle,
            date=self._plan.date_of(day),
            equipment_ids=[],
            minutes=0,
            due=self._plan.date_of(due),
            interval_days=min(part.life, _LONGEST_INTERVAL),
            pinned=False,
            state=VisitState.PLANNED.value,
            done_on=None,
            closed_by="",
            reason="",
            changed_at=timezone.now(),
        )
