"""Tests for the marks that a depot's way of keeping records leaves on its counts."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.stats.arrays import Bools, Floats, Ints

# The standard errors at which a habit is clear, and likely. They are high since many windows are
# tried in every depot, and a tidy one must show no habit.
CLEAR_SCORE, LIKELY_SCORE = 4.0, 2.5
# A large log shows every ripple. A hump stands at least this many times above its baseline.
_LOWEST_HUMP = 1.3
# Faults that surface unaided grow with the time since an inspection, at most to this power.
_STEEPEST_GROWTH = 1.5
# Of a running-in, the inspection's own day holds about this many times the next day's part.
_FIRST_DAY_RATIO, _FIRST_DAY_ERROR = 2.5, 0.6
# An error added to the log odds that a failure brings an inspection forward, since types differ.
_TYPES_DIFFER = 0.15
_MONTH_DAYS = 31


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
    """The events and the days in the bins from `start` up to but not including `stop`.

    Σ counts and Σ days, whose ratio is the rate in that window.
    Source: the project's own (docs/methods.md#paperwork).

    >>> tally(np.array([5.0, 3.0, 2.0]), days=np.full(3, 10.0), start=1)
    Tally(count=5.0, days=20.0)
    """
    return Tally(float(counts[start:stop].sum()), float(days[start:stop].sum()))


def hump_length(counts: Floats, days: Floats, longest: int, ages: Floats | None = None) -> int:
    """How many days from an inspection hold more faults than the days beyond them. 0 if none.

    A hump ends on the day k at which the rate up to k most exceeds 1.3 times that of the next k + 7
    days, if by 4 standard errors. Further steps need 2.5, so that a tail is followed to its end.
    Entry d is for the distance d, and entry 0 is not used. For days before an inspection, give
    their `ages` since the last one: a hump must outdo the growth with age.
    Source: the project's own (docs/methods.md#paperwork).

    >>> hump_length(np.array([0.0, 100, 100, 10, 10, 10, 10, 10]), np.ones(8), longest=5)
    2
    """
    length, needed = 0, CLEAR_SCORE
    while True:
        scores = []
        for last in range(length + 1, min(longest, len(counts) - 2) + 1):
            near, beyond = slice(length + 1, last + 1), slice(last + 1, 2 * last + 8)
            times = _LOWEST_HUMP
            if ages is not None and days[beyond].any():
                older, younger = (np.average(ages[s], weights=days[s]) for s in (near, beyond))
                times *= (older / younger) ** _STEEPEST_GROWTH
            inside, outside = (tally(counts, days, s.start, s.stop) for s in (near, beyond))
            scores.append(inside.above(outside, times))
        if not scores or max(scores) < needed:
            return length
        length, needed = length + 1 + int(np.argmax(scores)), LIKELY_SCORE


def shortfall_of_findings(young: Tally, old: Tally, found: float) -> float:
    """Standard errors by which more failures are missing after inspections than they `found`.

    Had the `old` part of a cycle's rate held in its `young` part, the extra failures would all have
    been faults that the inspection removed. So (young + found) / young days ≥ the old rate, and
    `Tally.above` scores the breach.
    Source: the project's own (docs/methods.md#paperwork).

    >>> score = shortfall_of_findings(young=Tally(4, 100), old=Tally(30, 100), found=6)
    >>> round(score, 2)  # √(2·(30·ln 1.5 + 10·ln 0.5))
    3.23
    """
    return old.above(Tally(young.count + found, young.days))


def empty_visits(findings: Ints) -> tuple[Tally, Tally]:
    """The visits that found nothing, and the fewest that chance allows, from each one's `findings`.

    Poisson counts with a mean of m are 0 with chance e^−m, and more often if their means differ.
    Source: the project's own (docs/methods.md#paperwork).

    >>> seen, fewest = empty_visits(np.array([0, 1, 1, 2]))
    >>> seen.count, round(fewest.count, 2)  # 4/e
    (1.0, 1.47)
    """
    visits = float(len(findings))
    fewest = visits * float(np.exp(-findings.mean()))
    return Tally(float(np.count_nonzero(findings == 0)), visits), Tally(fewest, visits)


def batch_days(counts: Floats) -> Bools:
    """Which of these consecutive days hold so many events that they look typed in as a batch.

    Those with over 4·m + 2 events, where m is the mean of the 31 days around them.
    Source: the project's own (docs/methods.md#paperwork).

    >>> np.flatnonzero(batch_days(np.array([1.0] * 15 + [20.0] + [1.0] * 15))).tolist()
    [15]
    """
    if len(counts) < _MONTH_DAYS:
        return np.zeros(len(counts), bool)
    spikes: Bools = counts > 4 * np.convolve(counts, np.ones(_MONTH_DAYS) / _MONTH_DAYS, "same") + 2
    return spikes


def within_unit_score(unit: Ints, first: Floats, second: Floats) -> float:
    """Standard errors by which two values rise together, each unit compared with itself.

    With x and y less their unit's mean, it is Σxy / √(Σ over units of Σx²·Σy² / (n − 1)): the exact
    variance when each unit's values are shuffled.
    Source: Mantel (1963), Journal of the American Statistical Association 58.

    >>> round(within_unit_score(np.zeros(5, int), np.arange(5.0), np.arange(5.0)), 2)  # √(5 − 1)
    2.0
    """
    size = np.maximum(np.bincount(unit), 1)
    x, y = (values - (np.bincount(unit, values) / size)[unit] for values in (first, second))
    variance = np.bincount(unit, x**2) * np.bincount(unit, y**2) @ (1 / np.maximum(size - 1, 1))
    return float(x @ y / np.sqrt(variance)) if variance > 1e-12 else 0.0


def chance_on_visit_day(next_day: Tally, settled: Tally, mean_rate: float) -> tuple[float, float]:
    """Failures on the day of an inspection that was not brought forward, with a standard error.

    (mean_rate + settled) / 2 + 2.5·max(next_day − settled, 0). Half of that day runs at the rate
    before the inspection, and half at the `settled` rate of the days after it. A running-in adds a
    multiple of what it still adds on the `next_day`.
    Source: the project's own (docs/methods.md#paperwork).

    >>> chance, _ = chance_on_visit_day(Tally(3, 100), settled=Tally(10, 1000), mean_rate=0.03)
    >>> round(chance, 3)  # 0.02 + 2.5 × 0.02
    0.07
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
    were the cause of a visit. The share is T / (T + F + ½), where the half keeps it below 1.
    Source: the project's own (docs/methods.md#paperwork).

    >>> shares, _ = forward_shares(*np.array([[12.0], [100], [30]]), chance=0.02, error=0)
    >>> shares.round(3)  # 10 / 40.5
    array([0.247])
    """
    causes = np.maximum(on_visit_day - chance * visits, 0)
    if not causes.any():
        return causes, 0.0
    relative = min(error * visits.sum() / causes.sum(), 1.0)
    return causes / (causes + others + 0.5), float(np.hypot(relative, _TYPES_DIFFER))
