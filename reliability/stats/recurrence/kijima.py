"""Kijima's imperfect repair: a Weibull life, of whose age each repair removes a share."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # It loads `optimize`, which is slow to import, on first use.

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.checks import InvalidInputError
from reliability.stats.estimate import Estimate
from reliability.stats.recurrence.intensity import Peak, Stretches
from reliability.stats.recurrence.unequal import UnequalVehicles
from reliability.stats.recurrence.units import Gaps, Histories

# The recovery factors tried first. The likelihood can have two peaks, and changes fastest near 1.
_GRID = (0.0, 0.3, 0.6, 0.8, 0.93, 0.99, 1.0)
_FEWEST_FAILURES = 3


@dataclass(frozen=True)
class KijimaFit:
    """A recovery factor of 1 is as new and 0 as before. Its limits are by profile likelihood.

    `evidence` is twice the gain in log-likelihood over a constant rate. Where it is small, age
    does not matter, and so nothing shows how much of it a repair removes.
    """

    shape: float
    scale: float
    recovery_factor: Estimate
    log_likelihood: float
    evidence: float


def fit_kijima(
    units: Histories,
    kind: int = 1,
    confidence: float = 0.9,
    *,
    unequal_vehicles: bool = False,
    running_in: float = 0.0,
) -> KijimaFit | None:
    """The Weibull life and recovery factor k that make the failures most likely.

    After a repair that ends a gap x, the age v becomes v + (1 − k)x for kind 1, and (1 − k)(v + x)
    for kind 2. The failure rate is Weibull's at that age. `running_in` is a time after each repair
    that is left out, with the failures in it. None with under three failures, with none that
    follows a repair, or when no shape fits best.
    Source: Kijima (1989), Journal of Applied Probability 26.

    >>> from reliability.stats.recurrence import histories
    >>> times = np.cumsum([9, 10, 11, 11, 10, 9])  # Every repair buys as long as a new part
    >>> round(fit_kijima(histories([1] * 6, times, [1] * 6)).recovery_factor.value, 1)
    1.0
    """
    if kind not in (1, 2):
        raise InvalidInputError(f"kind must be 1 or 2, not {kind}")
    drop = checks.normal_score(confidence) ** 2 / 2
    profile = _Profile(units, kind, checks.non_negative("running_in", running_in))
    if profile.failed.sum() < _FEWEST_FAILURES or not profile.repaired[profile.failed].any():
        return None
    if unequal_vehicles:
        profile.unequal = UnequalVehicles(profile.vehicle, profile.vehicle[profile.failed])
    constant = profile.constant_rate()
    top = int(np.argmax([profile.height(recovery) for recovery in _GRID]))
    bounds = _GRID[max(top - 1, 0)], _GRID[min(top + 1, len(_GRID) - 1)]
    precision = 2e-3 if unequal_vehicles else 1e-5
    scipy.optimize.minimize_scalar(
        lambda x: -profile.height(x), bounds=bounds, method="bounded", options={"xatol": precision}
    )
    best = max(profile.peaks, key=profile.height)
    peak = profile.peaks[best]
    if not peak.exists:
        return None
    recovery = Estimate(best, *profile.limits(peak.log_likelihood - drop, precision))
    evidence = max(2 * (peak.log_likelihood - constant), 0)
    scale = math.exp(min(peak.log_scale, 700))
    return KijimaFit(peak.shape, scale, recovery, peak.log_likelihood, evidence)


class _Profile:
    """The best shape and scale for each recovery factor that is tried."""

    def __init__(self, units: Histories, kind: int, running_in: float) -> None:
        gaps = self._gaps = units.gaps
        entry = np.maximum(gaps.entry - gaps.start, running_in * (gaps.repairs > 0))
        length = gaps.end - gaps.start
        # The margin keeps a gap that equals the running-in out, however it was rounded.
        self._rows = np.flatnonzero(length - entry > 1e-9 * gaps.end)
        self._entry, self._length = entry[self._rows], length[self._rows]
        self._start, self._kind, self._shape = gaps.start[self._rows], kind, 1.0
        self.failed, self.repaired = gaps.failed[self._rows], gaps.repairs[self._rows] > 0
        self.vehicle = units.vehicle[gaps.unit[self._rows]]
        self.unequal: UnequalVehicles | None = None
        self.peaks: dict[float, Peak] = {}

    def constant_rate(self) -> float:
        stretches = self._stretches(0)
        peak = self.unequal.peak(stretches, 1) if self.unequal else stretches.at_shape(1)
        return peak.log_likelihood

    def height(self, recovery: float) -> float:
        if recovery not in self.peaks:
            stretches = self._stretches(recovery)
            peak = self.unequal.peak(stretches) if self.unequal else stretches.peak(self._shape)
            self.peaks[float(recovery)], self._shape = peak, peak.shape
        return self.peaks[recovery].log_likelihood

    def limits(self, level: float, precision: float) -> tuple[float, float]:
        """The outermost recovery factors at which the likelihood reaches the level."""
        tried = sorted(self.peaks)
        inside = [place for place, x in enumerate(tried) if self.height(x) >= level]

        def crossing(inner: int, outer: int) -> float:
            if not 0 <= outer < len(tried):
                return tried[inner]
            ends = tried[inner], tried[outer]
            return float(
                scipy.optimize.brentq(lambda x: self.height(x) - level, *ends, xtol=precision)
            )

        return crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)

    def _stretches(self, recovery: float) -> Stretches:
        kept = 1 - recovery
        age = kept * self._start if self._kind == 1 else _compounded(self._gaps, kept)[self._rows]
        end = age + self._length
        return Stretches(age + self._entry, end, end[self.failed])


def _compounded(gaps: Gaps, kept: float) -> Floats:
    """The age after each repair of kind 2. Each pass doubles the number of gaps that it spans."""
    age = kept * np.roll(gaps.end - gaps.start, 1) * (gaps.repairs > 0)
    span, longest = 1, gaps.repairs.max()
    while span < longest:
        age[span:] += kept**span * age[:-span] * (gaps.repairs[span:] > span)
        span *= 2
    return age
