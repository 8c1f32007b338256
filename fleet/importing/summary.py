"""What an import did."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fleet.importing.cells import Cell
from fleet.importing.errors import Place, Remark, first_few, once_for_all_files

TOTALS = ("read", "added", "updated", "unchanged", "filtered", "rejected")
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
    # For the command alone, as `ImportRefusedError.hint`.
    hints: set[str] = field(default_factory=set)
    _warnings: dict[str, list[Remark]] = field(default_factory=dict, repr=False)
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
            for remarks in map(once_for_all_files, self._warnings.values())
            for line in first_few(remarks)
        ]

    @property
    def problem_lines(self) -> list[str]:
        return first_few(self.problems)

    def warn(self, topic: str, place: Place, cause: str) -> None:
        self._warnings.setdefault(topic, []).append(Remark(place, cause))

    def infer(self, inference: str, place: Place, cause: str) -> None:
        """Says what was made of a file without being told."""
        self.warn(inference, place, cause)
        if inference not in self.inferred:
            self.inferred.append(inference)

    def take_warnings(self, other: "ImportSummary", file: str) -> None:
        self.hints |= other.hints
        self.inferred = list(dict.fromkeys(self.inferred + other.inferred))
        for topic, remarks in other._warnings.items():
            for place, cause in remarks:
                self.warn(topic, place._replace(file=file), cause)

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
            "warnings": self.warnings,
            "problems": [str(problem) for problem in self.problems],
        }
