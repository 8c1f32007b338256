"""Rates and shares with exact two-sided limits."""

from scipy import special

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError
from reliability.stats.estimate import Estimate


def poisson_rate(events: float, exposure: float, confidence: float = 0.9) -> Estimate:
    """Events per unit of exposure. No events still give an upper limit."""
    events = checks.non_negative("events", events)
    exposure = checks.positive("exposure", exposure)
    tail = checks.tail_probability(confidence)
    # Half a chi-square quantile on 2m degrees of freedom is a gamma quantile of shape m.
    lower = float(special.gammaincinv(events, tail)) if events else 0.0
    upper = float(special.gammainccinv(events + 1, tail))
    return Estimate(events / exposure, lower / exposure, upper / exposure)


def binomial_share(count: float, total: float, confidence: float = 0.9) -> Estimate:
    """The share count / total, with Clopper-Pearson limits."""
    count = checks.non_negative("count", count)
    total = checks.positive("total", total)
    tail = checks.tail_probability(confidence)
    if count > total:
        raise InvalidInputError(f"count must not exceed total, but {count:g} > {total:g}")
    rest = total - count
    lower = float(special.betaincinv(count, rest + 1, tail)) if count else 0.0
    upper = float(special.betainccinv(count + 1, rest, tail)) if rest else 1.0
    return Estimate(count / total, lower, upper)
