"""How days off change the gaps between visits. The programme and the schedule both rest on it."""

from functools import lru_cache

# With fewer working days than this in an interval, the days beside a weekend are full either way.
_FEWEST_TO_LEVEL = 3

# Whether the depot works on each of seven days in a row.
Week = tuple[bool, ...]


@lru_cache(maxsize=4096)
def level_steps(base: int, week: Week) -> tuple[int, ...] | None:
    """From each weekday, the days to the next visit that give every working day the same load.

    Any `base` days in a row hold at least w working days, and each vehicle comes in on one of them.
    So no plan has a lower peak than that which brings each in on every w-th working day.

    Source: the project's own. See docs/methods.md, "The schedule".

    >>> level_steps(10, (True,) * 5 + (False,) * 2)[:5]
    (8, 8, 8, 8, 10)
    """
    weeks, rest = divmod(base - 1, 7)
    ahead = [[n for n in range(1, rest + 2) if week[(day + n) % 7]] for day in range(7)]
    fewest = min(map(len, ahead))
    if weeks * sum(week) + fewest < _FEWEST_TO_LEVEL:
        return None
    # Counted from a week earlier, since the rest may hold no working day.
    later = [[n for n in range(-6, 8) if week[(day + n) % 7]] for day in range(7)]
    return tuple(7 * weeks + days[sum(week) + fewest - 1] for days in later)


@lru_cache(maxsize=16384)
def worked_gaps(levels: tuple[int, ...], week: Week) -> tuple[float, ...]:
    """The mean gap of each level, shortest first, when each joins the visits of the one before.

    A visit is the last that is in time, or else the next after that.

    Source: the project's own. See docs/methods.md, "The schedule".

    >>> worked_gaps((9, 18, 36), (True,) * 5 + (False,) * 2)
    (7.0, 14.0, 28.0)
    """
    week = week if any(week) else (True,) * 7
    steps = daily = tuple(next(n for n in range(1, 8) if week[(day + n) % 7]) for day in range(7))
    gaps: list[float] = []
    for every in levels:
        level = None if gaps else level_steps(every, week)
        steps = level or tuple(_last_in_time(day, every, steps) for day in range(7))
        gaps.append(_mean_step(steps, week))
        if len(gaps) == 1 and not level and _any_day_will_do(steps, gaps[0], week):
            steps = daily
    return tuple(gaps)


def _any_day_will_do(steps: tuple[int, ...], gap: float, week: Week) -> bool:
    """Whether a vehicle can come on any one working day, with no more visits in that week."""
    if abs((visits := 7 / gap) - round(visits)) > 1e-9:
        return False
    starts = days = [day for day in range(7) if week[day]]
    for _ in range(round(visits)):
        days = [day + steps[day % 7] for day in days]
    return all(day >= start + 7 for start, day in zip(starts, days, strict=True))


def _last_in_time(start: int, every: int, steps: tuple[int, ...]) -> int:
    day = start + steps[start]
    while (following := day + steps[day % 7]) <= start + every:
        day = following
    return day - start


def _mean_step(steps: tuple[int, ...], week: Week) -> float:
    """Over the cycle of weekdays into which each working day leads."""
    means = []
    for day in (day for day in range(7) if week[day]):
        seen: dict[int, tuple[int, int]] = {}
        while day % 7 not in seen:
            seen[day % 7] = day, len(seen)
            day += steps[day % 7]
        first, count = seen[day % 7]
        means.append((day - first) / (len(seen) - count))
    return sum(means) / len(means)
