"""Loads inspections and odometer readings, and what events have in common with them."""

from collections.abc import Hashable, Iterable
from datetime import date, datetime
from typing import cast
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone

from fleet import rules
from fleet.importing.checking.rows import CheckedTable, Row, Values
from fleet.importing.definitions import Definition
from fleet.importing.storing.entries import Entry, is_usable, merge
from fleet.importing.storing.identities import identity
from fleet.importing.storing.instants import Array
from fleet.importing.storing.log_columns import LogColumns
from fleet.importing.storing.registers import Registers
from fleet.localtime import local_day, to_instant
from fleet.models import LogRecord, Vehicle


class LogLoader:
    """Judges one row at a time. `entries` must hold the records that those rows stand for."""

    unused_rows_keep_places = False

    def __init__(self, definition: Definition, registers: Registers) -> None:
        self.log = cast(type[LogRecord], definition.model)
        self.moment = self.log.time_fields[0]
        self.registers, self.summary = registers, registers.summary
        self.now = timezone.now()
        self.entries: dict[Hashable, Entry] = {}
        self.touched: list[Entry] = []
        self._zones: dict[str, ZoneInfo] = {}

    def start_file(self) -> None:
        """Called before the file's first row."""

    def notes(self, files: list[list[CheckedTable]]) -> list[str]:
        """What is assumed where the files are silent."""
        return []

    def complete_columns(self, rows: LogColumns) -> Array:
        """As `complete`, for new records. Returns the rows that must not be added in bulk."""
        return np.zeros(rows.size, bool)

    def add_row(self, row: Row) -> None:
        if is_usable(row, self.summary):
            self.merge_row(row, self.placed(row))

    def placed(self, row: Row) -> Values:
        """The row's values with records for names, and its time as an instant."""
        values = row.values.copy()
        vehicle = values["vehicle"] = self.registers.vehicles.find(values["vehicle"])
        if "equipment" in values:
            values["equipment"] = self.registers.equipment.find(values["equipment"])
        values["time_known"] = isinstance(values[self.moment], datetime)
        values[self.moment] = to_instant(values[self.moment], self.zone(vehicle))
        return values

    def merge_row(self, row: Row, values: Values) -> None:
        key = identity(values, self.moment)
        entry = self.entries.get(key) or Entry()
        if entry.stored and entry.stored["voided_at"]:
            self.summary.unchanged += 1
            return
        self.complete(values, row, entry)
        is_first = entry.given is None
        if merge(entry, row, values, self.problems, self.summary) and is_first:
            self.entries[key] = entry
            self.touched.append(entry)

    def complete(self, values: Values, row: Row, entry: Entry) -> None:
        """Adjusts the values that depend on what the record holds already."""
        if self.holds_time_on(row.values[self.moment], entry, self.moment, "time_known"):
            values |= {self.moment: entry.values[self.moment], "time_known": True}

    def holds_time_on(self, day: date, entry: Entry, name: str, flag: str) -> bool:
        """If so, a date with no time adds nothing, and must not erase the record's time."""
        if isinstance(day, datetime) or not (values := entry.values).get(flag):
            return False
        instant = values[name]
        return instant is not None and local_day(instant, self.zone(values["vehicle"])) == day

    def problems(self, values: Values) -> Iterable[rules.Problem]:
        zone = self.zone(values["vehicle"])
        return rules.moment_problems(self.moment, values[self.moment], zone, self.now)

    def zone(self, vehicle: Vehicle) -> ZoneInfo:
        if (zone := self._zones.get(vehicle.key)) is None:
            zone = self._zones[vehicle.key] = self.registers.depot_of(vehicle).zone
        return zone


class WorkLoader(LogLoader):
    """For events and inspections, which need a vehicle in service that carries the equipment."""

    def __init__(self, definition: Definition, registers: Registers) -> None:
        super().__init__(definition, registers)
        types = registers.equipment.by_id.values()
        self._carriers = {equipment.key: equipment.carrier_ids() for equipment in types}

    def problems(self, values: Values) -> Iterable[rules.Problem]:
        vehicle, equipment = values["vehicle"], values.get("equipment")
        yield from rules.dated_record_problems(
            self.moment,
            values[self.moment],
            self.zone(vehicle),
            self.now,
            vehicle.in_service,
            vehicle.retired,
        )
        if equipment and (carriers := self._carriers.get(equipment.key)):
            yield from rules.carrier_problems(vehicle.model_id, carriers)
