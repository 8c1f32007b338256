"""Turns the tables of one file into rows of checked values."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import repeat
from typing import Any

from django.utils.translation import gettext as _

from fleet.importing.checking.columns import Column
from fleet.importing.checking.conventions import DATE_ORDER, fitting, settle
from fleet.importing.checking.patterns import filtered_rows
from fleet.importing.definitions import CLOCK_COLUMN, is_distance
from fleet.importing.errors import Place
from fleet.importing.garbage_collection import collector_paused
from fleet.importing.reading.tables import Table
from fleet.rules import Problem

Values = dict[str, Any]
# The date orders set by the depots of the rows, given their distinct (vehicle, depot) names.
DepotOrders = Callable[[set[tuple[str | None, str | None]]], Collection[str]]


@dataclass(slots=True)
class Row:
    table: Table
    number: int
    values: Values  # by column name; empty and bad cells are left out
    problems: Collection[Problem]
    filtered: bool

    def at(self, column: str = "") -> Place:
        return self.table.at(self.number, column)


@dataclass(frozen=True)
class CheckedTable:
    table: Table
    columns: dict[str, list[Any]]  # None for an empty or bad cell
    problems: dict[int, list[Problem]]  # by row index
    filtered: set[int]

    def rows(self) -> Iterator[Row]:
        table, names = self.table, list(self.columns)
        for index, cells in enumerate(zip(*self.columns.values(), strict=True)):
            values = {n: value for n, value in zip(names, cells, strict=True) if value is not None}
            problems = self.problems.get(index, ())
            yield Row(table, table.numbers[index], values, problems, index in self.filtered)

    def distinct(self, column: str) -> set[Any]:
        return set(self.columns.get(column, ())) - {None}


@collector_paused()
def check_tables(tables: list[Table], depot_orders: DepotOrders) -> list[CheckedTable]:
    """The tables come from one file, whose columns are taken to be written in one way."""
    read = [
        {
            name: Column(table, name)
            for name in table.layout.definition.profile_columns
            if name in table.layout.columns
            and name
            not in ("depot", "model", "odometer_unit") * bool(table.layout.definition.moment)
        }
        for table in tables
    ]
    every = [column for columns in read for column in columns.values()]
    for columns in read:
        for column in columns.values():
            choice = ""
            if column.readings and (convention := column.convention):
                stated = getattr(column.profile, convention.key)
                clues = _clues(column, every, columns, depot_orders)
                choice = settle(convention, column.readings, stated, clues, column.locate)
            column.finish(choice)
    return [_checked(table, columns) for table, columns in zip(tables, read, strict=True)]


def _clues(
    column: Column, every: list[Column], beside: dict[str, Column], depot_orders: DepotOrders
) -> Iterator[Collection[str]]:
    alike = [other for other in every if other.convention is column.convention]
    yield fitting(by for other in alike for by in other.readings.values())
    if column.convention is DATE_ORDER:
        depots = _values(beside["depot"]) if "depot" in beside else repeat(None)
        yield depot_orders(set(zip(_values(beside["vehicle"]), depots, strict=False)))
    elif column.table.delimiter == "," and not _may_group_by_points(column):
        yield {"."}


def _may_group_by_points(column: Column) -> bool:
    """Even between commas, a distance of 184.230 is as likely to mean 184,230."""
    return is_distance(column.name) and any("." in str(cell) for cell in column.readings)


def _values(column: Column) -> list[Any]:
    return list(map(column.values.get, column.cells))


def _checked(table: Table, columns: dict[str, Column]) -> CheckedTable:
    problems: dict[int, list[Problem]] = {}
    for name, column in columns.items():
        if column.causes and not column.causes.keys().isdisjoint(column.cells):
            for index, cell in enumerate(column.cells):
                if cause := column.causes.get(cell):
                    problems.setdefault(index, []).append(Problem(name, cause))
    values = {name: _values(column) for name, column in columns.items()}
    if CLOCK_COLUMN in values and (moment := table.layout.definition.moment):
        if CLOCK_COLUMN in table.layout.by_synonym:
            cause = _(
                "The date has another time of its own. Rename this column, or choose the columns."
            )
            for index, pair in enumerate(zip(values[moment], values[CLOCK_COLUMN], strict=True)):
                if _disagree(*pair):
                    problems.setdefault(index, []).append(Problem(CLOCK_COLUMN, cause))
        values[moment] = list(map(_joined, values[moment], values.pop(CLOCK_COLUMN)))
    return CheckedTable(table, values, problems, filtered_rows(table))


def _disagree(day: date | None, clock: time | None) -> bool:
    """Then the column that is merely called “time” may hold a duration."""
    if not (isinstance(day, datetime) and clock is not None):
        return False
    return day.time() != time.min and (day.hour, day.minute) != (clock.hour, clock.minute)


def _joined(day: date | None, clock: time | None) -> date | None:
    if day is None:
        return None
    if clock is not None:
        return datetime.combine(day, clock)
    # A date column often carries a midnight that means nothing.
    return day.date() if isinstance(day, datetime) and day.time() == time.min else day
