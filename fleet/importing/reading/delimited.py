"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from fleet.importing.cells import word_key
from fleet.importing.errors import Place
from fleet.importing.reading.decoding import decode, repaired
from fleet.importing.reading.sheet import HEADER_SEARCH_ROWS, Sheet

DELIMITERS = ",;\t|"
_SAMPLE_LENGTH = 50_000
_ROWS_PER_RUN = 1_000  # few enough to stay in the processor's cache
_ANY_TEXT = "surrogatepass"
_EXCEL_HINT = re.compile(r"sep=(.)[ ]*(?:\r\n|\r|\n)")
# The apostrophe that keeps a spreadsheet from taking exported text for a formula.
_GUARD = re.compile(r"'(?='*[=+\-@\t\r])")


def read_delimited(place: Place, data: bytes, encoding: str, headers: Collection[str]) -> Sheet:
    """`headers` holds the keys of the headers to look for, which reveal the delimiter."""
    decoded = decode(place, data, encoding)
    text = repaired(decoded.text)
    if (hint := _EXCEL_HINT.match(text)) and hint[1] in DELIMITERS:
        sheet = _split(place, text[hint.end() :], hint[1])
    else:
        sheet = _split(place, text, max(DELIMITERS, key=lambda mark: _fit(text, mark, headers)))
    if _GUARD.search(text):
        for row in sheet.rows:
            row[:] = [str(cell)[1:] if _GUARD.match(str(cell)) else cell for cell in row]
    return replace(
        sheet,
        encoding=decoded.encoding,
        encoding_guessed=decoded.guessed,
        repaired=text != decoded.text,
    )


def _fit(text: str, delimiter: str, headers: Collection[str]) -> tuple[int, int, int]:
    """The most known headers in a row, then how many rows are of one width, then that width."""
    lines = text[:_SAMPLE_LENGTH].splitlines()[:HEADER_SEARCH_ROWS]
    rows = [row for line in lines if len(row := next(csv.reader([line], delimiter=delimiter))) > 1]
    known = max((sum(word_key(cell) in headers for cell in row) for row in rows), default=0)
    widths = Counter(map(len, rows))
    count, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
    return known if known > 1 else 0, count, width


def _split(place: Place, text: str, delimiter: str) -> Sheet:
    # StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors=_ANY_TEXT)), "utf-8", _ANY_TEXT, "")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[Any]] = []
    unreadable, tidied = {}, 0
    while True:
        lines_done = reader.line_num
        try:
            for row in reader:
                rows.append(row)
                if len(rows) - tidied >= _ROWS_PER_RUN:
                    tidied = _tidy(rows, tidied)
                lines_done = reader.line_num
        except csv.Error as error:
            rows.append([])
            # Past one line, there is no telling where the next row starts.
            if reader.line_num > lines_done + 1:
                cause = _("A quotation mark in this row is not closed where its cell ends.")
                raise place._replace(row=len(rows)).refusal(cause) from error
            unreadable[len(rows)] = (
                _("A cell is far too long.")
                if "field limit" in str(error)
                else _('A quotation mark is out of place. Inside a quoted cell, write it as "".')
            )
        else:
            _tidy(rows, tidied)
            return Sheet(place, rows, delimiter, unreadable)


def _tidy(rows: list[list[str]], start: int) -> int:
    """Trims the cells from `start` on. Equal ones then share one object, which saves memory."""
    seen: dict[str, str] = {}
    shared = seen.setdefault
    rows[start:] = [list(map(shared, row, row)) for row in rows[start:]]
    if list(map(str.strip, seen)) != list(seen):
        rows[start:] = [list(map(str.strip, row)) for row in rows[start:]]
    return len(rows)
