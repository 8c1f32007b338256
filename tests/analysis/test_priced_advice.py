"""For these doors, reference.json puts the optimum at 4.08 days. They are inspected every 7."""

from dataclasses import replace

import pytest

from reliability.simulation import true_cost
from tests.analysis.simulated import (
    DOORS,
    advice,
    history,
    is_failure,
    keeping,
    with_facts,
    without_inspections,
)

LOG = history()


def test_the_expected_saving_holds_the_true_one():
    found = advice(LOG)
    saving = found["expected_change_per_year"]

    assert (found["basis"], found["recommended_interval_days"]) == ("fitted", 4)
    assert found["recommended_interval_km"] == pytest.approx(4 * 180)
    true_change = (true_cost(DOORS, 4) - true_cost(DOORS, 7)) * 36_525
    assert saving["cost"]["lower"] < true_change < saving["cost"]["upper"] < 0
    assert saving["inspection_hours"] == pytest.approx(36_525 * (1 / 4 - 1 / 7) * 5 / 60)


@pytest.mark.parametrize(
    ("facts", "days", "limit", "cause"),
    [
        ({"interval_days": 1}, 2, "step", "at most twice"),
        ({"interval_days": 1, "min_interval_days": 3}, 3, "minimum", "minimum interval is 3"),
        ({"reliability_target": 0.99}, 2, "reliability_target", "99%"),
        ({"reliability_target": 0.99, "min_interval_days": 3}, 3, "minimum", "minimum interval"),
        ({"max_interval_days": 3}, 3, "mandatory_days", "maximum is 3 days"),
        ({"min_interval_days": 10, "max_interval_km": 500}, 2, "mandatory_km", "500 km"),
        ({"min_interval_days": 400}, 400, "minimum", "minimum interval is 400"),
        ({"inspection_cost": 5}, 14, "step", "does not pay"),
        ({"fault_cost": 20, "max_interval_days": 10}, 10, "mandatory_days", "does not pay"),
        ({"inspection_cost": 5, "interval_days": 365}, 365, None, "the search ends there"),
        ({"inspection_cost": 0, "fault_cost": 0}, 1, None, "every day costs least"),
    ],
)
def test_the_strongest_limit_binds_and_is_named(facts, days, limit, cause):
    found = advice(with_facts(LOG, **facts))

    assert (found["recommended_interval_days"], found["limited_by"]) == (days, limit)
    assert cause in found["reason"]


def test_the_optimum_keeps_to_the_minimum_and_the_reason_says_what_is_cheaper():
    found = advice(with_facts(LOG, min_interval_days=10))

    assert (found["optimal_interval_days"]["value"], found["recommended_interval_days"]) == (10, 10)
    assert "every 4 days costs least" in found["reason"]
    assert "more line failures" in found["headline"]


@pytest.mark.parametrize(
    ("inspections", "faults", "current", "basis", "cause"),
    [
        (True, True, None, "fitted", "costs least"),
        (False, True, 7, "assumed", "Record each inspection"),
        (False, True, None, "target", "enter the current interval"),
        (True, False, 7, "target", "record the faults that your inspections find"),
        (False, False, 7, "target", "record each inspection and the faults"),
    ],
)
def test_the_basis_follows_from_what_is_recorded(inspections, faults, current, basis, cause):
    log = with_facts(keeping(LOG, events=is_failure(LOG) | faults), interval_days=current)
    found = advice(log if inspections else without_inspections(log))

    assert found["basis"] == basis
    assert (found["optimal_interval_days"] is None) == (basis == "target")
    assert cause in found["reason"]


@pytest.mark.parametrize(
    ("facts", "days", "cause"),
    [
        ({"inspection_cost": 0.01}, 7, "No change is clearly better"),
        ({"inspection_cost": 0.01, "min_interval_days": 7}, 7, "minimum interval is 7"),
        ({"max_interval_km": 900}, 5, "900 km"),
    ],
)
def test_an_assumed_interval_stays_unless_a_gain_is_clear_or_a_limit_forbids(facts, days, cause):
    found = advice(without_inspections(with_facts(LOG, **facts)))

    assert found["recommended_interval_days"] == days
    assert cause in found["reason"]
    assert ("No change" in found["reason"]) == cause.startswith("No change")


def test_a_type_with_no_logged_fault_looks_not_worth_inspecting_but_that_is_never_clear():
    sudden = replace(DOORS, fault_rate=0, sudden_rate=0.01)
    found = advice(history(sudden, others=[replace(DOORS, code="FAN")], vehicles=40))

    assert (found["basis"], found["inspection_pays"]) == ("fitted", False)
    assert (found["optimal_interval_days"]["value"], found["clear_change"]) == (180, False)
    assert "No fault of this type is recorded" in found["reason"]
