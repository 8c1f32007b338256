"""Do repairs restore it?

The factor is the likelier of Kijima's two models', with limits that span both if they fit about as
well. A part of unknown age enters at its first failure, as if new when the records began.
"""

from dataclasses import replace

import numpy as np

from reliability.advice.failures.rates import as_limits
from reliability.results import Limits
from reliability.stats.arrays import Bools
from reliability.stats.recurrence import Histories, KijimaFit, fit_kijima
from reliability.studies.repairs.findings import Kijima, Recovery, Verdict

FEWEST_REPEATS = 15
# Chance reaches this evidence against a constant rate in about 1 log of 100.
_CONVINCING, _LOWEST_SHAPE = 9.2, 1.1
# A model this close to the better one in log-likelihood cannot be ruled out.
_AS_LIKELY = 2.0
# The recovery factors below and above which a repair is "as before" and "as new", and the widest
# limits that still give a verdict.
_AS_BEFORE, _AS_NEW, _WIDEST_LIMITS = 0.3, 0.7, 0.6


def find_recovery(
    ages: Histories, known: Bools, week: float, rising: bool, confidence: float
) -> Recovery:
    """Fits both of Kijima's models, without the week after each repair.

    `week` is in the unit of the ages. Each vehicle has its own rate.
    """
    gaps = ages.gaps
    # Gaps between dates are whole days, so the cut lies between two of them.
    running_in = week * 7.5 / 7
    repeats = gaps.failed & (gaps.repairs > 0) & (gaps.end - gaps.start > running_in)
    fits: list[KijimaFit | None] = [None, None]
    if repeats.sum() >= FEWEST_REPEATS:
        # The time since the last repair is not known until the first failure in the log.
        first = np.where(known, 0, gaps.end[gaps.repairs == 0])
        ages = replace(ages, entry=np.maximum(ages.entry, first))
        fits = [
            fit_kijima(ages, kind, confidence, unequal_vehicles=True, running_in=running_in)
            for kind in (1, 2)
        ]
    verdict, factor = _judge([fit for fit in fits if fit], bool(known.all()), rising)
    one, two = (_stored(fit) if fit else None for fit in fits)
    return {"verdict": verdict, "factor": factor, "kijima_1": one, "kijima_2": two}


def _judge(fits: list[KijimaFit], ages_known: bool, rising: bool) -> tuple[Verdict, Limits | None]:
    if not fits:
        return "too_few_failures", None
    best = max(fits, key=lambda fit: fit.log_likelihood)
    if best.evidence < _CONVINCING or best.shape < _LOWEST_SHAPE:
        return "no_wear", None
    likely = [
        f.recovery_factor for f in fits if f.log_likelihood > best.log_likelihood - _AS_LIKELY
    ]
    lower, upper = min(each.lower for each in likely), max(each.upper for each in likely)
    # A poor repair leaves old age in place, and that age is what the records lack.
    if lower < _AS_BEFORE and not ages_known:
        return "needs_ages", None
    # Repairs that do nothing show only as a trend, which has stricter tests of its own.
    if upper - lower > _WIDEST_LIMITS or (lower == 0 and not rising):
        return "unclear", None
    factor: Limits = {"value": best.recovery_factor.value, "lower": lower, "upper": upper}
    return (
        "as_new" if lower >= _AS_NEW else "as_before" if upper <= _AS_BEFORE else "partly",
        factor,
    )


def _stored(fit: KijimaFit) -> Kijima:
    return {
        "shape": fit.shape,
        "scale": fit.scale,
        "recovery_factor": as_limits(fit.recovery_factor),
        "log_likelihood": fit.log_likelihood,
    }
