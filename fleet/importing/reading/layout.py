"""Where a table's columns are in a row of headers."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import lru_cache

from django.utils.translation import gettext as _

from fleet.importing import synonyms
from fleet.importing.cells import word_key
from fleet.importing.definitions import (
    CLOCK_COLUMN,
    DATE_PARTS,
    EVENTS,
    INSPECTIONS,
    ODOMETER,
    PLACING_COLUMNS,
    PLAN_COLUMNS,
    UNIT_COLUMN,
    Definition,
    is_distance,
)
from fleet.importing.errors import either, quoted
from fleet.importing.profile import WORK_ORDERS, Profile
from fleet.models.work import AMOUNTS

# Without one of these, rows would be read as other records than the profile means.
_DECISIVE = {CLOCK_COLUMN, "kind", "reference", "equipment"}
_WHOLE_DATE = re.compile(
    r"\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?([./])\d\d?\2(\d\d){1,2}|\d\d?[- ][^\W\d]{3,}[- ]\d{4}"
)


@dataclass(frozen=True)
class Layout:
    definition: Definition
    profile: Profile
    headers: list[str]
    positions: dict[str, int]  # by column name
    by_synonym: tuple[str, ...] = ()  # the columns that were found under another word
    doubt: str = ""  # why the headers cannot be taken this way without asking
    date_parts: dict[str, int] = field(default_factory=dict)  # where a log's date is split
    months: tuple[int, ...] = ()  # the positions, where each month has a column of readings
    left_out: tuple[str, ...] = ()  # a sentence for each column that is too doubtful to read

    @property
    def has_bare_date(self) -> bool:
        moment = self.definition.moment or ""
        if moment not in self.by_synonym:
            return False
        names = {word_key(self.header(moment)), *synonyms.without_note(self.header(moment))}
        return bool(self.date_parts) or not names.isdisjoint(synonyms.ANY_DATE)

    @property
    def columns(self) -> set[str]:
        """Those that a table with this layout can give."""
        columns = {*self.positions, *self.profile.constants} - {*DATE_PARTS}
        if self.date_parts or self.months:
            columns.add(self.definition.moment or "")
        return columns | ({"odometer_km"} if self.months else set())

    @property
    def year_of_months(self) -> int | None:
        """The position of a column that gives each row of monthly readings its year."""
        years = self.profile.columns.get("year", synonyms.DETAILS["year"])
        return _position(years, self.headers) if self.months else None

    @property
    def read_positions(self) -> list[int]:
        profile = self.profile
        looked_at = map(self.position, [*profile.keep, *profile.drop, *profile.ruled_headers])
        read = {*self.positions.values(), *self.date_parts.values(), *self.months, *looked_at}
        read.add(self.year_of_months)
        return sorted(at for at in read if at is not None)

    @property
    def unknown_headers(self) -> list[str]:
        read = set(self.read_positions)
        unread = [text for at, text in enumerate(self.headers) if text and at not in read]
        return [text for text in unread if word_key(text) not in map(word_key, PLAN_COLUMNS)]

    @property
    def absent(self) -> list[str]:
        """The columns that the table or the profile expects, and the headers lack."""
        profile = self.profile
        expected = [*self.definition.required, *profile.columns]
        if profile.kind and "kind" in self.definition.columns:
            expected.append("kind")
        if self.definition is EVENTS and not self._seems_to_name_equipment():
            expected.remove("equipment")
        absent = [name for name in expected if name not in {*self.columns, *self.date_parts}]
        ruled = {name for rule in profile.rules for name, value in vars(rule).items() if value}
        filters = [name for name in (*profile.keep, *profile.drop) if name not in ruled]
        looked_at = [*filters, *profile.ruled_headers]
        absent += [n for n in looked_at if n not in self.columns and self.position(n) is None]
        return list(dict.fromkeys(absent))

    def _seems_to_name_equipment(self) -> bool:
        """Whether an unknown header may name equipment. If none does, events are the vehicle's."""
        if self.profile.columns or self.profile.rules or self.profile.table == WORK_ORDERS:
            return False
        return any(map(_is_like_equipment, self.unknown_headers))

    @property
    def missing(self) -> list[str]:
        """The absent columns that it cannot do without."""
        profile = self.profile
        needed = {*self.definition.required, *profile.keep, *profile.drop, *profile.ruled_headers}
        needed |= _DECISIVE
        return [column for column in self.absent if column in needed]

    def header(self, column: str) -> str:
        if column == self.definition.moment and self.date_parts:
            return ", ".join(self.headers[at] for at in self.date_parts.values())
        return self.headers[self.positions[column]] if column in self.positions else column

    def label(self, column: str) -> str:
        """The header with its unit, zone or format, which a row under it may have given."""
        return self.header(column)

    def position(self, header: str) -> int | None:
        return _position([header], self.headers)

    def wanted(self, columns: list[str]) -> str:
        return ", ".join(either(map(quoted, self.profile.columns.get(c, (c,)))) for c in columns)

    def without(self, column: str, why: str = "") -> "Layout":
        return replace(
            self,
            positions={name: at for name, at in self.positions.items() if name != column},
            by_synonym=tuple(name for name in self.by_synonym if name != column),
            left_out=(*self.left_out, why) if why else self.left_out,
        )


@lru_cache(maxsize=1024)
def _is_like_equipment(header: str) -> bool:
    words = ["equipment", *synonyms.HEADERS["equipment"], *synonyms.HINTS["equipment"]]
    return bool(get_close_matches(word_key(header), words, 1, 0.8))


def is_detail(definition: Definition, column: str) -> bool:
    """A log is whole without these, so a doubt about one leaves it unread and refuses nothing."""
    if definition is INSPECTIONS and column == "reference":
        return True
    return bool(definition.moment) and column in (*AMOUNTS, *PLACING_COLUMNS, UNIT_COLUMN)


