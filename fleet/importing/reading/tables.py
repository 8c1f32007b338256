"""Finds the tables in a sheet, among titles, empty rows, repeated headers and totals."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from fleet.importing.cells import Cell, Coded, cell_text, word_key
from fleet.importing.errors import Place, Remark
from fleet.importing.profile import Profile
from fleet.importing.reading.headers import (
    COLUMNS_HINT,
    HeaderError,
    exact_header_keys,
    known_header_keys,
    recognise,
)
from fleet.importing.reading.layout import Layout
from fleet.importing.reading.sheet import HEADER_SEARCH_ROWS, Sheet, filled
from fleet.importing.reading.side_by_side import separate
from fleet.importing.synonyms import code_headers

_TOTAL = re.compile(
    r"(grand |sub-? ?|sous-)?(totals?|totaux|sum|summe|gesamt|insgesamt|suma|итого|всего)\b"
    r" ?:?(?P<more>.*)",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"-?[\d\s.,']*")


class BrokenRow(NamedTuple):
    """A row that does not fit under the header."""

    number: int
    cause: str
    cells: list[Cell]


@dataclass
class Table:
    """The data rows under one header."""

    place: Place
    layout: Layout
    delimiter: str
    counts_from_1904: bool = False
    columns_before: int = 0
    numbers: Any = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    broken: list[BrokenRow] = field(default_factory=list)
    passed_over: list[Remark] = field(default_factory=list)

    def cells(self, column: str) -> list[Cell]:
        if (at := self.layout.positions.get(column)) is None:
            return [self.layout.profile.constants[column]] * len(self.rows)
        return list(map(itemgetter(at), self.rows))

    def column(self, name: str) -> Coded:
        """One of `layout.columns`: the file's cells, or else the profile's constant."""
        if (at := self.layout.positions.get(name)) is None:
            return Coded.repeating(self.layout.profile.constants[name], len(self.numbers))
        return self.column_at(at)

    def column_at(self, position: int) -> Coded:
        return Coded.of([row[position] if position < len(row) else "" for row in self.rows])

    def row(self, index: int) -> list[Cell]:
        return list(self.rows[index])

    def at(self, row: int, column: str = "") -> Place:
        return self.place._replace(row=int(row), column=self.layout.header(column))


def find_tables(sheet: Sheet, profile: Profile) -> list[Table]:
    """There are none if the sheet has none of the headers that we know."""
    top, keys = sheet.rows[:HEADER_SEARCH_ROWS], known_header_keys(profile)
    scores = [len(keys.intersection(map(word_key, row))) for row in top]
    best = scores.index(max(scores))
    if scores[best] < 2:
        # One word such as “Date” does not make a page of notes a table.
        exact = exact_header_keys(profile)
        telling = (
            at
            for at, row in enumerate(top)
            if scores[at] and (not exact.isdisjoint(map(word_key, row)) or names_codes(row))
        )
        if (best := next(telling, -1)) < 0:
            return []
    parts = separate(sheet, best, profile)
    return [table for part in parts for table in _tables_under(part, best, profile)]


def names_codes(row: list[Cell]) -> bool:
    return bool(code_headers([word_key(cell) for cell in row]))


def _tables_under(sheet: Sheet, best: int, profile: Profile) -> list[Table]:
    top = sheet.rows[:HEADER_SEARCH_ROWS]
    try:
        layout = recognise(top[best], profile)
    except HeaderError as error:
        raise sheet.place._replace(row=best + 1).refusal(str(error), COLUMNS_HINT) from None
    start = next((at for at in range(best) if _as_header(top[at], layout)), best)
    tables = list(_split(sheet, start, _as_header(top[start], layout) or layout))
    for table in tables:
        _set_aside_ragged(table)
        table.numbers = np.array(table.numbers, np.intp)
    tables[0].passed_over += [
        Remark(tables[0].at(number), _("This row is above the header, so it is not read."))
        for number, row in enumerate(top[:start], 1)
        if len(filled(row)) > 2 or number in sheet.unreadable
    ]
    return tables


def _split(sheet: Sheet, start: int, layout: Layout) -> Iterator[Table]:
    titles = [cells for row in sheet.rows[:start] if (cells := filled(row))]
    headers = [layout.header(column) for column in layout.positions]
    # A quick test that spares ordinary rows the slow ones.
    signs: set[Cell] = {cells[0] for cells in titles}
    signs.update(case(text) for text in headers for case in (str, str.lower, str.upper, str.title))
    firsts = {row[0] for row in sheet.rows if row} - {""}
    ordinary = {cell for cell in firsts if not (isinstance(cell, str) and _TOTAL.match(cell))}
    table = _empty_table(sheet, layout)
    for number, row in enumerate(sheet.rows[start + 1 :], start + 2):
        # A record starts with something other than a label of totals, and repeats no header.
        if row and row[0] in ordinary and signs.isdisjoint(row):
            table.numbers.append(number)
            table.rows.append(row)
            continue
        cells = filled(row)
        if not cells:
            if cause := sheet.unreadable.get(number):
                table.broken.append(BrokenRow(number, cause, []))
        elif (suspect := not signs.isdisjoint(cells)) and (again := _as_header(row, layout)):
            if again.headers != table.layout.headers:
                yield table
                table = _empty_table(sheet, again)
        elif _is_total(row, cells, table.layout):
            table.passed_over.append(Remark(table.at(number), _("This row of totals is not read.")))
        elif not (suspect and cells in titles):
            table.numbers.append(number)
            table.rows.append(row)
    yield table


def _empty_table(sheet: Sheet, layout: Layout) -> Table:
    return Table(sheet.place, layout, sheet.delimiter, sheet.counts_from_1904, sheet.columns_before)


def _as_header(row: list[Cell], like: Layout) -> Layout | None:
    try:
        layout = recognise(row, like.profile)
    except HeaderError:
        return None
    enough = len(layout.positions) >= min(2, len(like.positions))
    return layout if enough and layout.definition is like.definition else None


def _is_total(row: list[Cell], cells: list[Cell], layout: Layout) -> bool:
    if not (isinstance(cells[0], str) and (label := _TOTAL.match(cells[0]))):
        return False
    # “Total loss of power” may start a record, but then it has a date or a code too.
    at = layout.positions.get(layout.definition.moment or layout.definition.required[0], len(row))
    if label["more"] and filled(row[at : at + 1]) not in ([], cells[:1]):
        return False
    return all(_FIGURE.fullmatch(cell_text(cell)) for cell in cells[1:])


def _set_aside_ragged(table: Table) -> None:
    headers = table.layout.headers
    named = max(at for at, header in enumerate(headers, 1) if header)
    if set(map(len, table.rows)) <= {named}:
        return
    widths = {len(headers)}
    # Some programs end every row with a delimiter, or only the header.
    for width, count in Counter(map(len, table.rows)).most_common(1):
        if width == named or (width > named and count > max(1, len(table.rows) / 2)):
            widths = {width}
    numbered = list(zip(table.numbers, table.rows, strict=True))
    table.numbers, table.rows = [], []
    for number, row in numbered:
        if len(row) == named or (len(row) in widths and row[named] == ""):
            table.numbers.append(number)
            table.rows.append(row)
        else:
            table.broken.append(BrokenRow(number, _ragged_cause(row, named, table), list(row)))


def _ragged_cause(row: list[Cell], named: int, table: Table) -> str:
    if not table.delimiter:
        return _(
            "A cell to the right of the last header is filled, so the columns may have shifted."
        )
    return _(
        "The header has %(header)d cells and this row has %(row)d. "
        "Text that holds a delimiter or a line break must be in quotation marks."
    ) % {"header": named, "row": len(row)}
