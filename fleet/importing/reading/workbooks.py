"""xlsx, xls and ods."""

import io
import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import PurePath
from typing import Any
from zipfile import ZipFile

from django.utils.translation import gettext as _
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fleet.importing.cells import Cell
from fleet.importing.errors import ImportRefusedError, Place
from fleet.importing.reading.decoding import repaired
from fleet.importing.reading.limits import Extent
from fleet.importing.reading.sheet import Sheet
from fleet.importing.reading.workbook_xml import Extras, as_shown, look_through

ZIP_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".ods"}
_HALF_SECOND = timedelta(milliseconds=500)
_SOME_MIDNIGHT = datetime.fromisoformat("2000-01-01")
_SETTINGS_BYTES = 1_000_000
_EPOCH_1904 = re.compile(rb"""date1904=["'](1|true)|null-date [^>]*["']1904-""")
# The DATEMODE record of an xls file, set to 1904.
_XLS_EPOCH_1904 = re.compile(rb"\x22\x00\x02\x00\x01\x00[\x0e\xb7\xda]")
_XLS_MILES = re.compile(rb'[0#]\\? ?" ?mi(les?|\.)?"', re.IGNORECASE)


def is_workbook(name: str, data: bytes) -> bool:
    signed = data.startswith((ZIP_SIGNATURE, XLS_SIGNATURE))
    return signed or PurePath(name).suffix.lower() in SUFFIXES


def may_show_miles(data: bytes) -> bool:
    """In an xls file, nothing tells us which cells have such a format."""
    settings = data[:_SETTINGS_BYTES].replace(b"\0", b"")
    return data.startswith(XLS_SIGNATURE) and bool(_XLS_MILES.search(settings))


def read_workbook(place: Place, data: bytes, extent: Extent) -> list[Sheet]:
    try:
        extras: dict[str, Extras] = {}
        if is_xls := data.startswith(XLS_SIGNATURE):
            from_1904 = bool(_XLS_EPOCH_1904.search(data, 0, _SETTINGS_BYTES))
        else:
            with ZipFile(io.BytesIO(data)) as archive:
                extras, from_1904 = look_through(archive, extent), _counts_from_1904(archive)
        workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                rows = _rows(workbook.get_sheet_by_name(about.name), extent if is_xls else None)
                own = extras.get(about.name, Extras())
                sheet = sheet_of(place._replace(sheet=about.name), *rows, own)
                hidden = about.visible != SheetVisibleEnum.Visible
                sheets.append(replace(sheet, hidden=hidden, counts_from_1904=from_1904))
    except (KeyboardInterrupt, SystemExit, ImportRefusedError):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        cause = _("It cannot be read as a workbook, and may be damaged or locked (%s).") % error
        raise place.refusal(cause) from error
    return sheets


def sheet_of(
    place: Place, rows: list[list[Any]], merged: list[tuple[int, int, int]], extras: Extras
) -> Sheet:
    """Changes `rows`. `merged` has the column, first row and last row of each merged cell."""
    padded = set()
    for row, column, text in extras.errors:
        with suppress(LookupError):
            rows[row][column] = text
    for row, column, shows in extras.shown:
        with suppress(LookupError):
            if type(number := rows[row][column]) in (int, float):
                rows[row][column] = shown = as_shown(number, shows)
                if isinstance(shown, str):
                    padded.add(shown)
    # A cell merged over several rows belongs to each of them.
    for column, top, bottom in merged:
        for cells in rows[top + 1 : bottom + 1]:
            if column < len(cells) and any(cell != "" for cell in cells):
                cells[column] = rows[top][column]
    sheet = Sheet.of_rows(place, rows)
    texts = (cell for column in sheet.columns for cell in column.values if isinstance(cell, str))
    return replace(
        sheet,
        columns=[column.map(_cell) for column in sheet.columns],
        repaired=any(repaired(text) != text for text in texts),
        hidden_rows=extras.hidden_rows,
        hidden_columns=extras.hidden_columns,
        padded=sorted(padded),
    )


def _counts_from_1904(archive: ZipFile) -> bool:
    for name in {"xl/workbook.xml", "content.xml"}.intersection(archive.namelist()):
        with archive.open(name) as part:
            return bool(_EPOCH_1904.search(part.read(_SETTINGS_BYTES)))
    return False


def _rows(
    sheet: CalamineSheet, extent: Extent | None
) -> tuple[list[list[Any]], list[tuple[int, int, int]]]:
    """`extent` is for xls, whose cells cannot be counted before it is opened."""
    if extent and sheet.end:
        rows_reached, columns_reached = (last + 1 for last in sheet.end)
        extent.extend_to(rows_reached, columns_reached, rows_reached)
        extent.end_sheet()
    merged = [(left, top, bottom) for (top, left), (bottom, _r) in sheet.merged_cell_ranges or ()]
    return sheet.to_python(skip_empty_area=False), merged


def _cell(value: Cell | timedelta | None) -> Cell:
    if isinstance(value, str):
        return repaired(value).strip()
    if value is None:  # a column keeps NaN so
        return "nan"
    if isinstance(value, int):
        return str(value)
    # Times are kept as fractions of a day, so 08:00 may come back a millisecond short.
    if isinstance(value, datetime) and value.year < datetime.max.year:  # noqa: DTZ901
        return (value + _HALF_SECOND).replace(microsecond=0)
    if isinstance(value, time):
        return (
            (datetime.combine(_SOME_MIDNIGHT, value) + _HALF_SECOND).time().replace(microsecond=0)
        )
    return str(value) if isinstance(value, timedelta) else value
