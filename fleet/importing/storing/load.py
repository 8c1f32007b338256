"""Loads checked tables in the order of their dependence, one import at a time."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import numpy as np
from django.db import IntegrityError, OperationalError, connection, transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from fleet.db.sqlite import roomy_memory
from fleet.importing.cells import Coded, cell_text
from fleet.importing.checking.rows import CheckedTable, check_tables
from fleet.importing.definitions import (
    DEFINITIONS,
    EQUIPMENT,
    EVENTS,
    PLACING_COLUMNS,
    VEHICLES,
    Definition,
)
from fleet.importing.errors import ImportRefusedError, Place
from fleet.importing.profile import Profile
from fleet.importing.progress import Progress
from fleet.importing.reading.tables import Table
from fleet.importing.storing.journal import Journal
from fleet.importing.storing.ledger import Ledger
from fleet.importing.storing.lists import EquipmentLoader, VehicleLoader
from fleet.importing.storing.logs import LogLoader
from fleet.importing.storing.placing import Placing
from fleet.importing.storing.registers import Registers
from fleet.importing.summary import ImportSummary
from fleet.records.signals import orders_importing

IMPORT_LOCK = 0x4445504F54  # any number that nothing else in the database locks
_FIRST_ROWS, _LONGEST_SHOWN = 5, 200
# The shares of a log's loading that are done before its first row is written, and after its last.
_MERGED, _WRITTEN = 0.15, 0.6


@contextmanager
def one_import_at_a_time(if_refused: str) -> Iterator[None]:
    """The transaction of an import or of its undoing."""
    try:
        with roomy_memory(), transaction.atomic():
            # On SQLite, any transaction is the only writer.
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_xact_lock(%s)", [IMPORT_LOCK])
            yield
    except IntegrityError as error:
        cause = _("someone changed the same records during the import. Try again.")
        raise ImportRefusedError(f"{if_refused}: {cause}") from error
    except OperationalError as error:
        cause = _("the database says “%s”.") % error
        raise ImportRefusedError(f"{if_refused}: {cause}") from error


class _NeedsDepotsError(Exception):
    """The date order depends on the vehicles' depots, which this very import may change."""


@dataclass
class _Part:
    """The tables of one kind in one file."""

    definition: Definition
    tables: list[Table]
    checked: list[CheckedTable] = field(default_factory=list)


