"""Tests for the marks that a depot's way of keeping records leaves on its counts."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.stats.arrays import Bools, Floats, Ints

# Standard errors. Many windows are tried in every depot, and a tidy one must show no habit.
PLAIN, LIKELY = 4.0, 2.5
# A large log shows every ripple. A hump stands at least this many times above its baseline.
_HUMP = 1.3
# Faults that surface unaided grow with the time since an inspection, at most to this power.
_STEEPEST_GROWTH = 1.5
# Of a running-in, the inspection's own day holds about this many times the next day's part.
_FIRST_DAY_RATIO, _FIRST_DAY_ERROR = 2.5, 0.6
# Some types' failures may bring the vehicle in more often than others'.
_TYPES_DIFFER = 0.15
_MONTH = 31


@dataclass(frozen=True)
class Tally:
    """Events, and the days on which they could have come."""

    count: float
    days: float

    @property
    def rate(self) -> float:
        return self.count / self.days if self.days else 0.0

    def above(self, other: "Tally", times: float = 1.0) -> float:
        """By how many standard errors this rate exceeds `times` the other.

        The signed root of the deviance: with n events in all and p = d / (d + d' / times), it is
        ±√(2·[x·ln(x / np) + x'·ln(x' / n(1 − p))]).
        """
        total = self.count + other.count
        if not (total and self.days and other.days):
            return 0.0
        expected = total * self.days / (self.days + other.days / times)
        half = special.rel_entr([self.count, other.count], [expected, total - expected]).sum()
        return float(np.sign(self.count - expected) * np.sqrt(2 * max(half, 0)))


def tally(counts: Floats, days: Floats, start: int, stop: int | None = None) -> Tally:
    return Tally(float(counts[start:stop].sum()), float(days[start:stop].sum()))


def hump_length(counts: Floats, days: Floats, longest: int, ages: Floats | None = None) -> int:
    """How many days from an inspection hold more faults than the days beyond them. 0 if none.

    Entry d is for the distance d, and entry 0 is not used. The step that stands out most is taken,
    and then any further one in what is left, so that a tail is followed to its end. For days before
    an inspection, give their `ages` since the last one: a hump must outdo the growth with age.
    """
    length, needed = 0, PLAIN
    while True:
        scores = []
        for last in range(length + 1, min(longest, len(counts) - 2) + 1):
            near, beyond = slice(length + 1, last + 1), slice(last + 1, 2 * last + 8)
            times = _HUMP
            if ages is not None and days[beyond].any():
                older, younger = (np.average(ages[s], weights=days[s]) for s in (near, beyond))
                times *= (older / younger) ** _STEEPEST_GROWTH
            inside, outside = (tally(counts, days, s.start, s.stop) for s in (near, beyond))
            scores.append(inside.above(outside, times))
        if not scores or max(scores) < needed:
            return length
        length, needed = length + 1 + int(np.argmax(scores)), LIKELY


def shortfall_of_findings(young: Tally, old: Tally, found: float) -> float:
    """Standard errors by which more failures are missing after inspections than they `found`.

    Had the `old` part of a cycle's rate held in its `young` part, the extra failures would all have
    been faults that the inspection removed. So (young + found) / young days ≥ the old rate.
    """
    return old.above(Tally(young.count + found, young.days))


def empty_visits(findings: Ints) -> tuple[Tally, Tally]:
    """Given each visit's `findings`: those that found nothing, and the fewest that chance allows.

    Poisson counts with a mean of m are 0 with chance e^−m, and more often if their means differ.
    """
    visits = float(len(findings))
    fewest = visits * float(np.exp(-findings.mean()))
    return Tally(float(np.count_nonzero(findings == 0)), visits), Tally(fewest, visits)


def batch_days(counts: Floats) -> Bools:
    """Of consecutive days, those with over 4·m + 2 events, for the month's mean of m."""
    if len(counts) < _MONTH:
        return np.zeros(len(counts), bool)
    spikes: Bools = counts > 4 * np.convolve(counts, np.ones(_MONTH) / _MONTH, "same") + 2
    return spikes


def within_unit_score(unit: Ints, first: Floats, second: Floats) -> float:
    """Standard errors by which two values rise together, each unit compared with itself.

    With x and y less their unit's mean, it is Σxy / √(Σ over units of Σx²·Σy² / (n − 1)): the exact
    variance when each unit's values are shuffled.
    """
    size = np.maximum(np.bincount(unit), 1)
    x, y = (values - (np.bincount(unit, values) / size)[unit] for values in (first, second))
    variance = np.bincount(unit, x**2) * np.bincount(unit, y**2) @ (1 / np.maximum(size - 1, 1))
    return float(x @ y / np.sqrt(variance)) if variance > 1e-12 else 0.0


def chance_on_visit_day(next_day: Tally, settled: Tally, mean_rate: float) -> tuple[float, float]:
    """Failures on the day of an inspection that was not brought forward, with a standard error.

    Part of that day runs at the rate before the inspection, and the rest at the `settled` rate of
    the days after it. A running-in adds a multiple of what it still adds on the `next_day`.
    """
    running_in = _FIRST_DAY_RATIO * max(next_day.rate - settled.rate, 0)
    noise = _FIRST_DAY_RATIO * np.sqrt(next_day.count + 1) / max(next_day.days, 1)
    chance = (settled.rate + mean_rate) / 2 + running_in
    return chance, float(np.hypot(_FIRST_DAY_ERROR * running_in, noise))


def forward_shares(
    on_visit_day: Floats, visits: Floats, others: Floats, chance: float, error: float
) -> tuple[Floats, float]:
    """By age, the share of failures that bring an inspection forward, and its log odds' error.

    With N `visits` at an age, V failures on their days and F `others`, T = V − chance·N failures
    were the cause of a visit, and the share is T / (T + F).
    """
    causes = np.maximum(on_visit_day - chance * visits, 0)
    if not causes.any():
        return causes, 0.0
    relative = min(error * visits.sum() / causes.sum(), 1.0)
    return causes / (causes + others + 0.5), float(np.hypot(relative, _TYPES_DIFFER))
