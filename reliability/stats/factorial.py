"""A two-level factorial trial: each run's failure rate, regressed on levels of -1 and +1."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.checks import InvalidInputError
from reliability.stats.estimate import Estimate

Term = tuple[int, ...]  # The factors that it multiplies, from 0. The mean has none.
_MOST_FACTORS = 30


@dataclass(frozen=True)
class Factorial:
    """`coefficients` and `limits` follow `terms`: the mean, each factor, then each pair.

    `f_statistic` and `p_value` are Fisher's test that no term but the mean matters. They and
    `limits` are None when the fit leaves no scatter to judge by.
    """

    terms: tuple[Term, ...]
    coefficients: Floats
    limits: tuple[Estimate, ...] | None
    rates: Floats
    fitted: Floats
    f_statistic: float | None
    p_value: float | None
    degrees_of_freedom: tuple[int, int]


def factorial(
    levels: ArrayLike,
    failures: ArrayLike,
    exposure: ArrayLike,
    interactions: bool = False,
    confidence: float = 0.9,
) -> Factorial:
    """Each factor's effect on the failure rate, by least squares with every run weighted alike.

    b = (XᵀX)⁻¹Xᵀy, where y is failures / exposure and X holds 1, the levels and, with
    `interactions`, their products. F is the explained mean square over the residual one. `levels`
    has a row for each run and a column for each factor.
    Source: Mukhamedova and Yakubov (2019).

    >>> fit = factorial([[-1], [-1], [1], [1]], failures=[1, 3, 5, 7], exposure=[1, 1, 1, 1])
    >>> fit.coefficients.round(2).tolist(), round(fit.f_statistic, 2)  # F = 16 / (4/2)
    ([4.0, 2.0], 8.0)
    """
    signs = _signs(levels)
    failures = checks.count_array("failures", failures)
    exposure = checks.non_negative_array("exposure", exposure)
    checks.equal_lengths(levels=signs, failures=failures, exposure=exposure)
    tail = checks.tail_probability(confidence)
    with np.errstate(all="ignore"):
        rates = failures / exposure
        if not np.isfinite(np.sum(rates**2)):
            raise InvalidInputError("exposure must be greater than 0 in every run")

    factors = range(signs.shape[1])
    pairs = combinations(factors, 2) if interactions else ()
    terms: tuple[Term, ...] = ((), *((factor,) for factor in factors), *pairs)
    design = np.column_stack([signs[:, list(term)].prod(axis=1) for term in terms])
    if len(terms) > len(rates):
        raise InvalidInputError(
            f"levels must have at least {len(terms)} runs for this model, not {len(rates)}"
        )
    if np.linalg.matrix_rank(design) < len(terms):
        raise InvalidInputError(
            "levels cannot tell the effects apart: a factor stays at one level, "
            "or changes together with others"
        )

    inverse = np.linalg.inv(design.T @ design)
    coefficients = inverse @ design.T @ rates
    fitted = design @ coefficients
    freedom = (len(terms) - 1, len(rates) - len(terms))
    if np.allclose(fitted, rates, rtol=0, atol=1e-10 * rates.max()) or not freedom[1]:
        return Factorial(terms, coefficients, None, rates, fitted, None, None, freedom)
    variance = np.sum((rates - fitted) ** 2) / freedom[1]
    f_statistic = float(np.sum((fitted - rates.mean()) ** 2) / freedom[0] / variance)
    margins = -special.stdtrit(freedom[1], tail) * np.sqrt(variance * np.diag(inverse))
    limits = tuple(
        Estimate(value, value - margin, value + margin)
        for value, margin in zip(coefficients.tolist(), margins.tolist(), strict=True)
    )
    p_value = float(special.fdtrc(*freedom, f_statistic))
    return Factorial(terms, coefficients, limits, rates, fitted, f_statistic, p_value, freedom)


def _signs(levels: ArrayLike) -> Floats:
    shape_error = InvalidInputError("levels must be rows of equal length, one for each run")
    try:
        signs = np.asarray(levels, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise shape_error from error
    if signs.ndim != 2 or signs.size == 0:
        raise shape_error
    if signs.shape[1] > _MOST_FACTORS:
        raise InvalidInputError(f"levels must have at most {_MOST_FACTORS} factors")
    if (np.abs(signs) != 1).any():
        raise InvalidInputError("levels must hold only -1 and 1")
    return signs
