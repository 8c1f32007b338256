"""Works out a draft, storing nothing."""

from collections import defaultdict
from dataclasses import dataclass
from uuid import UUID, uuid4

from django.utils import timezone

from reliability.models import Plan
from reliability.models.plan import VisitState
from reliability.scheduling.plans.entries import Entry
from reliability.scheduling.plans.limits import shortfalls
from reliability.scheduling.plans.reading import read_inputs
from reliability.scheduling.plans.replacements.in_draft import with_replacements
from reliability.scheduling.plans.requests import advice_scope
from reliability.scheduling.plans.size import check_problem, check_request
from reliability.scheduling.plans.summary import Delays, ServiceLevel, Summary
from reliability.scheduling.solver.problem import Level, PlannedVisit, Solution
from reliability.scheduling.solver.solve import solve


@dataclass(frozen=True)
class DraftedVisits:
    """`kept` are the pinned, waived and done visits from the plan's first day on."""

    placed: list[Entry]
    kept: list[Entry]


def make_draft(plan: Plan) -> DraftedVisits:
    """Also fills in the plan's summary, limits and time of drafting."""
    now = timezone.now()
    check_request(plan.depot, plan.since, plan.days, plan.recommended)
    inputs = read_inputs(plan)
    check_problem(plan.depot, inputs.problem)
    solution = solve(inputs.problem)
    plan.drafted_at, plan.limits = now, inputs.limits
    ahead = [entry for entry in inputs.current if entry.day >= plan.since]
    kept = [entry for entry in ahead if entry.pinned or not entry.is_open]
    new = [visit for visit in solution.visits if not visit.fixed]
    uids = _inherited_uids(
        plan, new, [e for e in ahead if e.is_open and e.equipment_ids and not e.pinned]
    )
    plan.summary = Summary(
        levels=[_stored_level(level) for level in solution.levels],
        breaches=shortfalls(
            plan, map(int, plan.limits), [*inputs.expected, *new, *inputs.problem.fixed]
        ),
        notices=inputs.notices,
        inferred_vehicles=inputs.inferred_vehicles,
        delays=_delays(solution),
        preview=plan.recommended,
        own_advice=not advice_scope(plan).is_default,
        rules=inputs.rules,
    )
    placed = [
        Entry(
            id=0,
            uid=uids.get(index) or uuid4(),
            vehicle_id=visit.vehicle,
            date=plan.date_of(visit.day),
            equipment_ids=list(visit.checks),
            minutes=visit.minutes,
            due=plan.date_of(visit.due),
            interval_days=visit.interval,
            pinned=False,
            state=VisitState.PLANNED.value,
            done_on=None,
            closed_by="",
            reason="",
            changed_at=now,
            service=visit.service,
        )
        for index, visit in enumerate(new)
    ]
    return DraftedVisits(*with_replacements(plan, placed, kept, inputs.current))


def _stored_level(level: Level) -> ServiceLevel:
    return ServiceLevel(
        every=level.every,
        checks=list(level.checks),
        name=level.name,
        km=level.km,
        at_most=level.at_most,
    )


def _delays(solution: Solution) -> Delays:
    """Work that only waits for the next working day does not count as delayed."""
    return Delays(
        vehicles=len({delay.vehicle for delay in solution.delays if delay.cause != "closed"}),
        minutes_per_working_day=solution.minutes_needed,
    )


def _inherited_uids(plan: Plan, new: list[PlannedVisit], old: list[Entry]) -> dict[int, UUID]:
    """A vehicle's visits that stay on their day keep their uid. The others pair off in order."""
    free: dict[int, dict[int, UUID]] = defaultdict(dict)
    for entry in sorted(old, key=lambda entry: entry.date):
        free[entry.vehicle_id][plan.day_of(entry.date)] = entry.uid
    uids = {
        index: uid
        for index, visit in enumerate(new)
        if (uid := free[visit.vehicle].pop(visit.day, None))
    }
    for index, visit in sorted(enumerate(new), key=lambda pair: pair[1].day):
        if index not in uids and (left := free[visit.vehicle]):
            uids[index] = left.pop(next(iter(left)))
    return uids
