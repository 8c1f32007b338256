"""Which visit found a fault. A visit is a vehicle's inspections of one day."""

from datetime import date, timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q

from fleet.models import Event
from fleet.models.event import FoundAt, Kind
from fleet.records.writing import correct_record, locked
from fleet.values.localtime import local_day, to_instant

_OFFERED_FOR = timedelta(days=45)
_MOST_OFFERED = 4
# In days: a finding that is entered this soon is the last visit's, unless the next is near.
_REMEMBERED_FOR = 3
_NEXT_IS_FAR = 4  # times as far from the last as the entry is


def obvious_visit(event: Event) -> date | None:
    """The visit that found a fault which names none, if only one can have."""
    if not (days := _days_inspected(event)):
        return None
    logged = local_day(event.occurred_at, event.zone)
    if logged in days:
        return logged
    last, late = days[0], (logged - days[0]).days
    gaps = [(last - day).days for day in days[1:2]]
    gaps += filter(None, [event.equipment.interval_days])
    # Otherwise it may come from a visit that is under way, and not recorded yet.
    is_alone = bool(gaps) and min(gaps) >= _NEXT_IS_FAR * late
    return last if 0 < late <= _REMEMBERED_FOR and is_alone else None


def possible_visits(event: Event) -> list[date]:
    """Those to ask about, newest first. None if the fault names its visit or shares its day."""
    days = [] if event.voided_at else _days_inspected(event)
    return [] if local_day(event.occurred_at, event.zone) in days else days[:_MOST_OFFERED]


@transaction.atomic
def tie_to_visit(event: Event, day: date, user: User) -> None:
    stored = locked(event)
    stored.found_on_visit = day
    correct_record(stored, user)


def _days_inspected(event: Event) -> list[date]:
    """Around a fault that was found at an inspection, and does not say which. Newest first."""
    if (event.kind, event.found_at, event.found_on_visit) != (Kind.FAULT, FoundAt.INSPECTION, None):
        return []
    logged = local_day(event.occurred_at, event.zone)
    ends = logged - _OFFERED_FOR, logged + timedelta(days=_REMEMBERED_FOR + 1)
    covering = event.vehicle.inspections.live().filter(
        Q(equipment=None) | Q(equipment=event.equipment_id),
        performed_at__range=[to_instant(day, event.zone) for day in ends],
    )
    moments = covering.values_list("performed_at", flat=True)
    return sorted({local_day(moment, event.zone) for moment in moments}, reverse=True)
