"""How an import says what is wrong, and where."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

MOST_SHOWN = 20
LONGEST_QUOTE = 60


class ImportRefusedError(Exception):
    """Nothing was stored. The message is written for the person who gave the files.

    It suits the browser and the command alike. `hint` adds the option or the profile's key that
    settles the matter, which only the command shows. `offer` holds keys of a profile and values
    that would settle it, for a page to show as a button.
    """

    def __init__(self, message: str, hint: str = "", offer: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.hint = hint
        self.offer = offer or {}


class BadRowsError(ImportRefusedError):
    """The other rows could be stored."""


class Place(NamedTuple):
    file: str
    sheet: str = ""
    row: int = 0  # as a spreadsheet shows it
    column: str = ""  # the file's own header

    def __str__(self) -> str:
        parts = (
            self.file,
            self.sheet and _("sheet %s") % quoted(self.sheet),
            self.row and _("row %d") % self.row,
            self.column and _("column %s") % quoted(self.column),
        )
        return ", ".join(part for part in parts if part)

    def refusal(self, cause: str, hint: str = "", **offer: Any) -> ImportRefusedError:
        return ImportRefusedError(f"{self}: {cause}", hint, offer)


class Remark(NamedTuple):
    place: Place
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


def quoted(text: str) -> str:
    """Short, and with no character that a terminal would obey."""
    shown = "".join(
        char if char.isprintable() else repr(char)[1:-1] for char in text[:LONGEST_QUOTE]
    )
    return f"“{shown}…”" if len(text) > LONGEST_QUOTE else f"“{shown}”"


def listed(texts: Iterable[str]) -> str:
    return ", ".join(map(quoted, texts))


def either(texts: Iterable[str]) -> str:
    return _(" or ").join(texts)


def once_for_all_files(remarks: Iterable[Remark]) -> list[Remark]:
    """What is said of several whole files is said once, after all their names."""
    files: dict[str, list[str]] = {}
    others = []
    for remark in remarks:
        if any(remark.place[1:]):
            others.append(remark)
        else:
            files.setdefault(remark.cause, []).append(remark.place.file)
    return [Remark(Place(", ".join(names)), cause) for cause, names in files.items()] + others


def first_few(remarks: Sequence[Remark], unshown: int = 0) -> list[str]:
    lines = [str(remark) for remark in remarks[:MOST_SHOWN]]
    if more := len(remarks) - len(lines) + unshown:
        lines.append(_("… and %s more like these.") % f"{more:,}")
    return lines
