"""The normal and lognormal laws by maximum likelihood."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.estimate import Estimate
from reliability.stats.life.fit import LifeFit, crossing, from_logs
from reliability.stats.life.laws import LOG_ROOT_TWO_PI, Lognormal, Normal
from reliability.stats.life.sample import NoEstimateError, Sample

# Bounds of the search, in standard units: the offset is the centre over the spread.
_OFFSET, _LOG_SPREAD, _FARTHEST = 30.0, 12.0, 1e4
_COARSE_POINTS = 1000


class Likelihood:
    """Ages, or their logarithms, are put in standard units so that any unit fits alike."""

    def __init__(self, sample: Sample, logarithmic: bool) -> None:
        transform = np.log if logarithmic else np.asarray
        failed, weights, late = sample.failed, sample.weights, sample.starts > 0
        values = transform(sample.times)
        self.failures = sample.failures
        self.origin = float(np.average(values[failed], weights=weights[failed]))
        squares = float((weights * (values - self.origin) ** 2)[failed].sum())
        longest = max(float(values.max()) - self.origin, 1e-150)
        self.unit = max(math.sqrt(squares / self.failures), longest / 4)
        self._variance = squares / self.failures / self.unit**2
        ends = np.concatenate([values[~failed], transform(sample.starts[late])])
        self._ends, rows = np.unique((ends - self.origin) / self.unit, return_inverse=True)
        self._signs = np.bincount(rows, np.concatenate([weights[~failed], -weights[late]]))
        self.constant = LOG_ROOT_TWO_PI + math.log(self.unit) + logarithmic * self.origin

    def coarse(self) -> "Likelihood":
        """With each end shared between two points of a grid: a quick guide to the best fit."""
        rough = copy(self)
        if len(self._ends) > _COARSE_POINTS:
            rough._ends = np.linspace(self._ends[0], self._ends[-1], _COARSE_POINTS)
            place = np.interp(self._ends, rough._ends, np.arange(_COARSE_POINTS))
            below = np.minimum(place.astype(np.int64), _COARSE_POINTS - 2)
            above = self._signs * (place - below)
            rough._signs = np.bincount(
                np.append(below, below + 1), np.append(self._signs - above, above)
            )
        return rough

    def loss(self, offset: float, log_spread: float) -> tuple[float, Floats]:
        """Minus the log-likelihood for each failure, less `constant`, and its gradient."""
        steepness = math.exp(-log_spread)
        scores = steepness * self._ends - offset
        tails = special.log_ndtr(-scores)
        pull = self._signs * np.exp(np.minimum(-(scores**2) / 2 - LOG_ROOT_TWO_PI - tails, 50))
        squares = steepness**2 * self._variance
        loss = log_spread + (squares + offset**2) / 2 - (self._signs * tails).sum() / self.failures
        by_spread = 1 - squares - steepness * (pull * self._ends).sum() / self.failures
        return float(loss), np.array([offset - pull.sum() / self.failures, by_spread])


@dataclass(frozen=True)
class NormalFit(LifeFit):
    likelihood: Likelihood
    offset: float
    log_spread: float

    @cached_property
    def parameters(self) -> dict[str, Estimate]:
        def slack(log_spread: float) -> float:
            return self._slack(lambda offset: (offset, log_spread), _OFFSET)

        logs = [crossing(slack, self.log_spread, 0.2, end) for end in (-_LOG_SPREAD, _LOG_SPREAD)]
        spread = from_logs(self.log_spread, *logs).scaled(self.likelihood.unit)
        return dict(zip(asdict(self.law), (self.life(0.5), spread), strict=True))

    def life(self, reliability: float) -> Estimate:
        score = -float(special.ndtri(checks.probability("reliability", reliability)))

        def slack(age: float) -> float:
            return self._slack(lambda log: (age * math.exp(-log) - score, log), _LOG_SPREAD)

        best = (self.offset + score) * math.exp(self.log_spread)
        ages = [best, *(crossing(slack, best, 0.2, best + end) for end in (-_FARTHEST, _FARTHEST))]
        values = [self.likelihood.origin + self.likelihood.unit * age for age in ages]
        if isinstance(self.law, Lognormal):
            return from_logs(*values)
        return Estimate(*(max(value, 0.0) for value in values))

    def _slack(self, path: Callable[[float], tuple[float, float]], bound: float) -> float:
        """How far the best point of a path through the parameters is above the cut."""
        found = optimize.minimize_scalar(
            lambda place: self.likelihood.loss(*path(place))[0],
            bounds=(-bound, bound),
            method="bounded",
        )
        height = -self.sample.failures * (float(found.fun) + self.likelihood.constant)
        return height - self.log_likelihood + self._allowed_drop


def fit(law: type[Normal | Lognormal], sample: Sample, confidence: float) -> LifeFit:
    """The normal or lognormal law that makes the sample most likely.

    It maximises Σ ln f(t) over failures + Σ ln P(t) over censored runs − Σ ln P(entry).
    Source: Meeker and Escobar (1998), Statistical Methods for Reliability Data.

    >>> law = fit(Normal, Sample(np.array([8.0, 12.0]), np.ones(2, bool), None, None), 0.9).law
    >>> round(law.mean, 2), round(law.sd, 2)
    (10.0, 2.0)
    """
    sample.require_spread()
    likelihood = Likelihood(sample, law is Lognormal)
    if not likelihood.unit > 1e-12 * abs(likelihood.origin):
        raise NoEstimateError("no estimate exists: the times are all but equal")

    point = np.zeros(2)
    if len(sample.times) > 2 * _COARSE_POINTS:
        point = _least_loss(likelihood.coarse(), point)
    offset, log_spread = _least_loss(likelihood, point).tolist()
    loss, slope = likelihood.loss(offset, log_spread)
    spread = likelihood.unit * math.exp(log_spread)
    centre = likelihood.origin + offset * spread
    if law is Lognormal:
        centre = math.exp(centre) if abs(centre) < 600 else 0
    if centre <= 0 or not np.abs(slope).max() < 1e-4:
        raise NoEstimateError("no estimate exists: the runs do not settle a typical life above 0")
    height = -sample.failures * (loss + likelihood.constant)
    fitted = law(centre, float(spread))
    return NormalFit(fitted, height, sample, confidence, likelihood, offset, log_spread)


def _least_loss(likelihood: Likelihood, start: Floats) -> Floats:
    def loss(point: Floats) -> tuple[float, Floats]:
        return likelihood.loss(point[0], point[1])

    bounds = [(-_OFFSET, _OFFSET), (-_LOG_SPREAD, _LOG_SPREAD)]
    found = optimize.minimize(loss, start, jac=True, method="SLSQP", bounds=bounds, tol=1e-14)
    return np.asarray(found.x, np.float64)
