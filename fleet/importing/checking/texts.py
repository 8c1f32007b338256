"""Names, keywords and free text."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fleet.importing.cells import Array, Cell, CellError, cell_text, word_key
from fleet.importing.checking.words import is_missing_mark
from fleet.values.names import tidy_name

_ERROR = re.compile(
    r"-?inf(inity)?|#+|#[¡¿]?([^\W\d]+(/0)?!|(name|имя|nom|nombre) ?\?)", re.IGNORECASE
)
_EXPONENT = re.compile(r"\d(\.\d+)?e[-+]\d\d+|\d[.,]\d+e\+\d+", re.IGNORECASE)
_GROUPED = re.compile(r"\d{1,3}(,\d{3})+")
_WHOLE_NUMBER = re.compile(r"'(\d+)|(\d+)[.,]0{1,2}")
_FORMER = re.compile(r"(?P<number>.{1,50}?)(?: \((?P<word>until|by) (?P<day>[-\d]+)\))?")
_INVISIBLE = re.compile("[\u200b\ufeff]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
# A name with a digit in it is no word for “not known”.
_PLAIN_NAME = re.compile(r"(?!\d[.\d]*[eE][-+]|\d+\.0)[A-Za-z_-]*\d[-\w./]*", re.ASCII)


def read_text(cell: Cell) -> str:
    text = cell_text(cell)
    if "\0" in text:
        raise CellError(_("%(cell)s holds a NUL character."))
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def are_plain(texts: Array) -> bool:
    """Whether `read_text` would leave them all as they are."""
    joined = "\n".join(texts)
    return not ("\0" in joined or "\r" in joined) and unicodedata.is_normalized("NFC", joined)


def read_name(cell: Cell) -> str:
    name = tidy_name(_INVISIBLE.sub("", read_text(cell)))
    if _CONTROL.search(name):
        raise CellError(_("%(cell)s holds a control character."))
    if not name or is_missing_mark(name) or _ERROR.fullmatch(name):
        raise CellError(_("%(cell)s stands for a missing value. Fill in the cell."))
    if _EXPONENT.fullmatch(name) or _GROUPED.fullmatch(name):
        raise CellError(_("%(cell)s was formatted as a quantity. Format the column as text."))
    return name


def plain_names(texts: Array) -> Array:
    """Which of them `read_name` and `read_vehicle` would surely leave as they are."""
    return np.fromiter(map(bool, map(_PLAIN_NAME.fullmatch, texts)), bool, len(texts))


def read_names(cell: Cell) -> tuple[str, ...]:
    names = tuple(read_name(part) for part in re.split("[;|]", cell_text(cell)) if part.strip())
    if not names:
        raise CellError(_("%(cell)s holds no name."))
    return names


def read_former_numbers(cell: Cell) -> tuple[tuple[str, str, date | None], ...]:
    """Such as “7 (until 2020-06-01); 8 (by 2024-03-05)”, where “by” is the latest it can be."""
    formers = []
    for part in cell_text(cell).split(";"):
        found = _FORMER.fullmatch(part.strip())
        try:
            day = date.fromisoformat(found["day"]) if found and found["day"] else None
        except ValueError:
            found = None
        if not found:
            raise CellError(_("%(cell)s is not a list such as “7 (until 2020-06-01)”."))
        formers.append((read_name(found["number"]), found["word"] or "", day))
    return tuple(formers)


def read_vehicle(cell: Cell) -> str:
    """Whether 204,205 is one number or two depends on the fleet, so it stays for now."""
    text = vehicle_text(cell)
    return text if _GROUPED.fullmatch(text) else read_name(text)


def vehicle_text(cell: Cell) -> str:
    """A column of numbers is often exported as 1042.0, or kept as text by an apostrophe."""
    text = cell_text(cell)
    return whole[1] or whole[2] if (whole := _WHOLE_NUMBER.fullmatch(text)) else text


def read_keyword(cell: Cell, meanings: Mapping[str, Any], choices: str) -> Any:
    """`meanings` is keyed by `word_key`."""
    text = read_text(cell)
    if word_key(text) not in meanings or text.startswith("-"):
        raise CellError(_("%(cell)s is not one of %(choices)s."), choices=choices)
    return meanings[word_key(text)]
