"""The period of a depot's log: its first and last day, and the silences that are left out.

After n shorter steps between days with records, of total length L, a step of g days has the chance
(L / (L + g)) ** n. It is implausible if that, times the number of steps, is under 1%.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability.stats.arrays import Floats

# A silence is left out only if it is longer, in days, and less likely at the depot's own pace.
LONGEST_ORDINARY_SILENCE = 90
_IMPLAUSIBLE = 0.01
_FEWEST_STEPS_FOR_A_PACE = 5

# From the first day up to but not including the second.
Stretch = tuple[float, float]


@dataclass(frozen=True)
class Period:
    """`logged` covers the whole log, and `start` and `end` bound the part to analyse.

    `left_out` are silences inside the log. `doubtful` are silences before or after it, which
    count only because the planner's dates include them.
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

    def without(self, excluded: Sequence[Stretch]) -> "Period | None":
        """As if the log had not been kept on these days. None if no day remains."""
        if not excluded:
            return self
        logged = subtract_stretches(self.logged, excluded)
        inside = subtract_stretches(logged, [(-np.inf, self.start), (self.end, np.inf)])
        if not inside:
            return None
        return replace(
            self,
            start=inside[0][0],
            end=inside[-1][1],
            logged=logged,
            left_out=subtract_stretches(self.left_out, excluded),
            doubtful=subtract_stretches(self.doubtful, excluded),
        )


def subtract_stretches(stretches: list[Stretch], cuts: Iterable[Stretch]) -> list[Stretch]:
    for low, high in cuts:
        stretches = [
            (first, after)
            for start, end in stretches
            for first, after in ((start, min(end, low)), (max(start, high), end))
            if after > first
        ]
    return stretches


def find_period(times: Floats, since: int | None, until: int | None, today: int) -> Period | None:
    """The period of a depot with records at these times. None if it is empty."""
    days = np.unique(np.floor(times))
    if not len(days):
        return None
    first, after_last = float(days[0]), float(days[-1] + 1)
    start = first if since is None else float(since)
    end = after_last if until is None else min(until + 1.0, max(today + 1.0, after_last))
    if end <= start:
        return None

    steps = np.diff(days)
    silent = steps >= _shortest_silence(steps)
    gaps = list(zip((days[:-1][silent] + 1).tolist(), days[1:][silent].tolist(), strict=True))
    edges = [min(first, start), *(day for gap in gaps for day in gap), max(after_last, end)]
    return Period(
        first_record=first,
        start=start,
        end=end,
        logged=list(zip(edges[::2], edges[1::2], strict=True)),
        left_out=[gap for gap in gaps if gap[0] < end and gap[1] > start],
        doubtful=[
            (low, high)
            for low, high in ((start, min(first, end)), (max(after_last, start), end))
            if _is_implausible(high - low + 1, steps[~silent], len(steps))
        ],
    )


def _shortest_silence(steps: Floats) -> float:
    """The shortest step between days with records that counts as a silence, or infinity.

    Each step is judged by the shorter ones, so that one silence cannot excuse another.
    """
    ordered = np.sort(steps)
    for rank in np.flatnonzero(ordered > LONGEST_ORDINARY_SILENCE):
        if _is_implausible(ordered[rank], ordered[:rank], len(steps)):
            return float(ordered[rank])
    return np.inf


def _is_implausible(step: float, usual: Floats, steps_in_log: int) -> bool:
    """Whether any step of a log would be this long by chance, at the pace of the `usual` steps."""
    if step - 1 <= LONGEST_ORDINARY_SILENCE:
        return False
    if len(usual) < max(_FEWEST_STEPS_FOR_A_PACE, steps_in_log / 2):
        return False
    chance = (usual.sum() / (usual.sum() + step)) ** len(usual)
    return bool(steps_in_log * chance < _IMPLAUSIBLE)
