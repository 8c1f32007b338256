"""The share of time in which a vehicle is fit for work."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.estimate import Estimate


@dataclass(frozen=True)
class Availability:
    availability: float
    readiness: float
    operational: float


def availability(
    uptime: float,
    planned_downtime: float,
    unplanned_downtime: float = 0,
    failure_rate: float = 0,
    mission: float = 0,
) -> Availability:
    """The share of time fit for work, and the chance of being fit and then finishing a mission.

    Availability is A = up / (up + planned), readiness is A·exp(−failure_rate·mission), and
    operational availability is up / (up + planned + unplanned).
    Source: Gubarevych et al. (2025).

    >>> found = availability(900, 100, 200, failure_rate=0.01, mission=10)
    >>> round(found.availability, 3), round(found.readiness, 3), round(found.operational, 3)
    (0.9, 0.814, 0.75)
    """
    uptime = checks.positive("uptime", uptime)
    planned = checks.non_negative("planned_downtime", planned_downtime) / uptime
    unplanned = checks.non_negative("unplanned_downtime", unplanned_downtime) / uptime
    risk = checks.non_negative("failure_rate", failure_rate) * checks.non_negative(
        "mission", mission
    )
    share = 1 / (1 + planned)
    return Availability(share, share * math.exp(-risk), 1 / (1 + planned + unplanned))


def ratio_of_totals(
    amounts: ArrayLike, bases: ArrayLike, confidence: float = 0.9
) -> Estimate | None:
    """A ratio such as downtime over uptime, from one pair of values for each vehicle.

    The ratio is Σ amounts / Σ bases. Sums of repair times are skewed, so the limits are those of a
    gamma law with the relative error seen between vehicles. None with fewer than two vehicles, or
    with no amount at all.
    Source: the project's own (docs/methods.md#availability), after the gamma limits of Fay
    and Feuer (1997), Statistics in Medicine 16.

    >>> ratio_of_totals([1, 2, 3], [100, 100, 200]).value
    0.015
    """
    amounts = checks.non_negative_array("amounts", amounts)
    bases = checks.non_negative_array("bases", bases)
    checks.equal_lengths(amounts=amounts, bases=bases)
    tail = checks.tail_probability(confidence)
    seen = (amounts > 0) | (bases > 0)
    amounts, bases = amounts[seen], bases[seen]
    if np.count_nonzero(bases) < 2 or not amounts.any():
        return None
    ratio, shares = float(amounts.sum() / bases.sum()), bases / bases.sum()
    # A large unit pulls the ratio towards itself, which hides part of its own error.
    errors = (amounts / amounts.sum() - shares) / np.sqrt(np.maximum(1 - shares, 1e-9))
    allowance = (special.stdtrit(len(bases) - 1, tail) / special.ndtri(tail)) ** 2
    variance = max(float(errors @ errors * allowance), 1e-12)
    # The upper limit allows for one more unit like the worst, after Fay and Feuer (1997).
    worst = max(float(errors.max()), variance)
    mean, spread = 1 + worst, variance + worst**2
    lower = float(special.gammaincinv(1 / variance, tail)) * variance
    upper = float(special.gammainccinv(mean**2 / spread, tail)) * spread / mean
    return Estimate(ratio, ratio * min(lower, 1), ratio * max(upper, 1))


def share_up(down_per_up: Estimate) -> Estimate:
    """Availability, from the downtime d for each unit of uptime.

    A = 1 / (1 + d), so the limits change places.
    Source: Gubarevych et al. (2025).

    >>> share_up(Estimate(0.25, 0.0, 1.0))
    Estimate(value=0.8, lower=0.5, upper=1.0)
    """
    ends = down_per_up.value, down_per_up.upper, down_per_up.lower
    return Estimate(*(1 / (1 + ratio) for ratio in ends))


def mission_chance(rate: Estimate, mission: float) -> Estimate:
    """The chance of no failure in a mission of length t, at a steady rate λ.

    P = exp(−λt), so the limits change places.
    Source: the exponential law, as in Barlow and Proschan (1965), Mathematical Theory of
    Reliability.

    >>> chance = mission_chance(Estimate(0.1, 0.05, 0.2), mission=10)
    >>> round(chance.value, 3), round(chance.lower, 3), round(chance.upper, 3)
    (0.368, 0.135, 0.607)
    """
    mission = checks.non_negative("mission", mission)
    return Estimate(*(math.exp(-each * mission) for each in (rate.value, rate.upper, rate.lower)))


def readiness(available: Estimate, chance: Estimate) -> Estimate:
    """The chance of being available and then finishing a mission.

    Readiness = A·P. The limits multiply too, since a bad vehicle tends to be bad at both.
    Source: Gubarevych et al. (2025). The limits are the project's own
    (docs/methods.md#availability).

    >>> readiness(Estimate(0.75, 0.5, 1.0), Estimate(0.5, 0.25, 0.75))
    Estimate(value=0.375, lower=0.125, upper=0.75)
    """
    return Estimate(
        available.value * chance.value,
        available.lower * chance.lower,
        available.upper * chance.upper,
    )
