"""What a file's cells can hold, how a column keeps them, and how their text is compared."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleet.importing.errors import quoted

Array = NDArray[Any]


@dataclass(frozen=True)
class Measure:
    """A workbook's number whose format shows a unit, such as 120,000 mi."""

    value: float
    unit: str

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit}"


# Text is trimmed, and an empty cell is "". Only workbooks and profiles give the other types.
Cell = str | float | date | time | Measure

_PUNCTUATION = re.compile(r"[\W_]+")
# Full-width forms, and the marks that copying from a web page leaves and nobody sees.
_AS_TYPED = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | dict.fromkeys(
    map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u202d\u2060\ufeff")
)


@dataclass(frozen=True)
class Coded:
    """A column as its distinct values and, for each row, the index of its value.

    A million rows hold few distinct values, so each is read, matched and checked once.
    """

    values: Array
    codes: Array

    @classmethod
    def of(cls, cells: Sequence[Any] | Array) -> "Coded":
        every = objects(cells)
        codes, values = pd.factorize(every)
        # pandas gives None no code of its own.
        if len(codes) and codes.min() < 0:
            return cls(np.append(values, objects([None])), np.where(codes < 0, len(values), codes))
        return cls(values, codes)

    @classmethod
    def repeating(cls, value: Any, rows: int) -> "Coded":
        return cls(objects([value][:rows]), np.zeros(rows, np.intp))

    @classmethod
    def each(cls, values: Array) -> "Coded":
        """A value for each row, where few would be alike."""
        return cls(values, np.arange(len(values)))

    @classmethod
    def joined(cls, parts: Sequence["Coded"]) -> "Coded":
        """One after the other."""
        if len(parts) == 1:
            return parts[0]
        every = cls.of(np.concatenate([part.values for part in parts]))
        ends = np.cumsum([len(part.values) for part in parts])
        pairs = zip(np.split(every.codes, ends[:-1]), parts, strict=True)
        return cls(every.values, np.concatenate([new[part.codes] for new, part in pairs]))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Any:
        return self.values[self.codes[row]]

    def array(self) -> Array:
        rows: Array = self.values[self.codes]
        return rows

    def counts(self) -> Array:
        """How many rows have each value."""
        return np.bincount(self.codes, minlength=len(self.values))

    def take(self, rows: Array | slice) -> "Coded":
        """These rows, and only the values that they have."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        if used.all():
            return Coded(self.values, codes)
        return Coded(self.values[used], (np.cumsum(used) - 1)[codes])

    def map(self, change: Callable[[Any], Any]) -> "Coded":
        changed = Coded.of([change(value) for value in self.values])
        return Coded(changed.values, changed.codes[self.codes])

    def where(self, test: Callable[[Any], Any]) -> Array:
        """For each row, whether its value passes."""
        rows: Array = np.array([bool(test(value)) for value in self.values], bool)[self.codes]
        return rows

    def replaced(self, rows: Array, other: "Coded") -> "Coded":
        """With the values of `other`, which is as long, in the rows that are true."""
        both = Coded.joined([self, other])
        return both.take(np.arange(len(self)) + np.where(rows, len(self), 0))


def objects(values: Sequence[Any] | Array) -> Array:
    """As an array that keeps each value as it is, a tuple too."""
    if isinstance(values, np.ndarray):
        return values.astype(object, copy=False)
    return np.fromiter(values, object, len(values))


class CellError(ValueError):
    """Why a cell cannot be read. The sentence has `%(cell)s` where its text goes."""

    def __init__(self, sentence: str, **details: str) -> None:
        super().__init__(sentence)
        self.details = details

    def about(self, cell: Cell) -> str:
        return str(self) % {"cell": quoted(cell_text(cell)), **self.details}


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def as_typed(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet's cell as text, and in ordinary digits."""
    return (text if text.isascii() else text.translate(_AS_TYPED)).removeprefix("'")


def word_key(cell: Cell) -> str:
    """For headers and keywords: ignores case, accents, spacing and punctuation."""
    text = unicodedata.normalize("NFKD", cell_text(cell)).casefold()
    return _PUNCTUATION.sub("", text) or text


def distinct_headers(headers: Iterable[str]) -> list[str]:
    """Each once, however it is spelt."""
    return list({word_key(header): header for header in headers if header}.values())
