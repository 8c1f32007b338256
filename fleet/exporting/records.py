"""The records of one table, in the columns of its definition."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby

from fleet.exporting.cells import Rows, Values, Writer, cell_writer, former_numbers
from fleet.exporting.spreadsheets import Cell, Sheets, Table
from fleet.importing.definitions import (
    EVENTS,
    FORMER_COLUMN,
    TWIN_COLUMN,
    VEHICLES,
    VISIT_COLUMN,
    Definition,
)

# Where this column is, an empty cell means an open event. So events whose downtime is not known
# stand under a header of their own, without it.
_RETURN = "returned_at"


def record_sheets(definition: Definition, rows: Rows) -> Sheets:
    """At least one sheet. Read each to its end before asking for the next."""
    for columns, cells in _sections(definition, rows, keep_places=False):
        yield definition.name, (columns, cells)


def record_table(definition: Definition, rows: Rows) -> Table:
    """All in one table, with a further header row wherever the columns change."""
    sections = _sections(definition, rows, keep_places=True)
    headers, first = next(sections)
    further = (row for columns, cells in sections for row in chain([columns], cells))
    return headers, chain(first, further)


def _sections(definition: Definition, rows: Rows, keep_places: bool) -> Iterator[Table]:
    if definition.moment:
        rows = rows.filter(voided_at=None)
    writers = {column: cell_writer(definition, column, rows) for column in definition.columns}
    if definition is EVENTS and rows.filter(sequence__gt=0).exists():
        writers[TWIN_COLUMN] = lambda values: values["sequence"] or None
    if definition is EVENTS and rows.filter(found_on_visit__isnull=False).exists():
        writers[VISIT_COLUMN] = cell_writer(definition, VISIT_COLUMN, rows)
    if definition is VEHICLES and (formers := former_numbers(rows)):
        writers[FORMER_COLUMN] = lambda values: formers.get(values["id"])
    is_first = True
    records = _in_order(definition, rows).values().iterator()
    for tracked, section in groupby(records, lambda values: values.get("tracks_return", True)):
        used = writers
        if not tracked and keep_places and not is_first:
            used = {"" if name == _RETURN else name: write for name, write in writers.items()}
        elif not tracked:
            used = {name: write for name, write in writers.items() if name != _RETURN}
        yield list(used), _cells(section, list(used.values()))
        is_first = False
    if is_first:
        yield definition.columns, ()


def _cells(records: Iterable[Values], writers: list[Writer]) -> Iterator[Sequence[Cell]]:
    return ([write(values) for write in writers] for values in records)


def _in_order(definition: Definition, rows: Rows) -> Rows:
    if definition is EVENTS:
        return rows.order_by("-tracks_return", "occurred_at", "sequence", "pk")
    return rows.order_by(definition.moment or "key", "pk")
