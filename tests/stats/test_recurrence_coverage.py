"""90% limits hold the truth within three standard errors of 90% of the time."""

import numpy as np
import pytest

from benchmarks.repaired_units import repaired_units
from reliability.stats.recurrence import (
    fit_kijima,
    fit_power_law,
    histories,
    laplace,
    mean_cumulative,
    robust_laplace,
)


def fleets(runs, count, late=False, **truth):
    rng = np.random.default_rng(7)
    for _ in range(runs):
        unit, time, failed = repaired_units(rng, rng.uniform(500, 1000, count), **truth)
        entry = (rng.uniform(0, 400, count) * late)[unit]
        rows = time >= entry
        yield histories(unit[rows], time[rows], failed[rows], entry[rows])


def assert_nine_in_ten(held):
    assert np.mean(held) == pytest.approx(0.9, abs=3 * np.sqrt(0.09 / len(held)))


@pytest.mark.parametrize(("count", "spread"), [(10, 0), (30, 1), (40, 2)])
def test_mean_cumulative_limits_cover_with_very_unequal_vehicles(count, spread):
    held = []
    for units in fleets(400, count, shape=1, scale=300, spread=spread):
        curve = mean_cumulative(units)
        step = np.searchsorted(curve.times, 600) - 1
        held.append(curve.lower[step] <= 2 <= curve.upper[step])
    assert_nine_in_ten(held)


def test_mean_cumulative_limits_miss_on_neither_side_of_a_skewed_fleet():
    rng, runs, misses = np.random.default_rng(8), 800, []
    for _ in range(runs):
        failing = np.repeat(np.arange(20), rng.poisson(rng.gamma(1 / 4, 4 * 15, 20)))
        time = np.append(rng.random(len(failing)), np.ones(20))
        curve = mean_cumulative(histories(np.append(failing, np.arange(20)), time, time < 1))
        misses.append((curve.lower[-1] > 15, curve.upper[-1] < 15))
    assert np.mean(misses, axis=0) == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / runs))


def test_power_law_limits_cover_with_late_entry():
    fits = map(fit_power_law, fleets(400, 10, late=True, shape=1.6, scale=300))
    assert_nine_in_ten([fit.shape.lower <= 1.6 <= fit.shape.upper for fit in fits])


@pytest.mark.parametrize(("kind", "spread", "runs"), [(1, 0, 200), (2, 0, 200), (1, 0.8, 100)])
def test_recovery_factor_limits_cover(kind, spread, runs):
    held = []
    for units in fleets(runs, 40, shape=2.5, scale=250, recovery=0.6, kind=kind, spread=spread):
        factor = fit_kijima(units, kind, unequal_vehicles=spread > 0).recovery_factor
        held.append(factor.lower <= 0.6 <= factor.upper)
    assert_nine_in_ten(held)


def test_only_the_robust_trend_test_keeps_its_level_when_failures_come_in_threes():
    classic, robust = [], []
    for units in fleets(400, 30, late=True, shape=1, scale=100, spread=1):
        rows = np.repeat(np.arange(len(units.time)), 3)
        bunched = type(units)(
            units.unit[rows], units.time[rows], units.entry, units.end, units.vehicle
        )
        classic.append(abs(laplace(bunched)) < 1.645)
        robust.append(abs(robust_laplace(bunched)) < 1.645)
    assert_nine_in_ten(robust)
    assert np.mean(classic) < 0.75
