"""Loads the lists of vehicles and of equipment types."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Generic
from zoneinfo import ZoneInfo

import numpy as np
from django.db.models import Max, Min
from django.utils.translation import gettext as _

from fleet.db import bulk
from fleet.importing.cells import objects
from fleet.importing.checking.rows import CheckedTable
from fleet.importing.definitions import EQUIPMENT, FORMER_COLUMN, VEHICLES, Definition
from fleet.importing.storing.ledger import Ledger
from fleet.importing.storing.merging import Columns, Merger, Stored
from fleet.importing.storing.registers import Named, Register, Registers
from fleet.models import EquipmentType, Event, FormerNumber, Inspection, IntervalChange, Vehicle
from fleet.models.base import ENTERED
from fleet.models.factors import read_factors
from fleet.records.intervals import note_flag_taken_off
from fleet.records.rezoning import keep_clock_times
from fleet.values import rules
from fleet.values.localtime import local_day
from fleet.values.names import name_key
from fleet.values.safety import needs_approver

Values = dict[str, Any]
Row = tuple[int, Values]  # its line, and its filled cells
# A smaller change in the day that a renumbered vehicle joined is taken for a correction.
_LONGEST_CORRECTION = timedelta(days=365)


class _ListLoader(ABC, Generic[Named]):
    definition: Definition

    def __init__(self, ledger: Ledger, registers: Registers, own: Register[Named]) -> None:
        self.ledger, self.registers, self.own = ledger, registers, own

    @abstractmethod
    def problems(self, values: Values) -> Iterable[rules.Problem]:
        """`values` holds the `record`, and its fields as a row would leave them."""

    @abstractmethod
    def write(self, changes: list[tuple[Named, Values]]) -> None:
        """Takes each record of the files, stored or new, with the values that it gets."""

    def usable_rows(self, tables: list[CheckedTable]) -> Iterator[Row]:
        for table in tables:
            lines = self.ledger.lines(table)
            for index in np.flatnonzero(self.ledger.is_usable(lines)).tolist():
                yield int(lines[index]), table.values(index)

    def stored_value(self, record: Named, name: str) -> Any:
        return getattr(record, name)

    def merge(self, rows: list[Row]) -> None:
        """Each row's values hold its `record`, and records in place of other names."""
        names, records = self.definition.optional, [values["record"] for _line, values in rows]
        stored = list({record.pk: record for record in records if record.pk}.values())
        places = {record.pk: at for at, record in enumerate(stored)}
        corrections = objects([record.before_correction for record in stored])
        merged = Merger(
            self.ledger,
            np.array([line for line, _values in rows], int),
            {
                name: objects([values.get(name) for _, values in rows])
                for name in (*names, "record")
            },
            Stored(
                {name: objects([self.stored_value(one, name) for one in stored]) for name in names}
                | {"record": objects(stored)},
                np.array(list(places), int),
                np.zeros(len(stored), bool),
                corrections,
            ),
            np.array([places.get(record.pk, -1) for record in records], int),
        ).merge(np.array(list(map(self.own.code, records)), int), self._judge)
        changes = []
        for at, record in enumerate(merged.values["record"]):
            asked = (name for name in names if merged.changed[name][at] or record.pk is None)
            values = {name: merged.values[name][at] for name in asked}
            changes.append((record, {name: v for name, v in values.items() if v is not None}))
        journal, model = self.registers.journal, self.own.model
        journal.matched(model, [record.pk for record, _values in changes if record.pk])
        changing = {one.pk: one.before_correction for one, values in changes if one.pk and values}
        with journal.updating(model, changing):
            self.write(changes)

    def set_values(self, changes: list[tuple[Named, Values]]) -> None:
        """Updates the stored records, and fills in the new ones without saving them."""
        fields = {field.name: field for field in self.own.model._meta.concrete_fields}
        alike = defaultdict(list)
        for record, values in changes:
            for name in (names := tuple(name for name in values if name in fields)):
                setattr(record, name, values[name])
            if record.pk and names:
                alike[names].append(record)
        for names, records in alike.items():
            columns = {
                name: bulk.prepared(
                    fields[name], [getattr(one, fields[name].attname) for one in records]
                )
                for name in names
            }
            bulk.update(self.own.model, np.array([record.pk for record in records]), columns)

    def _judge(self, columns: Columns) -> Iterator[tuple[int, list[rules.Problem]]]:
        for at, row in enumerate(zip(*columns.values(), strict=True)):
            if problems := list(self.problems(dict(zip(columns, row, strict=True)))):
                yield at, problems


