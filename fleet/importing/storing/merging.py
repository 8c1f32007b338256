"""Merges rows into records. Every table's rows are added, updated and rejected here.

An empty cell says nothing. A correction made in the application wins over the file. Rows that
stand for one record pool their cells, and the later of two that disagree is bad: if it won, the
order of the files would matter, and no import would be the last.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _

from fleet.importing.cells import Array
from fleet.importing.stamps import NEVER
from fleet.importing.storing.ledger import Ledger, Outcome
from fleet.models.base import ENTERED
from fleet.values.rules import Problem

# By field name. No value is NEVER among whole numbers, NaN among floats, and otherwise None.
Columns = dict[str, Array]
# Takes records as rows would leave them, and gives the index of each that breaks a rule.
Judge = Callable[[Columns], Iterable[tuple[int, list[Problem]]]]


def blank(like: Array, size: int) -> Array:
    return np.full(size, {"i": NEVER, "f": np.nan}.get(like.dtype.kind), like.dtype)


def is_given(values: Array) -> Array:
    return np.asarray(values != NEVER if values.dtype.kind == "i" else pd.notna(values))


def take(columns: Columns, rows: Array) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def first_of(groups: Array, chosen: Array) -> Array:
    """For each row, the first chosen row of its group, or -1. Groups are numbered from 0."""
    first = np.full(groups.max(initial=0) + 1, -1)
    rows = np.flatnonzero(chosen)[::-1]
    first[groups[rows]] = rows
    return np.asarray(first[groups])


@dataclass
class Stored:
    """The records that some rows may stand for."""

    values: Columns
    ids: Array
    voided: Array
    corrections: Array  # each record's `before_correction`

    @cached_property
    def corrected(self) -> Columns:
        """By field name, the records in which it was corrected in the application."""
        corrected: Columns = defaultdict(lambda: np.zeros(len(self.ids), bool))
        for at in np.flatnonzero(pd.notna(self.corrections)).tolist():
            for column in self.corrections[at]:
                name = column.removesuffix("_id").removesuffix(ENTERED)
                corrected[name][at] = True
        return corrected


@dataclass
class Merged:
    """One row for each record that the files hold."""

    rows: Array  # the first that gave it
    stored_at: Array  # the index of the stored record, or -1 for a new one
    values: Columns  # as it should be now
    changed: Columns  # by field name, whether a stored record's value changes


class Merger:
    def __init__(
        self, ledger: Ledger, lines: Array, given: Columns, stored: Stored, stored_at: Array
    ) -> None:
        """For each row: its line, its values, and the index of its stored record or -1."""
        self.ledger, self.lines, self.given = ledger, lines, given
        self.stored, self.stored_at = stored, stored_at
        self._known = np.flatnonzero(stored_at >= 0)

    def merge(self, groups: Array, judge: Judge, warns_of_repeats: Array | None = None) -> Merged:
        """Rows of one group stand for one record."""
        self._groups, self._open = groups, np.ones(len(groups), bool)
        self._open[self._known] = ~self.stored.voided[self.stored_at[self._known]]
        self._spare_corrections()
        differing = {name: self._differing(name) for name in self.given}
        is_news = np.logical_or.reduce([self.stored_at < 0, *differing.values()])
        rows = np.flatnonzero(self._usable() & is_news)
        for at, problems in judge(self._over_stored(self._given_by(rows), rows)):
            self.ledger.reject(self.lines[rows[at]], problems)
        self._reject_disagreement()
        leaders, later, values = self._pooled()
        if len(later):
            shared = np.flatnonzero(np.isin(groups[leaders], groups[later[is_news[later]]]))
            for at, problems in judge(take(values, shared)):
                for row in later[groups[later] == groups[leaders[shared[at]]]]:
                    self.ledger.reject(self.lines[row], problems)
            if not self._usable()[later].all():
                leaders, later, values = self._pooled()
        self._warn_of_repeats(later if warns_of_repeats is None else later[warns_of_repeats[later]])
        return self._counted(leaders, values, differing)

    def _given_by(self, rows: Array) -> Columns:
        """A copy, unless it is of all the rows."""
        return dict(self.given) if len(rows) == len(self.lines) else take(self.given, rows)

    def _usable(self) -> Array:
        return np.asarray(self._open & self.ledger.is_usable(self.lines))

    def _differing(self, name: str) -> Array:
        """The rows that give a value which their stored record does not have."""
        given, stored = self.given[name], self.stored.values[name]
        if not len(self._known):
            return np.zeros(len(given), bool)
        differs: Array = (given != stored[self.stored_at]) & (self.stored_at >= 0)
        differs[differs] = is_given(given[differs])
        return differs

    def _spare_corrections(self) -> None:
        cause = _("This differs from a correction made in Depotcast, which stays.")
        for name in (name for name in self.given if name in self.stored.corrected):
            rows = self._known[self.stored.corrected[name][self.stored_at[self._known]]]
            differing = rows[(self._differing(name) & self._usable())[rows]]
            if name != "tracks_return":
                self.ledger.warn("corrections", self.lines[differing], name, cause)
            self.given[name][rows] = blank(self.given[name], len(rows))

    def _over_stored(self, values: Columns, rows: Array) -> Columns:
        """Fills in what these rows leave unsaid from their stored records."""
        stored_at = self.stored_at[rows]
        known = stored_at >= 0
        for name, stored in self.stored.values.items():
            if not known.any():
                values[name] = values[name] if name in values else blank(stored, len(rows))
            elif name not in values:
                values[name] = np.where(known, stored[stored_at], blank(stored, 1))
            elif (silent := known & ~is_given(values[name])).any():
                values[name] = values[name].copy()
                values[name][silent] = stored[stored_at[silent]]
        return values

    def _in_company(self) -> Array:
        """The usable rows that share their record with another."""
        usable = self._usable()
        sizes = np.bincount(self._groups[usable], minlength=self._groups.max(initial=0) + 1)
        return np.flatnonzero(usable & (sizes[self._groups] > 1))

    def _reject_disagreement(self) -> None:
        rows = self._in_company()
        for name, column in take(self.given, rows).items():
            first = first_of(self._groups[rows], is_given(column))
            for at in np.flatnonzero(is_given(column) & (column != column[first])):
                earlier = self.ledger.place(self.lines[rows[first[at]]])
                cause = _("The same record has another value in %s.") % str(earlier)
                self.ledger.reject(self.lines[rows[at]], [Problem(name, cause)])

    def _pooled(self) -> tuple[Array, Array, Columns]:
        """Each record's first row, the later rows, and the values that they give it together."""
        usable, company = self._usable(), self._in_company()
        leader = first_of(self._groups, usable)
        leaders = np.flatnonzero(leader == np.arange(len(leader)))
        values, places = self._given_by(leaders), np.searchsorted(leaders, leader[company])
        for name, column in take(self.given, company).items():
            values[name][places[is_given(column)]] = column[is_given(column)]
        return leaders, company[leader[company] != company], self._over_stored(values, leaders)

    def _warn_of_repeats(self, rows: Array) -> None:
        ledger = self.ledger
        lines, earlier = self.lines[rows], self.lines[first_of(self._groups, self._usable())[rows]]
        in_one_file = (ledger.files(lines) == ledger.files(earlier)) & (lines != earlier)

        def cause(at: int) -> str:
            place = ledger.place(earlier[in_one_file][at])._replace(file="")
            return _("It repeats %s, so the two are one record.") % str(place)

        ledger.warn("repeated rows", lines[in_one_file], "", cause)

    def _counted(self, leaders: Array, values: Columns, differing: Columns) -> Merged:
        """A change counts for the first row that asks for it."""
        usable, stored_at = self._usable(), self.stored_at[leaders]
        self.ledger.note(self.lines[leaders[stored_at < 0]], Outcome.ADDED)
        company, changed = self._in_company(), {}
        counted = usable & np.logical_or.reduce(list(differing.values()))
        counted[company] = True
        rows = np.flatnonzero(counted)
        groups = self._groups[rows]
        for name, differs in differing.items():
            asks = np.where(
                self.stored_at[rows] < 0, is_given(self.given[name][rows]), differs[rows]
            )
            first = rows[first_of(groups, asks) == np.arange(len(rows))]
            self.ledger.note(self.lines[first], Outcome.UPDATED)
            changed[name] = np.zeros(len(leaders), bool)
            if len(first):
                asked = np.isin(self._groups[leaders], self._groups[first])
                changed[name] = asked & (stored_at >= 0)
        return Merged(leaders, stored_at, values, changed)
