"""What became of each row of the files, and what there is to say about it."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator
from enum import IntEnum

import numpy as np
from django.utils.translation import gettext as _

from fleet.importing.cells import Array, Cell, cell_text
from fleet.importing.checking.rows import CheckedTable
from fleet.importing.errors import MOST_SHOWN, Place, Remark
from fleet.importing.summary import ImportSummary
from fleet.values.rules import Problem


class Outcome(IntEnum):
    """A row that makes several records counts once, under the highest."""

    UNCHANGED = 0
    UPDATED = 1
    ADDED = 2
    REJECTED = 3
    FILTERED = 4


class Ledger:
    """Numbers the rows of all the tables from 0. Such a number is a row's `line`."""

    def __init__(self, summary: ImportSummary) -> None:
        self.summary = summary
        self.tables: list[CheckedTable] = []
        self._starts = [0]
        self._files: list[int] = []
        self._outcomes = np.zeros(0, np.int8)
        self._problems: dict[int, list[Problem]] = {}

    def enter(self, tables: list[CheckedTable]) -> None:
        """Takes the tables of one file."""
        file = len(self._files)
        for table in tables:
            start = self._starts[-1]
            self.tables.append(table)
            self._files.append(file)
            self._starts.append(start + len(table))
            outcomes = np.where(table.filtered, Outcome.FILTERED, Outcome.UNCHANGED)
            self._outcomes = np.append(self._outcomes, outcomes.astype(np.int8))
            for row, problems in table.problems.items():
                self.reject(start + row, problems)
            for key, column, rows, cause in table.inferences:
                self.infer(key, start + np.flatnonzero(rows), column, cause)

    def lines(self, table: CheckedTable) -> Array:
        at = next(at for at, other in enumerate(self.tables) if other is table)
        return np.arange(self._starts[at], self._starts[at + 1])

    def lines_at(self, places: Collection[Place]) -> Array:
        numbers: dict[tuple[str, str], list[int]] = {}
        for place in places:
            numbers.setdefault(place[:2], []).append(place.row)
        found = [np.isin(t.table.numbers, numbers.get(t.table.place[:2], [])) for t in self.tables]
        return np.flatnonzero(np.concatenate([np.zeros(0, bool), *found]))

    def under(self, column: str, lines: Array) -> Array:
        """Keeps the `lines` whose table has a header for the column."""
        has = [column in table.table.layout.positions for table in self.tables]
        return np.asarray(lines[np.repeat(has, np.diff(self._starts))[lines]])

    def with_bad_cells(self, columns: set[str]) -> list[int]:
        """The lines, left out or not, in which one of these columns could not be read."""
        return [
            start + row
            for start, table in zip(self._starts, self.tables, strict=False)
            for row, problems in table.problems.items()
            if any(problem.field in columns for problem in problems)
        ]

    def files(self, lines: Array) -> Array:
        """A number that the lines of one file share."""
        return np.repeat(self._files, np.diff(self._starts))[lines]

    def is_usable(self, lines: Array) -> Array:
        return self._outcomes[lines] < Outcome.REJECTED

    def has_changed(self, lines: list[int]) -> bool:
        return any(self._outcomes[line] in (Outcome.UPDATED, Outcome.ADDED) for line in lines)

    @property
    def has_rejected(self) -> bool:
        return bool(self._problems) or any(table.table.broken for table in self.tables)

    def note(self, lines: Array, outcome: Outcome) -> None:
        self._outcomes[lines] = np.maximum(self._outcomes[lines], outcome)

    def reject(self, line: int, problems: Iterable[Problem]) -> None:
        if self._outcomes[line] != Outcome.FILTERED:
            self._outcomes[line] = Outcome.REJECTED
            self._problems.setdefault(int(line), []).extend(problems)

    def place(self, line: int, column: str = "") -> Place:
        checked, row = self._row(line)
        table = checked.table
        # A service among the events has its date in their column.
        if column == "performed_at" and checked.is_service[row]:
            column = "occurred_at"
        return table.at(table.numbers[row], column)

    def warn(
        self, topic: str, lines: Array, column: str, cause: str | Callable[[int], str]
    ) -> None:
        """Once for each line. `cause` may be a function of the place among `lines`."""
        for at, line in enumerate(lines[:MOST_SHOWN].tolist()):
            said = cause if isinstance(cause, str) else cause(at)
            self.summary.warn(topic, self.place(line, column), said)
        self.summary.count_unshown(topic, max(0, len(lines) - MOST_SHOWN))

    def infer(self, key: str, lines: Array, column: str, cause: str) -> None:
        """Once for all the lines. With a `key`, a profile can turn it off."""
        if len(lines):
            say = self.summary.infer if key else self.summary.warn
            say(key or "columns", *self._remark(lines, column, cause))

    def note_on(self, lines: Array, column: str, cause: str) -> None:
        """As `infer`, for what is no cause for a warning."""
        if len(lines):
            self.summary.notes.append(str(self._remark(lines, column, cause)))

    def _remark(self, lines: Array, column: str, cause: str) -> Remark:
        count = _("Rows like this: %s.") % f"{len(np.unique(lines)):,}"
        return Remark(self.place(lines[0], column), f"{cause} {count}" if len(lines) > 1 else cause)

    def close(self) -> None:
        """Writes the totals and the rejected rows into the summary."""
        summary = self.summary
        counts = np.bincount(self._outcomes, minlength=len(Outcome))
        for outcome in Outcome:
            name = outcome.name.lower()
            setattr(summary, name, getattr(summary, name) + int(counts[outcome]))
        remarks: dict[int, list[Remark]] = {id(table): [] for table in self.tables}
        for line, problems in sorted(self._problems.items()):
            checked, row = self._row(line)
            self._keep(checked, self.place(line), checked.table.row(row))
            remarks[id(checked)] += [
                Remark(self.place(line, column), str(cause))
                for column, cause in dict.fromkeys(problems)
            ]
        for checked in self.tables:
            own = [*remarks[id(checked)], *self._broken(checked)]
            summary.problems += sorted(own, key=lambda remark: remark.place.row)

    def _broken(self, checked: CheckedTable) -> Iterator[Remark]:
        for number, cause, cells in checked.table.broken:
            self.summary.rejected += 1
            self._keep(checked, checked.table.at(number), cells)
            yield Remark(checked.table.at(number), cause)

    def _keep(self, checked: CheckedTable, place: Place, cells: list[Cell]) -> None:
        headers = list(map(cell_text, checked.table.layout.headers))
        self.summary.keep_cells(place._replace(column=""), headers, cells)

    def _row(self, line: int) -> tuple[CheckedTable, int]:
        at = bisect_right(self._starts, line) - 1
        return self.tables[at], int(line) - self._starts[at]
