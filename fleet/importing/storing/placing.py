"""Puts a log's rows in the fleet: on a vehicle, on equipment, and on that depot's clock."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _

from fleet.importing import stamps
from fleet.importing.cells import Array, CellError, Coded
from fleet.importing.checking import words
from fleet.importing.checking.rows import CheckedTable
from fleet.importing.definitions import (
    EVENTS,
    INSPECTIONS,
    ODOMETER,
    PLACING_COLUMNS,
    VISIT_COLUMN,
    Definition,
)
from fleet.importing.errors import listed, quoted
from fleet.importing.storing.ledger import Ledger, Outcome
from fleet.importing.storing.merging import Columns, blank, take
from fleet.importing.storing.names import Names
from fleet.importing.storing.registers import Register, Registers
from fleet.models.work import AMOUNTS
from fleet.values.rules import Problem

# An odometer that starts at 0 shows no more than this when it is next read.
_NEW_KM_PER_DAY = 1000
# How soon after joining, or before its next reading, a vehicle's 0 is believed.
_NEW_FOR_DAYS = 62
# Among a log's values: the time of the stored record that a row stands for, if that is known.
STORED_TIME = "stored_time"
_OF_A_SERVICE = ("vehicle", "number", "equipment", "odometer_km", "reference", *AMOUNTS)


@dataclass
class LogRows:
    """One for each record that a row stands for. Those of unused rows still take their places."""

    lines: Array
    # By field name: codes for vehicles and equipment, and stamps in UTC for times.
    # `number` is the code of the last vehicle to have the row's number.
    values: Columns
    # By flag: `wanted` as a record of this log, and `from_events`, which a service is.
    flags: Columns

    def take(self, rows: Array) -> "LogRows":
        if rows.dtype == bool and rows.all():
            return self
        return LogRows(self.lines[rows], take(self.values, rows), take(self.flags, rows))

    @classmethod
    def joined(cls, parts: list["LogRows"]) -> "LogRows":
        if len(parts) == 1:
            return parts[0]
        kinds = {name: column for part in parts for name, column in part.values.items()}
        return cls(
            np.concatenate([part.lines for part in parts]),
            {
                name: np.concatenate([p.values.get(name, blank(like, len(p.lines))) for p in parts])
                for name, like in kinds.items()
            },
            {name: np.concatenate([p.flags[name] for p in parts]) for name in parts[0].flags},
        )


class Placing:
    def __init__(self, ledger: Ledger, registers: Registers, tables: list[CheckedTable]) -> None:
        self.ledger, self.registers, self.tables = ledger, registers, tables
        self.lines = [ledger.lines(table) for table in tables]

    def rows_by_log(self) -> dict[Definition, LogRows]:
        numbers = Names(self.registers.vehicles.known, self._given("vehicle"))
        equipment = Names(self.registers.equipment.known, self._given("equipment"))
        names = [self._numbers(table, numbers) for table in self.tables]
        vehicles = [_codes(column, self.registers.vehicles) for column in names]
        for column in PLACING_COLUMNS:
            self._place_new_vehicles(column, vehicles)
        placed = list(map(self._placed, self.tables, names, vehicles))
        self._leave_out_zeros(placed)
        parts: dict[Definition, list[LogRows]] = {EVENTS: [], INSPECTIONS: [], ODOMETER: []}
        for table, rows in zip(self.tables, placed, strict=True):
            rows = self._for_each_equipment(table, rows, equipment)
            if (services := rows.flags["from_events"]).any():
                own = {name: rows.values[name] for name in _OF_A_SERVICE if name in rows.values}
                own["performed_at"], flags = rows.values["occurred_at"], {"wanted": services}
                parts[INSPECTIONS].append(
                    LogRows(rows.lines, own, rows.flags | flags).take(services)
                )
            parts[table.table.layout.definition].append(rows)
        return {definition: LogRows.joined(own) for definition, own in parts.items() if own}

    def _given(self, name: str) -> Iterator[str]:
        for table, lines in zip(self.tables, self.lines, strict=True):
            if name in table.columns:
                for value in table.columns[name].take(self.ledger.is_usable(lines)).values:
                    yield from value if isinstance(value, tuple) else filter(None, [value])

    def _numbers(self, table: CheckedTable, names: Names) -> Coded:
        column, lines = table.columns["vehicle"], self.ledger.lines(table)
        profile, numbers = table.table.layout.profile, column.values.copy()
        for at, name in enumerate(column.values):
            try:
                if name and profile.infers("several_names"):
                    names.check_one_vehicle(name)
                if name and profile.infers("disguised_numbers"):
                    numbers[at] = names.undisguised(name)
            except CellError as error:
                numbers[at] = None
                for line in lines[column.codes == at]:
                    self.ledger.reject(line, [Problem("vehicle", error.about(name))])
                self.ledger.summary.note_inference("several_names")
        changed = (pd.notna(numbers) & (numbers != column.values))[column.codes]
        if len(rows := np.flatnonzero(changed & self.ledger.is_usable(lines))):
            both = {"cell": quoted(column[rows[0]]), "number": numbers[column.codes[rows[0]]]}
            cause = _("%(cell)s is read as the number %(number)s.") % both
            self.ledger.infer("disguised_numbers", lines[rows], "vehicle", cause)
        return Coded(numbers, column.codes)

    def _place_new_vehicles(self, name: str, vehicles: list[Array]) -> None:
        """A new vehicle takes the depot or model of its latest row. A stored one stays as it is."""
        parts = [
            pd.DataFrame(
                {
                    "vehicle": codes,
                    "name": table.columns[name].array(),
                    "moment": table.columns[str(table.table.layout.definition.moment)].array(),
                    "line": lines,
                }
            )[self.ledger.is_usable(lines)].dropna()
            for table, lines, codes in zip(self.tables, self.lines, vehicles, strict=True)
            if name in table.columns
        ]
        if not parts:
            return
        register: Register[Any] = getattr(self.registers, f"{name}s")
        rows = pd.concat(parts).sort_values("moment", kind="stable")
        elsewhere = []
        for code, given, _moment, line in rows.drop_duplicates("vehicle", keep="last").to_numpy():
            vehicle = self.registers.vehicles.records[code]
            if vehicle.pk is None:
                setattr(vehicle, name, register.find(given))
            elif getattr(vehicle, f"{name}_id") != getattr(register.known(given), "pk", 0):
                elsewhere.append(line)
        cause = _("This differs from what Depotcast has for the vehicle, which stays as it is.")
        self.ledger.infer("", np.sort(np.array(elsewhere, int)), name, cause)

    def _placed(self, table: CheckedTable, numbers: Coded, vehicles: Array) -> LogRows:
        layout = table.table.layout
        moment, unplaced = str(layout.definition.moment), (*PLACING_COLUMNS, "vehicle", "equipment")
        values = {name: c.array() for name, c in table.columns.items() if name not in unplaced}
        values["number"], values["vehicle"] = vehicles, vehicles.copy()
        self._find_holders(numbers, values["vehicle"], values[moment])
        for zone, rows in self.registers.zones(values["vehicle"]):
            for name in values.keys() & {moment, "returned_at"}:
                values[name][rows] = stamps.in_utc(values[name][rows], zone)
        if days := table.columns.get(VISIT_COLUMN):
            texts = np.array([day and day.isoformat() for day in days.values], object)
            values[VISIT_COLUMN] = texts[days.codes]
        if "returned_at" in values:
            tracks = (values["returned_at"] != stamps.NEVER) | ("returned_at" in layout.positions)
            values["tracks_return"] = np.where(tracks, 1.0, np.nan)
        flags = {"wanted": ~table.is_service, "from_events": table.is_service}
        return LogRows(self.ledger.lines(table), values, flags)

    def _find_holders(self, numbers: Coded, vehicles: Array, moments: Array) -> None:
        """A number means the vehicle that held it on the row's date."""
        register = self.registers.vehicles
        for at, name in enumerate(numbers.values):
            if name and register.is_reused(name):
                holders = register.holders(name)
                rows = np.flatnonzero((numbers.codes == at) & (moments != stamps.NEVER))
                days = stamps.local_days(moments[rows], holders.on(None).zone)
                turns = np.searchsorted(list(map(_day_number, holders.handovers)), days, "right")
                vehicles[rows] = np.array(list(map(register.code, holders.vehicles)))[turns]

    def _leave_out_zeros(self, placed: list[LogRows]) -> None:
        """An odometer of 0 means “not known”, except on a new vehicle or a new odometer."""
        metered = [
            (table, rows, rows.values[str(table.table.layout.definition.moment)])
            for table, rows in zip(self.tables, placed, strict=True)
            if "odometer_km" in rows.values
        ]
        if not any((rows.values["odometer_km"] == 0).any() for _table, rows, _moments in metered):
            return
        readings = pd.concat(
            pd.DataFrame(
                {
                    "vehicle": rows.values["vehicle"],
                    "day": stamps.ticks(moments) / stamps.DAY,
                    "km": rows.values["odometer_km"],
                }
            )[(rows.values["odometer_km"] > 0) & self.ledger.is_usable(rows.lines)]
            for _table, rows, moments in metered
        )
        firsts = readings.sort_values("day").drop_duplicates("vehicle").set_index("vehicle")
        for table, rows, moments in metered:
            km = rows.values["odometer_km"]
            zeros = np.flatnonzero((km == 0) & self.ledger.is_usable(rows.lines))
            zeros = np.setdiff1d(zeros, table.exact_zeros)
            believed = self._are_new(take(rows.values, zeros), moments[zeros], firsts)
            if table.table.layout.profile.infers("zero_odometer"):
                km[unknown := zeros[~believed]] = np.nan
                cause = _("An odometer of 0 is read as not known.")
                self.ledger.infer("zero_odometer", rows.lines[unknown], "odometer_km", cause)
                if table.table.layout.definition is ODOMETER:
                    self.ledger.note(rows.lines[unknown], Outcome.FILTERED)

    def _are_new(self, values: Columns, moments: Array, firsts: pd.DataFrame) -> Array:
        """`firsts` has the day and km of each vehicle's first reading above 0."""
        days, first = stamps.ticks(moments) / stamps.DAY, firsts.reindex(values["vehicle"])
        wait, km = first["day"].to_numpy(float) - days, first["km"].to_numpy(float)
        counts_up = (wait >= 0) & (km <= _NEW_KM_PER_DAY * (wait + 1))
        vehicles = [self.registers.vehicles.records[code] for code in values["vehicle"].tolist()]
        joined = np.array([_day_number(one.in_service or date.min) for one in vehicles])
        came_new = np.array([vehicle.joined_new for vehicle in vehicles], bool)
        is_new = counts_up & (wait <= _NEW_FOR_DAYS)
        is_new |= (days - joined <= _NEW_FOR_DAYS) & (came_new | counts_up | np.isnan(km))
        if "new_odometer" in values:
            is_new |= values["new_odometer"].astype(bool)
        if "old_odometer_km" in values:
            is_new |= ~np.isnan(values["old_odometer_km"])
        return np.asarray(is_new)

    def _for_each_equipment(self, table: CheckedTable, rows: LogRows, names: Names) -> LogRows:
        """A row that names several types makes a record for each."""
        if (column := table.columns.get("equipment")) is None:
            if table.table.layout.definition is INSPECTIONS:
                rows.values["equipment"] = np.zeros(len(table), np.int64)
            return rows
        register, layout = self.registers.equipment, table.table.layout
        lists = [name if isinstance(name, tuple) else (name,) for name in column.values]
        for at, name in enumerate(column.values):
            if isinstance(name, str) and layout.profile.infers("several_names"):
                lists[at] = names.equipment_in(name)
        split = np.array(
            [len(own) > 1 and own != name for own, name in zip(lists, column.values, strict=True)],
            bool,
        )
        if len(some := np.flatnonzero(split[column.codes] & self.ledger.is_usable(rows.lines))):
            cause = _("It names several equipment types, %s, and makes a record for each.")
            parts = listed(lists[column.codes[some[0]]])
            self.ledger.infer("several_names", rows.lines[some], "equipment", cause % parts)
        every = Coded.each(np.array([name for own in lists for name in own], object))
        sizes = np.array(list(map(len, lists)), int)
        codes = (np.cumsum(sizes) - sizes)[column.codes]
        if (counts := sizes[column.codes]).max(initial=0) > 1:
            origin = np.repeat(np.arange(len(column)), counts)
            codes = codes[origin] + np.arange(len(origin)) - (np.cumsum(counts) - counts)[origin]
            rows = rows.take(origin)
            # Otherwise the job's hours and cost would count once for each type.
            for name in rows.values.keys() & set(AMOUNTS):
                rows.values[name] = rows.values[name] / counts[origin]
        chosen = Coded(every.values, codes)
        of_all = chosen.where(lambda name: name and words.means_all(name))
        if layout.definition is INSPECTIONS:
            of_all &= ~chosen.where(lambda name: name and register.known(name))
        else:
            of_all &= rows.flags["from_events"]
        rows.values["equipment"] = np.where(of_all, 0, _codes(chosen, register))
        return rows


def _codes(names: Coded, register: Register[Any]) -> Array:
    codes = [register.code(register.find(name)) if name else 0 for name in names.values]
    return np.array(codes, np.int64)[names.codes]


def _day_number(day: date) -> int:
    return day.toordinal() - date(1970, 1, 1).toordinal()
