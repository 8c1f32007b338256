"""A first look at a file of any layout, and a profile for someone to confirm."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from fleet.importing import synonyms
from fleet.importing.cells import Cell, Coded, cell_text, distinct_headers, word_key
from fleet.importing.definitions import CLOCK_COLUMN, DATE_PARTS, DEFINITIONS, Definition
from fleet.importing.profile import Profile
from fleet.importing.reading.files import Source, read_file
from fleet.importing.reading.headers import HeaderError, known_header_keys, recognise
from fleet.importing.reading.sheet import HEADER_SEARCH_ROWS, Sheet, filled
from fleet.importing.reading.side_by_side import separate
from fleet.importing.reading.tables import names_codes

FIRST_ROWS = 5
_NO_VEHICLE = ("0", "")


@dataclass(frozen=True)
class SheetSample:
    name: str  # "" in a text file
    headers: list[str]  # "" over a column that has none
    rows: list[list[Cell]] = field(repr=False)  # under the header, without the empty ones

    @property
    def first_rows(self) -> list[list[str]]:
        return [[cell_text(cell) for cell in row] for row in self.rows[:FIRST_ROWS]]

    def position(self, headers: Iterable[str]) -> int | None:
        """Of the first of these headers that the sheet has."""
        keys = [word_key(header) for header in self.headers]
        return next((keys.index(key) for key in map(word_key, headers) if key in keys), None)

    def column(self, headers: Iterable[str]) -> Coded:
        """Under the first of these headers that the sheet has. All empty if it has none."""
        if (at := self.position(headers)) is None:
            return Coded.repeating("", len(self.rows))
        return Coded.of([row[at] if at < len(row) else "" for row in self.rows])

    def cells(self, headers: Iterable[str]) -> list[Cell]:
        if (at := self.position(headers)) is None:
            return []
        return [row[at] for row in self.rows if at < len(row) and row[at] != self.headers[at]]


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
            for cell, count in Counter(sheet.cells(choices)).items():
                counts[cell_text(cell)] += count
        return counts.most_common()

    def code_names(self) -> dict[str, str]:
        """What each code stands for, if the file is a list of equipment types."""
        names: dict[str, str] = {}
        for sheet in self.sheets:
            code, name = (sheet.position(self.profile.columns.get(c, ())) for c in ("code", "name"))
            if code is not None and name is not None:
                whole = (row for row in sheet.rows if len(row) > max(code, name) and row[name])
                names |= {cell_text(row[code]): cell_text(row[name]) for row in whole}
        return names


def examine(path: str | Path, profile: Profile | None = None) -> Examination:
    """Keeps what `profile` says, and proposes the table and the columns where it is silent.

    Raises `ImportRefusedError` if the file cannot be read at all.
    """
    given = profile or Profile()
    return _examined(
        [s for one in read_file(Path(path), str(path), given) for s in one.sheets], given
    )


def examine_source(source: Source, profile: Profile) -> Examination:
    """As `examine`, for a file that has been read."""
    return _examined(source.sheets, profile)


def _examined(sheets: list[Sheet], given: Profile) -> Examination:
    samples = [sample for sheet in sheets for sample in _samples(sheet, given)]
    found = Examination(sheets[0].encoding, samples, given)
    return replace(found, profile=_proposed(found))


def _samples(sheet: Sheet, profile: Profile) -> list[SheetSample]:
    top, known = sheet.rows[:HEADER_SEARCH_ROWS], known_header_keys(profile)
    scores = [len(known.intersection(map(word_key, row))) for row in top]
    if max(scores) < 2 and not any(map(names_codes, top)):
        # A header is the first row of distinct words that is nearly as wide as the table.
        widest = max(len(filled(row)) for row in top)
        scores = [_looks_like_header(filled(row), widest) for row in top]
    at = scores.index(max(scores))
    return [
        SheetSample(
            sheet.place.sheet,
            [cell_text(cell) for cell in part.rows[at]],
            list(filter(any, part.rows[at + 1 :])),
        )
        for part in separate(sheet, at, profile)
    ]


def _looks_like_header(cells: list[Cell], widest: int) -> int:
    words = {cell for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell))}
    return 2 if len(words) > 0.6 * widest else int(len(cells) == widest)


def _proposed(found: Examination) -> Profile:
    given = found.profile
    definition = _likeliest_table(found)
    columns = dict(given.columns) or _columns(definition, found.sheets)
    drop = dict(given.drop)
    if definition.moment and "vehicle" in columns and not (given.columns or drop):
        values = dict(found.distinct_values(columns["vehicle"]))
        if not values.keys().isdisjoint(_NO_VEHICLE):
            drop["vehicle"] = _NO_VEHICLE
    return replace(given, table=definition.name, columns=columns, drop=drop)


def _likeliest_table(found: Examination) -> Definition:
    for sheet in sorted(found.sheets, key=lambda sheet: -len(sheet.rows)):
        try:
            definition = recognise(list(sheet.headers), found.profile).definition
        except HeaderError:
            continue
        if definition in found.profile.definitions:
            return definition

    def fit(definition: Definition) -> tuple[bool, bool, int, int]:
        columns = found.profile.columns or _columns(definition, found.sheets)
        required = len(columns.keys() & definition.required)
        is_log = bool(definition.moment)
        return is_log and required == len(definition.required), is_log, required, len(columns)

    return max(found.profile.definitions or DEFINITIONS, key=fit)


def _columns(definition: Definition, sheets: list[SheetSample]) -> dict[str, tuple[str, ...]]:
    columns: dict[str, dict[str, None]] = {}
    for sheet in sheets:
        for column, header in _matched(definition, sheet).items():
            columns.setdefault(column, {})[header] = None
    return {name: tuple(columns[name]) for name in definition.profile_columns if name in columns}


def _matched(definition: Definition, sheet: SheetSample) -> dict[str, str]:
    names = [name for name in definition.profile_columns if name not in DATE_PARTS]
    moment = definition.moment or ""
    free = {word_key(header): header for header in sheet.headers if header}
    surest_first = [
        *((name, (word_key(name),)) for name in names if name != CLOCK_COLUMN),
        *((name, synonyms.HEADERS.get(name, ())) for name in names if name != CLOCK_COLUMN),
        (moment, synonyms.ANY_DATE + synonyms.SOME_DATE),
        (CLOCK_COLUMN, synonyms.HEADERS[CLOCK_COLUMN]),
        ("kind", synonyms.ANY_TYPE),
        ("code", synonyms.code_headers(list(free))),
        *synonyms.HINTS.items(),
    ]
    matched = {}
    for name, keys in surest_first:
        if name in names and name not in matched and (hits := [k for k in keys if k in free]):
            matched[name] = free.pop(hits[0])
    return matched
