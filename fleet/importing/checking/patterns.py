"""A profile's [keep], [drop] and [kind]."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from fleet.importing.cells import Cell, cell_text
from fleet.importing.checking.texts import vehicle_text
from fleet.importing.profile import Profile
from fleet.importing.reading.tables import Table
from fleet.names import name_key

_WILDCARD = re.compile(r"[*?[]")


def literal(text: str) -> str:
    """The pattern that matches this text alone."""
    return _WILDCARD.sub(r"[\g<0>]", text)


def filtered_rows(table: Table) -> set[int]:
    """The indexes of the rows that miss a [keep] or match a [drop]."""
    profile = table.layout.profile
    filtered: set[int] = set()
    for section, wanted in ((profile.keep, True), (profile.drop, False)):
        for column, patterns in section.items():
            cells = table.cells(column)
            text = vehicle_text if column == "vehicle" else cell_text
            unwanted = {cell for cell in set(cells) if _matches(text(cell), patterns) != wanted}
            filtered.update(index for index, cell in enumerate(cells) if cell in unwanted)
    return filtered


def mapped_kind(cell: Cell, profile: Profile) -> Cell:
    text = cell_text(cell)
    return next((kind for kind, patterns in profile.kind.items() if _matches(text, patterns)), cell)


def _matches(text: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name_key(text), name_key(pattern)) for pattern in patterns)
