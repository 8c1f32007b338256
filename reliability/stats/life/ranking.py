"""Fitting one law, or all of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from numpy.typing import ArrayLike

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError
from reliability.stats.life import normal, one_parameter, weibull
from reliability.stats.life.fit import LifeFit
from reliability.stats.life.laws import Exponential, Lognormal, Normal, Rayleigh
from reliability.stats.life.sample import NoEstimateError, Sample, sample_of

_FITTERS: dict[str, Callable[[Sample, float], LifeFit]] = {
    "exponential": partial(one_parameter.fit_fixed_shape, Exponential),
    "uniform": one_parameter.fit_uniform,
    "rayleigh": partial(one_parameter.fit_fixed_shape, Rayleigh),
    "normal": partial(normal.fit, Normal),
    "lognormal": partial(normal.fit, Lognormal),
    "weibull": weibull.fit,
}
LAWS = tuple(_FITTERS)


@dataclass(frozen=True)
class Ranking:
    fits: list[LifeFit]  # Best first, by Akaike's criterion
    refused: dict[str, str]  # The reason, for each law with no estimate


def fit_life(
    law: str,
    times: ArrayLike,
    failed: ArrayLike,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    confidence: float = 0.9,
) -> LifeFit:
    """One of `LAWS` by maximum likelihood. Raises `NoEstimateError` if it has no estimate.

    It maximises Σ ln f(t) over failures + Σ ln P(t) over censored runs − Σ ln P(entry). Each row
    stands for `counts` runs, watched from the age `entry` to the age in `times`. A failure at the
    moment of entry counts, and adds no exposure. One at time 0 is placed at half of the shortest
    time above 0.
    Source: Meeker and Escobar (1998), Statistical Methods for Reliability Data.

    >>> round(fit_life("exponential", [10, 20, 30], failed=[1, 1, 0]).law.mean, 2)  # 60 / 2
    30.0
    """
    if law not in _FITTERS:
        raise InvalidInputError(f"law must be one of {', '.join(LAWS)}, not {law}")
    confidence = checks.probability("confidence", confidence)
    return _FITTERS[law](_with_failures(times, failed, entry, counts), confidence)


def fit_weibull(
    times: ArrayLike,
    failed: ArrayLike,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    confidence: float = 0.9,
) -> weibull.WeibullFit:
    """`fit_life` for the Weibull law. The result also has `shape` and `scale`, with their limits.

    P(t) = exp(−(t / scale)^shape).
    Source: Meeker and Escobar (1998), Statistical Methods for Reliability Data.

    >>> fit = fit_weibull([31, 58, 77, 90, 120, 120, 164, 200], failed=[1, 1, 0, 1, 1, 1, 0, 0])
    >>> round(fit.shape.value, 2), round(fit.scale.value, 1)
    (1.66, 153.4)
    """
    confidence = checks.probability("confidence", confidence)
    return weibull.fit(_with_failures(times, failed, entry, counts), confidence)


def rank_laws(
    times: ArrayLike,
    failed: ArrayLike,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    confidence: float = 0.9,
) -> Ranking:
    """Every law that has an estimate, best first. Raises `NoEstimateError` with no failures.

    The lowest AIC = 2·parameters − 2·log-likelihood is best. The arguments are as for `fit_life`.
    Source: Akaike (1974), IEEE Transactions on Automatic Control 19.

    >>> worst = rank_laws([98, 99, 100, 101, 102], failed=[1] * 5).fits[-1]
    >>> worst.law.name, round(worst.aic, 2)  # 2 + 2·5·(ln 100 + 1)
    ('exponential', 58.05)
    """
    confidence = checks.probability("confidence", confidence)
    sample = _with_failures(times, failed, entry, counts)
    fits, refused = [], {}
    for name, fitter in _FITTERS.items():
        try:
            fits.append(fitter(sample, confidence))
        except NoEstimateError as error:
            refused[name] = str(error)
    return Ranking(sorted(fits, key=lambda fit: fit.aic), refused)


def _with_failures(
    times: ArrayLike, failed: ArrayLike, entry: ArrayLike | None, counts: ArrayLike | None
) -> Sample:
    sample = sample_of(times, failed, entry, counts)
    sample.require_failures()
    return sample
