"""Finds the stored event, inspection or reading that each row stands for."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleet.importing import stamps
from fleet.importing.cells import Array
from fleet.importing.storing.merging import Columns, take

# Order numbers restart, so a reference further away than this may be another event's.
SAME_EVENT_DAYS = 90
_NEAR = SAME_EVENT_DAYS * stamps.DAY


def grouped(*columns: Array) -> Array:
    """For each row, a number below their count that it shares with the rows of equal values."""
    return _grouped(iter(columns), len(columns[0]))


def _grouped(columns: Iterator[Array], size: int) -> Array:
    """Takes one column at a time, since a million rows spend much of theirs on fresh memory."""
    groups, count = np.zeros(size, np.int64), 1
    for codes in map(_as_small_numbers, columns if size else ()):
        width = int(codes.max()) + 1
        if count * width >= 2**63:
            groups, codes = pd.factorize(groups)[0], pd.factorize(codes)[0]
            count = width = size
        if width > 1:
            groups *= width
            groups += codes
            count *= width
    if count <= max(size, 1):
        return groups
    # Sorting is several times quicker than hashing, the more so as logs come in order of time.
    order = np.argsort(groups, kind="stable")
    ordered = groups[order]
    is_next = ordered[1:] != ordered[:-1]
    ordered[0] = 0
    np.cumsum(is_next, out=ordered[1:])
    groups[order] = ordered
    return groups


def _as_small_numbers(column: Array) -> Array:
    if column.dtype.kind != "i":
        return np.asarray(pd.factorize(column)[0])
    if column.min() >= 0 and column.max() < stamps.SECOND:
        return column
    codes: Array = column - column.min()
    # Times seldom have fractions of a second.
    seconds = codes // stamps.SECOND
    return seconds if np.array_equal(seconds * stamps.SECOND, codes) else codes


def places_in(groups: Array) -> Array:
    """For each row, how many earlier rows are of its group."""
    places = np.zeros(len(groups), np.int64)
    rows = np.flatnonzero(np.bincount(groups)[groups] > 1)
    places[rows] = pd.Series(rows).groupby(groups[rows]).cumcount()
    return places


def has_reference(identity: Columns) -> Array:
    references = identity["reference"]
    # Where there is no such column, one empty text stands for every row.
    return np.broadcast_to(
        references[: None if references.strides[0] else 1] != "", len(references)
    )


class _Use(NamedTuple):
    """A row or a stored record, among those with one vehicle, equipment and reference."""

    at: int
    ticks: int
    sequence: int


class Matches:
    """`rows` and `stored` are identities. A row's `sequence` is 0 unless its file gives one.

    A record with a reference is known by its vehicle, equipment and reference. One without is
    known by its vehicle, equipment, time and sequence.
    """

    def __init__(self, rows: Columns, stored: Columns, files: Array, reused: str) -> None:
        """`reused` is the profile's choice for a reference that is far from its stored event."""
        self.rows, self.stored, self.files, self.reused = rows, stored, files, reused
        self.size = len(files)
        self.referenced = has_reference(rows)
        self._stored_referenced = has_reference(stored)
        # The rows with a reference from long before or after, by what was made of them.
        self.redated, self.reusing = np.zeros(self.size, bool), np.zeros(self.size, bool)
        keys, stored_keys = self._keys(rows)
        # For each row, the index of its stored record or -1, and a number that it shares with
        # the other rows of its record.
        self.stored_at = self._look_up(keys, stored_keys)
        self._groups = keys
        self._untangle_references(keys, stored_keys)

    @property
    def groups(self) -> Array:
        return np.where(self.stored_at < 0, len(self.stored["at"]) + self._groups, self.stored_at)

    def under_other_vehicle(self, chosen: Array, vehicles: Array) -> Array:
        """The records that these rows would find on those vehicles, if no row has them yet."""
        rows = take(self.rows, chosen) | {"vehicle": vehicles}
        found = Matches(rows, self.stored, self.files[chosen], "new").stored_at
        return np.where(np.isin(found, self.stored_at), -1, found)

    def twins_without_reference(self) -> Array:
        """The rows with a reference whose vehicle, equipment and time are also had by none."""
        plain = ~np.append(self.referenced, self._stored_referenced)
        if not (self.referenced.any() and plain.any()):
            return np.zeros(self.size, bool)
        moments = grouped(
            *(self._both(self.rows, name) for name in ("ticks", "vehicle", "equipment"))
        )
        return np.asarray(self.referenced & np.isin(moments[: self.size], moments[plain]))

    def _both(self, rows: Columns, name: str) -> Array:
        return np.concatenate([rows[name], self.stored[name]])

    def _keys(self, rows: Columns) -> list[Array]:
        by_time = ~np.append(self.referenced, self._stored_referenced)

        def columns() -> Iterator[Array]:
            for name in ("ticks", "sequence"):
                both = self._both(rows, name)
                both[~by_time] = both[:1]
                yield both
            yield from (self._both(rows, name) for name in ("vehicle", "equipment"))
            if not by_time.all():
                yield self._both(rows, "reference")

        return np.split(_grouped(columns(), len(by_time)), [self.size])

    def _look_up(self, keys: Array, stored_keys: Array) -> Array:
        """Of the stored records with one key, the first."""
        found = np.full(max(keys.max(initial=0), stored_keys.max(initial=0)) + 1, -1)
        found[stored_keys[::-1]] = self.stored["at"][::-1]
        return np.asarray(found[keys])

    def _untangle_references(self, keys: Array, stored_keys: Array) -> None:
        """Looks closer at each reference that may stand for more than one event."""
        if not self.referenced.any():
            return
        both, ticks = np.concatenate([keys, stored_keys]), self._both(self.rows, "ticks")
        size = both.max() + 1
        first, last = np.full(size, ticks.max()), np.full(size, ticks.min())
        np.minimum.at(first, both, ticks)
        np.maximum.at(last, both, ticks)
        tangled = (last - first > _NEAR) | (np.bincount(stored_keys, minlength=size) > 1)
        tangled[keys[self.rows["sequence"] > 0]] = True
        tangled &= np.bincount(keys[self.referenced], minlength=size) > 0
        rows: dict[int, list[_Use]] = defaultdict(list)
        records: dict[int, list[_Use]] = defaultdict(list)
        for uses, own, side, indexes in (
            (rows, keys, self.rows, np.arange(self.size)),
            (records, stored_keys, self.stored, self.stored["at"]),
        ):
            chosen = tangled[own]
            columns = (own, indexes, side["ticks"], side["sequence"])
            for key, *use in zip(*(column[chosen].tolist() for column in columns), strict=True):
                uses[key].append(_Use(*use))
        self._periods = (
            pd.Series(self.rows["ticks"]).groupby(self.files).agg(["min", "max"]).T.to_dict()
        )
        self._next_group = int(size)
        for key, own_rows in rows.items():
            self._untangle(own_rows, records[key])

    def _untangle(self, rows: list[_Use], records: list[_Use]) -> None:
        left, held = self._pair_with_nearest(rows, records)
        sequences = {record.sequence for record in records}
        for event in _events_among(left):
            first, indexes = event[0], [row.at for row in event]
            free = [r for r in records if r.at not in held and self._could_be_redated(r, first)]
            if free:
                held.add(at := min(free, key=lambda record: abs(record.ticks - first.ticks)).at)
                self.stored_at[indexes], self.redated[first.at] = at, True
                continue
            self.reusing[first.at] = bool(sequences) and not first.sequence
            sequence = max(sequences) + 1 if first.sequence in sequences else first.sequence
            sequences.add(sequence)
            self.stored_at[indexes], self.rows["sequence"][indexes] = -1, sequence
            self._groups[indexes], self._next_group = self._next_group, self._next_group + 1

    def _pair_with_nearest(
        self, rows: list[_Use], records: list[_Use]
    ) -> tuple[list[_Use], set[int]]:
        """The rows that are near no record, and the records that some row holds."""
        pairs = [
            (row, one) for row in rows for one in records if abs(row.ticks - one.ticks) <= _NEAR
        ]
        pairs.sort(key=lambda p: (abs(p[0].ticks - p[1].ticks), p[0].sequence != p[1].sequence))
        holders: dict[int, _Use] = {}
        left = dict.fromkeys(rows)
        for row, record in pairs:
            if row in left and _are_one_event(holders.setdefault(record.at, row), row):
                self.stored_at[row.at] = record.at
                del left[row]
        return list(left), set(holders)

    def _could_be_redated(self, record: _Use, row: _Use) -> bool:
        """A file that covers the old date would still hold that event, if it were another."""
        if self.reused or row.sequence:
            return self.reused == "correction" and not row.sequence
        period = self._periods[self.files[row.at]]
        return bool(period["min"] - stamps.DAY < record.ticks < period["max"] + stamps.DAY)


def _are_one_event(row: _Use, other: _Use) -> bool:
    return row.sequence == other.sequence and abs(row.ticks - other.ticks) <= _NEAR


def _events_among(rows: list[_Use]) -> list[list[_Use]]:
    events: list[list[_Use]] = []
    for row in sorted(rows, key=lambda row: (row.sequence, row.ticks)):
        if events and _are_one_event(events[-1][0], row):
            events[-1].append(row)
        else:
            events.append([row])
    return events
