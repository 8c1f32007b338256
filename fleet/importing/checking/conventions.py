"""Settles the date order or the decimal mark for a whole column, never cell by cell."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.importing.cells import Cell, cell_text
from fleet.importing.errors import Place, either, quoted

# For each cell that depends on the convention: its value under each one that fits.
Readings = Mapping[Cell, Mapping[str, Cell]]


@dataclass(frozen=True)
class Convention:
    name: Promise
    key: str  # in a profile
    advice: Promise
    hint: str


DATE_ORDER = Convention(
    gettext_lazy("date order"),
    "date_order",
    gettext_lazy(
        "Choose whether the day or the month comes first, for this import or in the depot's "
        "settings."
    ),
    'A profile file says date_order = "dmy" or "mdy".',
)
DECIMAL_MARK = Convention(
    gettext_lazy("decimal mark"),
    "decimal_mark",
    gettext_lazy("Choose the mark for this import."),
    'A profile file says decimal_mark = "." or ",".',
)


def fitting(choices: Iterable[Collection[str]]) -> set[str]:
    """The conventions under which every cell can be read."""
    distinct = {frozenset(choice) for choice in choices}
    return set(distinct.pop().intersection(*distinct)) if distinct else set()


def settle(
    convention: Convention,
    readings: Readings,
    stated: str,
    clues: Iterable[Collection[str]],
    locate: Callable[[Cell], Place],
) -> str:
    """Each clue in turn narrows what the column's own cells leave open."""
    fits = fitting(readings.values())
    if stated and (stated in fits or not fits):
        return stated
    if stated:
        odd = _first_against(stated, readings)
        cause = _("%(cell)s contradicts the chosen %(convention)s %(choice)s.")
        details = {"cell": _shown(odd), "convention": convention.name, "choice": quoted(stated)}
        raise locate(odd).refusal(cause % details)
    if not fits:
        first = min(readings, key=lambda cell: len(readings[cell]))
        odd = _first_against(min(readings[first]), readings)
        cause = _(
            "%(cell)s has another %(convention)s than %(other)s in row %(row)d. "
            "Write the whole column in one way."
        )
        details = {"cell": _shown(odd), "convention": convention.name, "other": _shown(first)}
        raise locate(odd).refusal(cause % (details | {"row": locate(first).row}))
    remaining_clues = iter(clues)
    while unclear := next((c for c, by in readings.items() if len({by[f] for f in fits}) > 1), ""):
        if (clue := next(remaining_clues, None)) is None:
            values = either(cell_text(readings[unclear][fit]) for fit in sorted(fits))
            cause = _(
                "%(cell)s could be %(values)s, and nothing in the file settles the %(convention)s."
            ) % {"cell": _shown(unclear), "values": values, "convention": convention.name}
            raise locate(unclear).refusal(f"{cause} {convention.advice}", convention.hint)
        fits = fits.intersection(clue) or fits
    return min(fits)


def _first_against(choice: str, readings: Readings) -> Cell:
    return next(cell for cell, by_choice in readings.items() if choice not in by_choice)


def _shown(cell: Cell) -> str:
    return quoted(cell_text(cell))
