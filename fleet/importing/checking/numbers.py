"""Numbers as people write them: with any decimal mark, and perhaps with a unit."""

import re
from collections.abc import Mapping
from datetime import time
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from fleet.importing.cells import Array, Cell, CellError, Measure, as_typed, cell_text, word_key
from fleet.importing.checking.words import DURATION_UNITS

# By decimal mark. Thousands are set off by the other mark, a space or an apostrophe.
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other}\s'’]\d{{3}})+)"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_GROUPING = {mark: re.compile(rf"[{other}\s'’]") for mark, other in (".,", ",.")}
_PLAIN = {mark: re.compile(rf"\d+(?:[{mark}]\d+)?", re.ASCII) for mark in ".,"}
# Three digits after the mark could be thousands.
_SURE_FRACTION = re.compile(r"[.,](\d\d?|\d{4,})$")
_LONGEST = 60
_WITH_UNIT = re.compile(r"(?P<before>[^\d]*?)\s*(?P<number>[-+]?[.,]?\d.*?)\s*(?P<after>[^\d]*)")
_CURRENCY = re.compile(r"[A-Z]{0,2}[$€£¥₽₴₹₺]|[A-Z]{3}|(руб|р|грн|kr|zł|Kč|Ft|Fr|[Ee]uros?)\.?")
_SPAN = re.compile(r"(?:(\d+) days?, )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_TWO_UNITS = re.compile(r"(\d+) ?([^\W\d]+)\.? ?([0-5]?\d) ?([^\W\d]*)\.?")

Number = float | dict[str, float]


class Quantity(NamedTuple):
    number: Number
    unit: str = ""  # as the cell itself says it


def _read_number(cell: Cell) -> Number:
    """The number, or what it would be under each decimal mark that fits."""
    if isinstance(cell, float):
        return cell
    text = as_typed(str(cell)).replace("−", "-")
    if text.isdecimal():
        return float(text)
    readings = {
        mark: float(_GROUPING[mark].sub("", text).replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
    if not readings:
        raise CellError(_("%(cell)s is not a number. Write the number alone, with no remark."))
    return readings


def plain_numbers(texts: Array) -> Array:
    """The values of those that need no thought, and NaN for the rest.

    One cell that shows the decimal mark is left out, to settle the convention as usual.
    """
    values = np.full(len(texts), np.nan)
    whole = np.fromiter(map(str.isdecimal, texts), bool, len(texts))
    values[whole] = list(map(float, texts[whole]))
    others = np.flatnonzero(~whole)
    if witness := next(filter(_SURE_FRACTION.search, texts[others]), ""):
        mark = "," if "," in witness else "."
        if _PLAIN[mark].fullmatch(witness):
            alike = [at for at in others if _PLAIN[mark].fullmatch(texts[at])]
            values[alike] = [float(text.replace(mark, ".")) for text in texts[alike]]
            values[texts == witness] = np.nan
    return values


def read_bare(cell: Cell) -> Quantity:
    return Quantity(_read_number(cell.value if isinstance(cell, Measure) else cell))


def read_measured(cell: Cell, units: Mapping[str, str]) -> Quantity:
    """`units` is keyed by `word_key`."""
    number, unit = _apart(cell)
    if unit and word_key(unit) not in units:
        known = ", ".join(dict.fromkeys(units.values()))
        raise CellError(_("%(cell)s is not a number in %(units)s."), units=known)
    return Quantity(_read_number(number), units[word_key(unit)] if unit else "")


def read_duration(cell: Cell, counts_hours: bool) -> Quantity:
    """Only where the column counts hours is it sure that 1:30 does."""
    text = cell_text(cell)
    if span := _SPAN.fullmatch(text):
        if not (counts_hours or span[4] or isinstance(cell, time)):
            raise CellError(_("%(cell)s could be hours or minutes. Write it as 90, or as 1:30:00."))
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups())
        return Quantity(days * 1440 + hours * 60 + minutes + seconds / 60, "min")
    if both := _TWO_UNITS.fullmatch(text):
        first, second = (DURATION_UNITS.get(word_key(both[at]), both[at]) for at in (2, 4))
        if first == "h" and second in ("min", "m", ""):
            return Quantity(float(both[1]) * 60 + float(both[3]), "min")
        if first in ("days", "d") and second == "h":
            return Quantity(float(both[1]) * 24 + float(both[3]), "h")
    return read_measured(cell, DURATION_UNITS | {"d": "days"})


def read_money(cell: Cell) -> Quantity:
    """Accountants put a credit in brackets, or its sign before the currency or last."""
    sign = ""
    if isinstance(cell, str):
        if cell.startswith("(") and cell.endswith(")"):
            sign, cell = "-", cell[1:-1].strip()
        elif cell.startswith(("-", "−")) and not cell[1:2].isdecimal():
            sign, cell = "-", cell[1:].strip()
        cell = cell.removesuffix(",-").removesuffix(".-")
        if not sign and re.search(r"[.,]\d\d-$", cell):
            sign, cell = "-", cell[:-1]
    number, currency = _apart(cell)
    if currency and not (isinstance(cell, Measure) or _CURRENCY.fullmatch(currency)):
        raise CellError(_("%(cell)s is not an amount of money."))
    return Quantity(_read_number(f"-{number}" if sign else number), currency)


def _apart(cell: Cell) -> tuple[Cell, str]:
    """The number and the unit on either side of it."""
    if isinstance(cell, Measure):
        return cell.value, cell.unit
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return cell, ""
    parts = _WITH_UNIT.fullmatch(as_typed(cell))
    if not parts or (parts["before"] and parts["after"]) or parts["after"] in (".", ","):
        return cell, ""
    return parts["number"], parts["before"] or parts["after"]
