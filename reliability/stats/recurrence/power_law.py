"""The power-law process: a unit is expected to fail (age / scale) ** shape times by each age."""

import math
from dataclasses import dataclass

import scipy  # It loads `optimize`, which is slow to import, on first use.

from reliability.stats import checks
from reliability.stats.estimate import Estimate
from reliability.stats.recurrence.intensity import HIGHEST_SHAPE, LOWEST_SHAPE, Stretches
from reliability.stats.recurrence.units import Histories


@dataclass(frozen=True)
class PowerLaw:
    """The shape's limits are by likelihood ratio, and take failures to come independently."""

    shape: Estimate
    scale: float
    log_likelihood: float


def fit_power_law(units: Histories, confidence: float = 0.9) -> PowerLaw | None:
    """The power law that makes the failures most likely.

    The rate is (shape / scale)·(t / scale)^(shape − 1). For n failures, if all units are watched
    from 0 to T, shape = n / Σ ln(T/t). Tied failures all count. One at age 0 is left out, since the
    rate there is 0 or infinite. None with under two failures, or when they all lie at one edge of
    the observation.
    Source: Crow (1975), Reliability Analysis for Complex, Repairable Systems.

    >>> from reliability.stats.recurrence import histories
    >>> fit = fit_power_law(histories([1, 1, 1], [25, 50, 100], failed=[1, 1, 0]))
    >>> round(fit.shape.value, 3)  # 2 / (ln 4 + ln 2)
    0.962
    """
    drop = checks.normal_score(confidence) ** 2 / 2
    _, times = units.counted
    times, watched = times[times > 0], units.end > units.entry
    if len(times) < 2 or not watched.any():
        return None
    stretches = Stretches(units.entry[watched], units.end[watched], times)
    peak = stretches.peak()
    if not peak.exists:
        return None

    def margin(shape: float) -> float:
        return float(stretches.at_shape(shape).log_likelihood - peak.log_likelihood + drop)

    lower, upper = (
        edge if margin(edge) >= 0 else scipy.optimize.brentq(margin, edge, peak.shape, xtol=1e-6)
        for edge in (LOWEST_SHAPE, HIGHEST_SHAPE)
    )
    shape = Estimate(peak.shape, lower, upper)
    return PowerLaw(shape, math.exp(min(peak.log_scale, 700)), peak.log_likelihood)
