"""Input checks. Each returns its argument in the type that the formulas expect."""

import math
from collections.abc import Sized

import numpy as np
from numpy.typing import ArrayLike

from reliability.stats.arrays import Bools, Floats


class InvalidInputError(ValueError):
    """An argument cannot be used. The message names the argument and the cause."""


def finite(name: str, value: float) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InvalidInputError(f"{name} must be a finite number, not {value}")
    return number


def positive(name: str, value: float) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InvalidInputError(f"{name} must be greater than 0, not {value}")
    return number


def non_negative(name: str, value: float) -> float:
    number = finite(name, value)
    if number < 0:
        raise InvalidInputError(f"{name} must be 0 or more, not {value}")
    return number


def positive_integer(name: str, value: float) -> int:
    number = positive(name, value)
    if not number.is_integer():
        raise InvalidInputError(f"{name} must be a whole number, not {value}")
    return int(number)


def probability(name: str, value: float) -> float:
    """A number strictly between 0 and 1, such as a confidence level."""
    number = finite(name, value)
    if not 0 < number < 1:
        raise InvalidInputError(f"{name} must be greater than 0 and less than 1, not {value}")
    return number


def share(name: str, value: float) -> float:
    """A number from 0 to 1, both included."""
    number = finite(name, value)
    if not 0 <= number <= 1:
        raise InvalidInputError(f"{name} must be from 0 to 1, not {value}")
    return number


def tail_probability(confidence: float) -> float:
    """The chance left beyond each of two limits at this confidence."""
    return (1 - probability("confidence", confidence)) / 2


def finite_array(name: str, values: ArrayLike) -> Floats:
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
    array = finite_array(name, values)
    if (array < 0).any():
        raise InvalidInputError(f"{name} must hold no negative numbers")
    return array


def count_array(name: str, values: ArrayLike) -> Floats:
    array = non_negative_array(name, values)
    if (array != np.floor(array)).any():
        raise InvalidInputError(f"{name} must hold only whole numbers")
    return array


def flag_array(name: str, values: ArrayLike) -> Bools:
    if isinstance(values, np.ndarray) and values.dtype == np.bool_ and values.ndim == 1:
        return values
    array = finite_array(name, values)
    if ((array != 0) & (array != 1)).any():
        raise InvalidInputError(f"{name} must hold only true and false, or 1 and 0")
    return array.astype(np.bool_)


def equal_lengths(**arrays: Sized) -> None:
    lengths = [len(array) for array in arrays.values()]
    if len(set(lengths)) > 1:
        raise InvalidInputError(
            f"{' and '.join(arrays)} must have the same length, "
            f"not {' and '.join(map(str, lengths))}"
        )


def runs(
    times: ArrayLike, failed: ArrayLike, entry: ArrayLike | None = None
) -> tuple[Floats, Bools, Floats]:
    """When each run ended, whether by a failure, and when its observation began (0 by default)."""
    ends = non_negative_array("times", times)
    flags = flag_array("failed", failed)
    equal_lengths(times=ends, failed=flags)
    if entry is None:
        return ends, flags, np.zeros(len(ends))
    starts = non_negative_array("entry", entry)
    equal_lengths(times=ends, entry=starts)
    if (starts > ends).any():
        raise InvalidInputError("entry must not be later than the matching value of times")
    return ends, flags, starts
