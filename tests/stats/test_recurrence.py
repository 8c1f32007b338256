import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

from benchmarks.repaired_units import repaired_units
from reliability.stats.checks import InvalidInputError
from reliability.stats.recurrence import (
    Histories,
    fit_kijima,
    fit_power_law,
    histories,
    laplace,
    mean_cumulative,
    robust_laplace,
    successive_failures,
)
from reliability.stats.recurrence.mean_cumulative import mean_cumulative_by_vehicle


@pytest.fixture
def classic(shared_data):
    def read(name):
        rows = pd.read_csv(shared_data / "classic" / f"{name}.csv")
        return histories(rows["unit"], rows["time"], rows["failed"])

    return read


def simulated(seed=1, count=40, **truth):
    rng = np.random.default_rng(seed)
    return repaired_units(rng, rng.uniform(500, 1000, count), **truth)


def test_mean_cumulative_function_matches_nelsons_valve_seats(classic):
    curve = mean_cumulative(classic("valve-seats"))
    values = curve.value[np.searchsorted(curve.times, [98, 377, 586, 653])]
    assert values == pytest.approx([0.146, 0.659, 1.014, 1.543], abs=5e-4)
    assert curve.standard_error[-1] == pytest.approx(0.312, abs=5e-4)


def test_power_law_and_laplace_match_crows_three_systems(classic):
    systems = classic("crow-three-systems")
    fit = fit_power_law(systems)
    assert (fit.shape.value, fit.scale) == pytest.approx((0.615, 3.5255), abs=5e-4)
    assert laplace(systems) == pytest.approx(-3.012, abs=5e-4)


@pytest.mark.parametrize(
    ("kind", "expected"), [(1, (2.4576, 15_586, 0.5285)), (2, (2.4170, 15_697, 0.4594))]
)
def test_kijima_matches_the_off_road_engines(classic, kind, expected):
    fit = fit_kijima(classic("off-road-engines"), kind)
    assert (fit.shape, fit.scale, fit.recovery_factor.value) == pytest.approx(expected, rel=2e-4)


def test_variance_matches_its_definition_with_ties_and_late_entry():
    unit, time, failed = simulated(shape=1, scale=100, spread=1)
    time, entry = np.ceil(time / 25), np.arange(40) % 3 * 5.0
    rows = time >= entry[unit]
    unit, time, failed = unit[rows], time[rows], failed[rows]
    units = histories(unit, time, failed, entry[unit])
    steps = np.unique(time[failed])
    counts = np.array(
        [[(failed & (unit == u) & (time == t)).sum() for t in steps] for u in range(40)]
    )
    watched = (entry[:, None] <= steps) & (steps <= time[~failed, None])
    mean = counts.sum(axis=0) / watched.sum(axis=0)
    excess = np.cumsum(watched * (counts - mean) / watched.sum(axis=0), axis=1)
    for curve in (mean_cumulative(units), mean_cumulative_by_vehicle(units, steps)):
        assert curve.value == pytest.approx(np.cumsum(mean))
        assert curve.standard_error**2 == pytest.approx((excess**2).sum(axis=0))


def test_two_parts_of_one_vehicle_are_not_two_witnesses():
    one = histories(*simulated(shape=1, scale=100, spread=1))
    twice = Histories(
        np.append(one.unit, one.unit + 40),
        *(np.tile(column, 2) for column in (one.time, one.entry, one.end, one.vehicle)),
    )
    errors = [mean_cumulative_by_vehicle(units, [400]).standard_error for units in (one, twice)]
    assert errors[1] == pytest.approx(errors[0])


def test_unequal_vehicles_match_a_general_optimiser():
    rows = simulated(shape=2.5, scale=200, recovery=0.6, kind=2, spread=0.8)

    def misfit(point):
        shape, scale, recovery, gamma = point
        total = 0
        for unit in range(40):
            age = expected = 0
            gaps = np.diff(rows[1][rows[0] == unit], prepend=0)
            for gap in gaps:
                expected += ((age + gap) / scale) ** shape - (age / scale) ** shape
                last = np.log(shape / scale * ((age + gap) / scale) ** (shape - 1))
                total, age = total + last, (1 - recovery) * (age + gap)
            count = len(gaps) - 1
            total += special.gammaln(count + gamma) - special.gammaln(gamma) - last
            total += gamma * np.log(gamma) - (count + gamma) * np.log(gamma + expected)
        return -total

    best = optimize.minimize(misfit, [2.5, 200, 0.6, 1.5], method="Nelder-Mead")
    fit = fit_kijima(histories(*rows), 2, unequal_vehicles=True)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=0.01)
    assert (fit.shape, fit.scale, fit.recovery_factor.value) == pytest.approx(best.x[:3], rel=0.01)


@pytest.mark.parametrize("factor", [1e-5, 1e4])
def test_the_answer_is_the_same_in_any_unit_and_row_order(factor):
    unit, time, failed = simulated(shape=2, scale=200, recovery=0.5)
    plain = histories(unit, time, failed)
    other = histories(unit.astype(str)[::-1], time[::-1] * factor, failed[::-1])
    first, second = fit_kijima(plain), fit_kijima(other)
    assert second.scale == pytest.approx(first.scale * factor, rel=1e-3)
    assert second.recovery_factor.lower == pytest.approx(first.recovery_factor.lower, abs=1e-3)
    assert laplace(other) == pytest.approx(laplace(plain))


def test_ties_and_failures_at_entry_count_but_are_not_repairs_of_their_own():
    unit, time, failed = simulated(shape=2, scale=200, recovery=0.5)
    plain = histories(unit, time, failed)
    untidy = histories([0, unit[0], *unit], [0, time[0], *time], [1, 1, *failed])
    assert mean_cumulative(untidy).value[-1] == pytest.approx(
        mean_cumulative(plain).value[-1] + 2 / 40
    )
    assert fit_kijima(untidy) == fit_kijima(plain)
    assert fit_power_law(untidy).shape.value > 1


def test_successive_failures_by_hand():
    units = histories(list("aaaabbc"), [10, 14, 14, 20, 30, 32, 5], [1, 1, 1, 0, 1, 1, 0])
    found = [(n.number, n.units, n.failures, n.curve.median) for n in successive_failures(units)]
    assert found == [(1, 3, 2, 10), (2, 2, 2, 2), (3, 1, 0, None)]


@pytest.mark.parametrize(
    "rows", [([1, 2], [5, 6], [0, 0]), ([1], [0], [1]), ([1, 2, 3], [7, 7, 7], [1, 1, 1])]
)
def test_where_no_estimate_exists_there_is_none(rows):
    units = histories(*rows)
    assert [f(units) for f in (fit_power_law, fit_kijima, laplace, robust_laplace)] == [None] * 4
    curve = mean_cumulative(units)
    assert (curve.lower < curve.value).all()


def test_failures_like_clockwork_have_no_best_shape():
    assert fit_kijima(histories([1] * 5, [10, 20, 30, 40, 50], [1] * 5)) is None


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ((["a", "a"], [5, 9], [0, 1]), "unit a at 9, after its observation ended at 5"),
        (([1], [5, 9], [1, 0]), "same length"),
        (([], [], []), "at least one"),
        (([1], [-1], [1]), "negative"),
    ],
)
def test_bad_rows_are_refused_with_the_cause(rows, cause):
    with pytest.raises(InvalidInputError, match=cause):
        histories(*rows)
