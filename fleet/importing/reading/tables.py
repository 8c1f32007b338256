"""Finds the tables in a sheet, among titles, repeated headers, totals and ragged rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from fleet.importing.cells import Array, Cell, CellError, Coded, cell_text
from fleet.importing.checking.numbers import read_money
from fleet.importing.definitions import VEHICLES
from fleet.importing.errors import Place
from fleet.importing.profile import Profile
from fleet.importing.reading.headers import (
    COLUMNS_HINT,
    Header,
    HeaderError,
    is_known,
    known_header_keys,
    recognise,
)
from fleet.importing.reading.layout import Layout
from fleet.importing.reading.sheet import Sheet, filled, is_filled, starts_with_digit
from fleet.importing.summary import ImportSummary
from fleet.models.work import AMOUNTS

_TOTAL_WORDS = r"""(?:(?:grand|running|page|sub|sous|общий|промежуточный)[- ]?)?
    (?:totals?|totaux|totales|sum|somme|suma|(?:zwischen|gesamt|end)?summe|gesamt|insgesamt
    |(?:teil|gesamt)?ergebnis|итог[ои]?|всего|подытог|сумма|count|anzahl|количество|average
    |Σ|∑|ttl|tot\.|(?:monats|jahres)summe|summen|gesamtkosten|übertrag|cumul|mittelwert|moyenne
    |promedio|среднее|(?:carried|brought)[ ]forward|number[ ]of[ ]\w+)
    (?:[ ](?:général|general|parcial|partiel))?"""
_BARE_TOTAL = re.compile(rf"\W*{_TOTAL_WORDS}\W*", re.IGNORECASE | re.VERBOSE)
_TOTAL = re.compile(
    rf"^\W*{_TOTAL_WORDS}\b|\b{_TOTAL_WORDS}(?::[\d\s.,]*|\W*)$", re.IGNORECASE | re.VERBOSE
)
# What a report prints around its rows.
_REMARK = re.compile(
    r"""\W*(?:(?:page|seite|страница|стр\.|лист|p[áa]gina)[ ]\d+
        (?:[ ]?(?:of|von|из|sur|de|/)[ ]?\d+)?\W*
    |(?:printed|generated|exported|(?:prepared|checked|approved)[ ]by|end[ ]of[ ](?:report|list)
        |gedruckt|erstellt|напечатано|сформирован\w*|составил|проверил|imprimé|édité
        |impreso|generado)\b.*
    |(?:source|notes?|legend|quelle|stand|hinweis|источник|примечание|remarque|fuente|nota)
        [ ]?:[ ].*
    |\d+[ ](?:rows?|row\(s\)|records?|vehicles|buses|trams)\b.*)|\*+[ ]\w+[ ].*""",
    re.IGNORECASE | re.VERBOSE,
)
_RULE = re.compile(r":?[-=_+]{3,}:?")
_FIGURE = re.compile(r"[-(]?[$€£]?[\d\s.,']+(?:[^\W\d]{1,3}\.?|[$€£₽%)])?")
_SHORTEST_DATE = 5  # characters, as in a serial date
_LONGEST_LABEL = 100


class BrokenRow(NamedTuple):
    """A row that does not fit under the header."""

    number: int
    cause: str
    cells: list[Cell]


@dataclass(eq=False)
class Table:
    """The data rows under one header."""

    sheet: Sheet  # only those rows
    layout: Layout
    titles: list[str] = field(default_factory=list)  # the text above the header
    broken: list[BrokenRow] = field(default_factory=list)
    composed: dict[str, Coded] = field(default_factory=dict)  # columns made of several

    @property
    def place(self) -> Place:
        return self.sheet.place

    @property
    def numbers(self) -> Array:
        """Of the rows, as a spreadsheet shows them. A row of monthly readings has one for each."""
        return self.sheet.numbers

    @property
    def delimiter(self) -> str:
        return self.sheet.delimiter

    @property
    def counts_from_1904(self) -> bool:
        return self.sheet.counts_from_1904

    def column(self, name: str) -> Coded:
        """One of `layout.columns`: the file's cells, or else the profile's constant."""
        if name in self.composed:
            return self.composed[name]
        if (at := self.layout.positions.get(name)) is None:
            return Coded.repeating(self.layout.profile.constants[name], len(self.sheet))
        return self.column_at(at)

    def column_at(self, position: int) -> Coded:
        return self.sheet.column(position)

    def row(self, index: int) -> list[Cell]:
        return [column[index] for column in self.sheet.columns[: len(self.layout.headers)]]

    def at(self, row: int, column: str = "") -> Place:
        return self.place._replace(row=int(row), column=self.layout.header(column))

    def set_aside(self, causes: dict[int, str]) -> None:
        """Moves the rows with these indexes to the broken ones."""
        if causes:
            for index, cause in sorted(causes.items()):
                self.broken.append(
                    BrokenRow(int(self.numbers[index]), cause, self.sheet.row(index))
                )
            self.sheet = self.sheet.take(np.delete(np.arange(len(self.sheet)), list(causes)))


def tables_under(
    sheet: Sheet, header: Header, profile: Profile, summary: ImportSummary
) -> list[Table]:
    """A new one starts wherever the header is repeated in another form."""
    try:
        layout = recognise(header.texts, profile)
    except HeaderError as error:
        place = sheet.place._replace(row=int(sheet.numbers[header.start]))
        raise place.refusal(str(error), COLUMNS_HINT) from None

    @cache
    def as_header(*row: Cell, of_any_table: bool = False) -> Layout | None:
        try:
            found = recognise(list(map(cell_text, row)), layout.profile)
        except HeaderError:
            return None
        enough = len(found.positions) >= min(2, len(layout.positions))
        is_other = of_any_table and not (found.unknown_headers or found.by_synonym)
        return found if enough and (is_other or found.definition is layout.definition) else None

    top = sheet.top(header.end)
    first = next((at for at in range(header.start) if as_header(*top[at])), header.start)
    for number, row in zip(sheet.numbers, top[:first], strict=False):
        if len(filled(row)) > 2 or number in dict(sheet.unreadable):
            cause = _("This row is above the header, so it is not read.")
            summary.warn("rows that are not read", sheet.place._replace(row=int(number)), cause)

    is_data = np.arange(len(sheet)) >= first
    is_data[header.start : header.end] = False
    is_suspect = _may_be_no_record(sheet, layout)
    suspects = np.flatnonzero(is_data & is_suspect)
    doubtful, starts = sheet.take(suspects), {header.start: layout}
    for row in [*top[:first], *top[header.start :]]:
        is_data[suspects[_repeats(doubtful, row)]] = False
    starts |= dict.fromkeys(suspects[_repeats(doubtful, top[header.start])].tolist(), layout)
    for at in suspects[_may_be_header(doubtful, layout)]:
        if is_data[at] and (again := as_header(*sheet.row(at), of_any_table=True)):
            starts[at], is_data[at] = again, False
    if first < header.start:
        starts[first], is_data[first] = as_header(*top[first]) or layout, False

    titles = [cell_text(cell) for row in top[:first] for cell in filled(row)]
    tables = []
    for start, end, own in _sections(starts, len(sheet)):
        rows = np.flatnonzero(is_data[start:end]) + start
        if own.months and start > first and len(above := filled(sheet.row(start - 1))) == 1:
            titles = [cell_text(above[0])]  # it may name another year
        if profile.infers("totals"):
            doubts = is_suspect[rows] | (own is not layout)
            causes = dict.fromkeys(
                _remarks(sheet, rows, own, doubts), _("This row is no record, so it is not read.")
            )
            totals = [*_totals(sheet, rows, own, doubts), *_bare_sums(sheet, rows, own, doubts)]
            causes |= dict.fromkeys(totals, _("This row of totals is not read."))
            for at, cause in sorted(causes.items()):
                summary.infer("totals", sheet.place._replace(row=int(sheet.numbers[at])), cause)
            rows = np.delete(rows, rows.searchsorted(list(causes)))
        tables.append(Table(sheet.take(rows), own, titles))
    return tables


def _sections(starts: dict[int, Layout], rows: int) -> list[tuple[int, int, Layout]]:
    changes: list[tuple[int, Layout]] = []
    for at in sorted(starts):
        if not changes or starts[at].months or starts[at].headers != changes[-1][1].headers:
            changes.append((at, starts[at]))
    ends = [at for at, _layout in changes[1:]] + [rows]
    return [(at, end, layout) for (at, layout), end in zip(changes, ends, strict=True)]


def _date_position(layout: Layout) -> int | None:
    return layout.positions.get(layout.definition.moment or "", layout.date_parts.get("year"))


def _key_position(layout: Layout) -> int | None:
    """Of the vehicle, or of the code."""
    return layout.positions.get(layout.definition.required[0])


def _may_be_no_record(sheet: Sheet, layout: Layout) -> Array:
    """A row of a log with a vehicle, and a date that starts with a digit, needs no closer look."""
    if (dated := _date_position(layout)) is None:
        return np.ones(len(sheet), bool)
    dates = sheet.column(dated)
    starts = dates.values.astype(f"U{_SHORTEST_DATE + 1}")
    is_short = np.strings.str_len(starts) <= (0 if layout.date_parts else _SHORTEST_DATE)
    doubtful: Array = (is_short | ~starts_with_digit(starts))[dates.codes]
    key = _key_position(layout)
    return doubtful if key is None else doubtful | ~is_filled(sheet.column(key))


def _may_be_header(sheet: Sheet, layout: Layout) -> Array:
    """One cell is not enough: a log may have “VEHICLE” as its equipment in every row."""
    known = known_header_keys(layout.profile)
    headers = [layout.header(column) for column in layout.positions]
    headers += ["code", "vehicle"]  # another table may follow
    signs = {case(text) for text in headers for case in (str, str.lower, str.upper, str.title)}
    rows = _count(sheet, signs.__contains__) > 0
    named = _count(sheet.take(rows), lambda cell: is_known(cell, known))
    rows[rows] = named >= min(2, len(layout.positions))
    return rows


def _count(sheet: Sheet, test: Callable[[str], object]) -> Array:
    """For each row, how many of its cells are text that passes."""
    counts = np.zeros(len(sheet), np.intp)
    for column in sheet.columns:
        counts += column.where(lambda cell: isinstance(cell, str) and test(cell))
    return counts


def _repeats(sheet: Sheet, row: list[Cell]) -> Array:
    """Which rows are this one again, as a title is on every page."""
    rows = np.arange(len(sheet))
    for at, column in enumerate(sheet.columns):
        rows = rows[column.values[column.codes[rows]] == (row[at] if at < len(row) else "")]
    return rows


def is_remark(text: str) -> bool:
    return len(text) < 2 * _LONGEST_LABEL and bool(_REMARK.fullmatch(text))


def _remarks(sheet: Sheet, rows: Array, layout: Layout, is_suspect: Array) -> list[int]:
    """Those of these rows that are footers, ruled lines, headings or the columns' numbers."""
    suspects = rows[is_suspect]
    part = sheet.take(suspects)
    sizes = sum(map(is_filled, part.columns), np.zeros(len(part), np.intp))
    found = _count(part, lambda text: is_remark(text) or _RULE.fullmatch(text)) == sizes
    key = _key_position(layout)
    # Where a vehicle alone makes a record or a heading, “Trams” among numbers would pass for one.
    is_list = layout.definition is VEHICLES
    if key is not None and (is_list or layout.profile.fill_down):
        keys = sheet.column(key).take(rows)
        is_word = keys.where(lambda cell: re.fullmatch(r"\D*[^\W\d]{4}\D*", cell_text(cell)))
        is_heading = is_word[is_suspect] & (sizes == 1)
        if is_heading.sum() == is_word.sum() and (len(rows) > (sizes == 1).sum()):
            found |= is_heading
    if len(suspects) and suspects[0] == rows[0] != rows[-1] and not layout.months:
        cells = [cell_text(cell) for cell in filled(part.row(0))]
        found[0] |= len(cells) > 2 and cells == [str(at + 1) for at in range(len(cells))]
    return list(suspects[found])


