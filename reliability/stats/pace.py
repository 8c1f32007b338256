"""How often a log has a day with records, and which of its silences are too long for that."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliability.stats.arrays import Bools, Floats

# From the first day up to but not including the second.
Stretch = tuple[float, float]
ALWAYS: Stretch = (-1e6, 1e6)
# In days. A longer silence is no holiday, and a few records are enough to show it.
LONGEST_ORDINARY_SILENCE = 90
_FEWEST_GAPS, _FEWEST_FOR_SHORT_SILENCES = 5, 30
# The chance of a false silence anywhere in a log, and of a false alarm in a year.
_FALSE_SILENCE, _FALSE_ALARM = 0.01, 0.02
# In working days: a long weekend, and the most that is not worth cutting out of a log.
_HOLIDAY, _HARMLESS = 3, 4
_YEAR, _SAME_SEASON = 365, 14
# A silence must also be too long for the pace of so many gaps on either side of it.
_NEAREST = 16
# The factors by which the pace may truly have fallen: with no other sign of it, and with one.
_UNSEEN_FALL, _STEEPEST_FALL = 1.5, 10
# Fewer gaps may be as even as a monthly batch's by chance.
_FEWEST_REGULAR = 18
# Where silences fill this share of a log, its work comes in bursts.
_HABIT = 0.4


@dataclass(frozen=True)
class Pace:
    """`gaps` are the silent working days after each of `days` but the last.

    A working day is a `kept` one, on a day of the week on which the log usually has records.
    """

    days: Floats
    kept: Sequence[Stretch]
    week: Floats
    gaps: Floats

    def silences(self, shortest: float = 0) -> list[Stretch]:
        """Those between two records that outlast `shortest` days."""
        lengths = np.diff(self.days) - 1
        least = max(self._in_weeks(_HARMLESS), 2 * np.median(self.gaps) if len(lengths) else 0)
        found = [
            at
            for at in np.flatnonzero((self.gaps > least) & (lengths > shortest)).tolist()
            if self._is_too_long(at, self.gaps[at], lengths[at])
            and not self._is_yearly(at, lengths[at])
        ]
        short = [at for at in found if lengths[at] <= LONGEST_ORDINARY_SILENCE]
        in_all = len(self.days) + lengths[lengths <= LONGEST_ORDINARY_SILENCE].sum()
        if lengths[short].sum() > _HABIT * in_all:
            found = [at for at in found if at not in short]
        return [(float(self.days[at] + 1), float(self.days[at + 1])) for at in found]

    def has_stopped(self, end: float, shortest: float = 0) -> bool:
        """Whether the silence from the last record up to `end` is too long."""
        at, length = len(self.gaps), end - self.days[-1] - 1
        gap = self._working_days(self.days[-1] + 1, end)
        if length <= shortest or not self._is_too_long(at, gap, length):
            return False
        return not (shortest and self._is_yearly(at, length))

    def may_have_slowed(self, silence: Stretch, end: float) -> bool:
        """Whether fewer records would explain it: it is barely too long, or so are those beside it.

        `end` is how far the log goes, after the last of these records.
        """
        at = int(np.searchsorted(self.days, silence[0] - 1))
        gaps = np.append(self.gaps, self._working_days(self.days[-1] + 1, end))
        longest = self._longest(at, _FALSE_SILENCE / len(self.gaps))
        beside = np.concatenate([gaps[max(at - 2, 0) : at], gaps[at + 1 : at + 3]])
        fall = _STEEPEST_FALL if beside.max(initial=0) > longest / 2 else _UNSEEN_FALL
        return bool(gaps[at] <= fall * longest)

    def starts_late(self, start: float) -> bool:
        """Whether the silence from `start` up to the first record is too long."""
        length, gap = self.days[0] - start, self._working_days(start, self.days[0])
        return length > LONGEST_ORDINARY_SILENCE and self._is_too_long(-1, gap, length)

    def quiet_until(self) -> float | None:
        """The last day on which it is still ordinary to have no new record. None with too few."""
        if len(self.gaps) < _FEWEST_GAPS:
            return None
        at, last = len(self.gaps), self.days[-1]
        a_year = max(int(np.count_nonzero(self.days > last - _YEAR)), _FEWEST_GAPS)
        longest = max(self._longest(at, _FALSE_ALARM / a_year), self._in_weeks(_HOLIDAY))
        ahead = last + 1 + np.arange(10 * _YEAR)
        missed = _clock(ahead + 1, self.kept, self.week) - _clock(ahead[:1], self.kept, self.week)
        ordinary = float(np.searchsorted(missed, longest, side="right"))
        return float(last + max(ordinary, np.ceil(1.5 * self._in_other_years(at))))

    def _in_weeks(self, working_days: float) -> float:
        """Fewer for a log that is written up on one or two days of the week."""
        return max(1, working_days * min(1, float(self.week.sum()) / 5))

    def _working_days(self, start: float, end: float) -> float:
        return float(np.diff(_clock(np.array([start, end]), self.kept, self.week))[0])

    def _is_too_long(self, at: int, gap: float, length: float) -> bool:
        others = len(self.gaps) - (0 <= at < len(self.gaps))
        is_long = length > LONGEST_ORDINARY_SILENCE
        if others < (_FEWEST_GAPS if is_long else _FEWEST_FOR_SHORT_SILENCES):
            return False
        return bool(gap > self._longest(at, _FALSE_SILENCE / len(self.gaps)))

    def _longest(self, at: int, chance: float) -> float:
        """The longest ordinary gap at this place, by the year before it and the year after."""
        edges = self.days[np.clip([at, at + 1], 0, len(self.gaps))] + [-_YEAR, _YEAR]
        first, after = np.searchsorted(self.days, edges)
        first, after = max(min(first, at - 50), 0), max(after, at + 50)
        before, later = self.gaps[first : max(at, 0)], self.gaps[at + 1 : after]
        # A fleet that fails less has longer gaps from then on, and those are no silence.
        sides = [before[-_NEAREST:], later[:_NEAREST]]
        sides.append(self.gaps[self._in_season(at, 2 * _SAME_SEASON)])
        sides = [side for side in sides if len(side) >= 3]
        usual = [np.minimum(side, np.sort(side)[-1 - len(side) // 4]).mean() for side in sides]
        mean, around = max([*usual, 1e-9]), np.concatenate([before, later])
        is_regular = len(around) >= _FEWEST_REGULAR and around.std() < around.mean() / 3
        nearby = 1.5 * mean if is_regular else -np.log(chance) / np.log1p(1 / mean)
        return float(max(_tail(around, chance), nearby))

    def _is_yearly(self, at: int, length: float) -> bool:
        return length <= min(LONGEST_ORDINARY_SILENCE, 1.5 * self._in_other_years(at))

    def _in_other_years(self, at: int) -> float:
        """The longest silence, in days, at this time of the year before or the year after."""
        # A plain weekend is allowed for already, and most of a year is no season.
        lengths = (np.diff(self.days) - 1)[self._in_season(at, _SAME_SEASON) & (self.gaps > 0)]
        return float(lengths[lengths < 0.75 * _YEAR].max(initial=0))

    def _in_season(self, at: int, within: int) -> Bools:
        """The other gaps that come within so many days of a year before this one, or after it."""
        days = self.days[max(at, 0)] + np.array([[-_YEAR], [_YEAR]])
        near: Bools = ((self.days[:-1] <= days + within) & (self.days[1:] >= days - within)).any(0)
        near[at : at + 1] = False
        return near


def learn_pace(times: Floats, kept: Sequence[Stretch] = (ALWAYS,)) -> Pace:
    """The pace of a log with records at these times, of which there is at least one.

    A gap x is too long if (k/n) (1 + (x - u)/S)^-m is below the allowed chance. Of the n gaps
    within a year of it, the k longest exceed u by S in all. The very longest may be silences too,
    so they are censored, which leaves m.
    Source: the project's own, from the predictive law of exponential peaks over a threshold.

    >>> weekdays = np.array([day for day in range(700) if day % 7 < 5 and not 300 <= day < 320])
    >>> learn_pace(weekdays).silences()
    [(299.0, 322.0)]
    """
    days = np.unique(np.floor(times)).astype(np.float64)
    week = np.ones(7)
    if len(days) >= _FEWEST_FOR_SHORT_SILENCES:
        counts = np.bincount((days[-2 * _YEAR :] % 7).astype(np.int64), minlength=7)
        week = (3 * counts >= counts.max()).astype(np.float64)
    return Pace(days, kept, week, _clock(days[1:], kept, week) - _clock(days[:-1] + 1, kept, week))


def _clock(days: Floats, kept: Sequence[Stretch], week: Floats) -> Floats:
    """The working days before each day, from some fixed one."""
    inside = np.clip(days[:, None], *np.reshape(kept, (-1, 2)).T)
    weeks, rest = np.divmod(inside, 7)
    passed: Floats = weeks * week.sum() + (np.cumsum(week) - week)[rest.astype(np.int64)]
    return np.asarray(passed.sum(axis=1))


def _tail(gaps: Floats, chance: float) -> float:
    """The gap that is exceeded with this chance."""
    ordered, count = np.sort(gaps), len(gaps)
    # Whole days tie, so each run of equal gaps is spread evenly over its day.
    first, after = (np.searchsorted(ordered, ordered, side=side) for side in ("left", "right"))
    spread = ordered + (np.arange(count) - first + 0.5) / (after - first)
    top, censored = min(count - 1, max(30, count // 5)), min(count // 10, 2 + count // 50)
    threshold = spread[-top - 1]
    excess = (np.minimum(spread[-top:], spread[-censored - 1]) - threshold).sum()
    return float(threshold + excess * ((top / count / chance) ** (1 / (top - censored)) - 1))