class EquipmentLoader(_ListLoader[EquipmentType]):
    definition = EQUIPMENT

    def __init__(self, ledger: Ledger, registers: Registers) -> None:
        super().__init__(ledger, registers, registers.equipment)

    def load(self, tables: list[CheckedTable]) -> None:
        rows = list(self.usable_rows(tables))
        for _line, values in rows:
            values["record"] = self.own.find(values["code"])
            if names := values.get("vehicle_models"):
                models = map(self.registers.models.find, names)
                values["vehicle_models"] = {model.key: model for model in models}
        self.merge(rows)

    def stored_value(self, record: EquipmentType, name: str) -> Any:
        if name == "vehicle_models":
            return {model.key: model for model in record.vehicle_models.all()}
        if name in record.defaulted and not record.is_entered(name):
            return None
        return super().stored_value(record, name)

    def problems(self, values: Values) -> Iterable[rules.Problem]:
        yield from rules.interval_limit_problems(
            values["min_interval_days"], values["max_interval_days"]
        )
        if values["record"].pk and needs_approver(values["record"], SimpleNamespace(**values)):
            cause = _(
                "This lengthens the interval of safety-critical equipment, which needs a named "
                "approver and a reason. Change it on the equipment's own pages."
            )
            yield rules.Problem("interval_days", cause)

    def write(self, changes: list[tuple[EquipmentType, Values]]) -> None:
        history = IntervalChange.objects.filter(made_by="").values_list("pk", flat=True)
        earlier = set(history.all())
        for record, values in changes:
            if record.pk and "interval_days" in values:
                IntervalChange.note_edit(record, record.interval_days, values["interval_days"])
            if record.pk and record.safety_critical and not values.get("safety_critical", True):
                note_flag_taken_off(record, _("By an import."))
            values |= {name + ENTERED: True for name in record.defaulted if name in values}
        self.registers.journal.added(IntervalChange, list(set(history.all()) - earlier))
        self.set_values(changes)
        self.own.store_new(record for record, _values in changes)
        for record, values in changes:
            if carriers := values.get("vehicle_models"):
                self.registers.models.store_new(carriers.values())
                record.vehicle_models.set(carriers.values())


