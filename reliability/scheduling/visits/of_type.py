"""The coming visits that inspect or replace one equipment type, in a fixed number of queries."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Func, Q, QuerySet, TextField, Value
from django.db.models.functions import Cast, Replace

from reliability.models.plan import Plan, Visit, VisitState

DAYS_SHOWN, VEHICLES_SHOWN, MOST_OVERDUE_COUNTED = 5, 8, 100
# No index finds a type's visits, so a search for a rare one stops after about so many.
_MOST_SEARCHED = 7000


@dataclass(frozen=True)
class ComingVisit:
    vehicle: str
    is_replacement: bool


@dataclass(frozen=True)
class ComingDay:
    date: date
    count: int
    visits: list[ComingVisit]

    @property
    def more(self) -> int:
        return self.count - len(self.visits)


def with_type(visits: QuerySet[Visit], equipment_id: int) -> QuerySet[Visit]:
    """Searches the JSON as text, since SQLite cannot look inside a list."""
    return visits.alias(
        inspected=_between_commas("equipment_ids", "[]"),
        replaced=_between_commas("replacements", "}"),
    ).filter(
        Q(inspected__contains=f",{equipment_id},")
        | Q(replaced__contains=f'"equipment":{equipment_id},')
    )


def last_day_searched(draft: Plan | None, today: date) -> date | None:
    """None if all can be searched. It counts every depot's visits, and so reads only an index."""
    ahead = Visit.objects.filter(draft=draft, state=VisitState.PLANNED, date__gte=today)
    days = ahead.order_by("draft_id", "state", "date").values_list("date", flat=True)
    return days[_MOST_SEARCHED : _MOST_SEARCHED + 1].first()


def count_overdue(visits: QuerySet[Visit], equipment_id: int, today: date) -> int:
    """It stops at one more than `MOST_OVERDUE_COUNTED`."""
    latest = visits.filter(date__lt=today).order_by("-date").values("pk")[:_MOST_SEARCHED]
    own = with_type(Visit.objects.filter(pk__in=latest), equipment_id)
    return own.order_by()[: MOST_OVERDUE_COUNTED + 1].count()


def coming_days(
    visits: QuerySet[Visit], equipment_id: int, today: date, until: date | None
) -> list[ComingDay]:
    own = with_type(visits, equipment_id)
    ahead = own.filter(date__range=(today, until or date.max))
    days = ahead.values_list("date").annotate(Count("pk")).order_by("date")
    coming = {day: ComingDay(day, count, []) for day, count in days[:DAYS_SHOWN]}
    first = Q(pk__in=[])
    for day in coming:
        first |= Q(pk__in=own.filter(date=day).order_by("pk").values("pk")[:VEHICLES_SHOWN])
    rows = Visit.objects.filter(first).values_list("date", "vehicle__number", "replacements")
    for day, number, jobs in rows:
        replaces = any(job["equipment"] == equipment_id for job in jobs)
        coming[day].visits.append(ComingVisit(number, replaces))
    return list(coming.values())


def _between_commas(field: str, brackets: str) -> Func:
    text = Replace(Cast(field, TextField()), Value(" "), output_field=TextField())
    for bracket in brackets:
        text = Replace(text, Value(bracket), Value(","), output_field=TextField())
    return text
