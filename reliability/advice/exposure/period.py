"""The period of a depot's log: its first and last day, and the silences that are left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reliability.results import PartOfLog
from reliability.stats.arrays import Floats
from reliability.stats.pace import ALWAYS, Pace, Stretch, learn_pace

# In days with records. Failures may well pause while they are rare, or while the fleet is new.
_FEWEST_BEFORE_A_PAUSE = 30
_CAMPAIGN_DAYS, _CAMPAIGN_FACTOR = 30, 3


@dataclass(frozen=True)
class Period:
    """`logged` covers the whole log, and `start` and `end` bound the part to analyse.

    `left_out` are silences inside the log, or between it and the chosen end. `doubtful` is one
    before it, which counts only because the planner's dates include it.
    """

    first_record: float
    start: float
    end: float
    logged: list[Stretch]
    left_out: list[Stretch]
    doubtful: list[Stretch]

    @property
    def unlogged(self) -> list[Stretch]:
        """The silences, and the days that planners left out."""
        return subtract_stretches([(self.start, self.end)], self.logged)

    def without(self, cuts: Sequence[Stretch]) -> "Period | None":
        """As if the log had not been kept on these days. None if no day remains."""
        if not cuts:
            return self
        logged = subtract_stretches(self.logged, cuts)
        inside = subtract_stretches(logged, [(-np.inf, self.start), (self.end, np.inf)])
        if not inside:
            return None
        return replace(
            self,
            start=inside[0][0],
            end=inside[-1][1],
            logged=logged,
            doubtful=subtract_stretches(self.doubtful, cuts),
        )


@dataclass(frozen=True)
class Part:
    """The times of one kind of record, and the days for which it may ordinarily pause.

    A campaign among the `renewals`, on half of the `vehicles`, explains a silence that follows it.
    """

    times: Floats
    ordinary_pause: float
    renewals: Floats = field(default_factory=lambda: np.zeros(0))
    vehicles: int = 1

    def silences(self, kept: list[Stretch], end: float) -> list[Stretch]:
        """On the `kept` days of a log whose other records go on up to `end`."""
        if not len(self.times):
            return []
        pace = learn_pace(self.times, kept)
        found = pace.silences(self.ordinary_pause)
        if pace.has_stopped(end, self.ordinary_pause):
            found.append((float(pace.days[-1] + 1), ALWAYS[1]))
        return [
            silence
            for silence in found
            if np.searchsorted(pace.days, silence[0]) >= _FEWEST_BEFORE_A_PAUSE
            and not pace.may_have_slowed(silence, end)
            and not self._follows_a_campaign(silence[0], end - pace.days[0])
        ]

    def _follows_a_campaign(self, start: float, days_in_log: float) -> bool:
        near = np.count_nonzero(np.abs(self.renewals - start) <= _CAMPAIGN_DAYS)
        usual = len(self.renewals) * 2 * _CAMPAIGN_DAYS / days_in_log
        return bool(near >= max(self.vehicles / 2, _CAMPAIGN_FACTOR * usual))


@dataclass(frozen=True)
class Silences:
    """Of one depot's whole log, whatever dates are chosen. One that has not ended is endless."""

    pace: Pace
    of_all: list[Stretch]
    of_parts: dict[PartOfLog, list[Stretch]]


def subtract_stretches(stretches: list[Stretch], cuts: Iterable[Stretch]) -> list[Stretch]:
    for low, high in cuts:
        stretches = [
            (first, after)
            for start, end in stretches
            for first, after in ((start, min(end, low)), (max(start, high), end))
            if after > first
        ]
    return stretches


def find_silences(
    times: Floats, parts: Mapping[PartOfLog, Part], excluded: Sequence[Stretch] = ()
) -> Silences:
    """Of a depot with records at these times, of which there is at least one."""
    kept = subtract_stretches([ALWAYS], excluded)
    pace = learn_pace(times, kept)
    of_all = pace.silences()
    kept, end = subtract_stretches(kept, of_all), pace.days[-1] + 1
    return Silences(pace, of_all, {name: part.silences(kept, end) for name, part in parts.items()})


def find_period(
    silences: Silences, since: int | None, until: int | None, today: int
) -> Period | None:
    """Without the silences of the whole log. None if it is empty."""
    pace = silences.pace
    first, after_last = float(pace.days[0]), float(pace.days[-1] + 1)
    start = first if since is None else float(since)
    end = after_last if until is None else min(until + 1.0, max(today + 1.0, after_last))
    if end <= start:
        return None
    gaps = [*silences.of_all, *([(after_last, end)] if pace.has_stopped(end) else [])]

    excluded = subtract_stretches([ALWAYS], pace.kept)
    left_out = [gap for gap in gaps if gap[0] < end and gap[1] > start]

    whole = Period(
        first_record=first,
        start=start,
        end=end,
        logged=[(min(first, start), max(after_last, end))],
        left_out=subtract_stretches(left_out, excluded),
        doubtful=[(start, min(first, end))] if pace.starts_late(start) else [],
    )
    return whole.without([*gaps, *excluded])
