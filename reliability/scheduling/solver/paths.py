"""The cheapest days for one bundle: a shortest path through the calendar."""

from bisect import bisect_right
from collections.abc import Sequence
from math import inf

from reliability.scheduling.solver.cadence import Cadence

# Prices are in inspections: doing the bundle once, on a quiet day, costs 1.
LATE_DAY = 1e7
# More than an inspection, so that the tolerance is used only to relieve a crowded day.
TOLERATED_DAY = 1.5
# Under 1, so that an inspection is never added only to be further ahead at the plan's end.
CREDIT_AT_END = 0.9


def cheapest_path(
    days: Sequence[int],
    prices: Sequence[float],
    cadence: Cadence,
    first: tuple[int, int],
    end: int,
    waiting: float = 0.0,
) -> tuple[float, list[int]]:
    """Of these days, those whose prices sum least, with as few late days as they allow.

    `first` is as in `Bundle`. Each day before the first inspection costs `waiting`.
    """
    count, aims, credit = len(days), cadence.aims, CREDIT_AT_END / cadence.gap
    stops = [*days, end]
    # The least cost from an inspection on each day, and from being overdue on it.
    onward, overdue = [0.0] * (count + 1), [0.0] * (count + 1)
    following, caught_up = [count] * count, [count] * (count + 1)

    def step(start: int, due: int, latest: int, values: list[float]) -> tuple[float, int]:
        if due >= end:
            return -min(credit * (due - end), CREDIT_AT_END), count
        stop = bisect_right(stops, due, start)
        best, chosen = inf, count
        if start < stop:
            best = min(window := values[start:stop])
            chosen = start + window.index(best)
        while stops[stop] <= latest:
            if (cost := values[stop] + TOLERATED_DAY * (stops[stop] - due)) < best:
                best, chosen = cost, stop
            if stop == count:
                return best, chosen
            stop += 1
        late = LATE_DAY * (stops[stop] - latest) + overdue[stop]
        return (late, caught_up[stop]) if late < best else (best, chosen)

    for at in range(count - 1, -1, -1):
        cost, following[at] = step(at + 1, *aims[days[at]], onward)
        onward[at] = cost = cost + prices[at]
        late = LATE_DAY * (stops[at + 1] - days[at]) + overdue[at + 1]
        overdue[at], caught_up[at] = (cost, at) if cost <= late else (late, caught_up[at + 1])

    values = (
        [c + waiting * day for c, day in zip(onward, stops, strict=True)] if waiting else onward
    )
    total, at = step(0, max(first[0], 0), max(first[1], 0), values)
    path = []
    while at < count:
        path.append(days[at])
        at = following[at]
    return total, path
