"""Keeps the records' clock times when their vehicles get another time zone.

People write down what the depot's clock shows. So a new zone corrects how those times are read,
and a file that is imported again afterwards still matches its records.
"""

from datetime import datetime
from itertools import accumulate
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import IntegrityError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.models import LOGS, Vehicle
from fleet.values.localtime import clock_time, to_instant


def keep_clock_times(vehicles: QuerySet[Vehicle], old: ZoneInfo, new: ZoneInfo) -> None:
    if old == new:
        return
    for log in LOGS:
        moves = []
        for pk, *times in log.objects.filter(vehicle__in=vehicles).values_list(
            "pk", *log.time_fields
        ):
            moves.append((times[0], _moved(times, old, new), pk))
        # The leading record moves first, so that none lands on one that has yet to move.
        later = sorted((move for move in moves if move[1][0] > move[0]), reverse=True)
        earlier = sorted(move for move in moves if move[1][0] <= move[0])
        for was, moved, pk in later + earlier:
            try:
                log.objects.filter(pk=pk).update(**dict(zip(log.time_fields, moved, strict=False)))
            except IntegrityError:
                raise _clash(str(log._meta.verbose_name), clock_time(was, old)) from None


def _clash(kind: str, clock: datetime) -> ValidationError:
    message = _(
        "The clocks change around %(clock)s, so in the new time zone the %(kind)s of that time "
        "would fall on the same moment as another. Correct its time by a minute, then try again."
    )
    return ValidationError(message % {"kind": kind, "clock": f"{clock:%Y-%m-%d %H:%M}"})


def _moved(times: list[datetime | None], old: ZoneInfo, new: ZoneInfo) -> list[datetime]:
    moved = [to_instant(clock_time(instant, old), new) for instant in times if instant]
    # A skipped hour must not put a return before the departure.
    return list(accumulate(moved, max))
