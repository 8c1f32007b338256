"""The work on each day, and a month of it laid out in weeks."""

from calendar import Calendar
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Count, QuerySet, Sum
from django.db.models.functions import Coalesce

from reliability.models import Plan, Visit
from reliability.models.plan import VisitState


class Load(NamedTuple):
    visits: int = 0
    minutes: float = 0

    def excess(self, capacity: float | None) -> float:
        return max(round(self.minutes - capacity, 6), 0) if capacity else 0


def dated(visits: QuerySet[Visit]) -> QuerySet[Visit]:
    """Adds `day`. A completed visit stands on the day that it was done."""
    return visits.annotate(day=Coalesce("done_on", "date"))


def load_by_day(visits: QuerySet[Visit]) -> dict[date, Load]:
    days = dated(visits).exclude(state=VisitState.WAIVED).order_by().values_list("day")  # type: ignore[misc]
    return {day: Load(*load) for day, *load in days.annotate(Count("id"), Sum("minutes"))}


@dataclass(frozen=True)
class Day:
    date: date
    load: Load
    is_closed: bool
    is_today: bool
    excess: float


@dataclass(frozen=True)
class Month:
    """`days` starts on a Monday, with None for the days of other months.

    Empty weeks before the plan begins are left out.
    """

    first: date
    days: list[Day | None]
    earlier: date | None
    later: date | None
    fullest: float


def month_of(plan: Plan, loads: Mapping[date, Load], asked: date | None) -> Month:
    today = plan.depot.today()
    start, end = min([plan.since, *loads]), max([plan.until, *loads])
    first = min(max(asked or max(today, plan.since), start), end).replace(day=1)

    def day(when: date) -> Day:
        load = loads.get(when, Load())
        excess = load.excess(plan.minutes_per_day) if when >= plan.since else 0
        return Day(when, load, not plan.depot.works_on(when), when == today, excess)

    dates = Calendar().itermonthdates(first.year, first.month)
    days = [day(when) if when.month == first.month else None for when in dates]
    used = (
        at for at, each in enumerate(days) if each and (each.load.visits or each.date >= plan.since)
    )
    following = (first + timedelta(days=31)).replace(day=1)
    return Month(
        first,
        days[next(used, 0) // 7 * 7 :],
        earlier=first - timedelta(days=1) if start < first else None,
        later=following if following <= end else None,
        fullest=plan.minutes_per_day or max((load.minutes for load in loads.values()), default=1),
    )
