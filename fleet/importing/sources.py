"""The files of one import, under the names that its messages use."""

from bisect import bisect_left
from pathlib import Path

from fleet.importing.cells import cell_text
from fleet.importing.profile import Profile
from fleet.importing.reading.files import read_file, tables_of
from fleet.importing.reading.tables import Table
from fleet.importing.summary import ImportSummary


def read_source(path: Path, name: str, profile: Profile, summary: ImportSummary) -> list[Table]:
    tables = [t for one in read_file(path, name, profile) for t in tables_of(one, profile, summary)]
    for table in tables:
        for number, _, cells in table.broken:
            summary.keep_cells(table.place._replace(row=number), _headers(table), cells)
    return tables


def keep_rejected_cells(table: Table, number: int, summary: ImportSummary) -> None:
    cells = list(table.rows[bisect_left(table.numbers, number)])
    summary.keep_cells(table.place._replace(row=number), _headers(table), cells)


def _headers(table: Table) -> list[str]:
    return list(map(cell_text, table.layout.headers))
