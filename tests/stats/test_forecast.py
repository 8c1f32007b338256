import numpy as np
import pytest
from scipy import stats

from reliability.stats.checks import InvalidInputError
from reliability.stats.forecast import Counts, Forecaster

YEAR = np.append(0, np.ones(12))


def ahead(counts, months=YEAR, vehicles=1):
    """`counts` has a row for each month of one vehicle. The last range is of all the types."""
    counts = np.array(counts, float).reshape(len(counts), -1)
    forecaster, ones = Forecaster(counts.shape[1]), np.ones(counts.shape[1] + 1)
    for month in counts:
        forecaster.see(month, ones)
    return forecaster.ahead(np.array(months, float), ones * sum(months) * vehicles).ranges(0.9)


def holds(found, count):
    return found.lower <= count <= found.upper


@pytest.mark.parametrize("scatter", [0.01, 0.35])
def test_ranges_hold_about_nine_counts_in_ten(scatter):
    random, means, held = np.random.default_rng(1), np.geomspace(0.5, 30, 20), []
    for _ in range(5):
        counts = random.poisson(means * random.gamma(scatter**-2, scatter**2, (36, 20)))
        held += map(holds, ahead(counts[:24]), counts[24:].sum(0))
    assert np.mean(held) >= 0.85


def test_a_steady_count_is_scaled_to_the_next_exposure_with_a_range_near_poisson():
    found, _ = ahead([33] * 36, [0, 1, 1, 1], vehicles=2)

    assert found.value == pytest.approx(198, rel=0.01)
    # The 90% range of a Poisson count of 198 is 175 to 221.
    assert 160 < found.lower <= 175
    assert 221 <= found.upper < 240


def test_chance_alone_hardly_moves_the_forecast_off_the_average():
    counts = np.random.default_rng(2).poisson(np.geomspace(2, 20, 20), (36, 20))
    values = np.array([each.value for each in ahead(counts)[:-1]])

    assert np.abs(values / (counts.sum(0) / 3) - 1).mean() < 0.02


def test_a_sparse_type_follows_the_trend_of_its_depot():
    means = np.outer(np.exp(0.2 * np.arange(48) / 12), [1, *[8] * 10])
    found = ahead(np.random.default_rng(3).poisson(means[:36]))

    assert found[-1].value == pytest.approx(means[36:].sum(), rel=0.1)
    # The average year is a third too low.
    assert found[0].value == pytest.approx(means[36:, 0].sum(), rel=0.2)


def test_one_type_that_triples_leaves_the_others_alone():
    means = np.full((36, 4), 5.0)
    means[24:, 0] = 15
    logs = np.random.default_rng(4).poisson(means, (5, 36, 4))
    worse, *others, _ = np.mean([[each.value for each in ahead(log)] for log in logs], axis=0)

    assert worse == pytest.approx(180, rel=0.1)
    assert others == pytest.approx([60] * 3, rel=0.1)


def test_a_change_of_coding_is_followed_within_months_but_one_freak_month_is_not():
    assert ahead([40] * 48 + [10] * 4)[0].value == pytest.approx(120, rel=0.25)
    assert ahead([40] * 48 + [160, 40, 40])[0].value == pytest.approx(480, rel=0.1)


def test_the_season_shapes_a_quarter_but_not_the_year_and_the_quarters_add_up():
    means = 60 * (1 + 0.4 * np.cos(np.arange(42) * np.pi / 6))
    counts = np.random.default_rng(5).poisson(means[:30])
    quarters = [ahead(counts, [0] * first + [1] * 3)[0].value for first in (1, 4, 7, 10)]

    assert quarters == pytest.approx(means[30:].reshape(4, 3).sum(1), rel=0.12)
    assert ahead(counts)[0].value == pytest.approx(720, rel=0.06)
    assert sum(quarters) == pytest.approx(ahead(counts)[0].value, rel=0.01)


def test_a_winter_alone_leaves_room_for_a_quieter_year():
    assert holds(ahead([130, 140, 130, 115])[0], 1200)


def test_no_exposure_has_no_forecast_and_zeros_leave_room():
    found, _ = ahead([0] * 12)

    assert (found.lower, found.upper >= 1) == (0, True)
    assert ahead([3] * 12, vehicles=0) == [None, None]


def test_events_without_exposure_are_refused():
    with pytest.raises(InvalidInputError, match="exposure"):
        Forecaster(1).see(np.ones(1), np.zeros(2))


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.999])
def test_ranges_are_the_quantiles_of_scipys_negative_binomial(confidence):
    random = np.random.default_rng(2)
    mean, size = 10 ** random.uniform(-3, 6, 500), 10 ** random.uniform(-2, 5, 500)
    lower, upper = stats.nbinom.interval(confidence, size, size / (size + mean))
    found = Counts(mean, mean**2 / size).ranges(confidence)
    assert [each.lower for each in found] == list(np.minimum(lower, np.floor(mean)))
    assert [each.upper for each in found] == list(np.maximum(upper, np.ceil(mean)))
