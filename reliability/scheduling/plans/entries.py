"""Visits as light rows, since a large depot has tens of thousands."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from django.db.models import BigIntegerField, Q, QuerySet
from django.db.models.functions import Coalesce

from reliability.models import Plan, Visit
from reliability.models.plan import Replacement, VisitState
from reliability.scheduling.solver.problem import Booking

# A visit's draft, or 0. No index holds this, so SQLite finds a few vehicles' visits by vehicle.
PLAN_ID = Coalesce("draft", 0, output_field=BigIntegerField())


class Entry(NamedTuple):
    id: int
    uid: UUID
    vehicle_id: int
    date: dt.date
    equipment_ids: list[int]
    minutes: float
    due: dt.date
    interval_days: int
    pinned: bool
    state: str
    done_on: dt.date | None
    closed_by: str
    reason: str
    changed_at: dt.datetime
    replacements: Sequence[Replacement] = ()
    service: str = ""

    @property
    def is_open(self) -> bool:
        return self.state == VisitState.PLANNED

    @property
    def day(self) -> dt.date:
        return self.done_on or self.date

    def booking(self, plan: Plan) -> Booking:
        return Booking(self.vehicle_id, plan.day_of(self.day), tuple(self.equipment_ids))


def read_entries(visits: QuerySet[Visit]) -> list[Entry]:
    return list(map(Entry._make, visits.order_by("date", "id").values_list(*Entry._fields)))


def published_visits(depot_id: int) -> QuerySet[Visit]:
    return Visit.objects.filter(draft=None, vehicle__depot=depot_id)


def relevant_visits(plan: Plan) -> QuerySet[Visit]:
    """The published visits that bear on a plan: all but those closed in the past."""
    first = min(plan.since, plan.depot.today())
    recent = Q(state=VisitState.PLANNED) | Q(date__gte=first) | Q(done_on__gte=first)
    return published_visits(plan.depot_id).filter(recent)


def parts_of(plan: Plan, vehicle_ids: Sequence[int] | None = None) -> list[QuerySet[Visit]]:
    """A draft stands beside the published visits that it leaves alone."""
    if vehicle_ids is None:
        published, drafted = published_visits(plan.depot_id), plan.visits.all()
    else:
        theirs = Visit.objects.filter(vehicle__in=vehicle_ids).alias(plan_id=PLAN_ID)
        published, drafted = theirs.filter(plan_id=0), theirs.filter(plan_id=plan.pk)
    if plan.is_published:
        return [published]
    staying = published.filter(~Q(state=VisitState.PLANNED) | Q(date__lt=plan.since))
    return [drafted.exclude(uid__in=staying.values("uid")), staying]


def visits_of(plan: Plan, vehicle_ids: Sequence[int] | None = None) -> QuerySet[Visit]:
    """What the board shows, for the depot or for some of its vehicles."""
    own, *staying = parts_of(plan, vehicle_ids)
    if not staying:
        return own
    return Visit.objects.filter(Q(pk__in=own.values("pk")) | Q(pk__in=staying[0].values("pk")))
