import numpy as np
import pytest
from scipy import optimize, stats

from reliability.stats import life


@pytest.mark.parametrize("name", ["normal", "lognormal"])
def test_a_fit_that_starts_on_a_grid_ends_at_the_exact_peak(name):
    rng = np.random.default_rng(1)
    lives, entry, watched = rng.normal(100, 15, 6000), *rng.uniform(1, 80, (2, 6000))
    lives, entry, watched = (each[lives > entry] for each in (lives, entry, watched))
    times, failed = np.minimum(lives, entry + watched), lives < entry + watched

    def loss(point):
        centre, spread = point
        law = stats.norm(*point) if name == "normal" else stats.lognorm(spread, scale=centre)
        ended = np.where(failed, law.logpdf(times), law.logsf(times))
        return law.logsf(entry).sum() - ended.sum()

    start = (100, 15 if name == "normal" else 0.15)
    best = optimize.minimize(loss, start, method="Nelder-Mead", options={"xatol": 1e-6})
    fits = life.rank_laws(times, failed, entry).fits
    [fit] = [each for each in fits if type(each.law).__name__.lower() == name]

    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-4)
    assert fit.life(0.5).value == pytest.approx(best.x[0], rel=1e-5)
