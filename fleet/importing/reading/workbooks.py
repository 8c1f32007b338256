"""xlsx, xls and ods."""

import io
from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import PurePath

from django.utils.translation import gettext as _
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from fleet.importing.cells import Cell
from fleet.importing.errors import ImportRefusedError, Place
from fleet.importing.reading.archives import ZIP_SIGNATURE, check_archive, counts_from_1904
from fleet.importing.reading.decoding import repaired
from fleet.importing.reading.error_cells import error_cells
from fleet.importing.reading.limits import Extent
from fleet.importing.reading.sheet import Sheet

SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")
SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".ods"}
_HALF_SECOND = timedelta(milliseconds=500)
_SOME_MIDNIGHT = datetime.fromisoformat("2000-01-01")


def is_workbook(name: str, data: bytes) -> bool:
    return data.startswith(SIGNATURES) or PurePath(name).suffix.lower() in SUFFIXES


def read_workbook(place: Place, data: bytes) -> list[Sheet]:
    try:
        if is_zipped := not data.startswith(SIGNATURES[1]):
            check_archive(place, data)
        from_1904, extent = counts_from_1904(data), None if is_zipped else Extent(place)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {
            sheet.name: _rows(workbook.get_sheet_by_name(sheet.name), extent)
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
        for name, row, column, text in error_cells(data):
            with suppress(LookupError):
                grids[name][row][column] = text
    except (KeyboardInterrupt, SystemExit, ImportRefusedError):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        cause = _("It cannot be read as a workbook, and may be damaged or locked (%s).") % error
        raise place.refusal(cause) from error
    return [
        Sheet(place._replace(sheet=name), rows, repaired=_repair(rows), counts_from_1904=from_1904)
        for name, rows in grids.items()
    ]


def _repair(rows: list[list[Cell]]) -> bool:
    texts = {cell for row in rows for cell in row if type(cell) is str and not cell.isascii()}
    mended: dict[Cell, Cell] = {text: new for text in texts if (new := repaired(text)) != text}
    for row in rows if mended else ():
        row[:] = map(mended.get, row, row)
    return bool(mended)


def _rows(sheet: CalamineSheet, extent: Extent | None) -> list[list[Cell]]:
    """`extent` is for xls, whose cells cannot be counted before it is opened."""
    if extent and sheet.end:
        rows_reached, columns_reached = (last + 1 for last in sheet.end)
        extent.reach(rows_reached, columns_reached, rows_reached)
        extent.end_sheet()
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    # A cell merged over several rows belongs to each of them.
    for (top, column), (bottom, _right) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if column < len(row) and any(cell != "" for cell in row):
                row[column] = rows[top][column]
    return rows


def _cell(value: Cell | timedelta) -> Cell:
    if isinstance(value, str):
        return value.strip()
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