class VehicleLoader(_ListLoader[Vehicle]):
    definition = VEHICLES

    def __init__(self, ledger: Ledger, registers: Registers) -> None:
        super().__init__(ledger, registers, registers.vehicles)
        self.vehicles = registers.vehicles
        self._retirements: dict[str, set[date | None]] = defaultdict(set)  # by each listed number
        self._taken: set[int | None] = set()  # the ids of the vehicles of earlier turns

    def load(self, tables: list[CheckedTable]) -> None:
        """Vehicles that held one number are loaded in turn, each after the one before."""
        rows = list(self.usable_rows(tables))
        for _line, values in rows:
            self._retirements[name_key(values["vehicle"])].add(values.get("retired"))
            self._find_relations(values)
        turns = defaultdict(list)
        for row in rows:
            turns[self._turn(row[1])].append(row)
        for _turn, own in sorted(turns.items()):
            new: dict[str, Vehicle] = {}
            for _line, values in own:
                name = values["vehicle"]
                if (vehicle := self._listed(values) or new.get(name_key(name))) is None:
                    vehicle = new[name_key(name)] = self.vehicles.add(name)
                    self.vehicles.give_formers(vehicle, values[FORMER_COLUMN])
                values["record"] = vehicle
            self.merge(own)
            self._taken.update(values["record"].pk for _line, values in own)

    def _find_relations(self, values: Values) -> None:
        related: dict[str, Register[Any]] = {
            "depot": self.registers.depots,
            "model": self.registers.models,
        }
        values |= {name: related[name].find(values[name]) for name in related & values.keys()}
        values[FORMER_COLUMN] = [
            FormerNumber(
                key=name_key(number),
                number=number,
                replaced_on=day if word == "until" else None,
                noted_on=day,
            )
            for number, word, day in values.get(FORMER_COLUMN, ())
        ]
        if "factors" in values:
            values["factors"] = read_factors(values["factors"])

    def _turn(self, values: Values) -> int:
        """How many vehicles of the files had left, under this number, when this one took it."""
        others = self._retirements[name_key(values["vehicle"])] - {values.get("retired")}
        days = (values.get("in_service"), *(former.noted_on for former in values[FORMER_COLUMN]))
        joined = max(filter(None, days), default=date.min)
        return sum(day <= joined for day in others if day)

    def _listed(self, values: Values) -> Vehicle | None:
        """The stored vehicle that a row stands for. Its dates tell the number's holders apart."""
        name, joined, left = values["vehicle"], values.get("in_service"), values.get("retired")
        if not self.vehicles.known(name):
            return None
        holders = self.vehicles.holders(name)
        for tenure in holders.tenures:
            if tenure.is_merged and joined and tenure.since == joined:
                return self.vehicles.asked_as(name, tenure.vehicle)
        free = [vehicle for vehicle in reversed(holders.vehicles) if vehicle.pk not in self._taken]
        for field, day in (("in_service", joined), ("retired", left)):
            for vehicle in free if day else ():
                first = (vehicle.before_correction or {}).get(field)
                if day == getattr(vehicle, field) or str(day) == first:
                    return self.vehicles.asked_as(name, vehicle)
        vehicle = holders.on(joined or left)
        if vehicle in free and not self._is_another(vehicle, name, joined, left):
            return self.vehicles.asked_as(name, vehicle)
        return None

    def _is_another(
        self, vehicle: Vehicle, name: str, joined: date | None, left: date | None
    ) -> bool:
        if (joined and vehicle.retired and vehicle.retired <= joined) or (
            left and vehicle.in_service and left <= vehicle.in_service
        ):
            return True
        if not joined or vehicle.key == name_key(name):
            return False
        was_merged = any(tenure.is_merged for tenure in self.vehicles.holders(name).tenures)
        first_record = self._record_span(vehicle)[0]
        return bool(
            (vehicle.key in self._retirements and not was_merged)
            or (first_record and first_record < joined)
            or (vehicle.in_service and vehicle.in_service + _LONGEST_CORRECTION < joined)
        )

    def stored_value(self, record: Vehicle, name: str) -> Any:
        if name == "model":
            return self.registers.models.by_id.get(record.model_id)
        return super().stored_value(record, name)

    def problems(self, values: Values) -> Iterable[rules.Problem]:
        vehicle, days = values["record"], (values["in_service"], values["retired"])
        yield from rules.vehicle_date_problems(*days, *self._record_span(vehicle))
        is_news = days != (vehicle.in_service, vehicle.retired) or vehicle.pk is None
        if is_news and self.vehicles.namesakes(vehicle):
            for field, message in rules.number_problems(
                *self.vehicles.span(vehicle, *days), self.vehicles.namesakes(vehicle)
            ):
                yield rules.Problem("vehicle" if field == "number" else field, message)

    def write(self, changes: list[tuple[Vehicle, Values]]) -> None:
        self.registers.depots.store_new(values.get("depot") for _record, values in changes)
        self.registers.models.store_new(values.get("model") for _record, values in changes)
        moves: dict[tuple[ZoneInfo, ZoneInfo], list[int]] = defaultdict(list)
        for vehicle, values in changes:
            if vehicle.pk and "depot" in values:
                moves[vehicle.zone, values["depot"].zone].append(vehicle.pk)
        self.set_values(changes)
        self.registers.store_new_vehicles(vehicle for vehicle, _values in changes)
        for (old, new), ids in moves.items():
            keep_clock_times(Vehicle.objects.filter(pk__in=ids), old, new)

    def _record_span(self, vehicle: Vehicle) -> tuple[date | None, date | None]:
        ends = self._record_ends.get(vehicle.pk, ()) if vehicle.pk else ()
        days = [local_day(end, vehicle.zone) for end in ends]
        return min(days, default=None), max(days, default=None)

    @cached_property
    def _record_ends(self) -> dict[int, list[datetime]]:
        ends: dict[int, list[datetime]] = defaultdict(list)
        for log in (Event, Inspection):
            moment = log.time_fields[0]
            spans = log.objects.live().values_list("vehicle").annotate(Min(moment), Max(moment))
            for vehicle_id, *span in spans:
                ends[vehicle_id] += span
        return ends
