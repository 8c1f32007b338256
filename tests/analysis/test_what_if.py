import json
import math
from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError

from reliability.advice.failures.group_reliability import place_on_curves
from reliability.advice.intervals.what_if import Scenario, what_if
from reliability.models import Result
from reliability.simulation import best_interval, true_cost
from tests.analysis.simulated import DOORS, analysed, history


@pytest.fixture(scope="module")
def stored():
    found = analysed(history(facts={"detection": 1.0}))
    case = json.loads(json.dumps(found.case.to_json()))
    return Result(recommendation=found.recommendation, details=found.details, case=case)


def test_with_nothing_changed_it_repeats_the_advice(stored):
    priced = what_if(stored, Scenario())["priced"]

    assert priced["interval_days"] == stored.recommendation["recommended_interval_days"]
    assert priced["change_per_year"] == stored.recommendation["expected_change_per_year"]


@pytest.mark.parametrize(
    "changed", [{"inspection_cost": 0.5}, {"failure_cost": 40}, {"detection": 0.5}]
)
def test_a_scenario_holds_the_true_optimum_and_the_true_cost(stored, changed):
    priced = what_if(stored, Scenario(interval=10, **changed))["priced"]
    truth = replace(DOORS, **changed)
    best, cost = priced["optimal_interval_days"], priced["then_per_year"]["cost"]

    assert best["lower"] <= best_interval(truth) <= best["upper"]
    assert cost["value"] == pytest.approx(true_cost(truth, 10) * 36_525, rel=0.1)


@pytest.mark.parametrize(("interval", "allowed"), [(1, True), (3650, False)])
def test_extreme_scenarios_give_finite_numbers(stored, interval, allowed):
    answer = what_if(stored, Scenario(interval, inspection_cost=0, fault_cost=0, failure_cost=1e12))

    json.dumps(answer, allow_nan=False)
    assert answer["priced"]["within_limits"] == allowed


def test_turning_13_august_failures_into_faults_matches_malozyomov(stored):
    august = {"month": 8, "failures": 178, "faults": 63, "exposure_days": 3100}
    result = Result(recommendation=stored.recommendation, details={"season": {"months": [august]}})

    published = what_if(result, Scenario(failures_to_faults=13, month=8))["published"]

    assert published["before_days"]["two_stage"] == pytest.approx(7.3, abs=0.05)
    assert published["after_days"]["two_stage"] == pytest.approx(8.5, abs=0.05)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [({"failures_to_faults": 10_000}, "only 304 failures"), ({"detection": 0.5}, "cannot show")],
)
def test_what_the_log_cannot_answer_is_refused(stored, asked, cause):
    result = Result(recommendation=stored.recommendation, details=stored.details)
    with pytest.raises(ValidationError, match=cause):
        what_if(result, Scenario(**asked))


@pytest.mark.parametrize("mtbf", [0.05, 20.9, 1e6])
@pytest.mark.parametrize("form", ["exact", "published"])
def test_the_surface_holds_probabilities_for_any_equipment(stored, form, mtbf):
    row = stored.recommendation | {"mtbf_days": {"lower": mtbf}, "current_interval_days": 3650}
    surface = place_on_curves(row, form)["surface"]
    assert all(0 <= value <= 1 for line in surface["reliability"] for value in line)


def test_the_type_stands_on_the_curves_at_its_cautious_mtbf(stored):
    x = 7 / stored.recommendation["mtbf_days"]["lower"]
    placed = place_on_curves(stored.recommendation, "exact")["current"]
    assert placed["reliability"] == pytest.approx((1 - math.exp(-x)) / x)
