"""Turns the tables of one file into checked rows: which count, and what their cells say."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from django.db import models
from django.utils.translation import gettext as _

from fleet.importing import stamps
from fleet.importing.cells import Array, Coded
from fleet.importing.checking import dates, orders, words
from fleet.importing.checking.columns import Column, Inference, NumberColumn, read_column
from fleet.importing.checking.conventions import DATE_ORDER, fitting, settle
from fleet.importing.checking.rules import Rulings
from fleet.importing.definitions import (
    CLOCK_COLUMN,
    DATE_PARTS,
    EVENTS,
    EXACT_ZERO,
    INSPECTIONS,
    UNIT_COLUMN,
    is_distance,
)
from fleet.importing.profile import INSPECTION, NOTHING, WORK_ORDERS
from fleet.importing.reading.tables import Table
from fleet.models.equipment import WHOLE_VEHICLE
from fleet.models.work import AMOUNTS
from fleet.values.rules import Problem

# The date orders set by the depots of the rows, given their distinct (vehicle, depot) names.
DepotOrders = Callable[[set[tuple[str | None, str | None]]], Collection[str]]

# A service's row may leave these as it likes, since an inspection has no such values.
_OF_EVENTS_ALONE = {
    "returned_at",
    "found_at",
    "found_on_visit",
    "effect",
    "description",
    "reference",
}
_MINUTE = 60 * stamps.SECOND
_FEWEST_TO_JUDGE_A_COLUMN = 3


@dataclass
class CheckedTable:
    table: Table
    filtered: Array
    is_service: Array  # the rows of a table of events that are inspections
    # Times are stamps and numbers are floats. An empty or bad cell is NEVER, NaN or None.
    columns: dict[str, Coded] = field(default_factory=dict)
    problems: dict[int, list[Problem]] = field(default_factory=dict)  # by row index
    inferences: list[Inference] = field(default_factory=list)
    without_kind: list[dict[str, Any]] = field(default_factory=list)
    names_equipment: bool = True
    has_visit_references: bool = False
    exact_zeros: Array = field(default_factory=lambda: np.zeros(0, int))  # indexes of rows

    def __len__(self) -> int:
        return len(self.filtered)

    def values(self, index: int) -> dict[str, Any]:
        """One row's filled cells, as dates, numbers and texts."""
        values = {}
        for name, column in self.columns.items():
            value = column[index]
            if isinstance(value, np.integer):
                value = None if value == stamps.NEVER else stamps.as_written(int(value))
            elif isinstance(value, np.floating):
                is_whole = isinstance(
                    self.table.layout.definition.model_field(name), models.IntegerField
                )
                value = None if np.isnan(value) else int(value) if is_whole else float(value)
            if value is not None:
                values[name] = value
        return values


def check_tables(tables: list[Table], depot_orders: DepotOrders) -> list[CheckedTable]:
    """The tables come from one file, whose columns are taken to be written in one way."""
    checks = list(map(_Check, tables))
    every = [column for check in checks for column in check.columns.values()]
    return [check.finish(every, depot_orders) for check in checks]


