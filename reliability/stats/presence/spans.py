"""The span of each vehicle in one depot's log: when it joined, when it left, and when it stood.

A vehicle is clearly gone after a silence that it would keep under one time in ten, if its chance of
having gone is over 90%. Of those over 50%, the likeliest are taken until the days removed equal
those that all the chances expect. A gap is not parking if a recorded repair explains it, or if the
odometer kept half its pace.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.outliers import discoveries
from reliability.stats.presence.rhythm import Log, Rhythm
from reliability.stats.presence.turnover import End, Grid, Turnover

# In days. A shorter silence may be a repair or a holiday, however busy the vehicle.
SHORTEST_ABSENCE, SHORTEST_PARKING = 28, 60
# The false discovery rates for showing that a depot parks vehicles at all, and for saying which.
_ANY_PARKING, _EACH_PARKING = 0.002, 0.05
# Turnover is fitted to a sample of vehicles with about so many records, within these bounds on its
# size. The denser the log, the less the spans depend on that fit.
_RECORDS_FITTED, _VEHICLES_FITTED = 4000, (80, 800)
# A gap in the whole log counts as at most so many days, since nothing tells who left in it.
_LONGEST_STEP = 30
# An end needs a silence that a vehicle still there would keep no more often than this.
_RARE = 0.1
# The chances of having gone at which a vehicle is "gone, not sure" and "clearly gone".
_LIKELY, _CLEAR = 0.5, 0.9
# Where vehicles do leave, even the quietest has gone after so many days, if in that time the
# average one had so many records, with a routine one among them.
_LONGEST_SILENCE, _RECORDS_MISSED = 540, 10
# A vehicle with no record was never there if, beside so many peers, its silence is this unlikely.
_FEWEST_PEERS, _IMPLAUSIBLE = 10, 0.001
# A stray has at most so many records, where most vehicles have at least so many routine ones.
_MOST_OF_A_STRAY, _FEWEST_ROUTINE = 2, 10


@dataclass(frozen=True)
class Records:
    """The records of one kind. Routine ones, such as inspections, may come at regular steps."""

    vehicle: Ints
    time: Floats
    is_routine: bool = False


@dataclass(frozen=True)
class Stretches:
    """Each runs from the day `start` up to but not including `end`."""

    vehicle: Ints
    start: Floats
    end: Floats


@dataclass(frozen=True)
class Presence:
    """By vehicle. `start` and `end` are NaN unless the records suggest one inside the log.

    `first` and `last` are the days of its outermost records, or NaN. For a vehicle with none,
    `start` and `end` only give it a fair share of the log's days.
    """

    first: Floats
    last: Floats
    start: Floats
    end: Floats
    start_is_clear: Bools
    end_is_clear: Bools
    parked: Stretches

    @classmethod
    def unknown(cls, vehicles: int) -> "Presence":
        first, last, start, end = np.full((4, vehicles), np.nan)
        start_is_clear, end_is_clear = np.zeros((2, vehicles), bool)
        parked = Stretches(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
        return cls(first, last, start, end, start_is_clear, end_is_clear, parked)


def find_presence(
    records: Sequence[Records], start: Floats, end: Floats, seen_until: Floats
) -> Presence:
    """When each vehicle joined, left and stood parked, judged from the days of its records.

    P(first and last day | records) ∝ `Turnover`'s prior for those days × the negative binomial
    chance of the vehicle's records between them. An end is set only if the fleet shows turnover.
    `start`, `end` and `seen_until` are by vehicle, and NaN where not known: its first day, the day
    after its last, and a time at which it was still there.
    Source: the project's own (docs/methods.md#service-spans).

    >>> vehicle, day = np.mgrid[:30, :700:7]  # Weekly inspections, but vehicle 0 stops halfway
    >>> kept = (vehicle > 0) | (day <= 350)
    >>> found = find_presence([Records(vehicle[kept], day[kept], True)], *np.full((3, 30), np.nan))
    >>> np.flatnonzero(found.end_is_clear).tolist(), int(found.end[0] // 7)
    ([0], 50)
    """
    kinds = [(each, np.floor(each.time).astype(np.int64)) for each in records if len(each.time)]
    if not kinds:
        return Presence.unknown(len(start))
    origin = min(day.min() for _, day in kinds)
    logs = [Log.of(each.vehicle, day - origin, each.is_routine) for each, day in kinds]
    depot = _Depot(logs, start - origin, end - origin, np.floor(seen_until) - origin)
    found = depot.judge(depot.count_present(None))
    # The first pass took every vehicle to be there all along. The second uses the spans it found.
    if np.isfinite([found.start, found.end]).any():
        found = depot.judge(depot.count_present(found))
    days = {name: getattr(found, name) + origin for name in ("first", "last", "start", "end")}
    parked = Stretches(found.parked.vehicle, found.parked.start + origin, found.parked.end + origin)
    return replace(found, parked=parked, **days)


class _Depot:
    """One depot's logs, and what they say of each vehicle. Days count from the first record."""

    def __init__(self, logs: list[Log], start: Floats, end: Floats, seen_until: Floats) -> None:
        self.logs, self.size = logs, len(start)
        self.turnover: Turnover | None = None
        self.signs = Log.of(
            np.concatenate([log.vehicle for log in logs]), np.concatenate([log.day for log in logs])
        )
        self.days = int(self.signs.day.max()) + 1
        self.count, first, last = self.signs.ends(self.size)
        self.seen = np.flatnonzero(self.count)
        self.first = np.where(self.count > 0, first, np.nan)
        self.last = np.where(self.count > 0, np.fmax(last, seen_until), np.nan)
        self.start_is_open, self.end_is_open = np.isnan(start), np.isnan(end)
        self.earliest = np.fmin(np.nan_to_num(start), self.first).clip(0, self.days)
        self.latest = np.fmax(np.nan_to_num(end, nan=self.days), self.last + 1).clip(0, self.days)

    def count_present(self, found: Presence | None) -> Floats:
        start, end = self.earliest, self.latest
        if found:
            start, end = np.fmax(start, found.start), np.fmin(end, found.end)
        come, go = (
            np.bincount(days[self.seen].astype(np.int64), minlength=self.days + 1)
            for days in (start, end)
        )
        return np.cumsum(come - go, dtype=np.float64)[:-1]

    def judge(self, present: Floats) -> Presence:
        rhythms = [Rhythm.of(log, present, self.size) for log in self.logs]
        parked = self._parked(rhythms)
        found = replace(
            Presence.unknown(self.size), first=self.first, last=self.last, parked=parked
        )
        idle = [
            np.bincount(
                parked.vehicle, each.at(parked.end) - each.at(parked.start), self.size
            ).astype(float)
            for each in rhythms
        ]
        grid = Grid.of(self.seen, *self._ends, rhythms, idle)
        has_turnover = grid.shows_turnover() or self._has_strays
        unrecorded = np.flatnonzero((self.count == 0) & self.start_is_open & self.end_is_open)
        if len(self.seen) < _FEWEST_PEERS:
            unrecorded = unrecorded[:0]
        if not has_turnover and not len(unrecorded):
            return found

        wanted = int(np.clip(_RECORDS_FITTED / self.count[self.seen].mean(), *_VEHICLES_FITTED))
        sample = np.random.default_rng(0).permutation(self.seen)[:wanted]
        unseen = Grid.without_records(rhythms, self._elapsed)
        fitted = Grid.of(sample, *self._ends, rhythms, idle)
        self.turnover = turnover = Turnover.fitted(fitted, unseen, near=self.turnover)
        if has_turnover:
            self._place_ends(found, grid, turnover, rhythms)
        if turnover.fit(unseen)[0, -1, -1] < np.log(_IMPLAUSIBLE):
            found.start[unrecorded] = found.end[unrecorded] = self.days
        elif has_turnover:
            # Staggered, so that no month gets more of these days than another.
            stay = np.round(self.days * (turnover.chances(unseen) * unseen.stay.clip(0)).sum())
            found.start[unrecorded] = np.linspace(0, self.days - stay, len(unrecorded)).round()
            found.end[unrecorded] = found.start[unrecorded] + stay
        return found

    @cached_property
    def _has_strays(self) -> bool:
        """Whether a vehicle has too few records for a pace, among others that come in regularly."""
        routine = [log.ends(self.size)[0][self.seen] for log in self.logs if log.is_routine]
        is_stray = (self.count[self.seen] <= _MOST_OF_A_STRAY) & self.start_is_open[self.seen]
        return bool(
            len(self.seen) >= _FEWEST_PEERS
            and is_stray.any()
            and any(np.quantile(counts, 0.25) >= _FEWEST_ROUTINE for counts in routine)
        )

    @cached_property
    def _gap(self) -> Floats:
        """The usual days between a vehicle's records, with one of the fleet's among its own."""
        length, gaps = np.nan_to_num(self.last - self.first), np.maximum(self.count - 1, 0)
        gap: Floats = (length + (length.sum() + self.days) / (gaps.sum() + 1)) / (gaps + 1)
        return gap

    @cached_property
    def _elapsed(self) -> Floats:
        """The share of the log that has passed when each day starts."""
        logged = np.append(np.flatnonzero(np.bincount(self.signs.day)), self.days)
        passed = np.append(0, np.cumsum(np.minimum(np.diff(logged), _LONGEST_STEP)))
        elapsed: Floats = np.interp(np.arange(self.days + 1), logged, passed / passed[-1])
        return elapsed

    @cached_property
    def _ends(self) -> tuple[End, End]:
        first, after = np.nan_to_num([self.first, self.last + 1]).clip(0, self.days)
        return (
            End.of(first, self.earliest, self.start_is_open, self._gap, self._elapsed),
            End.of(after, self.latest, self.end_is_open, self._gap, self._elapsed),
        )

    def _parked(self, rhythms: list[Rhythm]) -> Stretches:
        signs = self.signs
        inside = np.diff(signs.vehicle) == 0
        long = np.flatnonzero(inside & (np.diff(signs.day) > SHORTEST_PARKING))
        rows = signs.vehicle[long]
        start, end = (signs.day[long] + 1).astype(float), signs.day[long + 1].astype(float)
        surprise = np.zeros(len(long))
        for each in rhythms:
            whole = each.at(self.last[rows]) - each.at(self.first[rows])
            surprise += each.surprise(rows, start, end, whole)
        chances = np.ones(np.count_nonzero(inside))
        chances[: len(long)] = np.exp(-surprise)
        kept = discoveries(chances, _EACH_PARKING)[: len(long)]
        kept &= discoveries(chances, _ANY_PARKING).any()
        rows, start, end = rows[kept], start[kept], end[kept]
        running = self.last - self.first - np.bincount(rows, end - start, self.size)
        margin = np.minimum(running[rows] / (self.count[rows] - 1) // 2, (end - start) // 4)
        return Stretches(rows, start + margin, end - margin)

    def _place_ends(
        self, found: Presence, grid: Grid, turnover: Turnover, rhythms: list[Rhythm]
    ) -> None:
        chances, fit, seen = turnover.chances(grid), turnover.fit(grid), self.seen
        after = self.last[seen] + 1
        missed = np.array([each.clock[-1] - each.at(after) for each in rhythms])
        long_gone = (
            (self.days - after >= _LONGEST_SILENCE)
            & (missed.sum(axis=0) >= _RECORDS_MISSED)
            & (missed[[log.is_routine for log in self.logs]].sum(axis=0) >= 1)
        )
        sides = (
            (2, grid.start, self.first[seen], False, found.start, found.start_is_clear),
            (1, grid.end, after, long_gone, found.end, found.end_is_clear),
        )
        for other_axis, end, record, is_certain, day, is_clear in sides:
            other = chances.sum(axis=3 - other_axis, keepdims=True)
            own_fit = (fit * other).sum(axis=other_axis)
            is_rare = own_fit[:, -1] - own_fit[:, 0] < np.log(_RARE)
            inside = chances.sum(axis=other_axis)[:, :-1]
            chance, limit = inside.sum(axis=1), end.days[:, -1]
            mean = (inside * end.days[:, :-1]).sum(axis=1) / np.maximum(chance, 1e-300)
            is_absent = (np.abs(limit - record) >= SHORTEST_ABSENCE) & (chance > 0)
            clear = is_absent & (is_certain | is_rare & (chance > _CLEAR))
            likely = is_absent & is_rare & (chance > _LIKELY)
            cut = clear | _calibrated(chance, np.abs(limit - mean), likely & ~clear, clear)
            day[seen[cut]], is_clear[seen] = mean[cut].round(), clear


def _calibrated(chance: Floats, days: Floats, likely: Bools, clear: Bools) -> Bools:
    """The likeliest absences, until the `days` of all add up to what the chances expect.

    In a sparse log few are clear, and cutting only those would leave too much exposure.
    """
    rows = np.flatnonzero(likely)
    rows = rows[np.argsort(-chance[rows], kind="stable")]
    chosen = np.zeros(len(chance), bool)
    chosen[rows] = days[clear].sum() + np.cumsum(days[rows]) - days[rows] / 2 < chance @ days
    return chosen
