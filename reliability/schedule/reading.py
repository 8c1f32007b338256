"""Turns a depot's records into a problem for the solver, in a fixed number of queries."""

from dataclasses import dataclass, replace

import numpy as np
from django.utils.translation import gettext as _

from reliability.analysis.days import day_number
from reliability.analysis.tables import History
from reliability.history import read_history
from reliability.models import Plan
from reliability.models.plan import VisitState
from reliability.planning.problem import Booking, Check, PlanVehicle, Problem
from reliability.schedule.advice import advice_scope
from reliability.schedule.checks import make_check, stored_results
from reliability.schedule.entries import Entry, read_entries, relevant_visits
from reliability.schedule.limits import Limit, limits_of
from reliability.schedule.summary import Rules, rules_of
from reliability.schedule.vehicles import Standing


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
    standing = Standing(history, start, plan.days, known_until)
    checks, notices = _checks(history, standing, plan)
    expected = [e.booking(plan) for e in current if e.is_open and today <= e.date < plan.since]
    vehicles = standing.vehicles(checks, expected)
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
    recorded = replace(problem, vehicles=standing.vehicles(checks, ())) if expected else problem
    notices += [*standing.attendance.notices(), *_unknown_starts(vehicles)]
    rules = rules_of(history.equipment)
    inferred = standing.attendance.inferred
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


def _checks(history: History, standing: Standing, plan: Plan) -> tuple[dict[int, Check], list[str]]:
    results, recommended = stored_results(advice_scope(plan)), plan.recommended
    checks, notices, left_out = {}, [], []
    for item in history.equipment:
        carriers = standing.carriers(item)
        if not carriers.any():
            continue
        if check := make_check(item, results.get(item.id), recommended, standing.usual_km_per_day):
            checks[item.id] = check
        else:
            left_out.append(item.code)
        if item.max_interval_km and (count := np.isnan(standing.km_per_day[carriers]).sum()):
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


def _unknown_starts(vehicles: tuple[PlanVehicle, ...]) -> list[str]:
    count = sum(any(duty.last_done is None for duty in each.duties) for each in vehicles)
    text = _(
        "Some equipment has no recorded inspection (vehicles: %s). Its limits count from the "
        "plan's first day, and may in truth pass sooner."
    )
    return [text % count] if count else []
