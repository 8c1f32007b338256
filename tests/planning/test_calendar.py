from dataclasses import replace

import pytest

from benchmarks.schedule.baseline import peak_over_mean
from benchmarks.schedule.depots import check_every, depot
from reliability.scheduling.solver.problem import Booking, Delay, Duty, PlanVehicle, Problem
from reliability.scheduling.solver.solve import solve
from tests.planning.checker import dates, limits_passed


def small(*checks, vehicles=1, last_done=-1, days=28, **options):
    duties = tuple(Duty(check.id, last_done) for check in checks)
    fleet = tuple(PlanVehicle(key, duties, 100) for key in range(vehicles))
    return replace(Problem({c.id: c for c in checks}, fleet, (True,) * days, 10), **options)


def test_gaps_equal_the_levels_and_longer_ones_share_the_visits():
    plan = solve(small(check_every(0, 7), check_every(1, 14)))
    assert dates(plan.visits) == {(0, 0): [6, 13, 20, 27], (0, 1): [13, 27]}
    assert [visit.service for visit in plan.visits] == ["A", "B", "A", "B"]


def test_km_bring_a_check_forward():
    fleet = (PlanVehicle(0, (Duty(0, -1, 750),), 100),)
    problem = replace(small(check_every(0, 30, mandatory_km=1000)), vehicles=fleet)
    assert dates(solve(problem).visits) == {(0, 0): [2, 12, 22]}


@pytest.mark.parametrize(("every", "days"), [(1, [0, 1, 2, 3, 4, 7, 8]), (2, [0, 2, 4, 7])])
def test_short_levels_pause_for_the_weekend(every, days):
    working = tuple(day % 7 < 5 for day in range(9))
    plan = solve(small(check_every(0, every), last_done=-every, working=working))
    assert dates(plan.visits) == {(0, 0): days}
    assert plan.delays == (Delay(0, 4 + every, 7, (0,), 5, "closed"),)


def test_a_shortage_passes_the_limit_of_as_few_vehicles_as_it_can():
    check = check_every(0, 30, 20, mandatory_days=30)
    problem = small(check, vehicles=3, last_done=-29, minutes_per_day=20)
    assert len(limits_passed(problem, solve(problem).visits)) == 1


def test_mandatory_work_outranks_the_rest():
    checks = check_every(0, 2, 10), check_every(1, 10, 10, mandatory_days=10)
    plan = solve(problem := small(*checks, vehicles=8, minutes_per_day=10))
    assert not limits_passed(problem, plan.visits)
    assert {delay.checks for delay in plan.delays} == {(0,)}


def test_a_check_longer_than_the_day_is_reported():
    plan = solve(small(check_every(0, 7, 90), minutes_per_day=60))
    assert (plan.visits, plan.delays) == ((), (Delay(0, 6, None, (0,), 90, "too long"),))


def test_a_waived_visit_is_made_up_for_only_under_a_mandatory_limit():
    waived = (Booking(0, 13, (0,)),)
    assert dates(solve(small(check_every(0, 7), waived=waived)).visits) == {(0, 0): [6, 20, 27]}
    problem = small(check_every(0, 7, mandatory_days=7), waived=waived)
    assert not limits_passed(problem, solve(problem).visits)


def test_a_longer_interval_replaces_the_earlier_dates():
    previous = solve(small(check_every(0, 7))).visits
    assert dates(solve(small(check_every(0, 10), previous=previous)).visits) == {(0, 0): [9, 19]}


def test_a_larger_service_forgets_its_dates_with_the_smaller():
    def plan(first, second, previous=()):
        problem = small(check_every(0, first), check_every(1, second), previous=previous)
        return solve(replace(problem, working=(True,) * 60)).visits

    assert dates(plan(5, 10, previous=plan(7, 7))) == dates(plan(5, 10))


@pytest.mark.parametrize("week", [5, 7])
@pytest.mark.parametrize("last_done", ["scattered", -1, -900, None])
def test_the_load_is_level_after_four_weeks(last_done, week):
    problem = depot(100, last_done=last_done, week=week)
    assert peak_over_mean(problem, solve(problem).visits) <= 1.10


@pytest.mark.parametrize("capacity", [None, 1500])
def test_a_week_later_nearly_all_dates_stay(capacity):
    problem = depot(100, minutes_per_day=capacity)
    visits = solve(problem).visits
    done = dates(visit for visit in visits if visit.day < 7)

    def aged(vehicle, duty):
        return Duty(duty.check, max(done[vehicle.id, duty.check], default=duty.last_done) - 7)

    previous = tuple(Booking(v.vehicle, v.day - 7, v.checks) for v in visits if v.day >= 7)
    later = replace(
        problem,
        vehicles=tuple(
            replace(v, duties=tuple(aged(v, duty) for duty in v.duties)) for v in problem.vehicles
        ),
        working=problem.working[7:] + tuple(day % 7 < 5 for day in range(90, 97)),
        previous=previous,
    )
    kept = {(visit.vehicle, visit.day) for visit in solve(later).visits}
    assert sum((v.vehicle, v.day) in kept for v in previous) >= 0.95 * len(previous)


def test_one_changed_vehicle_moves_few_others():
    problem = depot(100)
    visits = solve(problem).visits
    pinned = (Booking(0, 2, tuple(problem.checks)),)
    again = solve(replace(problem, previous=visits, fixed=pinned)).visits
    assert len({visit.vehicle for visit in set(visits) - set(again)} - {0}) <= 3
