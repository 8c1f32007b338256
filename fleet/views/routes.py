"""Each kind of record has pages named `<prefix>-list`, `<prefix>-add` and so on."""

from datetime import date
from urllib.parse import urlencode

from django.urls import reverse

from fleet.models import (
    Depot,
    EquipmentType,
    Event,
    Inspection,
    OdometerReading,
    Record,
    Vehicle,
    VehicleModel,
)

PREFIXES: dict[type[Record], str] = {
    Event: "event",
    Inspection: "inspection",
    OdometerReading: "reading",
    Vehicle: "vehicle",
    EquipmentType: "equipment",
    VehicleModel: "model",
    Depot: "depot",
}


def model_url(model: type[Record], page: str) -> str:
    return reverse(f"{PREFIXES[model]}-{page}")


def record_url(record: Record, page: str) -> str:
    return reverse(f"{PREFIXES[type(record)]}-{page}", args=[record.pk])


def vehicle_query(vehicle: Vehicle) -> str:
    """Names the vehicle to a list or a log form: by its id, if its number alone would not do."""
    return urlencode(
        {"vehicle_id": vehicle.pk} if vehicle.namesakes() else {"vehicle": vehicle.number}
    )


def finding_url(vehicle_id: int, day: date) -> str:
    """The form for a fault that the vehicle's visit of that day found."""
    return f"{model_url(Event, 'add')}?vehicle_id={vehicle_id}&found_on_visit={day}"
