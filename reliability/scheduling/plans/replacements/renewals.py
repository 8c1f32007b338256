"""Tells whether a planned replacement is still for the part that is on the vehicle."""

from collections.abc import Callable, Collection

from django.db.models import Max

from fleet.models import Event
from fleet.models.event import Kind
from reliability.models import ReplacementAge
from reliability.models.plan import Replacement
from reliability.scheduling.plans.entries import Entry

Place = tuple[int, int]  # A vehicle's id and a type's


def ages_in_force() -> dict[int, ReplacementAge]:
    return {age.equipment_id: age for age in ReplacementAge.objects.filter(ended_at=None)}


def last_renewals(
    depot_id: int, equipment_ids: Collection[int], vehicle_id: int | None = None
) -> dict[Place, int]:
    """What a replacement stores as `fitted`, where there is an event."""
    events = Event.objects.live().filter(equipment__in=equipment_ids, vehicle__depot=depot_id)
    events = events.filter(vehicle=vehicle_id) if vehicle_id else events
    places = events.exclude(kind=Kind.FAULT).order_by().values_list("vehicle", "equipment")
    return {
        (vehicle, equipment): int(last.timestamp())
        for vehicle, equipment, last in places.annotate(Max("occurred_at"))
    }


def keeping(entry: Entry, stays: Callable[[Replacement], bool]) -> Entry:
    dropped = sum(job["minutes"] for job in entry.replacements if not stays(job))
    kept = [job for job in entry.replacements if stays(job)]
    return entry._replace(replacements=kept, minutes=max(round(entry.minutes - dropped, 6), 0))


def has_work(entry: Entry) -> bool:
    return bool(entry.equipment_ids or entry.replacements)
