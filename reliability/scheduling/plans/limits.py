"""Checks a vehicle's visits against its mandatory limits, whoever placed them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fleet.values.localtime import local_day
from reliability.models import Plan
from reliability.models.plan import VisitState
from reliability.scheduling.plans.entries import Entry
from reliability.scheduling.plans.summary import Shortfall
from reliability.scheduling.solver.deadlines import Rhythm, mandatory_rhythm, missed
from reliability.scheduling.solver.problem import Booking, Check, Duty, PlanVehicle, Problem


class Limit(NamedTuple):
    """To be inspected by `deadline`, then every `span` days, until the vehicle's last day."""

    check: int
    deadline: int
    span: int
    last_day: int
    minutes: float


class Lapse(NamedTuple):
    limit: Limit
    deadline: int
    days: int


def limits_of(problem: Problem) -> dict[str, list[Limit]]:
    end = len(problem.working) - 1
    return {
        str(vehicle.id): [
            limit
            for duty in vehicle.duties
            if (limit := _limit(problem.checks[duty.check], duty, vehicle, end))
        ]
        for vehicle in problem.vehicles
    }


def _limit(check: Check, duty: Duty, vehicle: PlanVehicle, end: int) -> Limit | None:
    rhythm = mandatory_rhythm(check, duty, vehicle)
    if rhythm is None:
        return None
    last_day = end if vehicle.last_day is None else min(end, vehicle.last_day)
    return Limit(check.id, rhythm.first, rhythm.gap, last_day, check.minutes)


def counted(plan: Plan, entries: Iterable[Entry]) -> list[Booking]:
    """The visits that meet a limit: not waived, not overdue, and not done before the draft."""
    today = plan.depot.today()
    drafted_on = local_day(plan.drafted_at, plan.depot.zone) if plan.drafted_at else today
    return [
        entry.booking(plan)
        for entry in entries
        if entry.state != VisitState.WAIVED
        and entry.day >= (today if entry.is_open else drafted_on)
    ]


def lapses(plan: Plan, vehicle_id: int, visits: Iterable[Booking]) -> Iterator[Lapse]:
    ordered = sorted(visits, key=lambda visit: visit.day)
    for limit in map(Limit._make, plan.limits.get(str(vehicle_id), ())):
        days = [visit.day for visit in ordered if limit.check in visit.checks]
        inside = [day for day in days if day <= limit.last_day]
        rhythm = Rhythm(limit.deadline, limit.span)
        for _, deadline, day in missed(rhythm, inside, limit.last_day + 1):
            yield Lapse(limit, deadline, day - deadline)


def shortfalls(
    plan: Plan, vehicle_ids: Iterable[int], visits: Iterable[Booking]
) -> list[Shortfall]:
    own = defaultdict(list)
    for visit in visits:
        own[visit.vehicle].append(visit)
    found: dict[tuple[int, int], Shortfall] = {}
    for vehicle in vehicle_ids:
        for limit, deadline, days in lapses(plan, vehicle, own[vehicle]):
            blank = Shortfall(
                vehicle=vehicle, deadline=deadline, inherited=True, checks=[], minutes=0
            )
            shortfall = found.setdefault((deadline, vehicle), blank)
            shortfall["inherited"] &= deadline + days <= 0
            shortfall["checks"].append(limit.check)
            shortfall["minutes"] += limit.minutes
    return [found[key] for key in sorted(found)]


def restate_breaches(plan: Plan, vehicle_ids: set[int], entries: Iterable[Entry]) -> None:
    """`entries` are all the visits of these vehicles. The caller saves the summary."""
    others = [each for each in plan.summary["breaches"] if each["vehicle"] not in vehicle_ids]
    breaches = others + shortfalls(plan, vehicle_ids, counted(plan, entries))
    plan.summary["breaches"] = sorted(breaches, key=lambda each: each["deadline"])
