"""The six laws of life. Ages are in the caller's unit."""

import math
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Law(ABC):
    name: ClassVar[str]

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            checks.positive(name, value)

    def survival(self, ages: ArrayLike) -> Floats:
        """P(t): the chance of no failure up to each age."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(self._log_survival(np.asarray(ages, np.float64)))

    def hazard(self, ages: ArrayLike) -> Floats:
        """λ(t): the failure rate at each age. It may be infinite."""
        with np.errstate(divide="ignore", over="ignore"):
            return self._hazard(np.asarray(ages, np.float64))

    def life(self, reliability: float) -> float:
        """The age that this share of the parts outlives."""
        with np.errstate(over="ignore"):
            return float(self._life(np.float64(checks.probability("reliability", reliability))))

    @abstractmethod
    def _log_survival(self, ages: Floats) -> Floats: ...

    @abstractmethod
    def _hazard(self, ages: Floats) -> Floats: ...

    @abstractmethod
    def _life(self, reliability: np.float64) -> float: ...


@dataclass(frozen=True)
class Weibull(Law):
    """P(t) = exp(−(t / scale)^shape). A shape above 1 means wear."""

    name = "weibull"
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    def _log_survival(self, ages: Floats) -> Floats:
        return -((ages / self.scale) ** self.shape)

    def _hazard(self, ages: Floats) -> Floats:
        return self.shape / self.scale * (ages / self.scale) ** (self.shape - 1)

    def _life(self, reliability: np.float64) -> float:
        return float(self.scale * (-np.log(reliability)) ** (1 / self.shape))


@dataclass(frozen=True)
class FixedShape(Law):
    """A Weibull law whose shape is given, so that its mean says everything."""

    shape: ClassVar[float]
    mean: float

    @property
    def weibull(self) -> Weibull:
        return Weibull(self.shape, self.mean / math.gamma(1 + 1 / self.shape))

    def _log_survival(self, ages: Floats) -> Floats:
        return self.weibull._log_survival(ages)

    def _hazard(self, ages: Floats) -> Floats:
        return self.weibull._hazard(ages)

    def _life(self, reliability: np.float64) -> float:
        return self.weibull._life(reliability)


class Exponential(FixedShape):
    """P(t) = exp(−t / mean): a steady failure rate."""

    name = "exponential"
    shape = 1.0


class Rayleigh(FixedShape):
    """P(t) = exp(−π(t / mean)² / 4): a failure rate in proportion to age."""

    name = "rayleigh"
    shape = 2.0


@dataclass(frozen=True)
class Uniform(Law):
    """P(t) = 1 − t / (2·mean): every age from 0 to twice the mean is equally likely."""

    name = "uniform"
    mean: float

    def _log_survival(self, ages: Floats) -> Floats:
        return np.log1p(-np.minimum(ages / (2 * self.mean), 1))

    def _hazard(self, ages: Floats) -> Floats:
        return 1 / np.maximum(2 * self.mean - ages, 0)

    def _life(self, reliability: np.float64) -> float:
        return float(2 * self.mean * (1 - reliability))


@dataclass(frozen=True)
class Normal(Law):
    """P(t) = Φ((mean − t) / sd). `sd`, the standard deviation, is named as in the API."""

    name = "normal"
    mean: float
    sd: float

    def _log_survival(self, ages: Floats) -> Floats:
        return np.asarray(special.log_ndtr((self.mean - ages) / self.sd))

    def _hazard(self, ages: Floats) -> Floats:
        return _normal_hazard((ages - self.mean) / self.sd) / self.sd

    def _life(self, reliability: np.float64) -> float:
        return max(float(self.mean - self.sd * special.ndtri(reliability)), 0.0)


@dataclass(frozen=True)
class Lognormal(Law):
    """P(t) = Φ(ln(median / t) / sigma). `sigma` is the standard deviation of ln(life)."""

    name = "lognormal"
    median: float
    sigma: float

    @property
    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return self.median * float(np.exp(self.sigma**2 / 2))

    def _log_survival(self, ages: Floats) -> Floats:
        return np.asarray(special.log_ndtr(-np.log(ages / self.median) / self.sigma))

    def _hazard(self, ages: Floats) -> Floats:
        rate = _normal_hazard(np.log(ages / self.median) / self.sigma)
        return rate / (self.sigma * np.where(ages > 0, ages, 1))

    def _life(self, reliability: np.float64) -> float:
        return float(self.median * np.exp(-self.sigma * special.ndtri(reliability)))


def _normal_hazard(scores: Floats) -> Floats:
    return np.asarray(math.sqrt(2 / math.pi) / special.erfcx(scores / math.sqrt(2)))


def laws_with_mean(mean: float, normal_sd: float) -> dict[str, Law]:
    """The exponential, uniform, Rayleigh and normal laws with the mean T, by name.

    P(t) is exp(−t/T), 1 − t/2T, exp(−π(t/T)²/4) and Φ((T − t) / normal_sd).
    Source: Malozyomov et al. (2023), figures 2-4.

    >>> [round(float(law.survival(14)), 3) for law in laws_with_mean(60, normal_sd=20).values()]
    [0.792, 0.883, 0.958, 0.989]
    """
    normal = Normal(mean, checks.positive("normal_sd", normal_sd))
    return {law.name: law for law in (Exponential(mean), Uniform(mean), Rayleigh(mean), normal)}


def exponential_error(law: Law, exponential: Law, ages: ArrayLike) -> Floats:
    """The relative error in P(t) of assuming the exponential law where `law` is true.

    (exponential P − true P) / true P, and NaN where the true P is 0.
    Source: Malozyomov et al. (2023), figures 2-4.

    >>> exponential_error(Uniform(60), Exponential(60), ages=[60]).round(3)  # (1/e − ½) / ½
    array([-0.264])
    """
    true = law.survival(ages)
    return (exponential.survival(ages) - true) / np.where(true > 1e-300, true, np.nan)
