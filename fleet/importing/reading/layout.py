"""Where a table's columns are in a row of headers."""

from dataclasses import dataclass
from difflib import get_close_matches

from django.utils.translation import gettext as _

from fleet.importing import synonyms
from fleet.importing.cells import word_key
from fleet.importing.definitions import CLOCK_COLUMN, DATE_PARTS, EVENTS, Definition, is_distance
from fleet.importing.errors import either, quoted
from fleet.importing.profile import WORK_ORDERS, Profile

# Without one of these, rows would be read as other records than the profile means.
_DECISIVE = {CLOCK_COLUMN, "kind", "reference", "equipment"}


@dataclass(frozen=True)
class Layout:
    definition: Definition
    profile: Profile
    headers: list[str]
    positions: dict[str, int]  # by column name
    by_synonym: tuple[str, ...] = ()  # the columns that were found under another word
    doubt: str = ""  # why the headers cannot be taken this way without asking
    under_headers: tuple[str, ...] = ()  # a row of units or formats, cell by cell

    @property
    def has_bare_date(self) -> bool:
        moment = self.definition.moment or ""
        return moment in self.by_synonym and word_key(self.header(moment)) in synonyms.ANY_DATE

    @property
    def columns(self) -> set[str]:
        return {*self.positions, *self.profile.constants}

    @property
    def unknown_headers(self) -> list[str]:
        profile = self.profile
        looked_at = map(self.position, [*profile.keep, *profile.drop, *profile.ruled_headers])
        used = {*self.positions.values(), *looked_at}
        return [text for at, text in enumerate(self.headers) if text and at not in used]

    @property
    def absent(self) -> list[str]:
        """The columns that the table or the profile expects, and the headers lack."""
        profile = self.profile
        expected = [*self.definition.required, *profile.columns]
        if profile.kind and "kind" in self.definition.columns:
            expected.append("kind")
        if self.definition is EVENTS and not self._seems_to_name_equipment():
            expected.remove("equipment")
        absent = [column for column in expected if column not in self.columns]
        looked_at = [*profile.keep, *profile.drop, *profile.ruled_headers]
        absent += [n for n in looked_at if n not in self.columns and self.position(n) is None]
        return list(dict.fromkeys(absent))

    def _seems_to_name_equipment(self) -> bool:
        """If it does not, its events are those of the whole vehicle."""
        if self.profile.columns or self.profile.rules or self.profile.table == WORK_ORDERS:
            return False
        words = ["equipment", *synonyms.HEADERS["equipment"], *synonyms.HINTS["equipment"]]
        return any(get_close_matches(word_key(h), words, 1, 0.8) for h in self.unknown_headers)

    @property
    def missing(self) -> list[str]:
        """The absent columns that it cannot do without."""
        profile = self.profile
        needed = {*self.definition.required, *profile.keep, *profile.drop, *profile.ruled_headers}
        needed |= _DECISIVE
        return [column for column in self.absent if column in needed]

    def header(self, column: str) -> str:
        return self.headers[self.positions[column]] if column in self.positions else column

    def label(self, column: str) -> str:
        """The header, with what a row of units says under it."""
        at = self.positions.get(column, len(self.headers))
        return " ".join(filter(None, [self.header(column), *self.under_headers[at : at + 1]]))

    def position(self, header: str) -> int | None:
        keys = [word_key(text) for text in self.headers]
        return keys.index(key) if (key := word_key(header)) in keys else None

    def header_says_miles(self, column: str) -> bool:
        return is_distance(column) and synonyms.says_miles(self.header(column))

    def wanted(self, columns: list[str]) -> str:
        return ", ".join(either(map(quoted, self.profile.columns.get(c, (c,)))) for c in columns)


def match_columns(definition: Definition, headers: list[str], profile: Profile) -> Layout:
    keys = [word_key(header) for header in headers]
    mapped = {word_key(header) for choices in profile.columns.values() for header in choices}
    named = [
        column for column in definition.profile_columns if column not in (CLOCK_COLUMN, *DATE_PARTS)
    ]
    own = {column: (column,) for column in named if word_key(column) not in mapped}
    positions = {}
    for column, choices in (own | dict(profile.columns)).items():
        if choice := next((choice for choice in choices if word_key(choice) in keys), None):
            positions[column] = keys.index(word_key(choice))
    # Whoever maps columns in a profile has also chosen which to leave out.
    others = {} if profile.columns else _by_synonym(definition, keys, positions, profile)
    doubts = [
        _("Each of %(headers)s could be %(column)s.")
        % {"headers": _(" and ").join(quoted(headers[at]) for at in places), "column": column}
        for column, places in others.items()
        if len({keys[at] for at in places}) > 1
    ]
    positions |= {column: places[0] for column, places in others.items()}
    return Layout(definition, profile, headers, positions, tuple(others), " ".join(doubts))


def _by_synonym(
    definition: Definition, keys: list[str], taken: dict[str, int], profile: Profile
) -> dict[str, list[int]]:
    """Where each of the columns that are still lacking could be."""
    lacking = {*definition.profile_columns} - {*taken, *profile.constants}
    surest_first = [
        *synonyms.HEADERS.items(),
        (definition.moment or "", synonyms.ANY_DATE),
        ("kind", synonyms.ANY_TYPE),
        ("code", synonyms.code_headers(keys)),
    ]
    free = {at: key for at, key in enumerate(keys) if key and at not in taken.values()}
    found: dict[str, list[int]] = {}
    for column, words in surest_first:
        if column in lacking and (places := [at for at, key in free.items() if key in words]):
            found.setdefault(column, places)
    return found
