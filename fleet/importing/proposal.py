"""A first look at a file of any layout, and a profile for someone to confirm."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fleet.importing import synonyms
from fleet.importing.cells import Cell, Coded, cell_text, distinct_headers, word_key
from fleet.importing.checking.words import METER_UNITS
from fleet.importing.definitions import (
    CLOCK_COLUMN,
    DEFINITIONS,
    EVENTS,
    UNIT_COLUMN,
    Definition,
    is_distance,
)
from fleet.importing.profile import Profile
from fleet.importing.reading.files import Source, read_file, shown_sheets
from fleet.importing.reading.headers import (
    Header,
    HeaderError,
    find_header,
    header_at,
    header_keys,
    known_header_keys,
    recognise,
    side_by_side,
)
from fleet.importing.reading.layout import match_columns
from fleet.importing.reading.sheet import Sheet, filled
from fleet.importing.reading.shorthand import looks_filled_down

FIRST_ROWS = 5
_NO_VEHICLE = ("0", "")


@dataclass(frozen=True)
class SheetSample:
    name: str  # "" in a text file
    headers: list[str]  # "" over a column that has none
    rows: Sheet = field(repr=False)  # under the header, without the empty ones

    @property
    def first_rows(self) -> list[list[str]]:
        return [[cell_text(cell) for cell in row] for row in self.rows.top(FIRST_ROWS)]

    def position(self, headers: Iterable[str]) -> int | None:
        """Of the first of these headers that the sheet has."""
        keys = [word_key(header) for header in self.headers]
        return next((keys.index(key) for key in map(word_key, headers) if key in keys), None)

    def column(self, headers: Iterable[str]) -> Coded:
        """Under the first of these headers that the sheet has. All empty if it has none."""
        at = self.position(headers)
        return Coded.repeating("", len(self.rows)) if at is None else self.rows.column(at)


@dataclass(frozen=True)
class Examination:
    encoding: str  # "" for a workbook
    sheets: list[SheetSample]
    profile: Profile

    @property
    def headers(self) -> list[str]:
        """Those of all the sheets, each once."""
        return distinct_headers(header for sheet in self.sheets for header in sheet.headers)

    def distinct_values(self, headers: str | Iterable[str]) -> list[tuple[str, int]]:
        """A column's texts and their counts, commonest first. Takes a header or alternatives."""
        choices = [headers] if isinstance(headers, str) else list(headers)
        counts: Counter[str] = Counter()
        for sheet in self.sheets:
            if (at := sheet.position(choices)) is not None:
                column = sheet.rows.column(at).take(sheet.rows.widths > at)
                for cell, count in zip(column.values, column.counts().tolist(), strict=True):
                    counts[cell_text(cell)] += count
        return counts.most_common()

    def code_names(self) -> dict[str, str]:
        """What each code stands for, if the file is a list of equipment types."""
        names: dict[str, str] = {}
        for sheet in self.sheets:
            codes, texts = (sheet.column(self.profile.columns.get(c, ())) for c in ("code", "name"))
            if any(codes.values):
                pairs = zip(codes.array(), texts.array(), strict=True)
                names |= {cell_text(code): cell_text(name) for code, name in pairs if name}
        return names


def examine(path: str | Path, profile: Profile | None = None) -> Examination:
    """Keeps what `profile` says, and proposes the table and the columns where it is silent.

    Raises `ImportRefusedError` if the file cannot be read at all.
    """
    given = profile or Profile()
    sources = read_file(Path(path), str(path), given)
    sheets = [sheet for one in sources if not one.is_optional for sheet in one.sheets]
    return examine_source(Source(str(path), sheets), given)


def examine_source(source: Source, profile: Profile) -> Examination:
    """As `examine`, for a file that has been read."""
    sheets = shown_sheets(source, profile) or source.sheets
    samples = [
        _sample(part, header)
        for sheet in sheets
        for part, header in side_by_side(sheet, _likeliest_header(sheet, profile), profile)
    ]
    found = Examination(sheets[0].encoding, samples, profile)
    return replace(found, profile=_proposed(found))


def _likeliest_header(sheet: Sheet, profile: Profile) -> Header:
    top, known = sheet.top(), known_header_keys(profile)
    if header := find_header(sheet, profile):
        keys = header_keys(header.texts)
        if len(known & keys) > 1 or synonyms.code_headers(list(keys)):
            return header
    # With no known names, the header is the first row of distinct words of nearly full width.
    widest = max(len(filled(row)) for row in top)
    if header and len(filled(header.texts)) == widest:
        return header
    scores = [_looks_like_header(filled(row), widest) for row in top]
    return header_at(sheet, scores.index(max(scores)), profile)


