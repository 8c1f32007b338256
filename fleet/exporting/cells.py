"""Each stored value as a cell that the importer reads back as the same value."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date, datetime, time
from operator import itemgetter
from typing import Any
from zoneinfo import ZoneInfo

from django.db import models

from fleet.access import everywhere
from fleet.exporting.spreadsheets import Cell
from fleet.importing.definitions import EXACT_ZERO, Definition
from fleet.models import Alias, FormerNumber, NamedRecord, Vehicle
from fleet.models.base import ENTERED
from fleet.models.factors import FactorsField, factor_lines
from fleet.records.numbering import Succession, tenures_by_key
from fleet.values.localtime import local_day

Rows = models.QuerySet[Any]
Values = dict[str, Any]  # one record, as `QuerySet.values` gives it
Writer = Callable[[Values], Cell]

_TIME_FLAGS = {"returned_at": "return_time_known"}
# Written as usual, this day would be imported as a database's way of saying “no date”.
_NOT_PLACEHOLDERS = {date(1900, 1, 1): "19000101"}


def cell_writer(definition: Definition, column: str, rows: Rows) -> Writer:
    field = definition.model_field(column)
    if isinstance(field, models.DateTimeField):
        return _moments(field.name, rows)
    if isinstance(field, models.DateField):
        return lambda values: _NOT_PLACEHOLDERS.get(values[field.name], values[field.name])
    if isinstance(field, FactorsField):
        return lambda values: "; ".join(factor_lines(values[field.name])) or None
    if field.related_model is Vehicle:
        return _numbers(rows.model.time_fields[0])
    if isinstance(related := field.related_model, type) and issubclass(related, NamedRecord):
        return _names(definition, field, related)
    if isinstance(field, models.BooleanField):
        return lambda values: {True: "yes", False: "no"}.get(values[field.name])
    if isinstance(field, models.CharField | models.TextField):
        return lambda values: values[field.name] or None
    if field.name in definition.model.defaulted:
        return _if_entered(field.name, field.get_default())
    if column == "odometer_km":
        return _odometer
    return itemgetter(field.name)


def _if_entered(name: str, default: float) -> Writer:
    """Importing a default would enter it."""
    return lambda values: (
        values[name] if values[name + ENTERED] or values[name] != default else None
    )


def _odometer(values: Values) -> Cell:
    km: float | None = values["odometer_km"]
    return EXACT_ZERO if km == 0 and not values.get("new_odometer") else km


def _names(
    definition: Definition, field: "models.Field[Any, Any]", related: type[NamedRecord]
) -> Writer:
    names = dict(related._default_manager.values_list("pk", related.name_field))
    if not field.many_to_many:
        return lambda values: names.get(values[field.attname])
    lists = defaultdict(list)
    for owner, other in definition.model._default_manager.values_list("pk", field.name):
        if other:
            lists[owner].append(names[other])
    return lambda values: "; ".join(sorted(lists[values["id"]])) or None


def _numbers(moment: str) -> Writer:
    """Today's number or, where that meant another vehicle on the record's date, one of its own."""
    with everywhere():
        vehicles = Vehicle.objects.select_related("depot").in_bulk()
    turns = {key: Succession(tenures) for key, tenures in tenures_by_key(vehicles).items()}
    others = defaultdict(list)
    for owner, key, number in (
        *FormerNumber.objects.values_list("vehicle", "key", "number"),
        *Alias.objects.exclude(vehicle=None).values_list("vehicle", "key", "name"),
    ):
        others[owner].append((key, number))

    def write(values: Values) -> Cell:
        vehicle = vehicles[values["vehicle_id"]]
        if turns[vehicle.key].handovers:
            day = local_day(values[moment], vehicle.zone)
            for key, number in ((vehicle.key, vehicle.number), *others[vehicle.pk]):
                if turns[key].on(day) == vehicle:
                    return number
        return vehicle.number

    return write


def former_numbers(vehicles: Rows) -> dict[int, str]:
    """By the id of each vehicle that has any. `read_former_numbers` reads them back."""
    texts = defaultdict(list)
    for former in FormerNumber.objects.filter(vehicle__in=vehicles.order_by().values("pk")):
        word, day = ("until", former.replaced_on) if former.replaced_on else ("by", former.noted_on)
        texts[former.vehicle_id].append(f"{former.number} ({word} {day})" if day else former.number)
    return {pk: "; ".join(own) for pk, own in texts.items()}


def _moments(name: str, rows: Rows) -> Writer:
    """On the depot's clock. What a workbook's dates cannot tell apart is written as text."""
    flag = _TIME_FLAGS.get(name, "time_known")
    zones = {
        pk: ZoneInfo(zone) for pk, zone in Vehicle.objects.values_list("pk", "depot__time_zone")
    }
    has_times = rows.filter(**{flag: True, f"{name}__isnull": False}).exists()

    def write(values: Values) -> Cell:
        if values[name] is None:
            return None
        local: datetime = values[name].astimezone(zones[values["vehicle_id"]])
        if not values[flag]:
            # Among times, a workbook's date would be a midnight.
            return str(local.date()) if has_times else local.date()
        if local.fold:  # the second pass of the hour that the clocks repeat
            return str(local)
        clock = local.replace(tzinfo=None)
        return str(clock) if clock.microsecond or clock.time() == time.min else clock

    return write
