"""What every fitted law offers, and the search for likelihood-ratio limits."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np
from scipy import optimize

from reliability.stats import checks
from reliability.stats.estimate import Estimate
from reliability.stats.life.laws import Law
from reliability.stats.life.sample import Sample


@dataclass(frozen=True)
class LifeFit(ABC):
    """A limit that the runs do not bound is 0 or infinite."""

    law: Law
    log_likelihood: float
    sample: Sample
    confidence: float

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Estimate]:
        """The law's fields, by name, with their limits."""

    @abstractmethod
    def life(self, reliability: float) -> Estimate:
        """The age that this share of the parts outlives, with likelihood-ratio limits."""

    @property
    def limits_method(self) -> str:
        """How the limits of `parameters` are found: "likelihood-ratio" or "wald"."""
        return "likelihood-ratio"

    @property
    def aic(self) -> float:
        """Akaike's criterion. Among laws fitted to the same runs, the lowest is best."""
        return 2 * len(fields(self.law)) - 2 * self.log_likelihood

    @property
    def _allowed_drop(self) -> float:
        """How far the log-likelihood falls at the limits."""
        drop = checks.normal_score(self.confidence) ** 2 / 2
        if len(fields(self.law)) == 1:
            return drop
        # Small samples need a wider cut. 11/6n is Bartlett's factor for a complete normal
        # sample, and the need for it fades as censoring grows.
        failed_share = self.sample.failures / self.sample.runs
        return drop * (1 + 11 / 6 * failed_share / self.sample.runs)


def crossing(slack: Callable[[float], float], start: float, step: float, bound: float) -> float:
    """Where `slack`, positive at `start`, falls to 0 on the way to `bound`. Else infinite.

    The step doubles until slack(x) < 0, and Brent's method then solves slack(x) = 0.
    Source: Brent (1973), Algorithms for Minimization without Derivatives.

    >>> round(crossing(lambda x: 4 - x**2, start=0, step=1, bound=10), 3)
    2.0
    """
    inner, step = start, math.copysign(step, bound - start)
    while inner != bound:
        outer = min(inner + step, bound) if step > 0 else max(inner + step, bound)
        if slack(outer) < 0:
            return float(optimize.brentq(slack, inner, outer, xtol=1e-9))
        inner, step = outer, 2 * step
    return math.copysign(math.inf, step)


def from_logs(value: float, lower: float, upper: float) -> Estimate:
    """An estimate from the logarithms of its value and limits.

    Each is exp(x), with the limits widened to hold the value.
    Source: limits on a log scale, as in Meeker and Escobar (1998), Statistical Methods for
    Reliability Data.

    >>> from_logs(0, -math.inf, math.inf)
    Estimate(value=1.0, lower=0.0, upper=inf)
    """
    with np.errstate(over="ignore"):
        return Estimate(*np.exp([value, min(lower, value), max(upper, value)]).tolist())
