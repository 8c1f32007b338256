"""A profile's patterns at work: [keep], [drop], [kind] and [[rules]]."""

import fnmatch
import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fleet.importing.cells import Array, Cell, Coded, cell_text, objects
from fleet.importing.checking.texts import vehicle_text
from fleet.importing.reading.tables import Table
from fleet.values.names import name_key

# What a rule can set.
RULED = ("kind", "equipment", "found_at", "effect")
_WILDCARD = re.compile(r"[*?[]")
_WHOLE_NUMBER = re.compile(r"^(\d+)[.,]00?$", re.MULTILINE)
_WILD_PART = re.compile(r"\[!?\]?[^\]]*\]|[*?[]")


def literal(text: str) -> str:
    """The pattern that matches this text alone."""
    return _WILDCARD.sub(r"[\g<0>]", text)


def matching(column: Coded, patterns: Iterable[str]) -> Array:
    """The rows that match one of the shell-style patterns, whatever their case and spacing."""
    return Matcher(column).rows(patterns)


class Matcher:
    """Tries many patterns on one column. Free text may be different in each of a million rows."""

    def __init__(self, column: Coded) -> None:
        self.column = column
        texts, self._owners = column.values, np.arange(len(column.values))
        if tuple in set(map(type, texts)):  # a rule's list of equipment matches by any of its names
            lists = [value if isinstance(value, tuple) else (value,) for value in texts]
            texts = objects([name for names in lists for name in names])
            self._owners = np.repeat(self._owners, list(map(len, lists)))
        lines = "\n".join([" ".join(cell_text(value).split()) for value in texts])
        self._lines = unicodedata.normalize("NFC", lines).casefold()
        keys = self._lines.split("\n")[: len(texts)]
        # A column of whole numbers is often exported with a decimal, and 0.0 is still 0.
        if _WHOLE_NUMBER.search(self._lines):
            whole = {at: m[1] for at, key in enumerate(keys) if (m := _WHOLE_NUMBER.match(key))}
            keys += whole.values()
            self._lines = "\n".join(keys)
            self._owners = np.append(self._owners, self._owners[list(whole)])
        self._keys = objects(keys)
        self._ends = np.cumsum(np.fromiter(map(len, self._keys), np.intp, len(self._keys)) + 1)

    def rows(self, patterns: Iterable[str]) -> Array:
        found = np.zeros(len(self.column.values), bool)
        for pattern in map(name_key, patterns):
            piece = max(_WILD_PART.split(pattern), key=len)
            tried = self._holding(piece) if piece else np.arange(len(self._keys))
            if pattern != f"*{piece}*":
                fits = re.compile(fnmatch.translate(pattern)).match
                tried = tried[np.array([bool(fits(key)) for key in self._keys[tried]], bool)]
            found[self._owners[tried]] = True
        rows: Array = found[self.column.codes]
        return rows

    def _holding(self, piece: str) -> Array:
        """One search through all the texts is far quicker than one for each."""
        gaps = self._lines.split(piece)[:-1]
        ends = np.cumsum(np.fromiter(map(len, gaps), np.intp, len(gaps)) + len(piece))
        return np.searchsorted(self._ends, ends, "right")


class Rulings:
    """What the profile makes of one table's rows."""

    def __init__(self, table: Table) -> None:
        self.table, self.layout, self.profile = table, table.layout, table.layout.profile
        self.size = len(table.numbers)
        self._matchers: dict[tuple[str, bool], Matcher] = {}

    def gives(self, name: str) -> bool:
        return name in self.layout.columns or self.sets(name)

    def sets(self, name: str) -> bool:
        return name in RULED and any(getattr(rule, name) for rule in self.profile.rules)

    def cells(self, name: str, fallback: bool = True, mapped: bool = True) -> Coded:
        """From the first rule that sets it, or else the row's own cell, or else a constant."""
        if name not in RULED:
            return self.table.column(name)
        has_own = name in self.layout.positions
        cells = self.table.column(name) if has_own else Coded.repeating("", self.size)
        if name == "kind" and self.profile.kind and has_own and mapped:
            own = Matcher(cells)
            cells = _overlaid(cells, [(own.rows(p), kind) for kind, p in self.profile.kind.items()])
        rules = zip(self.matches, self.profile.rules, strict=True)
        choices = [(rows, value) for rows, rule in rules if (value := getattr(rule, name))]
        if fallback and name in self.profile.constants:
            choices.append((cells.where(lambda cell: cell == ""), self.profile.constants[name]))
        return _overlaid(cells, choices)

    def filtered(self) -> Array:
        """The rows that miss a [keep] or match a [drop]."""
        filtered = np.zeros(self.size, bool)
        for section, wanted in ((self.profile.keep, True), (self.profile.drop, False)):
            for name, patterns in section.items():
                filtered |= self.matcher(name, ours_first=True).rows(patterns) != wanted
        return filtered

    def looked_at(self, rows: Array) -> list[dict[str, Any]]:
        """These rows counted by the values that could have given them a kind, commonest first."""
        rules = [rule for rule in self.profile.rules if rule.kind]
        names = dict.fromkeys(header for rule in rules for header in rule.when)
        columns = {name: self.matcher(name, ours_first=False).column for name in names}
        if "kind" in self.layout.positions:
            columns[self.layout.header("kind")] = self.table.column("kind")
        if not columns:
            return [{"values": {}, "rows": int(rows.sum())}]
        texts = {name: one.take(rows).map(cell_text).array() for name, one in columns.items()}
        counts = pd.DataFrame(texts).value_counts().reset_index(name="\0").to_numpy()
        return [
            {"values": dict(zip(columns, values, strict=True)), "rows": int(count)}
            for *values, count in counts
        ]

    @cached_property
    def matches(self) -> list[Array]:
        """For each rule, its rows."""
        matches = []
        for rule in self.profile.rules:
            rows = np.ones(self.size, bool)
            for header, patterns in rule.when.items():
                rows &= self.matcher(header, ours_first=False).rows(patterns)
            matches.append(rows)
        return matches

    def matcher(self, name: str, ours_first: bool) -> Matcher:
        """`name` is one of the file's headers or one of our columns."""
        if (name, ours_first) not in self._matchers:
            at = self.layout.position(name)
            if ours_first and self.gives(name):
                column, at = self.cells(name, mapped=False), self.layout.positions.get(name)
            elif at is None:
                column, at = self.table.column(name), self.layout.positions.get(name)
            else:
                column = self.table.column_at(at)
            is_vehicle = at is not None and at == self.layout.positions.get("vehicle")
            column = column.map(vehicle_text) if is_vehicle else column
            self._matchers[name, ours_first] = Matcher(column)
        return self._matchers[name, ours_first]


def _overlaid(cells: Coded, choices: list[tuple[Array, Cell | tuple[str, ...]]]) -> Coded:
    """Each row takes the value of the first choice that has it."""
    if not choices:
        return cells
    codes = cells.codes.astype(np.intp)
    for at, (rows, _value) in reversed(list(enumerate(choices, len(cells.values)))):
        codes[rows] = at
    values = [
        value[0] if isinstance(value, tuple) and len(value) == 1 else value for _, value in choices
    ]
    return Coded(np.append(cells.values, objects(values)), codes).take(slice(None))
