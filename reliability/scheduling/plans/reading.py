"""Turns a depot's records into a problem for the solver, in a fixed number of queries."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from django.utils.translation import gettext as _

from reliability.advice.intervals.case import Case
from reliability.history.arrays import read_history
from reliability.history.days import day_number
from reliability.history.tables import EquipmentFacts, History
from reliability.models import Analysis, Plan, Result
from reliability.models.plan import VisitState
from reliability.scheduling.plans.entries import Entry, read_entries, relevant_visits
from reliability.scheduling.plans.limits import Limit, limits_of
from reliability.scheduling.plans.requests import advice_scope
from reliability.scheduling.plans.summary import Rules, rules_of
from reliability.scheduling.plans.vehicles import FleetAtStart
from reliability.scheduling.solver.problem import Booking, Check, PlanVehicle, Problem
from reliability.scope import Scope
from reliability.stats.delay_time import outcomes

_LONGEST_INTERVAL = 3650


@dataclass(frozen=True)
class Inputs:
    """`current` are the visits that stand now: the published ones, with the draft laid over."""

    problem: Problem
    current: list[Entry]
    notices: list[str]
    rules: Rules
    limits: dict[str, list[Limit]]
    expected: list[Booking]
    inferred_vehicles: int


def read_inputs(plan: Plan) -> Inputs:
    """The plan need not be stored."""
    depot, today = plan.depot, plan.depot.today()
    history, current = read_history(depot.pk), _current(plan)
    start = day_number(plan.since)
    # This morning's inspections count for a plan that starts today.
    known_until = start if plan.since < today else day_number(today) + 1
    at_start = FleetAtStart(history, start, plan.days, known_until)
    checks, notices = _checks(history, at_start, plan)
    expected = [e.booking(plan) for e in current if e.is_open and today <= e.date < plan.since]
    vehicles = at_start.vehicles(checks, expected)
    carried = {vehicle.id: {duty.check for duty in vehicle.duties} for vehicle in vehicles}

    def bookings(entries: list[Entry]) -> tuple[Booking, ...]:
        return tuple(
            Booking(each.vehicle, each.day, kept)
            for each in (entry.booking(plan) for entry in entries)
            if 0 <= each.day < plan.days
            and (kept := tuple(pk for pk in each.checks if pk in carried.get(each.vehicle, ())))
        )

    problem = Problem(
        checks,
        vehicles,
        tuple(depot.works_on(plan.date_of(day)) for day in range(plan.days)),
        depot.visit_cost,
        plan.minutes_per_day,
        fixed=bookings([e for e in current if e.done_on or (e.is_open and e.pinned)]),
        waived=bookings([e for e in current if e.state == VisitState.WAIVED]),
        previous=bookings([e for e in current if e.is_open and not e.pinned]),
    )
    # The limits rest on the records alone, since an expected visit may yet be waived.
    recorded = replace(problem, vehicles=at_start.vehicles(checks, ())) if expected else problem
    notices += [*at_start.attendance.notices(), *_unknown_starts(vehicles)]
    rules = rules_of(history.equipment)
    inferred = at_start.attendance.inferred
    return Inputs(problem, current, notices, rules, limits_of(recorded), expected, inferred)


def _current(plan: Plan) -> list[Entry]:
    published = read_entries(relevant_visits(plan))
    drafted = read_entries(plan.visits.all()) if plan.pk else []
    if not drafted or plan.drafted_at is None:
        return published
    winners = [e for e in published if outlives_draft(e, plan)]
    is_preview = plan.summary.get("preview")
    # The earlier draft may have started on another day.
    beside = [e for e in published if is_preview or e.pinned or e.date < drafted[0].date]
    drafted = [
        e for e in drafted if e.date >= plan.since and (e.pinned or not e.is_open or not is_preview)
    ]
    return list({e.uid: e for e in (*beside, *drafted, *winners)}.values())


def outlives_draft(published: Entry, plan: Plan) -> bool:
    """Whether this published visit stays as it is, whatever the draft says."""
    changed_since = plan.drafted_at is not None and published.changed_at > plan.drafted_at
    return changed_since or not published.is_open or published.date < plan.since


def _checks(
    history: History, at_start: FleetAtStart, plan: Plan
) -> tuple[dict[int, Check], list[str]]:
    results, recommended = _stored_results(advice_scope(plan)), plan.recommended
    checks, notices, left_out = {}, [], []
    for item in history.equipment:
        carriers = at_start.carriers(item)
        if not carriers.any():
            continue
        if check := _make_check(item, results.get(item.id), recommended, at_start.usual_km_per_day):
            checks[item.id] = check
        else:
            left_out.append(item.code)
        if item.max_interval_km and (count := np.isnan(at_start.km_per_day[carriers]).sum()):
            notices.append(
                _(
                    "The km limit of %(code)s is not checked where the distance is unknown "
                    "(vehicles: %(count)s). Give them odometer readings or km per day."
                )
                % {"code": item.code, "count": count}
            )
    if left_out:
        notices.append(_("Left out for want of an interval: %s.") % ", ".join(left_out))
    return checks, notices


def _stored_results(scope: Scope) -> dict[int, Result]:
    run = Analysis.find_run(scope)
    return {each.equipment_id: each for each in run.results.defer("details")} if run else {}


def _make_check(
    item: EquipmentFacts, result: Result | None, recommended: bool, km_per_day: float | None
) -> Check | None:
    """None where nothing says how often to inspect. `km_per_day` is a usual vehicle's."""
    advised = result.recommendation["recommended_interval_days"] if recommended and result else None
    interval = advised or item.interval_days or item.max_interval_days
    if not interval and item.max_interval_km and km_per_day:
        interval = int(min(max(item.max_interval_km / km_per_day, 1), _LONGEST_INTERVAL))
    if not interval:
        return None
    interval = min(interval, item.max_interval_days or interval)
    return Check(
        item.id,
        interval,
        item.inspection_minutes,
        _price(item, result),
        shortest=item.min_interval_days and min(item.min_interval_days, interval),
        mandatory_days=item.max_interval_days,
        mandatory_km=item.max_interval_km,
    )


def _price(item: EquipmentFacts, result: Result | None) -> Callable[[int], float]:
    if result and result.case:
        case = Case.from_json(result.case)
        level = case.outlook.level
        costs = replace(
            case.costs, fault=case.costs.fault * level, failure=case.costs.failure * level
        )
        return cache(lambda days: float(outcomes(case.models, [days]).cost(costs).mean()))
    cost = item.inspection_minutes / 60 if item.inspection_cost is None else item.inspection_cost
    return lambda days: cost / days


def _unknown_starts(vehicles: tuple[PlanVehicle, ...]) -> list[str]:
    count = sum(any(duty.last_done is None for duty in each.duties) for each in vehicles)
    text = _(
        "Some equipment has no recorded inspection (vehicles: %s). Its limits count from the "
        "plan's first day, and may in truth pass sooner."
    )
    return [text % count] if count else []
