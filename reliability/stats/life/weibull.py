"""The Weibull law by maximum likelihood. The best scale for a shape has a closed form."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.estimate import Estimate
from reliability.stats.life.fit import LifeFit, crossing, from_logs
from reliability.stats.life.laws import Weibull
from reliability.stats.life.sample import NoEstimateError, Sample

SHAPES = (1e-3, 1e6)
_TOLERANCE = 1e-5  # Of the last step. Newton's method leaves about its square.
_BLOCK = 32_768  # Small enough to stay in the processor's cache
# The least that a thinned sample keeps, when it is fitted first to give a starting shape.
_PILOT_RUNS, _PILOT_FAILURES = 16_384, 200
# From so many failures on, Wald's limits on the logarithms are as good as the likelihood ratio's.
MANY_FAILURES = 200
_LARGEST_LOG = 600


@dataclass(frozen=True)
class Peak:
    shape: float
    log_exposure: float
    slope: float  # Of the log exposure against the shape
    shape_variance: float


@dataclass(frozen=True)
class Profile:
    """Exposure is the sum of time^shape less entry^shape, with the longest time as the unit."""

    sample: Sample
    logs: Floats
    weights: Floats | None  # Negative for an entry
    mean_failure_log: float

    @classmethod
    def of(cls, sample: Sample) -> "Profile":
        unit = math.log(sample.longest)
        logs, weights = np.log(sample.times), sample.counts
        logs -= unit
        failing = sample.failed if weights is None else sample.failed * weights
        mean = float(np.einsum("i,i", logs, failing)) / sample.failures
        if sample.entry is not None:
            watched = sample.times > sample.entry
            late = watched & (sample.entry > 0)
            logs = np.concatenate([logs[watched], np.log(sample.entry[late]) - unit])
            weights = np.concatenate([sample.weights[watched], -sample.weights[late]])
        return cls(sample, logs, weights, mean)

    def height(self, shape: float | Floats, log_exposure: float | Floats) -> Floats:
        """The log-likelihood at this shape, with the best scale for it."""
        failures = self.sample.failures
        log_hazard = np.log(failures * shape) - log_exposure + (shape - 1) * self.mean_failure_log
        return np.asarray(failures * (log_hazard - math.log(self.sample.longest) - 1))

    def log_exposure(self, shape: float) -> float:
        return math.log(max(self._sums(shape, 1)[0], 1e-300))

    def peak(self) -> Peak:
        """The most likely shape, by Newton's method kept inside a bracket."""
        low, high = SHAPES
        shape = self._first_guess()
        for _ in range(100):
            total, first, second = self._sums(shape, 3)
            if total < 1e-300:
                break
            slope = first / total
            score = 1 / shape + self.mean_failure_log - slope
            curvature = 1 / shape**2 + second / total - slope**2
            step = score / curvature if curvature > 0 else math.inf
            if abs(step) < _TOLERANCE * shape:
                variance = 1 / (self.sample.failures * curvature)
                return Peak(shape + step, math.log(total) + slope * step, slope, variance)
            low, high = (shape, high) if score > 0 else (low, shape)
            # The score is nearly straight in 1/shape, so the step is taken there.
            guess = shape / (1 - step / shape) if step < shape / 2 else 2 * shape
            shape = guess if low < guess < high else math.sqrt(low * high)
        raise NoEstimateError("no estimate exists: the runs do not settle the shape")

    def _first_guess(self) -> float:
        """For many runs, the answer from a few of them saves passes over the rest."""
        whole = self.sample
        stride = min(len(whole.times) // _PILOT_RUNS, whole.failures // _PILOT_FAILURES)
        if stride < 4 or self.weights is not None:
            return 1.5
        pilot = Sample(whole.times[::stride], whole.failed[::stride], None, None)
        try:
            pilot.require_spread()
            return Profile.of(pilot).peak().shape
        except NoEstimateError:
            return 1.5

    def _sums(self, shape: float, count: int) -> list[float]:
        """The exposure, then its derivatives in the shape."""
        sums = [0.0] * count
        for start in range(0, len(self.logs), _BLOCK):
            logs = self.logs[start : start + _BLOCK]
            terms = shape * logs
            np.exp(terms, out=terms)
            if self.weights is not None:
                terms *= self.weights[start : start + _BLOCK]
            for order in range(count):
                if order:
                    terms *= logs
                sums[order] += float(terms.sum())
        return sums


def rate_limits(failures: int, drop: float | Floats) -> Floats:
    """The two multiples x of the best rate at which the log-likelihood has fallen by `drop`.

    They solve failures·(x − 1 − ln x) = drop, by the two real branches of Lambert's W.
    Source: likelihood-ratio limits, as in Meeker and Escobar (1998), Statistical Methods for
    Reliability Data.

    >>> rate_limits(1, drop=1 - math.log(2)).round(3).tolist()
    [0.406, 2.0]
    """
    level = -np.exp(-1 - np.maximum(drop / failures, 1e-14))
    return np.array([-special.lambertw(level, branch).real for branch in (0, -1)])


@dataclass(frozen=True)
class WeibullFit(LifeFit):
    law: Weibull
    profile: Profile
    peak: Peak

    @property
    def limits_method(self) -> str:
        return "wald" if self.sample.failures >= MANY_FAILURES else "likelihood-ratio"

    @cached_property
    def shape(self) -> Estimate:
        log_shape = math.log(self.law.shape)
        if self.limits_method == "wald":
            return self._wald(log_shape, self.peak.shape_variance / self.law.shape**2)
        return from_logs(log_shape, *self._log_shape_limits)

    @cached_property
    def scale(self) -> Estimate:
        if self.limits_method != "wald":
            return self.life(math.exp(-1))
        lever = self.peak.slope - math.log(self.law.scale / self.sample.longest)
        variance = 1 / self.sample.failures + lever**2 * self.peak.shape_variance
        return self._wald(math.log(self.law.scale), variance / self.law.shape**2)

    @property
    def parameters(self) -> dict[str, Estimate]:
        return {"shape": self.shape, "scale": self.scale}

    def life(self, reliability: float) -> Estimate:
        target = math.log(-math.log(checks.probability("reliability", reliability)))
        shapes, log_rates = self._contour
        logs = (target - log_rates) / shapes + math.log(self.sample.longest)
        lower, upper = logs.min(), logs.max()
        if self._log_shape_limits[0] == -math.inf:
            # The contour is open towards shape 0, so an extreme at that end is no limit.
            lower = -math.inf if lower == logs[:, 0].min() else lower
            upper = math.inf if upper == logs[:, 0].max() else upper
        return from_logs(math.log(self.law.scale) + target / self.law.shape, lower, upper)

    def law_with_shape(self, shape: float) -> Weibull:
        """The law that fits best among those with this shape."""
        log_scale = (self.profile.log_exposure(shape) - math.log(self.sample.failures)) / shape
        return Weibull(shape, self.sample.longest * math.exp(log_scale))

    def _wald(self, logarithm: float, variance: float) -> Estimate:
        margin = math.sqrt(2 * self._allowed_drop * variance)
        return from_logs(logarithm, logarithm - margin, logarithm + margin)

    @cached_property
    def _log_shape_limits(self) -> tuple[float, float]:
        def slack(log_shape: float) -> float:
            shape = math.exp(log_shape)
            height = self.profile.height(shape, self.profile.log_exposure(shape))
            return float(height) - self.log_likelihood + self._allowed_drop

        step = min(2 * math.sqrt(self.peak.shape_variance) / self.law.shape, 1)
        lower, upper = (
            crossing(slack, math.log(self.law.shape), step, math.log(end)) for end in SHAPES
        )
        return lower, upper

    @cached_property
    def _contour(self) -> tuple[Floats, Floats]:
        """The edge of the confidence region: shapes, and each one's two log rates."""
        low, high = np.clip(self._log_shape_limits, *np.log(SHAPES))
        # The exposure is smooth in the shape, so a few passes over the runs give all of it.
        smooth = np.polynomial.Chebyshev.interpolate(
            lambda logs: np.array([self.profile.log_exposure(shape) for shape in np.exp(logs)]),
            min(8 + int(8 * (high - low)), 60),
            [low, high],
        )
        logs = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 401))) / 2
        shapes, exposure = np.exp(logs), smooth(logs)
        slack = self.profile.height(shapes, exposure) - self.log_likelihood + self._allowed_drop
        failures = self.sample.failures
        return shapes, math.log(failures) - exposure + np.log(rate_limits(failures, slack))


def fit(sample: Sample, confidence: float) -> WeibullFit:
    """The Weibull law that makes the sample most likely.

    With r failures and E(b) = Σ(time^b − entry^b), the shape b solves 1/b + (the mean ln t of the
    failures) = E′(b)/E(b), and scale^b = E(b)/r.
    Source: Cohen (1965), Technometrics 7, with late entry as in Meeker and Escobar (1998),
    Statistical Methods for Reliability Data.

    >>> sample = Sample(np.array([40.0, 95.0, 130.0]), np.array([True, False, False]), None, None)
    >>> law = fit(sample, 0.9).law
    >>> round(law.shape, 3), round(law.scale)
    (1.105, 241)
    """
    sample.require_spread()
    profile = Profile.of(sample)
    peak = profile.peak()
    log_scale = (peak.log_exposure - math.log(sample.failures)) / peak.shape
    if abs(log_scale) > _LARGEST_LOG or not special.gamma(1 + 1 / peak.shape) < 1e100:
        raise NoEstimateError("no estimate exists: the runs do not settle the scale")
    law = Weibull(peak.shape, sample.longest * math.exp(log_scale))
    height = float(profile.height(peak.shape, peak.log_exposure))
    return WeibullFit(law, height, sample, confidence, profile, peak)
