"""Short ways to store records in a test. Times are text on the depot's clock."""

from datetime import date, datetime

from fleet.models import Depot, EquipmentType, Event, Inspection, OdometerReading, Vehicle
from fleet.records.writing import create_record
from fleet.values.localtime import to_instant


def vehicle(number="1001", **values):
    if "depot" not in values:
        values["depot"] = Depot.default()
    return Vehicle.named(number) or create_record(Vehicle(number=number, **values))


def equipment(code="TED", **values):
    return EquipmentType.named(code) or create_record(EquipmentType(code=code, **values))


def event(when="2024-03-01 08:00", number="1001", code="TED", returned=None, **values):
    owner = vehicle(number)
    if returned:
        values["returned_at"] = instant(returned, owner)
    return _logged(Event, when, owner, equipment=equipment(code), **values)


def inspection(when="2024-03-01 04:00", number="1001", code=None, **values):
    return _logged(Inspection, when, vehicle(number), equipment=code and equipment(code), **values)


def reading(when="2024-03-01", km=1000, number="1001"):
    return _logged(OdometerReading, when, vehicle(number), odometer_km=km)


def instant(text, owner):
    text = str(text)
    return to_instant((datetime if ":" in text else date).fromisoformat(text), owner.zone)


def _logged(log, when, owner, **values):
    values[log.time_fields[0]] = instant(when, owner)
    return create_record(log(vehicle=owner, time_known=":" in str(when), **values))
