"""Writes Excel and CSV files in which text stays text: never a formula or a link."""

import csv
import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from io import BytesIO, StringIO
from itertools import chain, islice
from math import isfinite
from tempfile import TemporaryFile
from typing import IO, Any

import xlsxwriter
from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

# A time is written as its own clock shows it, since Excel has no zones.
Cell = str | float | date | None
Table = tuple[Sequence[str], Iterable[Sequence[Cell]]]
Sheets = Iterable[tuple[str, Table]]

_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ROWS = 1_048_576
_MEASURED_ROWS = 200
_WIDEST_LETTERS = 60
_LAST_YEAR_WITHOUT_DATES = 1900
_CHUNK_CHARACTERS = 65_536
# Apostrophes count too, so that a reader can always take exactly one off again.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def workbook(sheets: Mapping[str, Table]) -> bytes:
    """Takes each sheet's name, with its headers and rows."""
    file = BytesIO()
    write_workbook(file, sheets.items(), "in_memory")
    return file.getvalue()


def download(content: bytes | IO[bytes], filename: str) -> FileResponse:
    file = BytesIO(content) if isinstance(content, bytes) else content
    return FileResponse(
        file, as_attachment=True, filename=filename, content_type=_type_of(filename)
    )


def workbook_download(sheets: Sheets, filename: str) -> FileResponse:
    """Its memory does not grow with the rows."""
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_workbook(file, sheets, "constant_memory")
    file.seek(0)
    return download(file, filename)


def csv_chunks(table: Table, characters: int = _CHUNK_CHARACTERS) -> Iterator[bytes]:
    """UTF-8 with a byte order mark, without which Excel guesses another encoding."""
    headers, rows = table
    text = StringIO()
    writer = csv.writer(text)
    yield BOM_UTF8
    for cells in chain([headers], rows):
        writer.writerow(map(_csv_cell, cells))
        if text.tell() >= characters:
            yield text.getvalue().encode()
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode()


def csv_download(table: Table, filename: str) -> StreamingHttpResponse:
    return streamed_download(csv_chunks(table), filename)


def streamed_download(chunks: Iterable[bytes], filename: str) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        chunks,
        content_type=_type_of(filename),
        headers={"Content-Disposition": content_disposition_header(True, filename)},
    )


def _type_of(filename: str) -> str:
    return "text/csv; charset=utf-8" if filename.endswith(".csv") else _CONTENT_TYPE


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) else cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, date):
        return str(cell)
    if cell is None or not isfinite(cell):
        return ""
    # 184.235 could be read as 184,235, and 184.2350 cannot.
    return f"{cell}0" if _LIKE_THOUSANDS.fullmatch(str(cell)) else str(cell).removesuffix(".0")


class _EveryDigit(float):
    """XlsxWriter prints 16 digits, and a distance converted from miles needs 17."""

    def __format__(self, _spec: str) -> str:
        return repr(self).upper().removesuffix(".0")


def write_workbook(file: IO[bytes], sheets: Sheets, mode: str) -> None:
    with xlsxwriter.Workbook(file, {mode: True, "remove_timezone": True}) as book:
        bold = book.add_format({"bold": True})
        days = book.add_format({"num_format": "yyyy-mm-dd"})
        times = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for name, (headers, rows) in _within_row_limit(sheets):
            sheet, widths = book.add_worksheet(name), dict(enumerate(map(len, headers)))
            for column, header in enumerate(headers):
                _write(sheet, 0, column, header, bold)
            for row, cells in enumerate(rows, 1):
                for column, cell in enumerate(cells):
                    style = times if isinstance(cell, datetime) else days
                    _write(sheet, row, column, cell, style if isinstance(cell, date) else None)
                    if row <= _MEASURED_ROWS:
                        widths[column] = max(widths.get(column, 0), len(str(cell)))
            sheet.freeze_panes(1, 0)
            for column, width in widths.items():
                sheet.set_column(column, column, min(width + 2, _WIDEST_LETTERS))


def _within_row_limit(sheets: Sheets) -> Sheets:
    """A full sheet goes on in another. Sheets of one name are numbered from the second on."""
    counts: dict[str, int] = {}
    for name, (headers, rows) in sheets:
        remaining = iter(rows)
        first = list(islice(remaining, 1))
        while True:
            number = counts[name] = counts.get(name, 0) + 1
            part = chain(first, islice(remaining, _ROWS - 2))
            yield name if number == 1 else f"{name} {number}", (headers, part)
            if not (first := list(islice(remaining, 1))):
                break


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and copy it unescaped.
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:])
    elif isinstance(cell, str):
        sheet.write_string(row, column, cell, style)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, date) and cell.year <= _LAST_YEAR_WITHOUT_DATES:
        sheet.write_string(row, column, str(cell))
    elif isinstance(cell, date):
        sheet.write_datetime(row, column, cell, style)
    elif cell is not None and isfinite(cell):
        sheet.write_number(row, column, _EveryDigit(cell))
