"""Bundles the checks' own intervals into nested services, as the programme does with today's."""

from collections.abc import Iterable
from string import ascii_uppercase

import numpy as np

from reliability.scheduling.solver.problem import Check, Level
from reliability.stats.chains import nest_within

USUAL_LEVELS = 4


def own_interval(check: Check) -> int | None:
    return check.interval and max(1, min(check.interval, check.mandatory_days or check.interval))


def choose_levels(checks: Iterable[Check], visit_cost: float) -> tuple[Level, ...]:
    """A further level is added only if it keeps a check from coming sooner than its `shortest`."""
    ordered = sorted((check for check in checks if check.interval), key=lambda check: check.id)
    if not ordered:
        return ()
    longest = np.array([own_interval(check) for check in ordered])
    shortest = np.array([check.shortest or 1 for check in ordered], np.float64)
    costs = np.array([check.cost for check in ordered], np.float64)
    days = nest_within(longest, shortest, costs, visit_cost, USUAL_LEVELS)
    for count in range(USUAL_LEVELS + 1, int(longest.max()).bit_length() + 1):
        if too_soon := (days < shortest).sum():
            more = nest_within(longest, shortest, costs, visit_cost, count)
            days = more if (more < shortest).sum() < too_soon else days
    return tuple(
        Level(every, tuple(ordered[at].id for at in np.flatnonzero(days == every)), name)
        for every, name in zip(np.unique(days).tolist(), ascii_uppercase, strict=False)
    )
