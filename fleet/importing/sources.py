"""The files of one import, under the names that its messages use."""

from bisect import bisect_left
from pathlib import Path

from fleet.importing.cells import cell_text
from fleet.importing.errors import ImportRefusedError, Remark
from fleet.importing.profile import Profile
from fleet.importing.reading.files import read_sheets, read_tables
from fleet.importing.reading.tables import Table
from fleet.importing.summary import ImportSummary


def read_source(path: Path, name: str, profile: Profile, summary: ImportSummary) -> list[Table]:
    own = ImportSummary()
    try:
        tables = read_tables(path, profile, own)
    except ImportRefusedError as error:
        raise error.with_replaced(str(path), name) from error
    summary.take_warnings(own, name)
    # A table does not hold the rows that do not fit under its header.
    sheets = read_sheets(path, profile) if any(table.broken for table in tables) else []
    rows = {sheet.place.sheet: sheet.rows for sheet in sheets}
    for table in tables:
        table.place = table.place._replace(file=name)
        table.broken = [Remark(at._replace(file=name), cause) for at, cause in table.broken]
        for place, _ in table.broken:
            cells = list(rows[place.sheet][place.row - 1])
            summary.keep_cells(place._replace(column=""), _headers(table), cells)
    return tables


def keep_rejected_cells(table: Table, number: int, summary: ImportSummary) -> None:
    cells = list(table.rows[bisect_left(table.numbers, number)])
    summary.keep_cells(table.place._replace(row=number), _headers(table), cells)


def _headers(table: Table) -> list[str]:
    return list(map(cell_text, table.layout.headers))
