"""Loads a log. Plainly new and plainly unchanged rows are settled in bulk.

Every other row goes to the `LogLoader`, which alone rejects, warns and updates.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
import pandas as pd

from fleet.db.sqlite import indexes_built_afterwards
from fleet.importing.checking.rows import CheckedTable
from fleet.importing.progress import Progress
from fleet.importing.storing import bulk
from fleet.importing.storing.instants import NEVER, as_texts
from fleet.importing.storing.log_columns import Columns, LogColumns
from fleet.importing.storing.logs import LogLoader
from fleet.importing.storing.screening import sort_out
from fleet.models import Event

# The shares of the work that are done before the first row is written, and after the last.
_MATCHED, _WRITTEN = 0.3, 0.85


def load_log(
    loader: LogLoader,
    files: list[list[CheckedTable]],
    progress: Progress,
    will_stay: Callable[[], bool],
) -> None:
    rows, registers, summary = LogColumns(files, loader.moment), loader.registers, loader.summary
    usable = ~(rows.filtered | rows.bad)
    rows.place(usable | loader.unused_rows_keep_places, registers, loader.zone)
    doubtful = loader.complete_columns(rows)
    progress.reach(_MATCHED / 2)
    new, unchanged, singly, confirmed = sort_out(loader, rows, doubtful)
    summary.added += int(new.sum())
    summary.unchanged += int(unchanged.sum())
    summary.filtered += int((rows.filtered & ~singly).sum())
    summary.notes += loader.notes(files)
    added_singly = {}
    for tables in files:
        loader.start_file()
        for position, row in (pair for table in tables for pair in rows.rows(table, singly)):
            added = summary.added
            loader.add_row(row)
            if summary.added > added:
                added_singly[position] = loader.touched[-1]
    every_new = new.copy()
    every_new[list(added_singly)] = True
    registers.store_new_vehicles(rows.vehicles.among(rows.values["vehicle"][every_new]))
    if "equipment" in rows.values:
        registers.equipment.store_new(rows.equipment.among(rows.values["equipment"][every_new]))
    if not will_stay():
        return
    registers.journal.matched(loader.log, confirmed)
    with registers.journal.updating(loader.log, loader.touched):
        bulk.update(loader.log, [entry for entry in loader.touched if entry.stored])
    # Ids follow the order of the rows, whichever way each is written.
    ids = np.zeros(rows.size, np.int64)
    ids[every_new] = bulk.reserve_ids(loader.log, int(every_new.sum()))
    registers.journal.added(loader.log, ids[every_new])
    records = [entry.values | {"id": int(ids[at])} for at, entry in added_singly.items()]
    positions, writing = np.flatnonzero(new), progress.part(_MATCHED, _WRITTEN)
    written = rows.values | rows.record_ids() | {"id": ids}
    with indexes_built_afterwards(loader.log, len(positions)):
        bulk.insert(loader.log, records)
        for start in range(0, len(positions), bulk.BATCH_ROWS):
            batch = positions[start : start + bulk.BATCH_ROWS]
            columns = {name: column[batch] for name, column in written.items()}
            bulk.insert_columns(loader.log, _as_stored(loader, columns))
            writing.reach((start + len(batch)) / len(positions))


def _as_stored(loader: LogLoader, columns: Columns) -> dict[str, list[Any]]:
    if "returned_at" in columns:
        silent = columns["returned_at"] == NEVER
        default = Event._meta.get_field("return_time_known").get_default()
        columns["return_time_known"] = np.where(silent, default, columns["return_time_known"])
    for name, column in columns.items():
        if column.dtype == bool:
            # Both databases read 0 and 1, which Python's SQLite driver passes on much quicker.
            columns[name] = column.astype(int)
        elif name in loader.log.time_fields:
            columns[name] = as_texts(column)
        elif column.dtype == object:
            default = cast(Any, loader.log._meta.get_field(name)).get_default()
            columns[name] = np.where(pd.isna(column), default, column)
    return {name: column.tolist() for name, column in columns.items()}
