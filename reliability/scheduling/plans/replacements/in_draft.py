"""Adds the replacements to a draft's visits."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from functools import partial

from django.utils.translation import ngettext

from reliability.history.arrays import read_history
from reliability.models import Plan
from reliability.models.plan import Replacement, VisitState
from reliability.scheduling.plans.entries import Entry
from reliability.scheduling.plans.replacements.parts import PartsInUse
from reliability.scheduling.plans.replacements.placing import Placing
from reliability.scheduling.plans.replacements.renewals import (
    Place,
    ages_in_force,
    has_work,
    keeping,
    last_renewals,
)


def with_replacements(
    plan: Plan, placed: list[Entry], kept: list[Entry], current: list[Entry]
) -> tuple[list[Entry], list[Entry]]:
    """The draft's new and kept visits. `current` stand now. It adds to the summary's notices."""
    ages = ages_in_force()
    fitted = last_renewals(plan.depot_id, ages) if ages else {}

    def is_due(vehicle: int, job: Replacement) -> bool:
        place = vehicle, job["equipment"]
        return job["equipment"] in ages and job["fitted"] == fitted.get(place, 0)

    closed = [entry for entry in kept if not entry.is_open]
    pinned = [keeping(e, partial(is_due, e.vehicle_id)) for e in kept if e.is_open]
    entries = [*pinned, *placed]
    if ages:
        before = [entry for entry in current if entry.is_open and entry.date < plan.since]
        in_use = PartsInUse(read_history(plan.depot_id), plan, ages.values())
        placing = Placing(plan, entries, _loads([*closed, *entries]))
        placing.place(in_use.parts, fitted, _booked(plan, [*before, *pinned], fitted))
        plan.summary["notices"] += [*_said(placing), *in_use.notices]
        entries = _with_former_uids(placing.entries, len(entries), current, plan)
    still_pinned = filter(has_work, entries[: len(pinned)])
    return entries[len(pinned) :], [*closed, *still_pinned]


def _loads(entries: Iterable[Entry]) -> dict[date, float]:
    loads: defaultdict[date, float] = defaultdict(float)
    for entry in entries:
        loads[entry.day] += entry.minutes * (entry.state != VisitState.WAIVED)
    return loads


def _booked(plan: Plan, staying: list[Entry], fitted: Mapping[Place, int]) -> dict[Place, int]:
    """An overdue replacement counts as done today."""
    booked = {}
    for entry in sorted(staying, key=lambda entry: entry.date):
        for job in entry.replacements:
            place = entry.vehicle_id, job["equipment"]
            if place in booked or job["fitted"] == fitted.get(place, 0):
                day = max(entry.date, min(plan.depot.today(), plan.since))
                booked[place] = plan.day_of(day)
    return booked


def _with_former_uids(
    entries: list[Entry], first_own: int, current: list[Entry], plan: Plan
) -> list[Entry]:
    """So that calendars move a visit for replacements alone, and add none."""
    taken, free = {entry.uid for entry in entries}, defaultdict(list)
    for entry in sorted(current, key=lambda entry: entry.date, reverse=True):
        is_own = entry.is_open and not entry.equipment_ids and entry.date >= plan.since
        if is_own and entry.uid not in taken:
            free[entry.vehicle_id].append(entry.uid)
    return entries[:first_own] + [
        entry._replace(uid=uids.pop()) if (uids := free[entry.vehicle_id]) else entry
        for entry in sorted(entries[first_own:], key=lambda entry: entry.date)
    ]


def _said(placing: Placing) -> list[str]:
    found, late = [], placing.over_age
    jobs = [job for entry in placing.entries for job in entry.replacements]
    if jobs:
        text = ngettext(
            "It includes %(count)s replacement by age, of %(minutes)s minutes.",
            "It includes %(count)s replacements by age, of %(minutes)s minutes in all.",
            len(jobs),
        )
        minutes = sum(job["minutes"] for job in jobs)
        found.append(text % {"count": f"{len(jobs):,}", "minutes": f"{minutes:,.0f}"})
    if late:
        text = ngettext(
            "%(count)s part is over its age already, and is replaced on %(day)s.",
            "%(count)s parts are over their age already. They are spread over the days up to "
            "%(day)s, the oldest first.",
            len(late),
        )
        found.append(text % {"count": f"{len(late):,}", "day": max(late)})
    return found
