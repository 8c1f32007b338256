import math
from dataclasses import astuple

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from reliability.stats import life
from reliability.stats.checks import InvalidInputError
from reliability.stats.survival import kaplan_meier

SCIPY = {
    "exponential": lambda mean: stats.expon(scale=mean),
    "uniform": lambda mean: stats.uniform(0, 2 * mean),
    "rayleigh": lambda mean: stats.rayleigh(scale=mean / math.sqrt(math.pi / 2)),
    "normal": stats.norm,
    "lognormal": lambda median, sigma: stats.lognorm(sigma, scale=median),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
}
TIMES = np.array([31, 58, 77, 90, 120, 120, 164, 200.0])
FAILED = np.array([1, 1, 0, 1, 1, 1, 0, 0], bool)
ENTRY = np.array([0, 20, 0, 90, 0, 50, 100, 0.0])
COUNTS = np.array([1, 2, 1, 1, 3, 1, 2, 1])


def classic(shared_data, name):
    return np.loadtxt(shared_data / "classic" / name, delimiter=",", skiprows=1).T


def test_shock_absorbers_match_meeker_and_escobar(shared_data):
    law = life.fit_weibull(*classic(shared_data, "shock-absorbers.csv")).law

    assert (round(law.shape, 4), round(law.scale)) == (3.1605, 27_719)


def test_bearing_cage_matches_meeker_and_escobar(shared_data):
    times, failed, counts = classic(shared_data, "bearing-cage.csv")

    fit = life.fit_weibull(times, failed, counts=counts, confidence=0.95)

    assert astuple(fit.law) == pytest.approx((2.035319, 11_792.18), rel=1e-6)
    assert fit.log_likelihood == pytest.approx(-76.4369, abs=1e-4)
    assert astuple(fit.life(0.9)) == pytest.approx((3903, 2093, 22_144), rel=1e-3)


def test_the_life_table_matches_the_emu_671_study():
    table = life.life_table(life.Weibull(1.245935, 613.41846))

    assert [round(age) for age in table.values()] == [15, 101, 457, 1198, 2090]


@pytest.mark.parametrize("name", life.LAWS)
def test_each_fit_is_the_peak_of_scipys_likelihood(name):
    def height(logs):
        law = SCIPY[name](*np.exp(logs))
        entered = np.where(ENTRY > 0, law.logsf(ENTRY), 0)
        return COUNTS @ (np.where(FAILED, law.logpdf(TIMES), law.logsf(TIMES)) - entered)

    fit = life.fit_life(name, TIMES, FAILED, ENTRY, COUNTS)
    logs, twin = np.log(astuple(fit.law)), SCIPY[name](*astuple(fit.law))

    assert fit.log_likelihood == pytest.approx(height(logs))
    for step in np.vstack([np.eye(len(logs)), -np.eye(len(logs))]):
        assert height(logs + step / 1000) < fit.log_likelihood
    assert fit.law.hazard(TIMES) == pytest.approx(twin.pdf(TIMES) / twin.sf(TIMES))
    assert fit.law.survival(TIMES) == pytest.approx(twin.sf(TIMES))
    assert fit.life(0.8).value == pytest.approx(twin.isf(0.8))
    assert fit.law.mean == pytest.approx(twin.mean())


@pytest.mark.parametrize("name", life.LAWS)
@pytest.mark.parametrize("unit", [1e-4, 1e5])
def test_the_answer_is_the_same_in_any_unit(name, unit):
    plain, scaled = (life.fit_life(name, TIMES * k, FAILED, ENTRY * k) for k in (1, unit))

    assert astuple(scaled.life(0.7)) == pytest.approx(astuple(plain.life(0.7).scaled(unit)), 1e-4)


def test_times_from_a_hundredth_to_ten_million_match_scipy():
    times = np.geomspace(0.01, 1e7, 10)
    location, spread = stats.gumbel_l.fit(np.log(times))

    law = life.fit_weibull(times, np.ones(10)).law

    assert astuple(law) == pytest.approx((1 / spread, math.exp(location)), rel=1e-6)


def test_many_runs_give_the_same_fit_as_their_counts():
    times, failed = np.tile(TIMES, 20_001), np.tile(FAILED, 20_001)

    assert astuple(life.fit_weibull(times, failed).law) == pytest.approx((1.66056039, 153.42098))


@pytest.mark.parametrize("runs", [([5, 9], [0, 0]), ([], [])])
def test_no_failures_give_no_fit_and_the_reason(runs):
    with pytest.raises(life.NoEstimateError, match="no failures"):
        life.rank_laws(*runs)


@pytest.mark.parametrize("runs", [([40, 95, 130], [0, 0, 1]), ([70, 70, 70], [1, 1, 1])])
def test_failures_only_at_the_longest_time_leave_the_laws_of_one_parameter(runs):
    ranking = life.rank_laws(*runs)

    assert {fit.law.name for fit in ranking.fits} == {"exponential", "uniform", "rayleigh"}
    assert set(ranking.refused) == {"normal", "lognormal", "weibull"}
    assert all("no estimate exists" in reason for reason in ranking.refused.values())


