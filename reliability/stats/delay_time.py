"""The delay-time model (Christer): what inspecting at each interval does, and what it costs.

Faults arise at random. Each surfaces after a delay, unless an inspection finds it first. Sudden
events cannot be prevented, and each inspection causes some of its own.
"""

import math
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.checks import InvalidInputError

LOWEST_DETECTION = 0.05
# The chance, too small to matter, that a fault is missed more often than we follow it.
_NEGLIGIBLE = 1e-4
# Where `mean_wait` is tabulated: the logarithm of age over mean delay.
_LOG_AGES = np.linspace(-14, 8, 2201)


@dataclass(frozen=True)
class Costs:
    inspection: float
    fault: float
    failure: float

    def __post_init__(self) -> None:
        for field in fields(self):
            checks.non_negative(f"{field.name}_cost", getattr(self, field.name))


@dataclass(frozen=True)
class DelayModels:
    """Equally plausible sets of parameters for one unit: one entry in each array for each set.

    The delay is Weibull. A share of whatever surfaces is noticed in the depot and costs only a
    fault: `noticed_share` of the delayed faults, and `noticed_sudden_share` of the sudden and
    induced events. `induced` counts per inspection, spread over `running_in`.

    `mean_delay` is that of the faults that would fail on the line. The others cost the same whether
    they are found or noticed, so their own delay bears on the fit but on no outcome.
    """

    fault_rate: Floats
    mean_delay: Floats
    delay_shape: Floats
    detection: Floats
    sudden_rate: Floats
    induced: Floats
    running_in: Floats
    noticed_share: Floats
    noticed_sudden_share: Floats


@dataclass(frozen=True)
class Outcomes:
    """Long-run events per unit of time: a row for each model and a column for each interval."""

    intervals: Floats
    failures: Floats
    faults: Floats

    def cost(self, costs: Costs) -> Floats:
        repairs = costs.fault * self.faults + costs.failure * self.failures
        return costs.inspection / self.intervals + repairs


def outcomes(models: DelayModels, intervals: ArrayLike) -> Outcomes:
    """Line failures and faults per unit of time, for each model at each interval T.

    With fault rate a, detection p and W = `mean_wait`, an inspection finds D = a·Σ p²(1 −
    p)ᵏ⁻¹·W(kT) over k ≥ 1. With sudden rate s and i induced events, (a + s)T − D + i events surface
    in a cycle. They are line failures, but for the shares noticed in the depot.
    Source: Christer and Waller (1984), Journal of the Operational Research Society 35. The sudden,
    induced and noticed events are the project's own (docs/methods.md#the-recommended-interval).

    >>> models = DelayModels(*np.array([[0.1, 7, 1, 1, 0, 0, 1, 0, 0]]).T)  # Mean delay 7
    >>> found = outcomes(models, intervals=[7])
    >>> round(found.failures.item(), 4), round(found.faults.item(), 4)  # 0.1/e, and the rest
    (0.0368, 0.0632)
    """
    intervals = checks.non_negative_array("intervals", intervals)
    if not intervals.all():
        raise InvalidInputError("intervals must be greater than 0")
    found = models.fault_rate[:, None] * _found_share(models, intervals)
    delayed = models.fault_rate[:, None] - found
    other = models.sudden_rate[:, None] + models.induced[:, None] / intervals
    noticed = delayed * models.noticed_share[:, None] + other * models.noticed_sudden_share[:, None]
    return Outcomes(intervals, delayed + other - noticed, found + noticed)


def mean_wait(age: Floats, mean_delay: Floats, shape: float) -> Floats:
    """The mean of a Weibull delay cut off at `age`. Times the fault rate, the faults then waiting.

    W(t) = ∫₀ᵗ P(delay > u) du, which is h·(1 − exp(−t/h)) for shape 1 and mean delay h.
    Source: Christer and Waller (1984), Journal of the Operational Research Society 35.

    >>> mean_wait(np.array([7.0]), mean_delay=np.array([7.0]), shape=1).round(3)
    array([4.425])
    """
    ratio = age / mean_delay
    if shape == 1:
        return -mean_delay * np.expm1(-ratio)
    # A table, since the incomplete gamma function would take most of a fit's time.
    log_ratio = np.log(np.maximum(ratio, 1e-300))
    waiting = np.exp(np.interp(log_ratio, _LOG_AGES, _log_waiting_share(shape)))
    capped: Floats = np.minimum(age * waiting, mean_delay)
    return capped


def chances_followed(detection: float) -> int:
    """Through how many inspections in a row to follow a fault that each may miss.

    The least k with (1 − detection)ᵏ ≤ 0.0001.
    Source: the project's own cut-off for the model in docs/methods.md#the-recommended-interval.

    >>> chances_followed(0.5)  # 2¹⁴ = 16,384
    14
    """
    return 1 if detection == 1 else math.ceil(math.log(_NEGLIGIBLE) / math.log1p(-detection))


def _found_share(models: DelayModels, intervals: Floats) -> Floats:
    share = np.zeros((len(models.fault_rate), len(intervals)))
    for shape, detection in set(zip(models.delay_shape, models.detection, strict=True)):
        rows = (models.delay_shape == shape) & (models.detection == detection)
        chances = np.arange(1.0, chances_followed(detection) + 2)
        weights = detection**2 * (1 - detection) ** (chances - 1)
        # The last entry stands for all later chances, at their mean.
        chances[-1] += 1 / detection - 1
        weights[-1] /= detection
        waits = mean_wait(intervals[:, None] * chances, models.mean_delay[rows, None, None], shape)
        share[rows] = waits @ weights / intervals
    return share


@lru_cache(maxsize=32)
def _log_waiting_share(shape: float) -> Floats:
    hazard = (np.exp(_LOG_AGES) * math.gamma(1 + 1 / shape)) ** shape
    table: Floats = np.log(special.gammainc(1 / shape, hazard)) - _LOG_AGES
    return table
