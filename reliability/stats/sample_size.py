"""How much must be observed for a given precision (Mukhamedova and Yakubov 2019)."""

import bisect
import math

from scipy import special

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError

_MOST_FAILURES = 10**9


def error_with(failures: float, confidence: float = 0.9) -> float:
    """By what share the true mean time between failures may exceed its estimate.

    The limit is one-sided: 2N/χ²(1 - confidence; 2N) - 1.
    """
    failures = checks.positive("failures", failures)
    confidence = checks.probability("confidence", confidence)
    quantile = float(special.gammainccinv(failures, confidence))
    return failures / quantile - 1 if quantile else math.inf


def failures_needed(relative_error: float, confidence: float = 0.9) -> int:
    """The fewest failures whose `error_with` is at most `relative_error`."""
    relative_error = checks.positive("relative_error", relative_error)
    candidates = range(1, _MOST_FAILURES + 1)
    position = bisect.bisect_left(
        candidates, True, key=lambda count: error_with(count, confidence) <= relative_error
    )
    if position == len(candidates):
        raise InvalidInputError(
            f"relative_error is too small: it needs over {_MOST_FAILURES:,} failures"
        )
    return candidates[position]


def units_needed(reliability: float, confidence: float = 0.9) -> int:
    """How many units must all pass a trial to show this reliability."""
    reliability = checks.probability("reliability", reliability)
    confidence = checks.probability("confidence", confidence)
    # Rounding keeps an exact power, such as 0.9² = 1 - 0.19, from asking for one more.
    return max(math.ceil(round(math.log1p(-confidence) / math.log(reliability), 9)), 1)