class Loading:
    def __init__(
        self,
        files: list[list[Table]],
        profile: Profile,
        summary: ImportSummary,
        journal: Journal | None = None,
    ) -> None:
        self.profile, self.summary = profile, summary
        self.ledger, self.journal = Ledger(summary), journal or Journal()
        self._once_written: list[Callable[[], None]] = []
        self._parts = [
            _Part(definition, own)
            for definition in DEFINITIONS
            for tables in files
            if (own := [table for table in tables if table.layout.definition is definition])
        ]

    def check(self, progress: Progress) -> None:
        """All that needs no query, so that nobody waits for it."""
        for at, part in enumerate(self._parts, 1):
            with suppress(_NeedsDepotsError):
                part.checked = check_tables(part.tables, _not_yet)
            progress.advance_to(at / len(self._parts))

    def load(
        self,
        progress: Progress,
        will_stay: Callable[[], bool],
        before_matching: Callable[[LogLoader], None] | None = None,
    ) -> None:
        """Call it under the lock. A log is not written if it would only be rolled back."""
        registers = Registers(self.summary, self.journal)
        for loader in (VehicleLoader, EquipmentLoader):
            if tables := self._enter([loader.definition], registers):
                progress.part(0, 0, f"Loading {loader.definition.name}")
                loader(self.ledger, registers).load(tables)
        logs = self._logs(registers)
        sizes, done = sum(len(log.rows.lines) + 1 for log in logs.values()), 0.0
        for definition in list(logs):
            loader_of_log = logs.pop(definition)
            share = (len(loader_of_log.rows.lines) + 1) / sizes
            part = progress.part(done, done := done + share, f"Loading {definition.name}")
            if before_matching:
                before_matching(loader_of_log)
            loader_of_log.match(self.profile.reused_references)
            merged = loader_of_log.merge()
            if will_stay():
                loader_of_log.write(merged, part.part(_MERGED, _WRITTEN).advance_to)
        for follow in self._once_written if will_stay() else ():
            follow()
        files = dict.fromkeys(part.tables[0].place.file for part in self._parts)
        registers.close(Place(", ".join(files)))
        self.ledger.close()
        self._note_what_was_assumed()
        self.summary.first_rows = self._first_rows()

    def matched(self) -> Iterator[LogLoader]:
        """In place of `load`: only finds the stored record of each row of the logs."""
        for loader in self._logs(Registers(self.summary, self.journal)).values():
            loader.match(self.profile.reused_references)
            yield loader

    def _enter(self, definitions: list[Definition], registers: Registers) -> list[CheckedTable]:
        parts = [part for part in self._parts if part.definition in definitions]
        for part in parts:
            part.checked = part.checked or check_tables(part.tables, registers.date_orders)
            self.ledger.enter(part.checked)
            for table in part.checked:
                _prefer_stored_names(table, registers)
        return [table for part in parts for table in part.checked]

    def _logs(self, registers: Registers) -> dict[Definition, LogLoader]:
        logs = [definition for definition in DEFINITIONS if definition not in (VEHICLES, EQUIPMENT)]
        every = Placing(self.ledger, registers, self._enter(logs, registers)).rows_by_log()
        if any(table.has_visit_references for table in self.ledger.tables):
            answers: Any = orders_importing.send(
                None, logs=every, ledger=self.ledger, registers=registers
            )
            self._once_written = [follow for _receiver, follow in answers]
        return {
            definition: LogLoader(definition, rows, self.ledger, registers)
            for definition, rows in every.items()
        }

    def _note_what_was_assumed(self) -> None:
        tables = [
            table for part in self._parts if part.definition is EVENTS for table in part.checked
        ]
        for lacking, note in (
            (
                [
                    table
                    for table in tables
                    if "kind" not in table.columns and not (table.filtered | table.is_service).all()
                ],
                _("No column tells failures from faults, so each new event is a failure."),
            ),
            (
                [table for table in tables if not table.names_equipment],
                _("No column names the equipment, so the events are those of the whole vehicle."),
            ),
        ):
            if files := dict.fromkeys(table.table.place.file for table in lacking):
                self.summary.notes.append(f"{', '.join(files)}: {note}")
        self.summary.count_without_kind(group for table in tables for group in table.without_kind)

    def _first_rows(self) -> dict[str, Any]:
        """Of the first table that has rows to keep, and of a log if there is one."""
        for table in sorted(self.ledger.tables, key=lambda t: not t.table.layout.definition.moment):
            usable = np.flatnonzero(self.ledger.is_usable(self.ledger.lines(table)))
            if rows := list(map(table.values, usable[:_FIRST_ROWS].tolist())):
                definition = table.table.layout.definition
                columns = [
                    n
                    for n in dict.fromkeys(definition.columns + PLACING_COLUMNS)
                    if any(n in row for row in rows)
                ]
                return {
                    "file": table.table.place.file,
                    "table": definition.name,
                    "columns": columns,
                    "rows": [[_shown(row.get(name, "")) for name in columns] for row in rows],
                }
        return {}


def _prefer_stored_names(checked: CheckedTable, registers: Registers) -> None:
    """A name may be stored as it was once read: '0042 as typed, and a formatted 0042 as 42."""
    table, padded = checked.table, set(checked.table.sheet.padded)
    for column, register in (registers.by_field | {"code": registers.equipment}).items():
        if (names := checked.columns.get(column)) is None:
            continue
        typed = table.column(column).values if column == "vehicle" else names.values
        values = names.values.copy()
        for at, (name, cell) in enumerate(zip(names.values, typed, strict=True)):
            earlier = str(int(name)) if name in padded else cell_text(cell)
            if isinstance(name, str) and earlier != name and not register.known(name):
                values[at] = earlier if register.known(earlier) else name
        checked.columns[column] = Coded(values, names.codes)


def _shown(value: Any) -> str:
    """A month is named, so that it cannot be taken for the day."""
    if isinstance(value, date):
        clock = f", {value:%H:%M %z}".rstrip() if isinstance(value, datetime) else ""
        return f"{date_format(value, 'j M Y')}{clock}"
    return ("; ".join(value) if isinstance(value, tuple) else cell_text(value))[:_LONGEST_SHOWN]


def _not_yet(_names: object) -> Collection[str]:
    raise _NeedsDepotsError