def test_one_failure_with_survivors_has_wide_limits():
    shape = life.fit_weibull([40, 95, 130], [1, 0, 0]).shape

    assert shape.value == pytest.approx(1.10532957)
    assert shape.lower < 0.2 < 3 < shape.upper


def test_over_99_percent_censored_converges(shared_data):
    times, failed, counts = classic(shared_data, "bearing-cage.csv")

    ranking = life.rank_laws(times, failed, counts=counts)
    curve = kaplan_meier(*(np.repeat(column, counts.astype(int)) for column in (times, failed)))

    assert len(ranking.fits) == 6
    assert all(0 < fit.life(0.99).lower < fit.life(0.99).upper < 1e5 for fit in ranking.fits)
    assert ((curve.lower >= 0) & (curve.upper <= 1)).all()
    assert curve.median is None


def test_failures_at_zero_and_at_entry_count():
    fit = life.fit_life("exponential", [0, 10, 30, 50], [1, 1, 1, 0], [0, 0, 30, 0])

    assert fit.law.mean == pytest.approx((5 + 10 + 0 + 50) / 3)


def test_untidy_runs_give_ordered_limits_or_a_refusal():
    random = np.random.default_rng(1)
    for _ in range(40):
        size = random.integers(1, 7)
        times = random.choice([0, 0.01, 1, 1, 2, 3, 1e7], size)
        runs = times, random.random(size) < 0.6, times * random.choice([0, 0, 0.5, 1], size)
        try:
            fits = life.rank_laws(*runs).fits
        except life.NoEstimateError:
            continue
        for fit in fits:
            assert math.isfinite(fit.aic)
            for limits in (*fit.parameters.values(), fit.life(0.9)):
                assert 0 <= limits.lower <= limits.value <= limits.upper


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("gamma", [1], [1]), "law must be one of"),
        (("weibull", [1, -2], [1, 1]), "times must hold no negative"),
        (("weibull", [1, 2], [1, 1], [3, 0]), "entry must not be later"),
        (("weibull", [1, 2], [1, 1], None, [1]), "same length"),
        (("weibull", [1, 2], [1, 1], None, [1, 0.5]), "counts must hold only whole"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InvalidInputError, match=cause):
        life.fit_life(*arguments)


@pytest.mark.parametrize("name", life.LAWS)
def test_the_ranking_finds_the_true_law(name):
    truth = {"normal": (100, 20), "lognormal": (100, 0.8), "weibull": (0.6, 100)}.get(name, [100])
    times = SCIPY[name](*truth).rvs(1000, random_state=2)

    assert life.rank_laws(times, np.ones(1000)).fits[0].law.name == name


def test_the_error_of_the_exponential_law_is_relative_to_the_other():
    laws = life.laws_with_mean(60, 20)

    errors = life.exponential_error(laws["uniform"], laws["exponential"], [14, 120])

    assert errors[0] == pytest.approx(math.exp(-14 / 60) / (1 - 14 / 120) - 1)
    assert np.isnan(errors[1])


def test_rank_regression_uses_johnsons_ranks_worked_by_hand():
    # Each step is (n + 1 − the last rank) / (1 + the runs left): 6/6, 5/4 and 3.75/2.
    shares = (np.array([1, 2.25, 4.125]) - 0.3) / 5.4
    line = stats.linregress(np.log([10, 30, 50]), np.log(-np.log(1 - shares)))

    found = life.rank_regression([50, 20, 30, 40, 10], [1, 0, 1, 0, 1])

    assert found.points.probability == pytest.approx(shares)
    assert (found.law.shape, found.r_squared) == pytest.approx((line.slope, line.rvalue**2))
    assert found.law.scale == pytest.approx(math.exp(-line.intercept / line.slope))


def test_the_plot_allows_for_late_entry():
    random = np.random.default_rng(3)
    times, entry = random.weibull(2, 8000), random.uniform(-0.5, 1, 8000).clip(0)
    seen = times > entry

    points = life.plot_points(times[seen], np.ones(seen.sum()), entry[seen])

    assert points.probability == pytest.approx(1 - np.exp(-(points.times**2)), abs=0.025)


def test_the_replacement_age_matches_direct_integration():
    law = stats.weibull_min(2.5, scale=1e5)
    best = optimize.minimize_scalar(
        lambda age: (1 + 4 * law.cdf(age)) / integrate.quad(law.sf, 0, age)[0], bounds=(1e3, 2e5)
    )

    found = life.best_replacement(life.Weibull(2.5, 1e5), 1, 5)

    assert (found.age, found.cost) == pytest.approx((best.x, best.fun), rel=1e-6)
    assert found.saving == pytest.approx(1 - best.fun * law.mean() / 5)


@pytest.mark.parametrize(("shape", "planned"), [(0.9, 1), (1, 1), (1.01, 1), (3, 5), (3, 6)])
def test_run_to_failure_when_replacing_cannot_pay(shape, planned):
    found = life.best_replacement(life.Weibull(shape, 600), planned, 5)

    assert (found.age, found.saving) == (None, 0)
    assert found.cost == pytest.approx(5 / stats.weibull_min(shape, scale=600).mean())
