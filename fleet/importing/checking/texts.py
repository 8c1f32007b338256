"""Names, keywords and free text."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from fleet.importing.cells import Cell, CellError, cell_text, word_key
from fleet.names import tidy_name

# As a name, one of these would gather unrelated rows under one vehicle, type or reference.
_PLACEHOLDER = re.compile(
    r"n/a|nan|null|-?inf(inity)?|[-–—?]+|#+|#(n/a|(ref|value|num|null|div/0)!|name\?)",
    re.IGNORECASE,
)
_REFORMATTED = re.compile(r"\d(\.\d+)?e[-+]\d\d+|\d{1,3}(,\d{3})+", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"(\d+)\.0")
_INVISIBLE = re.compile("[\u200b\ufeff]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def read_text(cell: Cell) -> str:
    text = cell_text(cell)
    if "\0" in text:
        raise CellError(_("%(cell)s holds a NUL character."))
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def read_name(cell: Cell) -> str:
    name = tidy_name(_INVISIBLE.sub("", read_text(cell)))
    if _CONTROL.search(name):
        raise CellError(_("%(cell)s holds a control character."))
    if not name or _PLACEHOLDER.fullmatch(name):
        raise CellError(_("%(cell)s stands for a missing value. Fill in the cell or empty it."))
    if _REFORMATTED.fullmatch(name):
        raise CellError(_("%(cell)s was formatted as a quantity. Format the column as text."))
    return name


def read_names(cell: Cell) -> tuple[str, ...]:
    names = tuple(read_name(part) for part in re.split("[;|]", cell_text(cell)) if part.strip())
    if not names:
        raise CellError(_("%(cell)s holds no name."))
    return names


def vehicle_text(cell: Cell) -> str:
    """A column of numbers with a gap in it is often exported as 1042.0."""
    text = cell_text(cell)
    return whole[1] if (whole := _WHOLE_NUMBER.fullmatch(text)) else text


def read_keyword(cell: Cell, meanings: Mapping[str, Any], choices: str) -> Any:
    """`meanings` is keyed by `word_key`."""
    text = read_text(cell)
    if word_key(text) not in meanings or text.startswith("-"):
        raise CellError(_("%(cell)s is not one of %(choices)s."), choices=choices)
    return meanings[word_key(text)]
