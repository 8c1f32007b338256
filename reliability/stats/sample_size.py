"""How much must be observed for a given precision (Mukhamedova and Yakubov 2019)."""

import bisect
import math

from scipy import special

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError

_MOST_FAILURES = 10**9


def error_with(failures: float, confidence: float = 0.9) -> float:
    """By what share the true mean time between failures may exceed its estimate from N failures.

    The limit is one-sided: 2N / χ²(1 − confidence; 2N) − 1.
    Source: Mukhamedova and Yakubov (2019).

    >>> round(error_with(1, confidence=0.9), 2)  # 1/(−ln 0.9) − 1
    8.49
    """
    failures = checks.positive("failures", failures)
    confidence = checks.probability("confidence", confidence)
    quantile = float(special.gammainccinv(failures, confidence))
    return failures / quantile - 1 if quantile else math.inf


def failures_needed(relative_error: float, confidence: float = 0.9) -> int:
    """How many failures give the mean time between failures to this precision.

    The least N with 2N / χ²(1 − confidence; 2N) ≤ 1 + relative_error.
    Source: Mukhamedova and Yakubov (2019).

    >>> failures_needed(0.1, confidence=0.9)
    194
    """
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
    """How many units must all pass a trial to show this reliability.

    ⌈ln(1 − confidence) / ln reliability⌉.
    Source: Mukhamedova and Yakubov (2019).

    >>> units_needed(0.9, confidence=0.95)  # 0.9²⁹ = 0.047
    29
    """
    reliability = checks.probability("reliability", reliability)
    confidence = checks.probability("confidence", confidence)
    # Rounding keeps an exact power, such as 0.9² = 1 - 0.19, from asking for one more.
    return max(math.ceil(round(math.log1p(-confidence) / math.log(reliability), 9)), 1)
