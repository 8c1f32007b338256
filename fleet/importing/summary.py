"""What an import did."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fleet.importing.cells import Cell
from fleet.importing.errors import Place, Remark, first_few, once_for_all_files

TOTALS = ("read", "added", "updated", "unchanged", "filtered", "rejected")
_MOST_GROUPS = 200
_LISTS = (
    "new_vehicles",
    "new_equipment_types",
    "new_depots",
    "new_vehicle_models",
    "near_duplicates",
    "notes",
    "inferred",
    "without_kind",
)


class RejectedRow(NamedTuple):
    file: str
    sheet: str
    number: int  # as a spreadsheet shows it
    headers: list[str]
    cells: list[Cell]
    reasons: list[str]


@dataclass
class ImportSummary:
    """The totals count rows, and each row is in exactly one of them besides `read`."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    filtered: int = 0
    rejected: int = 0
    new_vehicles: list[str] = field(default_factory=list)
    new_equipment_types: list[str] = field(default_factory=list)
    new_depots: list[str] = field(default_factory=list)
    new_vehicle_models: list[str] = field(default_factory=list)
    # A sentence for each new name that looks like another.
    near_duplicates: list[str] = field(default_factory=list)
    # Every cause of every rejected row.
    problems: list[Remark] = field(default_factory=list)
    # What was assumed where the files are silent.
    notes: list[str] = field(default_factory=list)
    # The keys of `profile.INFERENCES` that were used, so that a page can offer to turn them off.
    inferred: list[str] = field(default_factory=list)
    # Work orders with no kind: each has the `values` that the rules looked at, and its `rows`.
    without_kind: list[dict[str, Any]] = field(default_factory=list)
    # The first rows as they were understood, so that a misread date or kind is seen in time.
    first_rows: dict[str, Any] = field(default_factory=dict)
    # When rules are applied again: the records that were taken out first.
    removed: int = 0
    # For the command alone, as `ImportRefusedError.hint`.
    hints: set[str] = field(default_factory=set)
    _warnings: dict[str, list[Remark]] = field(default_factory=dict, repr=False)
    _unshown: Counter[str] = field(default_factory=Counter, repr=False)
    _rejected_cells: dict[Place, tuple[list[str], list[Cell]]] = field(
        default_factory=dict, repr=False
    )

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "ImportSummary":
        """The totals, names and notes of an earlier import."""
        return cls(**{name: stored[name] for name in (*TOTALS[1:], *_LISTS) if name in stored})

    @property
    def read(self) -> int:
        return self.added + self.updated + self.unchanged + self.filtered + self.rejected

    @property
    def warnings(self) -> list[str]:
        """The first few on each topic, and a count of the rest."""
        return [
            line
            for topic, remarks in self._warnings.items()
            for line in first_few(once_for_all_files(remarks), self._unshown[topic])
        ]

    @property
    def problem_lines(self) -> list[str]:
        return first_few(self.problems)

    def warn(self, topic: str, place: Place, cause: str) -> None:
        self._warnings.setdefault(topic, []).append(Remark(place, cause))

    def infer(self, inference: str, place: Place, cause: str) -> None:
        """Says what was made of a file without being told."""
        self.warn(inference, place, cause)
        self.note_inference(inference)

    def note_inference(self, inference: str) -> None:
        if inference not in self.inferred:
            self.inferred.append(inference)

    def count_unshown(self, topic: str, count: int) -> None:
        self._unshown[topic] += count

    def count_without_kind(self, groups: Iterable[dict[str, Any]]) -> None:
        counts: Counter[tuple[tuple[str, str], ...]] = Counter()
        for group in (*self.without_kind, *groups):
            counts[tuple(group["values"].items())] += group["rows"]
        self.without_kind = [
            {"values": dict(values), "rows": rows}
            for values, rows in counts.most_common(_MOST_GROUPS)
        ]

    def include(self, other: "ImportSummary") -> None:
        """Adds what another import did."""
        for name in (*TOTALS[1:], *_LISTS[:-2], "problems", "_unshown"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for topic, remarks in other._warnings.items():
            self._warnings.setdefault(topic, []).extend(remarks)
        for inference in other.inferred:
            self.note_inference(inference)
        self.count_without_kind(other.without_kind)
        self._rejected_cells |= other._rejected_cells
        self.first_rows = self.first_rows or other.first_rows

    def keep_cells(self, row: Place, headers: list[str], cells: list[Cell]) -> None:
        self._rejected_cells[row] = headers, cells

    def rejected_rows(self) -> list[RejectedRow]:
        rows: dict[Place, RejectedRow] = {}
        for place, cause in self.problems:
            at = place._replace(column="")
            if at not in rows:
                rows[at] = RejectedRow(at.file, at.sheet, at.row, *self._rejected_cells[at], [])
            rows[at].reasons.append(f"{place.column}: {cause}" if place.column else cause)
        return list(rows.values())

    def as_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*TOTALS, *_LISTS)} | {
            "removed": self.removed,
            "understood": self.first_rows,
            "warnings": self.warnings,
            "problems": [str(problem) for problem in self.problems],
        }
