"""Mean reliability of a group of units restored in turn (Malozyomov et al. 2023, eq. 5-14).

Both forms depend only on x, the interval over the MTBF. The `exact` form is (1 - e^-x) / x. The
`published` form is the paper's eq. 11, which has a further factor of about e^-x and is the only
one to use `units`.
"""

import math
import sys

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError

_FORMS = ("exact", "published")
# Reliability rounds to 1 below the first ratio.
_SMALLEST_RATIO = 1e-20
_LARGEST_RATIO = sys.float_info.max
# Enough halvings of the range between those ratios, on a log scale, to settle the last digit.
_BISECTIONS = 64


def group_reliability(interval: float, mtbf: float, form: str = "exact", units: int = 100) -> float:
    """The mean probability of no failure when each of N `units` is restored every `interval`.

    With x = interval / mtbf, `exact` is (1 − e⁻ˣ)/x, and `published` is (1 − e⁻ˣ)(e^(x(1−N)/N) +
    e⁻ˣ) / (2N(1 − e^(−x/N))).
    Source: Malozyomov et al. (2023), eq. 5, 6 and 11. The example is its figure 7.

    >>> round(group_reliability(interval=3.5, mtbf=20.9), 3)
    0.921
    """
    ratio = checks.positive("interval", interval) / checks.positive("mtbf", mtbf)
    _check_model(form, units)
    return math.exp(_log_reliability(min(ratio, _LARGEST_RATIO), form, units))


def interval_for_reliability(
    reliability: float, mtbf: float, form: str = "exact", units: int = 100
) -> float:
    """The longest interval that keeps the group at this reliability.

    It is mtbf·x, for the x at which `group_reliability` has this value.
    Source: Malozyomov et al. (2023). The example is its figure 7.

    >>> round(interval_for_reliability(0.921, mtbf=20.9), 1)
    3.5
    """
    interval = checks.positive("mtbf", mtbf) * _ratio_for(reliability, form, units)
    if not 0 < interval < math.inf:
        raise InvalidInputError("reliability and mtbf give an interval too extreme to represent")
    return interval


def mtbf_for_reliability(
    reliability: float, interval: float, form: str = "exact", units: int = 100
) -> float:
    """The shortest MTBF that keeps the group at this reliability.

    It is interval / x, for the x at which `group_reliability` has this value.
    Source: Malozyomov et al. (2023). The example is from its table 2.

    >>> round(mtbf_for_reliability(0.9, interval=28, form="published"))
    395
    """
    mtbf = checks.positive("interval", interval) / _ratio_for(reliability, form, units)
    if not 0 < mtbf < math.inf:
        raise InvalidInputError("reliability and interval give an MTBF too extreme to represent")
    return mtbf


def _check_model(form: str, units: int) -> None:
    if form not in _FORMS:
        raise InvalidInputError(f"form must be {' or '.join(_FORMS)}, not {form!r}")
    checks.positive_integer("units", units)


def _ratio_for(reliability: float, form: str, units: int) -> float:
    target = math.log(checks.probability("reliability", reliability))
    _check_model(form, units)
    low, high = _SMALLEST_RATIO, _LARGEST_RATIO
    floor = _log_reliability(high, form, units)
    if target <= floor:
        raise InvalidInputError(
            f"reliability must be greater than {math.exp(floor):.3g}: "
            f"the {form} form never falls below that for this group"
        )
    for _ in range(_BISECTIONS):
        middle = math.sqrt(low) * math.sqrt(high)
        if _log_reliability(middle, form, units) >= target:
            low = middle
        else:
            high = middle
    return low


def _log_reliability(ratio: float, form: str, units: int) -> float:
    """The logarithm keeps its digits both near a reliability of 1 and near 0."""
    exact = _log_mean_survival(ratio)
    if form == "exact":
        return exact
    turn = ratio / units
    extra_factor = turn - ratio + math.log1p(math.expm1(-turn) / 2)
    return exact - _log_mean_survival(turn) + extra_factor


def _log_mean_survival(ratio: float) -> float:
    """ln((1 - e^-x) / x), by its series where the quotient is too close to 1."""
    if ratio < 0.01:
        return -ratio / 2 + ratio**2 / 24 - ratio**4 / 2880
    return math.log(-math.expm1(-ratio) / ratio)
