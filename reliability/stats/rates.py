"""Rates and shares with exact two-sided limits."""

from scipy import special

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError
from reliability.stats.estimate import Estimate


def poisson_rate(events: float, exposure: float, confidence: float = 0.9) -> Estimate:
    """Events per unit of exposure, with exact limits. No events still give an upper limit.

    m/S, between χ²((1 − α)/2; 2m) / 2S and χ²((1 + α)/2; 2m + 2) / 2S at confidence α.
    Source: Garwood (1936), Biometrika 28.

    >>> rate = poisson_rate(12, exposure=120)  # Tables of χ² give 13.85 and 38.89
    >>> rate.value, round(rate.lower, 4), round(rate.upper, 4)
    (0.1, 0.0577, 0.162)
    """
    events = checks.non_negative("events", events)
    exposure = checks.positive("exposure", exposure)
    tail = checks.tail_probability(confidence)
    # Half a chi-square quantile on 2m degrees of freedom is a gamma quantile of shape m.
    lower = float(special.gammaincinv(events, tail)) if events else 0.0
    upper = float(special.gammainccinv(events + 1, tail))
    return Estimate(events / exposure, lower / exposure, upper / exposure)


def binomial_share(count: float, total: float, confidence: float = 0.9) -> Estimate:
    """The share of a total, with exact limits.

    k/n, between Beta((1 − α)/2; k, n − k + 1) and Beta((1 + α)/2; k + 1, n − k) at confidence α.
    Source: Clopper and Pearson (1934), Biometrika 26.

    >>> round(binomial_share(0, total=10).upper, 3)  # 1 − 0.05^(1/10)
    0.259
    """
    count = checks.non_negative("count", count)
    total = checks.positive("total", total)
    tail = checks.tail_probability(confidence)
    if count > total:
        raise InvalidInputError(f"count must not exceed total, but {count:g} > {total:g}")
    rest = total - count
    lower = float(special.betaincinv(count, rest + 1, tail)) if count else 0.0
    upper = float(special.betainccinv(count + 1, rest, tail)) if rest else 1.0
    return Estimate(count / total, lower, upper)
