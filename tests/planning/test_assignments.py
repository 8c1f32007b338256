from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.schedule.depots import check_every
from reliability.advice.programme.choosing import nested_today
from reliability.models import Plan
from reliability.scheduling.plans.assignments import Assignment
from reliability.scheduling.plans.periods import Periods
from reliability.scheduling.solver.levels import choose_levels
from reliability.scheduling.solver.problem import Check, Duty, PlanVehicle, Problem
from reliability.scheduling.solver.solve import solve
from tests.planning.checker import dates, limits_passed
from tests.programme.menus import menu, offer

PLAN = Plan(since=date(2025, 3, 1), days=90)


def assigned(*levels, models=None, months=None, km_per_day=None, at_most=None, **scope):
    """Each level is its days, and then the checks that it adds."""
    services = [
        {
            "name": name,
            "every_days": days,
            "every_km": km_per_day and days * km_per_day,
            "due": "km" if km_per_day else "days",
            "at_most_days": at_most and at_most * days,
            "equipment_ids": checks,
        }
        for name, (days, *checks) in zip("ABCD", levels, strict=False)
    ]
    return Assignment({"model_ids": models, "months": months, "services": services}, **scope)


def problem(*assignments, paces=(100,), km_since=None, **limits):
    """Two checks, approved at 10 days and last done yesterday. Each vehicle is its own model."""
    periods, checks = Periods(PLAN, assignments), (check_every(0, 10), check_every(1, 10, **limits))
    duties = tuple(Duty(check.id, -1, km_since) for check in checks)
    fleet = tuple(
        PlanVehicle(key, duties, pace, periods=periods.of(key, key))
        for key, pace in enumerate(paces)
    )
    checks = {check.id: replace(check, minutes=0) for check in checks}  # Nothing to level
    return Problem(checks, fleet, (True,) * PLAN.days, 10, tolerance=0.1)


def gaps(visits, vehicle=0, check=0, first=0, last=90):
    days = [day for day in dates(visits)[vehicle, check] if first <= day <= last]
    return {after - before for before, after in pairwise(days)}


def test_the_last_assignment_for_a_model_or_a_vehicle_wins():
    rules = (
        assigned((5, 0), (15, 1)),
        assigned((6, 0, 1), models=[1, 2]),
        assigned((12, 1), vehicle_ids=frozenset({2})),
    )
    visits = solve(problem(*rules, paces=[100] * 3)).visits
    found = [(*gaps(visits, vehicle, 0), *gaps(visits, vehicle, 1)) for vehicle in range(3)]
    assert found == [(5, 15), (6, 6), (6, 12)]
    assert "".join(visit.service for visit in visits if visit.vehicle == 0) == "AAB" * 6


def test_a_programme_starts_on_its_date_and_a_season_in_its_months():
    rules = assigned((5, 0, 1), since=date(2025, 3, 21)), assigned((3, 1), (6, 0), months=[5])
    visits = solve(problem(*rules)).visits
    assert [gaps(visits, 0, 0, *days) for days in ((0, 20), (20, 61), (61, 90))] == [{10}, {5}, {6}]
    assert gaps(visits, 0, 1, 61) == {3}
    assert all(visit.service for visit in visits)


def test_a_watched_vehicle_comes_sooner_for_a_time_and_never_later():
    when = {"since": date(2025, 3, 21), "until": date(2025, 4, 19), "only_shortens": True}
    visits = solve(problem(assigned((2, 0), (40, 1), **when))).visits
    assert (gaps(visits, 0, 0, 20, 50), gaps(visits, 0, 0, 50)) == ({2}, {10})
    assert max(gaps(visits, 0, 1)) == 10


def test_each_vehicle_reaches_a_distance_at_its_own_pace_or_the_days_come_first():
    rule = assigned((6, 0), (12, 1), km_per_day=100, at_most=2)
    visits = solve(problem(rule, paces=[200, 75, 10, None], km_since=400)).visits
    assert [(*gaps(visits, v, 0), *gaps(visits, v, 1)) for v in range(4)] == [
        (3, 6),
        (8, 16),
        (12, 24),
        (6, 12),
    ]
    # 200 km are left of the 600.
    assert [dates(visits)[vehicle, 0][0] for vehicle in range(4)] == [1, 3, 11, 5]


@pytest.mark.parametrize("limit", [{"mandatory_days": 12}, {"mandatory_km": 1200}])
def test_a_mandatory_limit_wins_on_the_visits_that_there_are(limit):
    asked = problem(assigned((5, 0), (20, 1)), **limit)
    visits = solve(asked).visits
    assert (gaps(visits, 0, 1), len(visits)) == ({10}, 18)
    assert not limits_passed(asked, visits)


@pytest.mark.parametrize("days", [7, 9, 11])
def test_dates_made_for_another_interval_add_no_visits(days):
    previous = solve(problem()).visits
    rule = assigned((days, 0, 1), since=date(2025, 3, 31))
    visits = solve(replace(problem(rule), previous=previous)).visits
    assert (dates(visits)[0, 0][:3], gaps(visits, first=30)) == ([9, 19, 29], {days})


@pytest.mark.parametrize("seed", range(5))
def test_with_nothing_assigned_the_services_are_the_programmes_of_today(seed):
    days = np.random.default_rng(seed).integers(3, 100, 8).tolist()
    offers = [offer(pk, 1, today, inspection_cost=1 + pk) for pk, today in enumerate(days)]
    levels = choose_levels([Check(o.id, o.today, o.minutes, o.inspection_cost) for o in offers], 4)
    every = {check: level.every for level in levels for check in level.checks}
    assert [every[pk] for pk in range(8)] == nested_today(menu(offers, 4))[0].tolist()
