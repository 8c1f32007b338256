"""Input checks. Each returns its argument in the type that the formulas expect.

A value that breaks the rule raises `InvalidInputError`, with the argument's `name` in the message.
"""

import math
from collections.abc import Sized

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats.arrays import Bools, Floats


class InvalidInputError(ValueError):
    """An argument cannot be used. The message names the argument and the cause."""


def finite(name: str, value: float) -> float:
    """A number with −∞ < value < ∞.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> finite("load", -2)
    -2.0
    """
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InvalidInputError(f"{name} must be a finite number, not {value}")
    return number


def positive(name: str, value: float) -> float:
    """A finite number with value > 0.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> positive("exposure", 0)
    Traceback (most recent call last):
    reliability.stats.checks.InvalidInputError: exposure must be greater than 0, not 0
    """
    number = finite(name, value)
    if number <= 0:
        raise InvalidInputError(f"{name} must be greater than 0, not {value}")
    return number


def non_negative(name: str, value: float) -> float:
    """A finite number with value ≥ 0.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> non_negative("events", 0)
    0.0
    """
    number = finite(name, value)
    if number < 0:
        raise InvalidInputError(f"{name} must be 0 or more, not {value}")
    return number


def positive_integer(name: str, value: float) -> int:
    """A whole number with value ≥ 1.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> positive_integer("units", 3.0)
    3
    """
    number = positive(name, value)
    if not number.is_integer():
        raise InvalidInputError(f"{name} must be a whole number, not {value}")
    return int(number)


def probability(name: str, value: float) -> float:
    """A number with 0 < value < 1, such as a confidence level.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> probability("confidence", 0.9)
    0.9
    """
    number = finite(name, value)
    if not 0 < number < 1:
        raise InvalidInputError(f"{name} must be greater than 0 and less than 1, not {value}")
    return number


def share(name: str, value: float) -> float:
    """A number with 0 ≤ value ≤ 1.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> share("detection", 1)
    1.0
    """
    number = finite(name, value)
    if not 0 <= number <= 1:
        raise InvalidInputError(f"{name} must be from 0 to 1, not {value}")
    return number


def tail_probability(confidence: float) -> float:
    """The chance left beyond each of two limits: (1 − confidence) / 2.

    Source: limits with equal tails, as in Clopper and Pearson (1934), Biometrika 26.

    >>> round(tail_probability(0.9), 3)
    0.05
    """
    return (1 - probability("confidence", confidence)) / 2


def normal_score(confidence: float) -> float:
    """How many standard deviations a two-sided normal limit lies from the mean.

    z = −Φ⁻¹((1 − confidence) / 2).
    Source: the standard normal quantile, as in Abramowitz and Stegun (1964).

    >>> round(normal_score(0.95), 2)
    1.96
    """
    return -float(special.ndtri(tail_probability(confidence)))


def _finite_array(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInputError(f"{name} must be a list of numbers") from error
    if array.ndim != 1:
        raise InvalidInputError(f"{name} must be a flat list of numbers")
    if not np.isfinite(array).all():
        raise InvalidInputError(f"{name} must hold only finite numbers")
    return array


def non_negative_array(name: str, values: ArrayLike) -> Floats:
    """A flat array of finite numbers, each ≥ 0.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> non_negative_array("times", [0, 2.5]).tolist()
    [0.0, 2.5]
    """
    array = _finite_array(name, values)
    if (array < 0).any():
        raise InvalidInputError(f"{name} must hold no negative numbers")
    return array


def count_array(name: str, values: ArrayLike) -> Floats:
    """A flat array of whole numbers, each ≥ 0, as floats.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> count_array("counts", [0, 3]).tolist()
    [0.0, 3.0]
    """
    array = non_negative_array(name, values)
    if (array != np.floor(array)).any():
        raise InvalidInputError(f"{name} must hold only whole numbers")
    return array


def _flag_array(name: str, values: ArrayLike) -> Bools:
    if isinstance(values, np.ndarray) and values.dtype == np.bool_ and values.ndim == 1:
        return values
    array = _finite_array(name, values)
    if ((array != 0) & (array != 1)).any():
        raise InvalidInputError(f"{name} must hold only true and false, or 1 and 0")
    return array.astype(np.bool_)


def equal_lengths(**arrays: Sized) -> None:
    """Refuses arrays whose lengths differ. The keywords are their names.

    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> equal_lengths(a=[1, 2], b=[1])
    Traceback (most recent call last):
    reliability.stats.checks.InvalidInputError: a and b must have the same length, not 2 and 1
    """
    lengths = [len(array) for array in arrays.values()]
    if len(set(lengths)) > 1:
        raise InvalidInputError(
            f"{' and '.join(arrays)} must have the same length, "
            f"not {' and '.join(map(str, lengths))}"
        )


def runs(
    times: ArrayLike, failed: ArrayLike, entry: ArrayLike | None = None
) -> tuple[Floats, Bools, Floats]:
    """When each run ended, whether by a failure, and when its observation began.

    Each run needs 0 ≤ entry ≤ time. Entry is 0 by default.
    Source: the project's own (docs/methods.md#curves).

    >>> [array.tolist() for array in runs([5, 8], [1, 0])]
    [[5.0, 8.0], [True, False], [0.0, 0.0]]
    """
    ends = non_negative_array("times", times)
    flags = _flag_array("failed", failed)
    equal_lengths(times=ends, failed=flags)
    if entry is None:
        return ends, flags, np.zeros(len(ends))
    starts = non_negative_array("entry", entry)
    equal_lengths(times=ends, entry=starts)
    if (starts > ends).any():
        raise InvalidInputError("entry must not be later than the matching value of times")
    return ends, flags, starts
