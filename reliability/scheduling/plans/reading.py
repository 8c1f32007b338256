"""Turns a depot's records into a problem for the solver, in a fixed number of queries."""

from dataclasses import dataclass, replace

import numpy as np
from django.utils.translation import gettext as _

from reliability.advice.intervals.case import costs_of
from reliability.advice.programme.stored import stored_proposal
from reliability.history.arrays import read_history
from reliability.history.days import day_number
from reliability.history.tables import EquipmentFacts, History
from reliability.models import Analysis, Part, Plan
from reliability.models.plan import VisitState
from reliability.scheduling.plans.assignments import assignments_for
from reliability.scheduling.plans.entries import Entry, read_entries, relevant_visits
from reliability.scheduling.plans.limits import Limit, limits_of
from reliability.scheduling.plans.periods import Periods
from reliability.scheduling.plans.requests import advice_scope
from reliability.scheduling.plans.summary import Rules, rules_of
from reliability.scheduling.plans.vehicles import FleetAtStart
from reliability.scheduling.solver.problem import Booking, Check, PlanVehicle, Problem
from reliability.scope import Scope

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
    periods = Periods(plan, assignments_for(plan))
    checks, notices = _checks(history, at_start, plan, periods)
    expected = [e.booking(plan) for e in current if e.is_open and today <= e.date < plan.since]
    vehicles = at_start.vehicles(checks, periods, expected)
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
        tolerance=depot.on_time_margin,
    )
    # The limits rest on the records alone, since an expected visit may yet be waived.
    recorded = (
        replace(problem, vehicles=at_start.vehicles(checks, periods, ())) if expected else problem
    )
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
    history: History, at_start: FleetAtStart, plan: Plan, periods: Periods
) -> tuple[dict[int, Check], list[str]]:
    advised = _advice_alone(advice_scope(plan)) if plan.recommended else {}
    checks, notices, left_out = {}, [], []
    for item in history.equipment:
        carriers = at_start.carriers(item)
        if not carriers.any():
            continue
        check = _make_check(item, advised.get(item.id), at_start.usual_km_per_day)
        if check.interval or item.id in periods.named:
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
    by_distance = [item for item in history.equipment if item.id in periods.by_distance]
    is_paced = np.any([at_start.carriers(item) for item in by_distance], axis=0)
    if by_distance and (count := np.isnan(at_start.km_per_day[is_paced]).sum()):
        text = _("Services by distance go by days where the distance is unknown (vehicles: %s).")
        notices.append(text % count)
    if left_out:
        notices.append(_("Left out for want of an interval: %s.") % ", ".join(left_out))
    return checks, notices


def _advice_alone(scope: Scope) -> dict[int, int | None]:
    """Each type's recommended interval, for a run whose programme has no services to follow."""
    run = Analysis.find_run(scope, Part.ADVICE)
    if run is None or stored_proposal(run).intervals.any():
        return {}
    rows = run.results.values_list("equipment", "recommendation")
    return {pk: row["recommended_interval_days"] for pk, row in rows}


def _make_check(item: EquipmentFacts, advised: int | None, km_per_day: float | None) -> Check:
    """It has no interval where nothing says how often. `km_per_day` is a usual vehicle's."""
    interval = advised or item.interval_days or item.max_interval_days
    if not interval and item.max_interval_km and km_per_day:
        interval = int(min(max(item.max_interval_km / km_per_day, 1), _LONGEST_INTERVAL))
    interval = interval and min(interval, item.max_interval_days or interval)
    return Check(
        item.id,
        interval,
        item.inspection_minutes,
        costs_of(item)[0].inspection,
        shortest=item.min_interval_days and interval and min(item.min_interval_days, interval),
        mandatory_days=item.max_interval_days,
        mandatory_km=item.max_interval_km,
    )


def _unknown_starts(vehicles: tuple[PlanVehicle, ...]) -> list[str]:
    count = sum(any(duty.last_done is None for duty in each.duties) for each in vehicles)
    text = _(
        "Some equipment has no recorded inspection (vehicles: %s). Its limits count from the "
        "plan's first day, and may in truth pass sooner."
    )
    return [text % count] if count else []
