"""Whole columns of dates and times, as NumPy integers.

A stamp is microseconds since 1970, with two flags in its last bits: whether the time of day is
known, and whether it counts in UTC. If it does not, it is what some depot's clock showed.
"""

from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from fleet.importing.cells import Array
from fleet.values.localtime import clock_time, to_instant

NEVER = np.iinfo(np.int64).min  # an empty cell, with neither flag
SECOND = 1_000_000
DAY = 86_400 * SECOND
_TIMED, _UTC, _FLAG_BITS = 1, 2, 2
_EPOCH = datetime.fromisoformat("1970-01-01")
_TICK = timedelta(microseconds=1)
_BLOCK_ROWS = 1 << 16  # few enough to stay in the processor's cache
_CLOCK_START = len("2024-01-31T")


def pack(ticks: Any, timed: Any, in_utc: Any = False) -> Any:
    return ticks << _FLAG_BITS | timed * _TIMED | in_utc * _UTC


def ticks(stamps: Any) -> Any:
    return stamps >> _FLAG_BITS


def is_timed(stamps: Any) -> Any:
    return stamps & _TIMED > 0


def is_utc(stamps: Any) -> Any:
    return stamps & _UTC > 0


def of(moment: date) -> int:
    if not isinstance(moment, datetime):
        return int(pack(_ticks_of(datetime.combine(moment, time.min)), False))
    return int(pack(_ticks_of(moment), True, moment.tzinfo is not None))


def as_datetime(stamp: int) -> datetime:
    clock = _clock_at(ticks(stamp))
    return clock.replace(tzinfo=UTC) if is_utc(stamp) else clock


def as_written(stamp: int) -> date:
    return as_datetime(stamp) if is_timed(stamp) else as_datetime(stamp).date()


def in_utc(stamps: Array, zone: ZoneInfo) -> Array:
    """`fleet.values.localtime.to_instant` for a whole column."""
    result = stamps.copy()
    shift = cache(partial(_shift, lambda clock: to_instant(clock, zone)))
    for block in np.split(result, range(_BLOCK_ROWS, len(result), _BLOCK_ROWS)):
        clocks = (block != NEVER) & ~is_utc(block)
        given = block[clocks]
        block[clocks] = pack(_shifted(ticks(given), shift), is_timed(given), True)
    return result


def local_days(stamps: Array, zone: ZoneInfo) -> Array:
    """Each local date, as days since 1970."""
    clocks: Array = ticks(stamps)
    instants = is_utc(stamps)
    shift = partial(_shift, lambda instant: clock_time(instant.replace(tzinfo=UTC), zone))
    clocks[instants] = _shifted(clocks[instants], shift)
    return clocks // DAY


def as_texts(stamps: Array) -> Array:
    """As Django writes them to SQLite, which compares times as text. PostgreSQL reads them too."""
    stamp_of, distinct = pd.factorize(stamps)
    texts, known = np.full(len(distinct), None, object), distinct != NEVER
    (day_of, days), (clock_of, clocks) = map(pd.factorize, np.divmod(ticks(distinct[known]), DAY))
    day_texts = np.datetime_as_string(days.view("M8[D]")).astype(object) + " "
    iso = np.datetime_as_string(clocks.view("M8[us]")).tolist()
    clock_texts = np.array([text[_CLOCK_START:].removesuffix(".000000") for text in iso], object)
    texts[known] = day_texts[day_of] + clock_texts[clock_of]
    every: Array = texts[stamp_of]
    return every


def _shift(convert: Callable[[datetime], datetime], at: int) -> int:
    return _ticks_of(convert(_clock_at(at))) - at


def _shifted(given: Array, shift: Callable[[int], int]) -> Array:
    """The clocks change on few days, so most days need converting only at their two ends."""
    day_of, days = pd.factorize(given // DAY)
    first, last = (
        np.array([shift(day * DAY + end) for day in days.tolist()], np.int64)
        for end in (0, DAY - 1)
    )
    result: Array = given + first[day_of]
    changing = (first != last)[day_of]
    result[changing] = [at + shift(at) for at in given[changing].tolist()]
    return result


def _clock_at(at: int) -> datetime:
    return _EPOCH + int(at) * _TICK


def _ticks_of(moment: datetime) -> int:
    return (moment.replace(tzinfo=None) - _EPOCH - (moment.utcoffset() or timedelta())) // _TICK