def _bare_sums(sheet: Sheet, rows: Array, layout: Layout, is_suspect: Array) -> list[int]:
    """Those of these rows that hold only amounts, one of them the sum of the rows above."""
    places = [at for name, at in layout.positions.items() if name in AMOUNTS]
    if not (places and is_suspect.any()):
        return []
    is_bare, part = is_suspect.copy(), sheet.take(rows[is_suspect])
    for at in {*layout.read_positions} - {*places}:
        is_bare[is_suspect] &= ~is_filled(part.column(at))
    found = np.zeros(is_bare.sum(), bool)
    for at in places if len(found) else ():
        amounts = sheet.column(at).take(rows).map(_rough_amount).array().astype(float)
        own, so_far = amounts[is_bare], np.cumsum(amounts * ~is_bare)[is_bare]
        for total in (so_far, np.diff(so_far, prepend=0)):
            found |= (own != 0) & np.isclose(own, total, rtol=0, atol=0.011)
    return list(rows[is_bare][found])


def _rough_amount(cell: Cell) -> float:
    """Before the column's decimal mark is settled."""
    try:
        number = read_money(cell).number
    except CellError:
        return 0.0
    return max(number.values()) if isinstance(number, dict) else number


def _totals(sheet: Sheet, rows: Array, layout: Layout, is_suspect: Array) -> list[int]:
    """Those of these rows that are totals."""
    if (key := _key_position(layout)) is not None:
        is_suspect = is_suspect | sheet.column(key).take(rows).where(_is_label)
    suspects = rows[is_suspect]
    labelled = suspects[_count(sheet.take(suspects), _is_label) > 0]
    return [at for at in labelled.tolist() if _is_total(sheet.row(at), layout)]


