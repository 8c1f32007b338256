"""A reliability target shared among the parts of a system (Rylov et al. 2017)."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError


@dataclass(frozen=True)
class Allocation:
    """The highest rates that meet the target: the whole system's, and each part's."""

    system_rate: float
    equal_reliability: float
    equal_rate: float
    proportional_rates: list[float]


def allocate(reliability: float, time: float, rates: ArrayLike) -> Allocation:
    """The highest rates of n parts in series that meet a reliability target P over `time`.

    With λ* from `allowed_rate`, an equal share is λ*/n, or a reliability of P^(1/n). A proportional
    share is λ*·λᵢ/Σλ, for the parts' present `rates` λᵢ.
    Source: Rylov et al. (2017).

    >>> shares = allocate(0.95, time=1, rates=[1, 3])
    >>> round(shares.equal_rate, 4), [round(rate, 4) for rate in shares.proportional_rates]
    (0.0256, [0.0128, 0.0385])
    """
    reliability = checks.probability("reliability", reliability)
    allowed = allowed_rate(reliability, time)
    rates = checks.non_negative_array("rates", rates)
    if not rates.any():
        raise InvalidInputError("rates must hold at least one number above 0")
    weights = rates / rates.max()
    return Allocation(
        system_rate=allowed,
        equal_reliability=reliability ** (1 / len(rates)),
        equal_rate=allowed / len(rates),
        proportional_rates=(allowed * weights / weights.sum()).tolist(),
    )


def allowed_rate(reliability: float, time: float) -> float:
    """The highest steady rate that gives the chance P of no failure in the time t.

    λ* = −ln P / t.
    Source: Rylov et al. (2017).

    >>> round(allowed_rate(0.9, time=10), 4)
    0.0105
    """
    risk = -math.log(checks.probability("reliability", reliability))
    return checks.finite("the rate allowed in this time", risk / checks.positive("time", time))
