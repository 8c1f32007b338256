"""Learns from run to run how late each depot's records arrive, and stores when the next are due.

The analysis follows every change, so it sees each arrival: typed, imported or sent to the API.
"""

from itertools import pairwise
from math import ceil
from statistics import median_high

from django.utils import timezone

from fleet.access import everywhere
from fleet.models import Depot, Import
from fleet.models.imports import ImportState
from fleet.values.localtime import local_day
from reliability.advice.exposure.log_ends import LogEnd
from reliability.history.days import day_number, day_of
from reliability.models import Analysis, Inflow

_ARRIVALS_KEPT, _ENOUGH_WAITS = 13, 3
# In days. Records that are older when they arrive are history, and say nothing of a routine.
_OLDEST_NEWS = 45
# The most for a quarterly batch, and what a weekly one needs before it is known to be one.
_LONGEST_WAIT, _FIRST_WAIT = 100, 8
_SLACK = 1.25

# The day of an arrival, and the day of the newest record from then on.
Arrival = list[int]


def store_inflows(analysis: Analysis, ends: dict[int, LogEnd]) -> None:
    changed_at = analysis.last_change_at or timezone.now()
    with everywhere():
        depots = Depot.objects.in_bulk(ends)
    own = Inflow.objects.filter(**({"depot": analysis.depot_id} if analysis.depot_id else {}))
    own.exclude(depot__in=list(depots)).delete()
    known, between_imports = {each.depot_id: each for each in own}, _days_between_imports()
    rows = []
    for pk, depot in sorted(depots.items()):
        end, before = ends[pk], known.get(pk, Inflow())
        today = day_number(local_day(changed_at, depot.zone))
        arrivals = with_arrival(before.arrivals, max(today, end.last_day), end.last_day)
        due = last_day_to_wait(end, arrivals, between_imports)
        rows.append(
            Inflow(
                depot=depot,
                last_day=day_of(end.last_day),
                due=None if due is None else day_of(due),
                arrivals=arrivals,
                was_live=any(day - newest <= _OLDEST_NEWS for day, newest in arrivals),
                stopped={name: day_of(day).isoformat() for name, day in end.stopped.items()},
            )
        )
    fields = ["last_day", "due", "arrivals", "was_live", "stopped"]
    Inflow.objects.bulk_create(
        rows, update_conflicts=True, update_fields=fields, unique_fields=["depot"]
    )


def with_arrival(arrivals: list[Arrival], today: int, last_day: int) -> list[Arrival]:
    """Those of records that were voided or undone since are forgotten."""
    kept = [each for each in arrivals if each[1] <= last_day]
    if kept and kept[-1][1] == last_day:
        return kept
    return [*(each for each in kept if each[0] < today), [today, last_day]][-_ARRIVALS_KEPT:]


def last_day_to_wait(end: LogEnd, arrivals: list[Arrival], between_imports: int = 0) -> int | None:
    """By the pace of the records and their usual delay or, if later, by that of their arrivals."""
    if end.quiet_until is None:
        return None
    delays = [day - newest for day, newest in arrivals if day - newest <= _OLDEST_NEWS]
    # How old the newest record had grown when the next ones came.
    ages = (day - newest for (_, newest), (day, _) in pairwise(arrivals))
    waits = sorted(age for age in ages if age <= _LONGEST_WAIT)
    if len(waits) >= _ENOUGH_WAITS:
        # Not the longest, so that one outage does not become the habit.
        delay, wait = median_high(delays or [0]), ceil(_SLACK * waits[-2])
    else:
        delay = min([*delays, 1])
        wait = max(_FIRST_WAIT, ceil(_SLACK * max([*waits, between_imports])))
    return max(end.quiet_until + 1 + delay, end.last_day + wait)


def _days_between_imports() -> int:
    """The site's usual, for a depot whose own arrivals are not known yet."""
    made = Import.objects.filter(state=ImportState.DONE).values_list("made_at", flat=True)
    days = sorted({moment.toordinal() for moment in made[: 10 * _ARRIVALS_KEPT]})
    steps = [after - day for day, after in pairwise(days) if after - day <= _LONGEST_WAIT]
    return median_high(steps[-_ARRIVALS_KEPT:] or [0])
