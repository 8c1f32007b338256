"""What helps someone who logs an event: the usual equipment, and entries that may be the same."""

from collections import Counter
from datetime import datetime, timedelta

from django.db.models import QuerySet

from fleet.models import EquipmentType, Event, Vehicle

SIMILAR_WITHIN = timedelta(days=2)
_EVENTS_COUNTED = 500


def usual_first(vehicle: Vehicle | None) -> list[EquipmentType]:
    """What the vehicle carries, by how often it was logged lately for such vehicles."""
    types = EquipmentType.objects.all()
    events = Event.objects.live()
    if vehicle:
        events = events.filter(vehicle__depot=vehicle.depot_id, vehicle__model=vehicle.model_id)
        if vehicle.model:
            types = types.filter(EquipmentType.carried_by(vehicle.model))
    counts = Counter(events.values_list("equipment", flat=True)[:_EVENTS_COUNTED])
    return sorted(types, key=lambda each: (-counts[each.pk], each.title.casefold()))


def events_around(vehicle: Vehicle, moment: datetime) -> QuerySet[Event]:
    span = (moment - SIMILAR_WITHIN, moment + SIMILAR_WITHIN)
    return vehicle.events.live().filter(occurred_at__range=span)


def similar_to(event: Event) -> Event | None:
    """An entry made before this one, for the same vehicle and equipment at about that time."""
    if event.voided_at:
        return None
    around = events_around(event.vehicle, event.occurred_at)
    return around.filter(equipment=event.equipment_id, pk__lt=event.pk).first()