def match_columns(definition: Definition, headers: list[str], profile: Profile) -> Layout:
    keys = [word_key(header) for header in headers]
    mapped = {word_key(header) for choices in profile.columns.values() for header in choices}
    named = [name for name in definition.profile_columns if name not in (CLOCK_COLUMN, *DATE_PARTS)]
    positions = {
        column: keys.index(key)
        for column in named
        if (key := word_key(column)) in keys and key not in mapped and column not in profile.columns
    }
    lacking = [name for name in named if name not in positions and name not in profile.columns]
    for column in lacking if any(map(synonyms.without_note, headers)) else ():
        own, subject = [word_key(column)], _subject(column, definition)
        if len(noted := [at for at, text in enumerate(headers) if _is(text, own, subject)]) == 1:
            positions |= {} if keys[noted[0]] in mapped else {column: noted[0]}
    for column, choices in profile.columns.items():
        if (at := _position(choices, headers)) is not None:
            positions[column] = at
    layout = Layout(definition, profile, headers, positions)
    # Whoever maps columns in a profile has also chosen which to leave out.
    layout = _with_date_parts(layout if profile.columns else _with_synonyms(layout))
    return _with_months(layout) if definition is ODOMETER else layout


def _position(choices: Collection[str], headers: list[str]) -> int | None:
    """Of the first choice that is there, or else of the one header that is it with a note."""
    keys = [word_key(header) for header in headers]
    if exact := [keys.index(key) for key in map(word_key, choices) if key in keys]:
        return exact[0]
    for key in map(word_key, choices):
        if (
            len(noted := [at for at, h in enumerate(headers) if key in synonyms.without_note(h)])
            == 1
        ):
            return noted[0]
    return None


def _with_synonyms(layout: Layout) -> Layout:
    definition, headers = layout.definition, layout.headers
    found = _candidates(layout)
    has_meter = definition is ODOMETER or "odometer_km" in (*found, *layout.positions)
    if not has_meter:
        found.pop(UNIT_COLUMN, None)
    layout = replace(
        layout,
        positions=layout.positions | {column: places[0] for column, places in found.items()},
        by_synonym=tuple(found),
    )
    for column, places in found.items():
        if len({word_key(headers[at]) for at in places}) > 1:
            names = _(" and ").join(quoted(headers[at]) for at in places)
            doubt = _("Each of %(headers)s could be %(column)s.")
            doubt %= {"headers": names, "column": column}
            if is_detail(definition, column) or column in DATE_PARTS:
                layout = layout.without(column, doubt * (column not in DATE_PARTS))
            else:
                layout = replace(layout, doubt=f"{layout.doubt} {doubt}".strip())
    return layout


def _candidates(layout: Layout) -> dict[str, list[int]]:
    """Where each of the columns that are still lacking could be, under another word."""
    definition, keys = layout.definition, [word_key(header) for header in layout.headers]
    lacking = {*definition.profile_columns} - {*layout.positions, *layout.profile.constants}
    surest_first = [
        *synonyms.HEADERS.items(),
        (definition.moment or "", synonyms.ANY_DATE),
        ("kind", synonyms.ANY_TYPE),
        ("code", synonyms.code_headers(keys)),
        *synonyms.DETAILS.items(),
    ]
    free = [at for at, key in enumerate(keys) if key and at not in layout.positions.values()]
    found: dict[str, list[int]] = {}
    for column, words in surest_first:
        if column in lacking and (places := [at for at in free if keys[at] in words]):
            found.setdefault(column, places)
    # A header with a unit, a zone or a format after it serves only where no plain one does.
    free = [at for at in free if synonyms.without_note(layout.headers[at])]
    for column, words in [*surest_first, *synonyms.WITH_UNIT.items()] if free else ():
        if column in lacking and column not in found:
            taken, subject = {places[0] for places in found.values()}, _subject(column, definition)
            if places := [
                at for at in free if at not in taken and _is(layout.headers[at], words, subject)
            ]:
                found[column] = places
    return found


def _is(header: str, words: Collection[str], subject: str) -> bool:
    return any(key in words and subject in on for key, on in synonyms.without_note(header).items())


def _subject(column: str, definition: Definition) -> str:
    """What a note after its header may be on. “Time (min)” is no time of day."""
    if is_distance(column):
        return synonyms.METER
    if column.endswith("cost"):
        return synonyms.MONEY
    if column.endswith(("_minutes", "_hours", "_days")):
        return synonyms.DURATION
    dated = (definition.moment, CLOCK_COLUMN, "returned_at", "in_service", "retired")
    return synonyms.CLOCK if column in dated else ""


def _with_date_parts(layout: Layout) -> Layout:
    """Beside a whole date, a column such as “Day” is not read."""
    profile, moment = layout.profile, layout.definition.moment or ""
    parts = {name: layout.positions[name] for name in DATE_PARTS if name in layout.positions}
    is_guess = not profile.columns
    needed = {"month", "year", *(["day"] if is_guess or "day" in profile.columns else [])}
    for name in parts:
        layout = layout.without(name)
    if moment in layout.columns or not needed <= {*parts, *profile.constants}:
        return layout
    return replace(layout, date_parts=parts, by_synonym=layout.by_synonym + (moment,) * is_guess)


def _with_months(layout: Layout) -> Layout:
    if not layout.columns.isdisjoint(("read_at", "odometer_km")):
        return layout
    months = tuple(at for at, header in enumerate(layout.headers) if names_month_or_day(header))
    return replace(layout, months=months) if len(months) > (not layout.profile.table) else layout


def names_month_or_day(header: str) -> bool:
    return bool(_WHOLE_DATE.fullmatch(header) or synonyms.month_named(header))
