"""The exponential, Rayleigh and uniform laws, which their mean alone sets."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from reliability.stats.estimate import Estimate
from reliability.stats.life.fit import LifeFit, crossing, from_logs
from reliability.stats.life.laws import FixedShape, Uniform
from reliability.stats.life.sample import NoEstimateError, Sample
from reliability.stats.life.weibull import Profile, rate_limits

# The uniform law's end, as the logarithm of its ratio to the longest time, lies between these.
_NEAREST_END, _FARTHEST_END = 1e-12, 40.0


@dataclass(frozen=True)
class MeanFit(LifeFit):
    law: FixedShape | Uniform

    @property
    def mean(self) -> Estimate:
        raise NotImplementedError

    @property
    def parameters(self) -> dict[str, Estimate]:
        return {"mean": self.mean}

    def life(self, reliability: float) -> Estimate:
        return self.mean.scaled(replace(self.law, mean=1).life(reliability))


@dataclass(frozen=True)
class FixedShapeFit(MeanFit):
    law: FixedShape

    @cached_property
    def mean(self) -> Estimate:
        rates = rate_limits(self.sample.failures, self._allowed_drop)
        upper, lower = (self.law.mean / rates ** (1 / self.law.shape)).tolist()
        return Estimate(self.law.mean, lower, upper)


class UniformFit(MeanFit):
    @cached_property
    def mean(self) -> Estimate:
        # The peak can be a corner at the longest time. The drop then follows an exponential
        # law, whose cut is the wider one and so serves for both cases.
        floor = self.log_likelihood + math.log(1 - self.confidence)
        half = math.log(self.sample.longest / 2)
        best = max(math.log(self.law.mean) - half, _NEAREST_END)
        lower, upper = (
            crossing(lambda end: _uniform_height(end, self.sample) - floor, best, 0.1, bound)
            for bound in (_NEAREST_END / 2, _FARTHEST_END)
        )
        return from_logs(math.log(self.law.mean), half + max(lower, 0), half + upper)


def fit_fixed_shape(law: type[FixedShape], sample: Sample, confidence: float) -> LifeFit:
    """The exponential or Rayleigh law that makes the sample most likely.

    With the law's Weibull shape b and r failures, scale^b = Σ(time^b − entry^b) / r.
    Source: Meeker and Escobar (1998), Statistical Methods for Reliability Data.

    >>> from reliability.stats.life.laws import Exponential
    >>> sample = Sample(np.array([10.0, 20.0, 30.0]), np.array([True, True, False]), None, None)
    >>> round(fit_fixed_shape(Exponential, sample, 0.9).law.mean, 2)  # 60 / 2
    30.0
    """
    profile = Profile.of(sample)
    exposure = profile.log_exposure(law.shape)
    scale = sample.longest * math.exp((exposure - math.log(sample.failures)) / law.shape)
    fitted = law(scale * math.gamma(1 + 1 / law.shape))
    return FixedShapeFit(fitted, float(profile.height(law.shape, exposure)), sample, confidence)


def fit_uniform(sample: Sample, confidence: float) -> LifeFit:
    """The uniform law that makes the sample most likely.

    Its end E, twice the mean, maximises Σ ln(E − t) over censored runs − Σ ln(E − entry) over all
    runs, and is no less than the longest time.
    Source: the project's own (docs/methods.md#wear-and-replacement).

    >>> sample = Sample(np.array([10.0, 20.0, 30.0]), np.ones(3, bool), None, None)
    >>> round(fit_uniform(sample, 0.9).law.mean, 2)  # Uncensored, E is the longest time
    15.0
    """
    if (sample.failed & (sample.starts == sample.longest)).any():
        raise NoEstimateError("no estimate exists: the last failure came at the moment of entry")
    found = optimize.minimize_scalar(
        lambda log_end: -_uniform_height(math.exp(log_end), sample),
        bounds=(math.log(_NEAREST_END), math.log(_FARTHEST_END)),
        method="bounded",
        options={"xatol": 1e-7},
    )
    law = Uniform(sample.longest * math.exp(math.exp(found.x)) / 2)
    return UniformFit(law, -float(found.fun), sample, confidence)


def _uniform_height(log_ratio: float, sample: Sample) -> float:
    end = sample.longest * math.exp(log_ratio)
    left = np.where(sample.failed, 1, end - sample.times)
    return float((sample.weights * np.log(left / (end - sample.starts))).sum())