class _Check:
    def __init__(self, table: Table) -> None:
        self.table, self.layout, self.profile = table, table.layout, table.layout.profile
        self.definition, self.rulings = table.layout.definition, Rulings(table)
        self.result = CheckedTable(
            table, self.rulings.filtered(), np.zeros(self.rulings.size, bool)
        )
        self.columns: dict[str, Column] = {}
        self._references = orders.visit_references(table)
        if self._references is not None:
            self._leave_out_open_orders()
        for name in self.definition.profile_columns:
            if name == "reference" and self.definition is INSPECTIONS:
                # Any other order number says nothing of an inspection.
                if self._references is not None:
                    self.result.columns[name] = self._references.map(lambda text: text or None)
            elif name == "equipment" and self.definition is EVENTS:
                self._sort_by_kind()
                self._explain_lack_of_equipment(self._start(name, self._equipment()))
            elif self.rulings.gives(name) and name not in (*DATE_PARTS, "kind"):
                self._start(name, self.rulings.cells(name))

    def _leave_out_open_orders(self) -> None:
        result = self.result
        result.has_visit_references = True
        if (waiting := orders.not_done(self.table) & ~result.filtered).any():
            cause = _("The work order has no date, so it is not done yet and is left out.")
            result.inferences.append(Inference("", str(self.definition.moment), waiting, cause))
            result.filtered = result.filtered | waiting

    def _start(self, name: str, cells: Coded) -> Column:
        column = self.columns[name] = read_column(self.table, name, cells)
        column.start()
        return column

    def _sort_by_kind(self) -> None:
        result = self.result
        kinds = Coded.repeating(None, len(result))
        if self.rulings.gives("kind"):
            kinds = self._start("kind", self.rulings.cells("kind")).checked()
        result.filtered |= kinds.where(lambda kind: kind == NOTHING)
        if self.profile.table == WORK_ORDERS:
            if (left := kinds.where(lambda kind: kind is None) & ~result.filtered).any():
                result.without_kind = self.rulings.looked_at(left)
            result.filtered |= left
        is_service = kinds.where(lambda kind: kind == INSPECTION)
        if self._references is not None:
            # A planned visit that comes back with no kind is no failure.
            is_service |= self._references.where(bool) & kinds.where(lambda kind: kind is None)
        result.is_service = is_service & ~result.filtered

    def _equipment(self) -> Coded:
        """A constant beside other sources names the leftovers, and a service is none of those."""
        result, rulings = self.result, self.rulings
        if not rulings.gives("equipment"):
            result.names_equipment = False
            return Coded.repeating(WHOLE_VEHICLE, len(result))
        cells = rulings.cells("equipment")
        if not result.is_service.any():
            return cells
        has_others = "equipment" in self.layout.positions or rulings.sets("equipment")
        own = rulings.cells("equipment", fallback=not has_others)
        of_all = own.where(lambda c: c == "" or words.is_dash(c))
        return cells.replaced(result.is_service & of_all, Coded.repeating("all", len(result)))

    def _explain_lack_of_equipment(self, column: Column) -> None:
        if "equipment" not in self.layout.positions:
            cause = _("No rule gives this row's equipment. Name the leftovers, under [constants].")
            column.causes |= {at: cause for at in column.causes if column.cells.values[at] == ""}

    def finish(self, every: list[Column], depot_orders: DepotOrders) -> CheckedTable:
        result, kept = self.result, ~self.result.filtered
        for column in self.columns.values():
            column.finish(self._choice(column, every, depot_orders))
        units = self.columns.pop(UNIT_COLUMN, None) if self.definition.moment else None
        for name, column in self.columns.items():
            if isinstance(column, NumberColumn):
                column.convert(units.checked() if units and is_distance(name) else None)
            values = column.checked()
            if self._is_other_matter(column):
                cause = _("It holds text that is no such amount, so it is not read.")
                result.inferences.append(Inference("", name, kept, cause))
                continue
            result.columns[name] = values
            result.inferences += [one._replace(rows=one.rows & kept) for one in column.inferences]
            self._note_problems(column)
        if "odometer_km" in self.columns:
            self._leave_out_engine_hours(units)
            meter = self.columns["odometer_km"]
            result.exact_zeros = np.flatnonzero(meter.rows_of(meter.cells.values == EXACT_ZERO))
        if self.definition.moment:
            self._join_clock(self.definition.moment)
            self._apply_zones()
        return result

    def _choice(self, column: Column, every: list[Column], depot_orders: DepotOrders) -> str:
        """Rows that are left out give a clue, but cannot get the file refused."""
        if not (column.readings and (convention := column.convention)):
            return ""
        cells = column.cells
        used = np.bincount(cells.codes[~self.result.filtered], minlength=len(cells.values))
        readings = {cells.values[at]: by for at, by in column.readings.items() if used[at]}
        stated = getattr(self.profile, convention.key)
        if not readings:
            return str(stated or min(fitting(column.readings.values()), default=""))
        clues = self._clues(column, every, depot_orders)
        return settle(convention, readings, stated, clues, column.locate)

    def _clues(
        self, column: Column, every: list[Column], depot_orders: DepotOrders
    ) -> Iterator[Collection[str]]:
        yield fitting(column.readings.values())
        if column.convention is DATE_ORDER:
            yield dates.order_in(column.label)
        alike = [other for other in every if other.convention is column.convention]
        yield fitting(by for other in alike for by in other.readings.values())
        if column.convention is DATE_ORDER:
            names = (self.columns.get(name) for name in ("vehicle", "depot"))
            nobody = [None] * len(self.result)
            vehicles, depots = (c.values[c.cells.codes] if c else nobody for c in names)
            yield depot_orders(set(zip(vehicles, depots, strict=True)))
            yield dates.orders_by_habit(column.cells.values[list(column.readings)])
        elif self.table.delimiter == "," and not _may_group_by_points(column):
            yield {"."}

    def _is_other_matter(self, column: Column) -> bool:
        """A column that merely shares an amount's name, such as a “Cost” of yes or no."""
        if column.name not in AMOUNTS or column.name in self.profile.columns or not column.causes:
            return False
        bad, good = (column.rows_of(at).sum() for at in (list(column.causes), column.is_filled()))
        # A profile that chooses its columns, and not this one, must not be refused for it.
        return bool(self.profile.columns or (bad > good and bad >= _FEWEST_TO_JUDGE_A_COLUMN))

    def _note_problems(self, column: Column, among: Array | None = None) -> None:
        result = self.result
        for row, cause in column.bad_rows():
            is_spared = result.is_service[row] and column.name in _OF_EVENTS_ALONE
            if not is_spared and (among is None or among[row]):
                result.problems.setdefault(row, []).append(Problem(column.name, cause))

    def _leave_out_engine_hours(self, units: Column | None) -> None:
        result, meter = self.result, self.columns["odometer_km"]
        assert isinstance(meter, NumberColumn)
        if units and self.profile.infers("units"):
            self._note_problems(units, among=meter.rows_of(meter.is_filled()))
        if not meter.in_hours.any():
            return
        # A meter that counts hours does so in the rows that forget to say it, too.
        vehicles = result.columns["vehicle"].codes
        in_hours = meter.in_hours | (np.isin(vehicles, vehicles[meter.in_hours]) & meter.bare)
        km = np.where(in_hours, np.nan, result.columns["odometer_km"].array())
        result.columns["odometer_km"] = Coded.each(km)
        cause = _("The meter counts engine hours, not distance, so the reading is left out.")
        result.inferences.append(
            Inference("units", "odometer_km", in_hours & ~result.filtered, cause)
        )
        if meter.is_required:
            result.filtered = result.filtered | in_hours

    def _join_clock(self, moment: str) -> None:
        result = self.result
        if (clocks := result.columns.pop(CLOCK_COLUMN, None)) is None:
            return
        days = result.columns[moment].array()
        midnights, own = np.divmod(stamps.ticks(days), stamps.DAY)
        ticks, offsets = (
            np.array([_ticks(clock, part) for clock in clocks.values], np.int64)[clocks.codes]
            for part in ("since_midnight", "offset")
        )
        has_clock, in_utc = clocks.where(bool), clocks.where(lambda clock: clock and clock.zone)
        if CLOCK_COLUMN in self.layout.by_synonym:
            # A column merely called “time” may hold a duration, so it must agree with the date.
            cause = _(
                "The date has another time of its own. Rename this column, or choose the columns."
            )
            differs = has_clock & (own != 0) & (own // _MINUTE != (ticks - offsets) // _MINUTE)
            differs &= ~stamps.is_utc(days) | in_utc
            for row in np.flatnonzero(differs & (days != stamps.NEVER)).tolist():
                result.problems.setdefault(row, []).append(Problem(CLOCK_COLUMN, cause))
        # A date with an offset of its own has been moved to UTC, perhaps to another day.
        column = self.columns[moment]
        for row in np.flatnonzero(has_clock & stamps.is_utc(days)).tolist():
            written: Any = column.read(column.cells.codes[row])
            if not isinstance(written, dict):
                midnights[row] = stamps.ticks(stamps.of(written.date())) // stamps.DAY
        joined = stamps.pack(midnights * stamps.DAY + ticks - offsets, True, in_utc)
        # A date column often carries a midnight that means nothing.
        alone = np.where(own == 0, stamps.pack(midnights * stamps.DAY, False), days)
        joined = np.where(has_clock, joined, alone)
        result.columns[moment] = Coded.each(np.where(days == stamps.NEVER, days, joined))

    def _apply_zones(self) -> None:
        """Times with no offset are on the depot's clock, unless the profile or a header says."""
        for name, column in self.result.columns.items():
            if column.values.dtype != np.int64:
                continue
            zone: Any = self.profile.time_zone and ZoneInfo(self.profile.time_zone)
            if not zone and self.profile.infers("header_zone"):
                labels = (name, CLOCK_COLUMN) if name == self.definition.moment else (name,)
                if zone := dates.zone_in(" ".join(map(self.layout.label, labels))):
                    cause = _("Its header says %s, so the times are moved to the depot's clock.")
                    rows = stamps.is_timed(column.array()) & ~self.result.filtered
                    self.result.inferences.append(
                        Inference("header_zone", name, rows, cause % zone)
                    )
                elif name == self.definition.moment:
                    self._note_zone_of_title(name)
            if zone:
                timed = stamps.is_timed(column.values)
                column.values[timed] = stamps.in_utc(column.values[timed], zone)

    def _note_zone_of_title(self, name: str) -> None:
        """A title's zone is reported but not applied: it may be only the printing time's."""
        if zone := next(filter(None, map(dates.zone_in, self.table.titles)), None):
            cause = _(
                "A title says %s, but times are read on the depot's clock until a zone is chosen."
            )
            rows = stamps.is_timed(self.result.columns[name].array()) & ~self.result.filtered
            self.result.inferences.append(Inference("", name, rows, cause % zone))


def _ticks(clock: dates.Clock | None, part: str) -> int:
    if clock is None:
        return 0
    offset = clock.zone and clock.zone.utcoffset(None)
    span = (offset or timedelta()) if part == "offset" else clock.since_midnight
    return span // timedelta(microseconds=1)


def _may_group_by_points(column: Column) -> bool:
    """Even between commas, a distance of 184.230 is as likely to mean 184,230."""
    cells = column.cells.values
    return is_distance(column.name) and any("." in str(cells[at]) for at in column.readings)
