"""The Kaplan-Meier estimate of the probability of no failure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Bools, Floats, Ints

# A product of fractions that is exactly one half can round to just above it.
_HALF = 0.5 + 1e-10


@dataclass(frozen=True)
class SurvivalCurve:
    """A step function: 1 before the first of `times`, then each value from its time onwards."""

    times: Floats
    survival: Floats
    lower: Floats
    upper: Floats
    at_risk: Ints

    @property
    def median(self) -> float | None:
        """The first time at which survival is one half or less. None when not reached."""
        reached = self.times[self.survival <= _HALF]
        return float(reached.min()) if reached.size else None

    def at(self, times: ArrayLike) -> "SurvivalCurve":
        """The curve sampled at other times.

        `at_risk` is known only at the steps, so each sample takes that of the step it lies on.
        Before the first step it takes the first step's, and on an empty curve 0.
        """
        times = checks.non_negative_array("times", times)
        steps = np.searchsorted(self.times, times, side="right")
        first_at_risk = self.at_risk[0] if self.at_risk.size else 0
        return SurvivalCurve(
            times=times,
            survival=np.insert(self.survival, 0, 1.0)[steps],
            lower=np.insert(self.lower, 0, 1.0)[steps],
            upper=np.insert(self.upper, 0, 1.0)[steps],
            at_risk=np.insert(self.at_risk, 0, first_at_risk)[steps],
        )


def kaplan_meier(
    times: ArrayLike, failed: ArrayLike, entry: ArrayLike | None = None, confidence: float = 0.9
) -> SurvivalCurve:
    """Survival at each distinct failure time, with pointwise limits.

    P(t) = ∏(1 − d/n) over the times up to t, with d failures among n runs at risk. The limits are
    normal in ln(−ln P), with Greenwood's variance Σ d/(n(n − d)) / (ln P)².

    A run is at risk after its `entry`, up to and including its time. A failure at the moment of
    entry, such as one at time 0, counts: every run that enters at that moment is at risk for it.
    Source: Kaplan and Meier (1958), Journal of the American Statistical Association 53. The limits
    follow Kalbfleisch and Prentice (1980), The Statistical Analysis of Failure Time Data.

    >>> kaplan_meier([1, 2, 3, 4], failed=[1, 0, 1, 0]).survival.tolist()  # 3/4, then half of it
    [0.75, 0.375]
    """
    times, failed, entry = checks.runs(times, failed, entry)
    tail = checks.tail_probability(confidence)
    steps, failures, ended = _steps(times, failed)
    at_risk = _entered(steps, times, failed, entry) - ended
    survival = np.cumprod(1 - failures / at_risk, dtype=np.float64)
    lower, upper = _limits(survival, failures, at_risk, tail)
    return SurvivalCurve(steps, survival, lower, upper, at_risk)


def _steps(times: Floats, failed: Bools) -> tuple[Floats, Ints, Ints]:
    """Each distinct failure time, its failures, and the runs that ended before it."""
    # Times of 0 or more sort as their bits do. Shifting out the sign makes room for a last bit
    # that puts failures before the censored runs of the same time, so one sort does it all.
    keys = times.view(np.uint64) << np.uint64(1)
    keys |= ~failed
    keys.sort()
    places = np.flatnonzero(keys.astype(np.uint8) & 1 == 0)
    keys = keys[places]
    opens = np.ones(len(keys), bool)
    opens[1:] = keys[1:] != keys[:-1]
    firsts = np.flatnonzero(opens)
    steps = (keys[firsts] >> np.uint64(1)).view(np.float64)
    return steps, np.diff(firsts, append=len(keys)), places[firsts]


def _entered(steps: Floats, times: Floats, failed: Bools, entry: Floats) -> Ints:
    """How many runs had come under observation by each step."""
    if not entry.any():
        return np.full(len(steps), len(entry))
    ordered = np.sort(entry)
    entered = np.searchsorted(ordered, steps, side="left")
    instants = np.unique(times[failed & (times == entry)])
    entered[np.searchsorted(steps, instants)] = np.searchsorted(ordered, instants, side="right")
    return entered


def _limits(survival: Floats, failures: Ints, at_risk: Ints, tail: float) -> tuple[Floats, Floats]:
    lower, upper = np.zeros_like(survival), np.zeros_like(survival)
    alive = np.count_nonzero(survival)
    lost, exposed = failures[:alive], at_risk[:alive]
    greenwood = np.cumsum(lost / exposed / (exposed - lost))
    logarithm = np.log(survival[:alive])
    spread = np.exp(special.ndtri(tail) * np.sqrt(greenwood) / logarithm)
    lower[:alive] = np.exp(logarithm * spread)
    upper[:alive] = np.exp(logarithm / spread)
    if alive < len(survival):
        # Greenwood's variance is undefined at 0, so take the exact binomial limit for that step.
        before = upper[alive - 1] if alive else 1.0
        upper[alive:] = before * (1 - tail ** (1 / at_risk[alive]))
    return lower, upper
