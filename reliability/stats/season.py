"""Whether a rate follows the time of year."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats

FEWEST_MONTHS = 24
FEWEST_EVENTS = 36


def season_p_value(months: ArrayLike, counts: ArrayLike, exposures: ArrayLike) -> float | None:
    """The chance of so strong a yearly pattern without one. None if the record is too short.

    In a Poisson regression with a steady trend, F = (the pattern's drop in deviance / its terms) /
    max(Pearson's statistic / its degrees of freedom, 1). The pattern may be a smooth wave or single
    months, and the lower p-value is doubled for trying both. `months` count on from any January.
    One year cannot tell a season from a bad spell, so a pattern must repeat.
    Source: the project's own (docs/methods.md#season-forecast-and-watch-list), with the F test for
    overdispersed counts of McCullagh and Nelder (1989), Generalized Linear Models.

    >>> season_p_value(range(24), [10] * 24, [1] * 24)
    1.0
    >>> season_p_value(range(24), ([30] * 3 + [10] * 9) * 2, [1] * 24) < 0.01  # Bad winters
    True
    """
    months = checks.count_array("months", months)
    counts = checks.count_array("counts", counts)
    exposures = checks.non_negative_array("exposures", exposures)
    checks.equal_lengths(months=months, counts=counts, exposures=exposures)
    months, counts, exposures = (values[exposures > 0] for values in (months, counts, exposures))
    if len(months) < FEWEST_MONTHS or counts.sum() < FEWEST_EVENTS:
        return None

    trend = np.column_stack([np.ones(len(months)), (months - months.mean()) / np.ptp(months)])
    angle = 2 * np.pi * months / 12
    wave = np.column_stack([np.cos(angle), np.sin(angle)])
    single_months = (months[:, None] % 12 == np.unique(months % 12)[1:]).astype(np.float64)
    without, _ = _fit(trend, counts, exposures)
    p_values = []
    for pattern in (wave, single_months):
        deviance, pearson = _fit(np.hstack([trend, pattern]), counts, exposures)
        terms = pattern.shape[1]
        freedom = len(months) - 2 - terms
        ratio = max(without - deviance, 0) / max(terms, 1) / max(pearson / freedom, 1)
        p_values.append(float(special.fdtrc(max(terms, 1), freedom, ratio)))
    return min(2 * min(p_values), 1.0)


def _fit(design: Floats, counts: Floats, exposures: Floats) -> tuple[float, float]:
    """The deviance and Pearson's statistic of a Poisson regression."""
    offset = np.log(exposures * counts.sum() / exposures.sum())
    mean = (counts + np.exp(offset)) / 2
    # A slight ridge keeps a month with no events from running off to minus infinity.
    ridge = 1e-3 * np.eye(design.shape[1])
    for _ in range(15):
        weighted = design.T * mean
        working = np.log(mean) - offset + (counts - mean) / mean
        mean = np.exp(
            offset + design @ np.linalg.solve(weighted @ design + ridge, weighted @ working)
        )
    return 2 * float(special.kl_div(counts, mean).sum()), float(((counts - mean) ** 2 / mean).sum())
