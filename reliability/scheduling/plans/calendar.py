"""The work on each day."""

from datetime import date
from typing import NamedTuple

from django.db.models import Count, QuerySet, Sum
from django.db.models.functions import Coalesce

from reliability.models import Plan, Visit
from reliability.models.plan import VisitState
from reliability.scheduling.plans.entries import parts_of


class Load(NamedTuple):
    visits: int = 0
    minutes: float = 0

    def excess(self, capacity: float | None) -> float:
        return max(round(self.minutes - capacity, 6), 0) if capacity else 0

    def plus(self, visits: int, minutes: float) -> "Load":
        return Load(self.visits + visits, self.minutes + minutes)


def dated(visits: QuerySet[Visit]) -> QuerySet[Visit]:
    """Adds `day`. A completed visit stands on the day that it was done."""
    return visits.annotate(day=Coalesce("done_on", "date"))


def load_by_day(visits: QuerySet[Visit]) -> dict[date, Load]:
    days = dated(visits).exclude(state=VisitState.WAIVED).order_by().values_list("day")  # type: ignore[misc]
    return {day: Load(*load) for day, *load in days.annotate(Count("id"), Sum("minutes"))}


def load_between(plan: Plan, first: date, last: date) -> dict[date, Load]:
    """Each part is read along an index, so that years of past visits cost nothing."""
    loads: dict[date, Load] = {}
    # The published visits that stay open beside a draft all lie before it.
    for visits, end in zip(parts_of(plan), (last, min(last, plan.since)), strict=False):
        for column, rows in (
            ("date", visits.filter(state=VisitState.PLANNED, date__range=(first, end))),
            ("done_on", visits.filter(done_on__range=(first, last))),
        ):
            days = rows.order_by().values_list(column).annotate(Count("id"), Sum("minutes"))
            for day, count, minutes in days:
                loads[day] = loads.get(day, Load()).plus(count, minutes)
    return loads
