"""Which vehicles are out of service, and their return."""

from collections.abc import Collection
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fleet.models import Event, Vehicle
from fleet.models.event import STILL_OUT
from fleet.records.writing import correct_record
from fleet.values.rules import LONGEST_LIKELY_OUTAGE


def oldest_likely_start() -> datetime:
    return timezone.now() - LONGEST_LIKELY_OUTAGE


def open_events() -> QuerySet[Event]:
    return Event.objects.filter(STILL_OUT)


def vehicles_out() -> QuerySet[Vehicle]:
    # With EXISTS, SQLite would ask about every vehicle. This starts from the few open events.
    return Vehicle.in_fleet().filter(pk__in=open_events().values("vehicle"))


def return_time(event: Event, moment: datetime) -> datetime:
    return max(moment, event.occurred_at)


@transaction.atomic
def return_to_service(
    vehicle: Vehicle, event_ids: Collection[int], user: User, moment: datetime
) -> int:
    """Ends those of the events that are still open, and gives their number."""
    events = open_events().filter(vehicle=vehicle, pk__in=event_ids).select_for_update()
    for event in events:
        event.returned_at = return_time(event, moment)
        event.return_time_known = True
        correct_record(event, user)
    return len(events)
