"""What is noted of an inbox file, so that later files of its layout can be compared with it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import pandas as pd
from django.utils import timezone

from fleet.importing import stamps
from fleet.importing.cells import Array, Coded, cell_text, objects
from fleet.importing.checking.columns import MomentColumn, read_column
from fleet.importing.checking.conventions import fitting
from fleet.importing.checking.rules import Rulings
from fleet.importing.definitions import DEFINITIONS
from fleet.importing.inbox.layouts import Recognised
from fleet.importing.profile import parse_profile
from fleet.importing.reading.files import tables_of
from fleet.importing.reading.tables import Table
from fleet.importing.summary import ImportSummary
from fleet.importing.wizard.survey import short
from fleet.values.names import name_key

_MOST_CODES = 500
_SAMPLE_SIZE = 100
# Of the rows of an export, the next holds at least this share. Others were corrected or deleted.
_SHARE_REPEATED = 0.9
# A column that is searched for words holds codes only if each value comes up this often.
_ROWS_FOR_EACH_CODE = 10
_YEAR_FIRST = re.compile(r"(19|20)\d\d(\W|\d{4})")
_NUMBER = re.compile(r"[-+]?[\d.,]+")


@dataclass
class Traits:
    profile: str = ""  # TOML
    profile_name: str = ""
    rank: int = 0  # of its first table, in the order of loading
    rows: int = 0
    # Of the records in a log, as ISO dates. Empty if they cannot be told.
    first_day: str = ""
    last_day: str = ""
    # Those under which all its dates can be read. Once imported, the one that was used.
    date_orders: list[str] = field(default_factory=list)
    # By header: the values that rules and kinds look at.
    codes: dict[str, list[str]] = field(default_factory=dict)
    has_open_end: bool = False  # its last line has no line break
    bad_rows: list[str] = field(default_factory=list)  # digests of those that were left out
    # The lowest hashes of its rows' identities, so that two files pick the same rows.
    sample: list[int] = field(default_factory=list)

    def repeats(self, other: "Traits") -> bool:
        """Whether it has the rows of the other, as the next export of a whole log does."""
        is_complete = len(self.sample) < _SAMPLE_SIZE
        tried = {row for row in other.sample if is_complete or row <= self.sample[-1]}
        found = len(tried.intersection(self.sample))
        spans = self.first_day <= other.first_day and other.last_day <= self.last_day
        return spans and found > 0 and found >= _SHARE_REPEATED * len(tried)

    @property
    def days(self) -> int | None:
        if not self.last_day:
            return None
        return (date.fromisoformat(self.last_day) - date.fromisoformat(self.first_day)).days + 1


def traits_of(found: Recognised, usual_order: str) -> Traits:
    """Raises `ImportRefusedError` if the profile finds no table."""
    profile = parse_profile(found.profile)
    tables = [t for source in found.sources for t in tables_of(source, profile, ImportSummary())]
    traits = Traits(found.profile, found.profile_name)
    traits.rank = min((DEFINITIONS.index(table.layout.definition) for table in tables), default=0)
    traits.rows = sum(len(table.sheet) + len(table.broken) for table in tables)
    _note_dates(traits, tables, profile.date_order, usual_order)
    hashes = np.concatenate([np.zeros(0, np.uint64), *map(_row_hashes, tables)])
    traits.sample = np.unique(hashes >> np.uint64(12))[:_SAMPLE_SIZE].tolist()  # exact in JSON
    for table in tables:
        for header, values in _codes(table):
            traits.codes[header] = sorted({*traits.codes.get(header, ()), *values})
    return traits


def _row_hashes(table: Table) -> Array:
    hashes = np.zeros(len(table.sheet), np.uint64)
    for name in (*table.layout.definition.required, "reference"):
        if name in table.layout.columns:
            column = table.column(name)
            own = pd.util.hash_array(objects(list(map(str, column.values))), categorize=False)
            hashes = pd.util.hash_array(hashes ^ own[column.codes])
    return hashes


def _note_dates(traits: Traits, tables: list[Table], stated: str, usual: str) -> None:
    columns = [column for table in tables for column in _date_columns(table)]
    orders = fitting(by_order for column in columns for by_order in column.readings.values())
    if not any(column.readings for column in columns):
        firsts = (cell for column in columns for cell in column.cells.values[:2])
        if any(isinstance(cell, str) and _YEAR_FIRST.match(cell) for cell in firsts):
            orders = {"ymd"}
    traits.date_orders = [stated] if stated in orders else sorted(orders)
    order = usual if usual in traits.date_orders else "".join(traits.date_orders)
    days: list[Array] = [np.zeros(0, np.int64)]
    for column in columns:
        if column.name == column.table.layout.definition.moment:
            if column.readings:
                if order not in orders:
                    return
                column.finish(order)
            days.append(stamps.ticks(column.values[column.is_filled()]) // stamps.DAY)
    every = np.concatenate(days).astype("datetime64[D]")
    # A mistyped year must not make a file seem the newest.
    every = every[every <= np.datetime64(timezone.now().date() + timedelta(days=1))]
    if len(every):
        traits.first_day, traits.last_day = str(every.min()), str(every.max())


def _date_columns(table: Table) -> Iterator[MomentColumn]:
    for name in sorted(table.layout.columns & {*table.layout.definition.columns}):
        if isinstance(column := read_column(table, name, table.column(name)), MomentColumn):
            column.start()
            yield column


def _codes(table: Table) -> Iterator[tuple[str, set[str]]]:
    """Leaves out free text, vehicles, amounts, and values that the profile spells out."""
    layout, profile, rulings = table.layout, table.layout.profile, Rulings(table)
    looked_at: dict[int, list[str]] = {}
    for rule in profile.rules:
        for header, patterns in rule.when.items():
            at = layout.position(header)
            if (at := layout.positions.get(header) if at is None else at) is not None:
                looked_at.setdefault(at, []).extend(patterns)
    if profile.kind and "kind" in layout.positions:
        patterns = tuple(pattern for own in profile.kind.values() for pattern in own)
        looked_at.setdefault(layout.positions["kind"], []).extend(patterns)
    if not looked_at:
        return
    kept = ~rulings.filtered()
    may_hold_codes = {"kind", "equipment", "found_at", "effect", "description"}
    others = {at for name, at in layout.positions.items() if name not in may_hold_codes}
    for at in looked_at.keys() - others:
        column, named = table.column_at(at).take(kept), {*map(name_key, looked_at[at])}
        is_searched = at == layout.positions.get("description") or any(
            pattern.startswith("*") for pattern in named - {"*"}
        )
        most = len(column.codes) // _ROWS_FOR_EACH_CODE if is_searched else _MOST_CODES
        if len(column.values) <= min(most, _MOST_CODES):
            values = _texts(column) - named
            if "*" in named:  # as where any delay but 0 makes a failure
                values = {value for value in values if not _NUMBER.fullmatch(value)}
            yield short(name_key(layout.headers[at])), values


def _texts(column: Coded) -> set[str]:
    return {short(name_key(cell_text(value))) for value in column.values} - {""}
