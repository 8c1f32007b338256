import math

import pytest
from scipy.optimize import brentq
from scipy.stats import chi2

from tests import factories
from tests.analysis.running import log_events, row, summary

pytestmark = pytest.mark.django_db


def horizon(target):
    """For 12 failures on 10 vehicles in 331 days."""
    cautious_rate = chi2.ppf(0.95, 26) / 2 / 3310
    return brentq(lambda x: -math.expm1(-x) / x - target, 1e-6, 10) / cautious_rate


def advice(count=12, **equipment):
    factories.equipment(**equipment)
    for number in range(1001, 1011):
        factories.vehicle(str(number), km_per_day=200)
    log_events(count, every=30)
    return row()


def test_the_target_interval_is_labelled_as_a_horizon_and_not_an_optimum():
    found = advice()

    assert found["target_interval_days"] == pytest.approx(horizon(0.95))
    assert found["recommended_interval_days"] == math.floor(horizon(0.95)) == 17
    assert (found["basis"], found["optimal_interval_days"]) == ("target", None)
    assert "only meets a target" in found["reason"]
    assert "record each inspection" in found["reason"]


@pytest.mark.parametrize(
    ("equipment", "days", "action", "cause"),
    [
        ({"interval_days": 7}, 7, "keep", "no reason to inspect less often"),
        ({"interval_days": 30}, 17, "shorten", "95%"),
        ({"reliability_target": 0.99}, math.floor(horizon(0.99)), "set", "99%"),
        ({"reliability_target": 0.5}, 180, "set", "search ends at 180 days"),
        ({"min_interval_days": 21}, 21, "set", "minimum interval is 21 days"),
        ({"max_interval_days": 10}, 10, "set", "mandatory maximum is 10 days"),
        ({"min_interval_days": 21, "max_interval_km": 2500}, 12, "set", "2,500 km"),
    ],
)
def test_the_reason_names_the_limit_that_binds(equipment, days, action, cause):
    found = advice(**equipment)

    assert (found["recommended_interval_days"], found["action"]) == (days, action)
    assert cause in found["reason"]


@pytest.mark.parametrize(
    ("equipment", "days"),
    [
        ({}, None),
        ({"interval_days": 365}, 365),
        ({"interval_days": 60, "max_interval_days": 30}, 30),
    ],
)
def test_under_ten_events_keep_the_interval_unless_it_breaks_a_mandatory_limit(equipment, days):
    found = advice(9, **equipment)

    assert (found["basis"], found["recommended_interval_days"]) == ("too_few_events", days)
    assert "needs 1 more: about 1 month" in found["reason"]


def test_types_that_need_a_change_come_first_and_then_those_that_fail_most():
    for code, count, interval in (("A", 3, 1), ("B", 12, 1), ("C", 20, 1), ("D", 10, 90)):
        factories.equipment(code, interval_days=interval, reliability_target=0.95)
        log_events(count, code=code)

    ranking = [item.recommendation["equipment"] for item in summary().equipment]

    assert ranking == ["D", "C", "B", "A"]
