"""The analysis counts time in days since 1970 on the depot's clock, so every day is 1 long."""

from datetime import date, timedelta

import numpy as np

from reliability.stats.arrays import Floats

DAYS_PER_YEAR = 365.25
_EPOCH = date(1970, 1, 1)


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def day_of(number: float) -> date:
    return _EPOCH + timedelta(days=float(np.floor(number)))


def month_edges(start: float, end: float) -> Floats:
    """The first day of each month that the stretch touches, and of the month after."""
    first, last = (np.datetime64(day_of(day), "M") for day in (start, end - 1))
    return np.arange(first, last + 2).astype("datetime64[D]").astype(np.float64)
