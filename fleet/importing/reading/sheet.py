from dataclasses import dataclass, field

from fleet.importing.cells import Cell
from fleet.importing.errors import Place

# How many rows at the top are searched for the header.
HEADER_SEARCH_ROWS = 100


@dataclass(frozen=True)
class Sheet:
    """Every row of a sheet or text file, the empty ones too: `rows[0]` is row 1."""

    place: Place
    rows: list[list[Cell]]
    delimiter: str = ""  # none in a workbook
    unreadable: dict[int, str] = field(default_factory=dict)  # row number -> cause
    encoding: str = ""  # none in a workbook
    encoding_guessed: bool = False
    repaired: bool = False  # some of its text had been encoded as UTF-8 twice
    counts_from_1904: bool = False  # its serial dates do
    columns_before: int = 0  # those of the tables to its left


def filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if cell != ""]