def _is_label(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.isdigit():
        return False
    return len(cell) < _LONGEST_LABEL and bool(_TOTAL.search(cell))


def _is_total(row: list[Cell], layout: Layout) -> bool:
    """“Total loss of power” may describe a record, and “SUM” may be a code."""
    cells = {at: cell_text(cell) for at, cell in enumerate(row) if cell != ""}
    labels = {at for at, text in cells.items() if _is_label(text)}
    bare = {at for at in labels if _BARE_TOTAL.fullmatch(cells[at])}
    key, dated = _key_position(layout), _date_position(layout)
    figures = {at for at, text in cells.items() if _FIGURE.fullmatch(text)}
    only_figures = cells.keys() <= labels | figures
    if dated is None:
        if key in cells and key not in labels:
            return bool(min(cells) in labels and only_figures)
        return only_figures or bool(bare - {key})
    is_count = dated in figures and len(cells[dated]) < _SHORTEST_DATE - bool(layout.date_parts)
    if dated in cells and dated not in labels and not is_count:
        return bool(bare) and key is not None and (key in bare or key not in cells)
    in_text = {layout.positions.get("description")}
    if min(cells) in labels and (only_figures or min(cells) not in in_text):
        return True
    return bool(bare or (labels - in_text and figures - {key}))


def misfits(table: Table) -> dict[int, str]:
    """The cause for each row, by its index, whose cells cannot be put under the headers."""
    sheet, headers = table.sheet, table.layout.headers
    named = max(at for at, header in enumerate(headers, 1) if header)
    causes = {}
    if not (fits := sheet.widths == named).all():
        # Some programs end every row with a delimiter, or only the header.
        counts = np.bincount(sheet.widths)
        usual = counts.argmax()
        is_usual = usual == named or (usual > named and counts[usual] > max(1, len(sheet) / 2))
        as_wide = sheet.widths == (usual if is_usual else len(headers))
        fits |= as_wide & ~is_filled(sheet.column(named))
        causes = {at: _ragged_cause(table, at, named) for at in np.flatnonzero(~fits).tolist()}
    for number, cause in sheet.unreadable:
        if (at := sheet.numbers.searchsorted(number)) < len(sheet) and sheet.numbers[at] == number:
            causes[int(at)] = cause
    return causes


def _ragged_cause(table: Table, index: int, named: int) -> str:
    if not table.delimiter:
        return _(
            "A cell to the right of the last header is filled, so the columns may have shifted."
        )
    return _(
        "The header has %(header)d cells and this row has %(row)d. "
        "Text that holds a delimiter or a line break must be in quotation marks."
    ) % {"header": named, "row": table.sheet.widths[index]}
