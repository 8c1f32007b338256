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
    """Shares a target for `time` among parts in series, whose present rates are `rates`."""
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
    """The highest steady rate that gives this chance of no failure in `time`."""
    risk = -math.log(checks.probability("reliability", reliability))
    return checks.finite("the rate allowed in this time", risk / checks.positive("time", time))
