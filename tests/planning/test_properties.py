from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.schedule.baseline import loads
from benchmarks.schedule.depots import check_every
from reliability.models import Plan
from reliability.scheduling.plans.limits import limits_of, shortfalls
from reliability.scheduling.solver.problem import Booking, Duty, PlanVehicle, Problem
from reliability.scheduling.solver.solve import solve
from tests.planning.checker import dates, days_in_service, limits_passed

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def maybe(low, high):
    return st.none() | st.integers(low, high)


@st.composite
def problems(draw):
    checks = {
        key: check_every(
            key,
            draw(st.integers(1, 25)),
            draw(st.sampled_from([5, 10, 25])),
            mandatory_days=draw(maybe(2, 25)),
            mandatory_km=draw(maybe(300, 3000)),
        )
        for key in range(draw(st.integers(1, 4)))
    }
    horizon = draw(st.integers(5, 45))
    vehicles = tuple(
        PlanVehicle(
            key,
            tuple(Duty(check, draw(maybe(-12, -1)), draw(maybe(0, 600))) for check in checks),
            draw(st.sampled_from([50, 128, 250])),
            draw(st.sampled_from([0, 0, 0, 3])),
            draw(maybe(3, 60)),
        )
        for key in range(draw(st.integers(1, 6)))
    )
    bookings = st.lists(
        st.builds(
            Booking,
            st.integers(0, len(vehicles) - 1),
            st.integers(0, horizon - 1),
            st.sets(st.sampled_from(list(checks)), min_size=1).map(lambda ids: tuple(sorted(ids))),
        ),
        max_size=3,
        unique_by=lambda booking: (booking.vehicle, booking.day),
    ).map(tuple)
    week, holidays = draw(st.integers(5, 7)), draw(st.sets(st.integers(0, 45), max_size=3))
    working = tuple(day % 7 < week and day not in holidays for day in range(horizon))
    capacity = draw(maybe(10, 70))
    return Problem(checks, vehicles, working, 10, capacity, *(draw(bookings) for _ in range(3)))


@seeded
@given(problems())
def test_no_plan_breaks_capacity_or_a_limit_without_saying_so(problem):
    plan = solve(problem)

    stored = Plan(limits=limits_of(problem))
    stated = shortfalls(stored, range(len(problem.vehicles)), plan.visits)
    said = {(each["vehicle"], check) for each in stated for check in each["checks"]}
    assert said == limits_passed(problem, plan.visits)
    capacity, pinned = problem.minutes_per_day or 1e9, loads(problem, problem.fixed)
    for day, minutes in loads(problem, plan.visits).items():
        assert minutes <= max(capacity, pinned[day])
    assert len({(visit.vehicle, visit.day) for visit in plan.visits}) == len(plan.visits)
    assert {Booking(v.vehicle, v.day, v.checks) for v in plan.visits if v.fixed} == {*problem.fixed}
    for visit in plan.visits:
        vehicle = problem.vehicles[visit.vehicle]
        if not visit.fixed:
            assert problem.working[visit.day]
            assert visit.day >= vehicle.first_day
            assert visit.day in days_in_service(problem, vehicle)


@seeded
@given(problems())
@pytest.mark.slow
def test_every_gap_beyond_an_interval_is_reported(problem):
    plan = solve(problem)

    said = {(delay.vehicle, check, delay.due) for delay in plan.delays for check in delay.checks}
    for (vehicle, check), days in dates((*plan.visits, *problem.waived)).items():
        end = len(days_in_service(problem, problem.vehicles[vehicle]))
        for before, after in pairwise([*sorted(day for day in days if day < end), end]):
            due = before + problem.checks[check].interval
            assert (after > due) == ((vehicle, check, due) in said) or before == after


def earliest_deadline_first(problem):
    """Each day, fill the capacity with the mandatory checks that are nearest to their limit."""
    deadlines = {
        (vehicle.id, duty.check): duty.last_done + problem.checks[duty.check].mandatory_days
        for vehicle in problem.vehicles
        for duty in vehicle.duties
        if problem.checks[duty.check].mandatory_days
    }
    for day, works in enumerate(problem.working):
        free = problem.minutes_per_day * works
        for vehicle, check in sorted(deadlines, key=deadlines.get):
            if problem.checks[check].minutes <= free:
                free -= problem.checks[check].minutes
                deadlines[vehicle, check] = day + problem.checks[check].mandatory_days
                yield Booking(vehicle, day, (check,))


@seeded
@given(problems(), st.integers(25, 50), st.integers(1, 3))
def test_no_shortage_is_reported_that_earliest_deadline_first_avoids(problem, capacity, age):
    problem = replace(
        problem,
        checks={key: replace(check, mandatory_km=None) for key, check in problem.checks.items()},
        vehicles=tuple(
            PlanVehicle(v.id, tuple(Duty(duty.check, -age) for duty in v.duties), 100)
            for v in problem.vehicles
        ),
        minutes_per_day=capacity,
        fixed=(),
    )
    simple = limits_passed(problem, list(earliest_deadline_first(problem)))
    assert simple or not limits_passed(problem, solve(problem).visits)


@seeded
@given(problems())
def test_planning_again_moves_nothing_unless_work_is_late(problem):
    problem = replace(problem, previous=())
    first = solve(problem)
    again = solve(replace(problem, previous=first.visits))
    assert again.visits == first.visits or first.delays or limits_passed(problem, first.visits)
