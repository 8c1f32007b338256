"""Which dates of the earlier plan are worth keeping."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from reliability.scheduling.solver.bundles import Bundle, Workload
from reliability.scheduling.solver.cadence import Gaps

# A gap of this share of the interval is as good as a full one.
NEARLY_FULL = 0.96
# Dates were made for another interval if fewer of their gaps are full, or more are too long.
FEWEST_FULL, MOST_LATE = 0.25, 0.5

# Some checks, their gaps, and the number of a period.
_Kind = tuple[tuple[int, ...], Gaps, int]


def forget_outgrown_dates(fleet: list[Workload]) -> None:
    """Dates that were made for another interval would add visits, since keeping them is cheap.

    All the vehicles that share an interval are judged together, for each period of it.
    """
    counts: defaultdict[_Kind, Counter[str]] = defaultdict(Counter)
    for work in fleet:
        for bundle in work.bundles:
            for day, verdict in _verdicts(work, bundle):
                counts[_kind(bundle, day)][verdict] += 1
    outgrown = {
        kind
        for kind, count in counts.items()
        if count["late"] > MOST_LATE * count.total()
        or count["short"] > max(1, (1 - FEWEST_FULL) * count.total())
    }
    for work in fleet if outgrown else ():
        for bundle in work.bundles:
            bundle.previous = tuple(d for d in bundle.previous if _kind(bundle, d) not in outgrown)
    if outgrown:
        # A larger service whose smaller one has lost its dates could now fall on any day.
        forget_outgrown_dates(fleet)


def _kind(bundle: Bundle, day: int) -> _Kind:
    gaps = bundle.cadence.gaps
    return bundle.checks, gaps, sum(first <= day for first, _ in gaps)


def _verdicts(work: Workload, bundle: Bundle) -> Iterator[tuple[int, str]]:
    """A gap is short if a later day would have done, and late if an earlier one would."""
    if len(bundle.previous) < 2:
        return
    possible = (bundle.parent and bundle.parent.previous) or np.flatnonzero(work.open).tolist()
    given = {*bundle.fixed, *bundle.waived}
    for before, day in pairwise(sorted({*bundle.previous, *given})):
        if before in given or day in given:
            continue
        due, latest = bundle.cadence.aims[before][0], bundle.cadence.latest[before]
        in_time = bisect_right(possible, due)
        if day > latest and work.open[before + 1 : latest + 1].any():
            yield before, "late"
        elif due >= len(work.open):
            continue
        elif day - before < NEARLY_FULL * (due - before) and bisect_right(possible, day) < in_time:
            yield before, "short"
        else:
            yield before, "full"
