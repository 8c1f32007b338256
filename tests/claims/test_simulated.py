"""The first types of each population in the advice benchmark, held to the same goals."""

from functools import cache

import pytest

from benchmarks.advice import intervals, running_in
from benchmarks.advice.population import KINDS, inspected_types, repaired_types
from tests.claims.goals import assert_met, value_of

pytestmark = pytest.mark.slow


@cache
def recorded(kind):
    return inspected_types(kind, 60)


@cache
def not_recorded(kind, days):
    return inspected_types(kind, 20 if days == 7 else 12, interval=days, recorded=False)


@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_costs_little_more_than_the_true_one_and_its_limits_hold(kind):
    figures = intervals.optimum_figures(recorded(kind), kind)

    assert_met(figures)
    assert value_of(figures, "Types with basis fitted") == 1


@pytest.mark.parametrize("kind", KINDS)
def test_the_recommendation_beats_a_weekly_inspection_and_the_published_formulas(kind):
    figures = intervals.optimum_figures(recorded(kind), kind)
    rivals = ["Keep 7 days", *(f"Published {name}" for name in intervals.PUBLISHED)]
    cheapest = min(value_of(figures, f"{rival}: excess cost, mean") for rival in rivals)

    assert value_of(figures, "Recommended first step: excess cost, mean") < cheapest


@pytest.mark.parametrize("days", [3, 7, 14, 28])
@pytest.mark.parametrize("kind", KINDS)
def test_advice_without_recorded_inspections_costs_no_more_than_today(kind, days):
    figures = intervals.assumed_figures(not_recorded(kind, days))

    assert_met(figures)
    assert value_of(figures, "Types with basis assumed") == 1


@pytest.mark.parametrize("kind", KINDS)
def test_a_change_called_clear_seldom_costs_more(kind):
    assumed = [trial for days in (3, 7, 14, 28) for trial in not_recorded(kind, days)]

    assert_met(intervals.clear_change_figures(recorded(kind)))
    assert_met(intervals.clear_change_figures(assumed))


def test_running_in_after_a_repair_is_measured_within_a_tenth():
    assert_met(running_in.accuracy_figures(repaired_types(15, 0.5, 60)))


def test_a_mix_of_good_and_bad_vehicles_is_not_running_in():
    trials = repaired_types(1, 0.5, 30) + repaired_types(1, 1, 30)

    assert_met([running_in.false_after_repair(trials)])


@pytest.mark.parametrize("kind", KINDS)
def test_the_rhythm_of_inspections_is_not_running_in(kind):
    assert_met(running_in.inspected_figures(recorded(kind)))
