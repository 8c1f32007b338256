"""Merges rows into records, and counts what became of each row."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from fleet.importing.checking.rows import Row, Values
from fleet.importing.errors import Remark
from fleet.importing.reading.tables import Table
from fleet.importing.sources import keep_rejected_cells
from fleet.importing.summary import ImportSummary
from fleet.rules import Problem

Rules = Callable[[Values], Iterable[Problem]]

# A time and the flag that says whether its clock part is known come from one cell.
_TIME_FLAGS = {"time_known", "return_time_known", "tracks_return"}


@dataclass(slots=True)
class Entry:
    """One record, stored or new, with what this import says about it."""

    stored: Values | None = None
    corrected: Collection[str] = ()  # the columns that were corrected in the application
    given: Values | None = None
    # The first row that gave it.
    table: Table | None = None
    row_number: int = 0

    @property
    def values(self) -> Values:
        return (self.stored or {}) | (self.given or {})

    @property
    def changes(self) -> Values:
        return _differing(self.given or {}, self.stored or {})


def is_usable(row: Row, summary: ImportSummary) -> bool:
    """Counts the row if it is not."""
    if row.filtered:
        summary.filtered += 1
    elif row.problems:
        _reject(row, row.problems, summary)
    return not (row.filtered or row.problems)


def merge(entry: Entry, row: Row, values: Values, rules: Rules, summary: ImportSummary) -> bool:
    """Whether the row was accepted. `rules` judges the record as the row would leave it."""
    if entry.stored is None and entry.given is None:
        if problems := list(rules(values)):
            return _reject(row, problems, summary)
        entry.given, entry.table, entry.row_number = values, row.table, row.number
        summary.added += 1
        return True
    current = entry.values
    if entry.corrected:
        values = _without_corrected(entry, row, values, summary)
    changes = _differing(values, current)
    if changes and (problems := _conflicts(entry, changes) or list(rules(current | changes))):
        return _reject(row, problems, summary)
    if entry.table is None:
        entry.table, entry.row_number = row.table, row.number
    elif entry.table.place.file == row.table.place.file:
        earlier = entry.table.at(entry.row_number)._replace(file="")
        cause = _("It repeats %s, so the two are one record.") % str(earlier)
        summary.warn("repeated rows", row.at(), cause)
    entry.given = (entry.given or {}) | values
    if changes:
        summary.updated += 1
    else:
        summary.unchanged += 1
    return True


def _differing(values: Values, other: Values) -> dict[str, Any]:
    return {name: value for name, value in values.items() if other.get(name) != value}


def _without_corrected(entry: Entry, row: Row, values: Values, summary: ImportSummary) -> Values:
    for name in _differing(values, entry.stored or {}):
        if name in entry.corrected and name not in _TIME_FLAGS:
            cause = _("This differs from a correction made in Depotcast, which stays.")
            summary.warn("cells that differ from corrections", row.at(name), cause)
    return {name: value for name, value in values.items() if name not in entry.corrected}


def _conflicts(entry: Entry, changes: Values) -> list[Problem]:
    """If the later row won, the order of the files would matter and no import would be the last."""
    if entry.table is None or entry.given is None:
        return []
    names = [name for name in changes if name in entry.given]
    cause = _("The same record has another value in %s.") % str(entry.table.at(entry.row_number))
    return [Problem(name, cause) for name in names if name not in _TIME_FLAGS]


def _reject(row: Row, problems: Iterable[Problem], summary: ImportSummary) -> bool:
    summary.rejected += 1
    keep_rejected_cells(row.table, row.number, summary)
    summary.problems += [Remark(row.at(column), str(cause)) for column, cause in problems]
    return False
