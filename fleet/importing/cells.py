"""What a file's cell can hold, and how its text is compared."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time

from fleet.importing.errors import quoted

# Text is trimmed, and an empty cell is "". Only workbooks and profiles give the other types.
Cell = str | float | date | time

_PUNCTUATION = re.compile(r"[\W_]+")


class CellError(ValueError):
    """Why a cell cannot be read. The sentence has `%(cell)s` where its text goes."""

    def __init__(self, sentence: str, **details: str) -> None:
        super().__init__(sentence)
        self.details = details

    def about(self, cell: Cell) -> str:
        return str(self) % {"cell": quoted(cell_text(cell)), **self.details}


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def word_key(cell: Cell) -> str:
    """For headers and keywords: ignores case, accents, spacing and punctuation."""
    text = unicodedata.normalize("NFKD", cell_text(cell)).casefold()
    return _PUNCTUATION.sub("", text) or text


def distinct_headers(headers: Iterable[str]) -> list[str]:
    """Each once, however it is spelt."""
    return list({word_key(header): header for header in headers if header}.values())
