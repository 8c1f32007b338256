"""The share of visits that were done on time.

Overdue visits count against it, unless the records that would show them are overdue too. Waived
ones do not count. A visit that closes with a later one is judged by its own planned day. One that
is done in parts counts once, and is on time if every part is.
"""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Count, F, FloatField, Func, Q
from django.db.models.lookups import GreaterThan

from fleet.models import Depot
from reliability.models.plan import VisitState
from reliability.scheduling.overdue import overdue_records
from reliability.scheduling.visits.published import published

PERIOD_DAYS = 90


@dataclass(frozen=True)
class OnTime:
    on_time: int
    counted: int
    margin: float
    period_days: int = PERIOD_DAYS

    @property
    def share(self) -> float | None:
        return self.on_time / self.counted if self.counted else None


class _DaysApart(Func):
    """On SQLite, Django's own subtraction of dates would call Python for each row."""

    template, arg_joiner = "ABS(%(expressions)s)", " - "
    output_field = FloatField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template, joiner = "ABS(julianday(%(expressions)s))", ") - julianday("
        return self.as_sql(compiler, connection, template=template, arg_joiner=joiner, **context)


def margin_days(margin: float, interval_days: int) -> int:
    # Rounded first, since 0.29 * 100 falls just short of 29.
    return int(round(margin * interval_days, 6))


def on_time_share(depot: Depot) -> OnTime:
    """Of the visits planned for the last 90 days or later that are done or overdue."""
    today, margin = depot.today(), depot.on_time_margin
    ends = [each.last_day for each in overdue_records([depot]) if each.hides_visits]
    known_until = min(ends, default=today)
    visits = published().filter(
        Q(state=VisitState.DONE) | Q(state=VisitState.PLANNED, date__lt=known_until),
        vehicle__depot=depot,
        date__gte=today - timedelta(days=PERIOD_DAYS),
    )
    # The days are whole, so with this allowance for rounding it agrees with `margin_days`.
    allowed = F("interval_days") * margin + 5e-7
    missed = Q(done_on=None) | Q(GreaterThan(_DaysApart("done_on", "date"), allowed))
    # A visit that was done in parts counts once, and is on time if every part was.
    days = (
        visits.order_by("date")
        .values("date")
        .annotate(
            counted=Count("vehicle", distinct=True),
            missed=Count("vehicle", distinct=True, filter=missed),
        )
    )
    counted = sum(day["counted"] for day in days)
    return OnTime(counted - sum(day["missed"] for day in days), counted, margin)
