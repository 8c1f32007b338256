"""What events add to a log: references, repeats at one time, kinds and returns."""

from collections.abc import Hashable, Iterable
from datetime import datetime

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _

from fleet import rules
from fleet.importing.checking.rows import CheckedTable, Row, Values
from fleet.importing.definitions import CLOCK_COLUMN, EVENTS, TWIN_COLUMN
from fleet.importing.storing.entries import Entry, is_usable
from fleet.importing.storing.identities import identity
from fleet.importing.storing.instants import NEVER, Array, as_datetime, as_number
from fleet.importing.storing.log_columns import LogColumns
from fleet.importing.storing.logs import WorkLoader
from fleet.localtime import return_instant

_IDENTIFYING = {*EVENTS.required, CLOCK_COLUMN, "reference"}


class EventLoader(WorkLoader):
    unused_rows_keep_places = True
    _seen: dict[Hashable, int]  # how many reference-less rows of the file had this identity

    def start_file(self) -> None:
        self._seen = {}

    def notes(self, files: list[list[CheckedTable]]) -> list[str]:
        names = [
            tables[0].table.place.file
            for tables in files
            if any("kind" not in table.columns for table in tables)
        ]
        note = _("No column tells failures from faults, so each new event is a failure.")
        return [f"{', '.join(names)}: {note}"] if names else []

    def add_row(self, row: Row) -> None:
        usable = is_usable(row, self.summary)
        # A row that is left out still takes its place, or the next would pass for it one day.
        if not usable and not _is_identified(row):
            return
        values = self.placed(row)
        twin_number = values.pop(TWIN_COLUMN, None)
        if twin_number and "reference" not in values:
            values["sequence"] = twin_number
        elif "reference" not in values:
            key = identity(values, self.moment)
            values["sequence"] = self._seen.get(key, 0)
            self._seen[key] = values["sequence"] + 1
        if usable:
            added = self.summary.added
            self.merge_row(row, values)
            self._warn(row, values, is_new=self.summary.added > added)

    def complete(self, values: Values, row: Row, entry: Entry) -> None:
        super().complete(values, row, entry)
        if "returned_at" in row.table.layout.positions or "returned_at" in values:
            values["tracks_return"] = True
        if not (returned := values.get("returned_at")):
            return
        if self.holds_time_on(returned, entry, "returned_at", "return_time_known"):
            returned = entry.values["returned_at"]
        left = (entry.values if self.moment in entry.corrected else values)[self.moment]
        values["returned_at"] = return_instant(returned, left, self.zone(values["vehicle"]))
        values["return_time_known"] = isinstance(returned, datetime)

    def complete_columns(self, rows: LogColumns) -> Array:
        values = rows.values
        doubtful = super().complete_columns(rows)
        if "kind" in values:
            doubtful |= pd.isna(values["kind"]) & rows.in_tables_with("kind")
        if (returned := values.get("returned_at")) is not None:
            left, given = values[self.moment], returned != NEVER
            values["tracks_return"] = given | rows.in_tables_with("returned_at")
            for at in np.flatnonzero(given & (returned < left)):
                zone = self.zone(rows.vehicles.records[values["vehicle"][at]])
                instant = return_instant(rows.returns[at], as_datetime(left[at]), zone)
                returned[at] = as_number(instant)
            doubtful |= given & ((returned < left) | (returned > as_number(self.now)))
        return doubtful

    def problems(self, values: Values) -> Iterable[rules.Problem]:
        yield from super().problems(values)
        if returned := values.get("returned_at"):
            zone = self.zone(values["vehicle"])
            yield from rules.return_problems(values[self.moment], returned, zone, self.now)

    def _warn(self, row: Row, values: Values, is_new: bool) -> None:
        if twin := self._twin(values, is_new):
            cause = _("Possible duplicate: %s has this vehicle, equipment and time. Both are kept.")
            self.summary.warn("possible duplicates", row.at(), cause % twin)
        if is_new and "kind" not in values and "kind" in row.table.layout.positions:
            cause = _("The cell is empty, so the event is a failure.")
            self.summary.warn("events with no kind", row.at("kind"), cause)

    def _twin(self, values: Values, is_new: bool) -> str | None:
        if "reference" not in values:
            return _("an earlier row") if values["sequence"] else None
        # Perhaps the reference was filled in since the last import.
        if is_new and identity(values | {"reference": ""}, self.moment) in self.entries:
            return _("an event with no reference")
        return None


def _is_identified(row: Row) -> bool:
    return _IDENTIFYING.isdisjoint(problem.field for problem in row.problems)
