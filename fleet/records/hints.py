"""What helps someone who logs an event: the usual equipment, and entries that may be the same."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime, timedelta

from django.db.models import QuerySet

from fleet.models import EquipmentType, Event, Vehicle
from fleet.values.rules import carrier_problems

SIMILAR_WITHIN = timedelta(days=2)
_EVENTS_COUNTED = 500
_EVENTS_COUNTED_FOR_ALL = 5000

# The ids of a depot and of a vehicle model.
VehicleGroup = tuple[int, int | None]


def usual_first(vehicle: Vehicle | None) -> list[EquipmentType]:
    """What the vehicle carries, by how often it was logged lately for such vehicles."""
    types = EquipmentType.objects.all()
    events = Event.objects.live()
    if vehicle:
        events = events.filter(vehicle__depot=vehicle.depot_id, vehicle__model=vehicle.model_id)
        if vehicle.model:
            types = types.filter(EquipmentType.carried_by(vehicle.model))
    counts = Counter(events.values_list("equipment", flat=True)[:_EVENTS_COUNTED])
    return _by_count(types, counts)


def usual_first_by_group(
    groups: Collection[VehicleGroup],
) -> dict[VehicleGroup, list[EquipmentType]]:
    """`usual_first` for many groups in three queries, from the latest events of them all."""
    counts: dict[VehicleGroup, Counter[int]] = defaultdict(Counter)
    events = Event.objects.live().values_list("vehicle__depot", "vehicle__model", "equipment")
    for depot_id, model_id, type_id in events[:_EVENTS_COUNTED_FOR_ALL]:
        counts[depot_id, model_id][type_id] += 1
    types = EquipmentType.objects.prefetch_related("vehicle_models")
    carriers = {each: each.carrier_ids() for each in types}
    return {
        (depot_id, model_id): _by_count(
            (each for each, ids in carriers.items() if not any(carrier_problems(model_id, ids))),
            counts[depot_id, model_id],
        )
        for depot_id, model_id in groups
    }


def _by_count(types: Iterable[EquipmentType], counts: Counter[int]) -> list[EquipmentType]:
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
