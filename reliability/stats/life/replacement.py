"""Replacing a part at a set age, or when it fails if that is sooner."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.life.laws import Weibull

# An age that fewer than one part in a million reaches is no policy.
_LAST_HAZARD = math.log(1e6)


@dataclass(frozen=True)
class Replacement:
    """Costs are per unit of age. An `age` of None means "run to failure"."""

    age: float | None
    cost: float
    run_to_failure_cost: float

    @property
    def saving(self) -> float:
        """As a share of the cost of running to failure."""
        return 0.0 if self.age is None else 1 - self.cost / self.run_to_failure_cost


def replacement_cost(
    law: Weibull, ages: ArrayLike, planned_cost: float, failure_cost: float
) -> Floats:
    """The long-run cost per unit of age, when parts are replaced at each of these ages T.

    (planned_cost·P(T) + failure_cost·(1 − P(T))) / ∫₀ᵀ P(t) dt.
    Source: Barlow and Proschan (1965), Mathematical Theory of Reliability.

    >>> median = 100 * math.log(2)
    >>> replacement_cost(Weibull(1, 100), [median], 1, 5).round(3)  # (½ + 5/2) / 50
    array([0.06])
    """
    hazard = (np.asarray(ages, np.float64) / law.scale) ** law.shape
    spent = planned_cost - (failure_cost - planned_cost) * np.expm1(-hazard)
    return np.asarray(spent / (law.mean * special.gammainc(1 / law.shape, hazard)))


def best_replacement(law: Weibull, planned_cost: float, failure_cost: float) -> Replacement:
    """The age with the lowest `replacement_cost`, or none if running to failure is as cheap.

    It solves λ(T)·∫₀ᵀ P(t) dt − (1 − P(T)) = planned_cost / (failure_cost − planned_cost).
    `failure_cost` is the whole cost of a replacement after a failure.
    Source: Barlow and Proschan (1965), Mathematical Theory of Reliability.

    >>> round(best_replacement(Weibull(2.5, 100_000), planned_cost=1, failure_cost=5).age)
    49305
    """
    planned_cost = checks.positive("planned_cost", planned_cost)
    failure_cost = checks.positive("failure_cost", failure_cost)
    unplanned = failure_cost / law.mean
    never = Replacement(None, unplanned, unplanned)
    if law.shape <= 1 or planned_cost >= failure_cost:
        return never

    def excess(log_hazard: float) -> float:
        """λ∫P − Q − planned/(failure − planned), which rises through 0 at the best age."""
        hazard, power = math.exp(log_hazard), 1 / law.shape
        area = math.gamma(power) * float(special.gammainc(power, hazard))
        odds = planned_cost / (failure_cost - planned_cost)
        return float(hazard ** (1 - power) * area + math.expm1(-hazard) - odds)

    first, last = -690.0, math.log(_LAST_HAZARD)
    if excess(last) <= 0:
        return never
    best = first if excess(first) >= 0 else optimize.brentq(excess, first, last)
    age = law.scale * math.exp(best / law.shape)
    return Replacement(
        age, float(replacement_cost(law, age, planned_cost, failure_cost)), unplanned
    )
