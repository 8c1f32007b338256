"""The tables of one kind from all of the files: checked first, and loaded under the lock."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass

from fleet.importing import definitions
from fleet.importing.checking.rows import CheckedTable, check_tables
from fleet.importing.definitions import Definition
from fleet.importing.errors import Place, Remark
from fleet.importing.progress import Progress
from fleet.importing.reading.tables import Table
from fleet.importing.storing.columnar import load_log
from fleet.importing.storing.equipment import EquipmentLoader
from fleet.importing.storing.events import EventLoader
from fleet.importing.storing.journal import Journal
from fleet.importing.storing.logs import LogLoader, WorkLoader
from fleet.importing.storing.registers import Registers
from fleet.importing.storing.vehicles import VehicleLoader
from fleet.importing.summary import ImportSummary

_NAMED: dict[Definition, type[VehicleLoader | EquipmentLoader]] = {
    definitions.VEHICLES: VehicleLoader,
    definitions.EQUIPMENT: EquipmentLoader,
}
_LOGS: dict[Definition, type[LogLoader]] = {
    definitions.EVENTS: EventLoader,
    definitions.INSPECTIONS: WorkLoader,
    definitions.ODOMETER: LogLoader,
}


class _NeedsDepotsError(Exception):
    """The date order depends on the vehicles' depots, which this very import may change."""


@dataclass
class Batch:
    definition: Definition
    files: list[list[Table]]
    checked: list[list[CheckedTable] | None]  # None where the check has to wait for the lock

    @property
    def size(self) -> int:
        return 1 + sum(len(table.numbers) for tables in self.files for table in tables)

    def load(
        self,
        summary: ImportSummary,
        journal: Journal,
        progress: Progress,
        will_stay: Callable[[], bool],
    ) -> None:
        """A log's rows are not written if they would only be rolled back."""
        definition, registers = self.definition, Registers(summary, journal)
        checked = [
            early or check_tables(tables, registers.date_orders)
            for early, tables in zip(self.checked, self.files, strict=True)
        ]
        every = [table for tables in self.files for table in tables]
        broken = [Remark(t.at(row.number), row.cause) for t in every for row in t.broken]
        earlier = len(summary.problems)
        summary.rejected += len(broken)
        if definition in _NAMED:
            _NAMED[definition](definition, registers).load(checked)
        else:
            load_log(_LOGS[definition](definition, registers), checked, progress, will_stay)
        registers.close(Place(", ".join(tables[0].place.file for tables in self.files)))
        order = {table.place[:2]: index for index, table in enumerate(every)}
        summary.problems[earlier:] = sorted(
            summary.problems[earlier:] + broken,
            key=lambda remark: (order[remark.place[:2]], remark.place.row),
        )


def checked_batches(files: list[list[Table]], progress: Progress) -> list[Batch]:
    """In the order of loading. It runs no query, so nobody waits for it."""
    batches = []
    for at, definition in enumerate(definitions.DEFINITIONS, 1):
        chosen = ([t for t in tables if t.layout.definition is definition] for tables in files)
        if own := [tables for tables in chosen if tables]:
            batches.append(Batch(definition, own, list(map(_check_early, own))))
            progress.reach(at / len(definitions.DEFINITIONS))
    return batches


def _check_early(tables: list[Table]) -> list[CheckedTable] | None:
    with suppress(_NeedsDepotsError):
        return check_tables(tables, _not_yet)
    return None


def _not_yet(_names: object) -> Collection[str]:
    raise _NeedsDepotsError
