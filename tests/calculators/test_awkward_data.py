import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.calculators.running import run


def test_no_failures_give_an_upper_limit_and_the_reason_for_no_fit():
    fit = run("life-fit", times=[50, 70], failed=[0, 0])
    assert (fit["shape"], fit["life"], fit["ranking"], fit["rate"]) == (None, None, [], 0)
    assert fit["rate_limits"]["upper"] == approx(-np.log(0.05) / 120)
    assert "no failures" in fit["conclusion"]
    found = run("recurrence", units=[1, 2], times=[5, 6], failed=[0, 0])
    assert (found["mcf"], found["power_law"], found["kijima_1"]) == ([], None, None)
    assert "too few failures" in found["conclusion"]


@pytest.mark.parametrize(("times", "failed"), [([3, 5, 9], [0, 0, 1]), ([7, 7, 7], [1, 1, 1])])
def test_where_no_weibull_estimate_exists_the_other_laws_are_still_ranked(times, failed):
    fit = run("life-fit", times=times, failed=failed)
    assert fit["shape"] is None
    assert "no estimate exists" in fit["conclusion"]
    assert {"exponential", "rayleigh"} <= {row["law"] for row in fit["ranking"]}


def test_one_failure_with_survivors_has_wide_limits_and_no_median():
    fit = run("life-fit", times=[40, 95, 130], failed=[1, 0, 0])
    assert fit["limits"]["shape"]["upper"] > 10 * fit["limits"]["shape"]["lower"]
    assert "too few failures" in fit["conclusion"]
    assert fit["observed_median"] is None
    assert any("not reached" in note for note in fit["notes"])


@pytest.mark.parametrize("unit", [1e-3, 1e5])
@pytest.mark.parametrize(
    "law", ["weibull", "exponential", "uniform", "rayleigh", "normal", "lognormal"]
)
def test_the_same_life_in_any_unit(law, unit):
    times, given = np.array([10, 31, 58, 77, 90, 100]), {"failed": [1, 1, 1, 0, 1, 0], "law": law}
    plain, scaled = (
        run("life-fit", times=(times * each).tolist(), reliability=0.5, **given)
        for each in (1, unit)
    )
    assert scaled["life"] == approx(plain["life"] * unit, rel=1e-5)


def test_a_zero_gap_and_a_failure_at_entry_both_count():
    fit = run("life-fit", times=[0, 20, 30, 50], failed=[1, 1, 1, 0], entry=[0, 20, 0, 0])
    assert (fit["failures"], fit["rate"]) == (3, approx(3 / 80))
    found = run("recurrence", units=list("aaab"), times=[4, 4, 9, 9], failed=[1, 1, 0, 0])
    assert [(step["time"], step["value"]) for step in found["mcf"]] == [(4, 1)]


@pytest.mark.parametrize(("shape", "planned_cost"), [(1, 1), (0.7, 1), (3, 5), (3, 6)])
def test_run_to_failure(shape, planned_cost):
    best = run("replacement", shape=shape, scale=600, planned_cost=planned_cost, failure_cost=5)
    assert best["age"] is None
    assert best["conclusion"].startswith("Run to failure")


def test_the_mean_cumulative_limits_cover_when_vehicles_differ():
    random, covered = np.random.default_rng(3), []
    for _ in range(60):
        # The mean is 3 failures by age 1. All fail at that age, to keep the fits out of it.
        counts = random.poisson(random.gamma(1, 3, 60))
        units = [*np.arange(60).repeat(counts).tolist(), *range(60)]
        failed = [1] * counts.sum() + [0] * 60
        [step] = run("recurrence", units=units, times=[1] * len(units), failed=failed)["mcf"]
        covered.append(step["lower"] <= 3 <= step["upper"])
    # Limits that took the vehicles as equal would cover 59% of the time, not 90%.
    assert np.mean(covered) >= 0.8


def test_a_planted_factor_is_named_with_its_direction():
    levels = [[a, b] for a in (-1, 1) for b in (-1, 1)] * 2
    found = run(
        "factorial", levels=levels, failures=[31, 10, 29, 11, 30, 9, 30, 10], exposure=[1] * 8
    )
    assert "B matters most: at +1 the rate is 20 lower" in found["conclusion"]


def test_a_factors_effect_has_the_limits_of_a_two_sample_t_interval():
    low, high = [31, 29, 30, 33], [10, 11, 8, 12]
    found = run("factorial", levels=[[-1]] * 4 + [[1]] * 4, failures=low + high, exposure=[1] * 8)
    lower, upper = stats.ttest_ind(low, high).confidence_interval(0.9)
    assert f"(90% limits: {lower:.3g} to {upper:.3g})" in found["conclusion"]


def test_a_chosen_share_is_repeated_with_all_its_digits():
    assert run("weibull", shape=2, scale=9, reliability=0.975)["conclusion"].startswith("97.5% ")
    assert "97.5%" in run("sample-size", reliability=0.975)["conclusion"]


def test_the_normal_law_gives_no_age_below_zero():
    fit = run("life-fit", times=[1, 2, 3, 50, 400], law="normal", reliability=0.99)
    assert fit["conclusion"].startswith("Choose another law")


def test_late_entry_of_every_part_is_pointed_out():
    fit = run("life-fit", times=[30, 45, 50, 70], entry=[20, 25, 20, 40])
    assert any("watched before an age of 20" in note for note in fit["notes"])


def test_units_with_no_end_or_two_spellings_are_pointed_out():
    found = run("recurrence", units=["a", "a", "A", "b"], times=[1, 5, 2, 3], failed=[1, 0, 1, 1])
    assert "2 of 3" in found["notes"][1]
    assert found["notes"][2] == "“a” and “A” count as different units."


def test_unequal_vehicles_with_steady_rates_are_not_taken_for_poor_repairs():
    random = np.random.default_rng(2)
    counts = random.poisson(random.gamma(0.7, 8, 60))
    found = run(
        "recurrence",
        units=[*np.arange(60).repeat(counts).tolist(), *range(60)],
        times=[*random.random(counts.sum()).tolist(), *[1] * 60],
        failed=[1] * counts.sum() + [0] * 60,
    )
    assert found["notes"][0].startswith("Do not rely on the recovery factors")
