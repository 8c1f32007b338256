"""A sheet or text file as columns of cells, before anything is made of its headers."""

import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from itertools import zip_longest
from typing import Any
from zipfile import BadZipFile

import numpy as np

from fleet.importing.cells import Array, Cell, Coded, Measure, objects
from fleet.importing.errors import Place

# How many rows at the top are searched for the header.
HEADER_SEARCH_ROWS = 100
_PACKING = 1  # raise it when the fields of a sheet or a source change
_MOMENTS: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}


@dataclass(frozen=True, eq=False)
class Sheet:
    place: Place
    columns: list[Coded]  # a row that is too short for one has "" in it
    numbers: Array  # of the rows, as a spreadsheet shows them
    widths: Array  # how many cells each row has
    delimiter: str = ""  # none in a workbook
    encoding: str = ""  # none in a workbook
    encoding_guessed: bool = False
    repaired: bool = False  # some of its text had been encoded as UTF-8 twice
    counts_from_1904: bool = False  # its serial dates do
    columns_before: int = 0  # those of the tables to its left
    unreadable: Sequence[tuple[int, str]] = ()  # row numbers and causes
    stray_quotes: Sequence[int] = ()  # row numbers
    hidden: bool = False
    hidden_rows: Sequence[int] = ()  # row numbers
    hidden_columns: Sequence[int] = ()  # positions
    padded: Sequence[str] = field(default=(), repr=False)  # numbers with a format's leading zeros

    @classmethod
    def of_rows(cls, place: Place, rows: Sequence[Sequence[Any]], **facts: Any) -> "Sheet":
        """`rows[0]` is row 1. All are taken to be as wide as the widest."""
        columns = [Coded.of(cells) for cells in zip_longest(*rows, fillvalue="")]
        numbers = np.arange(1, len(rows) + 1)
        return cls(place, columns, numbers, np.full(len(rows), len(columns)), **facts)

    def __len__(self) -> int:
        return len(self.numbers)

    def row(self, index: int) -> list[Cell]:
        return [column[index] for column in self.columns[: self.widths[index]]]

    def top(self, count: int = HEADER_SEARCH_ROWS) -> list[list[Cell]]:
        return [self.row(index) for index in range(min(count, len(self)))]

    def column(self, position: int) -> Coded:
        if position < len(self.columns):
            return self.columns[position]
        return Coded.repeating("", len(self))

    def take(self, rows: Array | slice) -> "Sheet":
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, numbers=self.numbers[rows], widths=self.widths[rows])

    def between(self, start: int, end: int) -> "Sheet":
        """These columns, in the rows that have something in them."""
        widths = np.clip(self.widths, start, end) - start
        part = replace(self, columns=self.columns[start:end], widths=widths, columns_before=start)
        return part.without_empty_rows()

    def without_empty_rows(self) -> "Sheet":
        used = np.zeros(len(self), bool)
        for column in self.columns:
            if not used.all():
                used |= is_filled(column)
        return self.take(used)


def filled(row: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in row if cell != ""]


def is_filled(column: Coded) -> Array:
    rows: Array = (column.values != "")[column.codes]
    return rows


def starts_with_digit(values: Array) -> Array:
    """Numbers and dates do, so this spares most of a large log every test for words."""
    first = values.astype("U1")
    digits: Array = (first >= "0") & (first <= "9")
    return digits


def pack(sheets: Sequence[Sheet], about: Any) -> bytes:
    """As arrays and JSON, so that reading them back runs no code. `about` is JSON too."""
    arrays: list[Array] = []

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            arrays.append(value.astype(np.min_scalar_type(value.max(initial=0))))
            return {"array": len(arrays)}
        if isinstance(value, Coded):
            return {"values": value.values.tolist(), "codes": value.codes}
        if isinstance(value, Sheet | Measure):
            return vars(value)
        return {"moment": type(value).__name__, "iso": value.isoformat()}

    text = json.dumps([sheets, about], default=plain).encode()
    out = io.BytesIO()
    np.savez(out, np.frombuffer(text, np.uint8), *arrays, packing=_PACKING)
    return out.getvalue()


def unpack(data: bytes) -> tuple[list[Sheet], Any]:
    """Raises `ValueError` unless this version of `pack` wrote the data."""

    def restored(value: dict[str, Any]) -> Any:
        if "iso" in value:
            return _MOMENTS[value["moment"]].fromisoformat(value["iso"])
        if "unit" in value:
            return Measure(**value)
        if "array" in value:
            return arrays[f"arr_{value['array']}"].astype(np.intp)
        if "codes" in value:
            return Coded(objects(value["values"]), value["codes"])
        return Sheet(Place(*value.pop("place")), **value)

    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            if arrays["packing"] != _PACKING:
                raise KeyError(_PACKING)
            sheets, about = json.loads(arrays["arr_0"].tobytes(), object_hook=restored)
    except (BadZipFile, EOFError, KeyError, TypeError, ValueError) as error:
        raise ValueError("The sheets were not packed by this version.") from error
    return sheets, about