def _looks_like_header(cells: list[Cell], widest: int) -> int:
    words = {cell for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell))}
    return 2 if len(words) > 0.6 * widest else int(len(cells) == widest)


def _sample(sheet: Sheet, header: Header) -> SheetSample:
    repeats = sum(
        (sheet.column(at).values == text)[sheet.column(at).codes].astype(np.intp)
        for at, text in enumerate(header.texts)
        if text
    )
    is_data = np.arange(len(sheet)) >= header.end
    rows = sheet.take(is_data & (repeats < min(2, len(filled(header.texts)))))
    return SheetSample(sheet.place.sheet, header.texts, rows)


def _proposed(found: Examination) -> Profile:
    given = found.profile
    definition = _likeliest_table(found)
    columns = dict(given.columns) or _columns(definition, found)
    drop = dict(given.drop)
    if definition.moment and "vehicle" in columns and not (given.columns or drop):
        has = [sheet for sheet in found.sheets if sheet.position(columns["vehicle"]) is not None]
        vehicles = [sheet.column(columns["vehicle"]) for sheet in has]
        texts = {cell_text(cell) for column in vehicles for cell in column.values}
        # Rows that stand for the vehicle above must not be dropped unasked.
        if given.fill_down or any(map(looks_filled_down, vehicles)):
            drop |= {"vehicle": ("0",)} if "0" in texts and given.fill_down else {}
        elif not texts.isdisjoint(_NO_VEHICLE):
            drop["vehicle"] = _NO_VEHICLE
    return replace(given, table=given.table or definition.name, columns=columns, drop=drop)


def _likeliest_table(found: Examination) -> Definition:
    for sheet in sorted(found.sheets, key=lambda sheet: -len(sheet.rows)):
        try:
            definition = recognise(sheet.headers, found.profile).definition
        except HeaderError:
            continue
        if definition in found.profile.definitions:
            return definition

    def fit(definition: Definition) -> tuple[bool, bool, int, int]:
        columns = {*(found.profile.columns or _columns(definition, found))}
        columns |= {definition.moment or ""} if "year" in columns else set()
        required = len(columns.intersection(definition.required))
        # Events may name no equipment.
        lacking = (
            {*definition.required} - columns - ({"equipment"} if definition is EVENTS else set())
        )
        is_log = bool(definition.moment)
        return is_log and not lacking, is_log, required, len(columns)

    return max(found.profile.definitions or DEFINITIONS, key=fit)


def _columns(definition: Definition, found: Examination) -> dict[str, tuple[str, ...]]:
    columns: dict[str, dict[str, None]] = {}
    for sheet in found.sheets:
        for column, header in _matched(definition, sheet).items():
            columns.setdefault(column, {})[header] = None
    return {name: tuple(columns[name]) for name in definition.profile_columns if name in columns}


def _matched(definition: Definition, sheet: SheetSample) -> dict[str, str]:
    """What an import would read unasked, and then what the other headers hint at."""
    layout = match_columns(definition, sheet.headers, Profile())
    places, moment = layout.positions | layout.date_parts, definition.moment or ""
    if moment not in layout.columns:
        places.pop(CLOCK_COLUMN, None)
    free = {word_key(h): at for at, h in enumerate(sheet.headers) if at not in places.values()}
    surest_first = [
        *((name, words) for name, words in synonyms.DETAILS.items() if name in definition.columns),
        (moment, () if moment in layout.columns else synonyms.OPENED + synonyms.SOME_DATE),
        (CLOCK_COLUMN, synonyms.HEADERS[CLOCK_COLUMN]),
        *synonyms.HINTS.items(),
    ]
    for name, keys in surest_first:
        hits = [key for key in keys if key in free]
        if hits and name in definition.profile_columns and name not in places:
            places[name] = free.pop(hits[0])
    if moment and UNIT_COLUMN in places:
        units = sheet.rows.column(places[UNIT_COLUMN]).values
        if not (any(map(is_distance, places)) and any(word_key(u) in METER_UNITS for u in units)):
            at = places.pop(UNIT_COLUMN)
            if word_key(sheet.headers[at]) in synonyms.HINTS["vehicle"]:
                places.setdefault("vehicle", at)
    return {name: sheet.headers[at] for name, at in places.items()}
