import pytest

from reliability.models import Plan
from reliability.scheduling.plans.limits import Limit, shortfalls
from reliability.scheduling.solver.problem import Booking


@pytest.mark.parametrize(("visit", "inherited"), [(-10, True), (0, True), (1, False)])
def test_a_limit_that_passed_before_the_plan_is_no_shortage_of_the_plan(visit, inherited):
    plan = Plan(limits={"7": [Limit(check=1, deadline=-12, span=60, last_day=30, minutes=3)]})

    (found,) = shortfalls(plan, [7], [Booking(7, visit, (1,))])

    assert (found["deadline"], found["inherited"]) == (-12, inherited)
