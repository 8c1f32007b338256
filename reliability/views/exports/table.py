"""The recommendations as a table for a spreadsheet. Figures are not rounded."""

from collections.abc import Iterable
from typing import Any

from fleet.spreadsheets import Cell, Table
from reliability.results import Recommendation


def _with_limits(header: str, *path: str) -> dict[str, tuple[str, ...]]:
    return {
        header: (*path, "value"),
        f"{header}_lower": (*path, "lower"),
        f"{header}_upper": (*path, "upper"),
    }


def _plain(*names: str) -> dict[str, tuple[str, ...]]:
    return {name: (name,) for name in names}


_YEAR = "expected_change_per_year"
# Each header, and where a recommendation holds its value.
_COLUMNS = {
    **_plain("equipment", "name", "group", "action", "clear_change", "basis"),
    **_plain("current_interval_days", "recommended_interval_days", "recommended_interval_km"),
    **_plain("limited_by"),
    **_with_limits("optimal_interval_days", "optimal_interval_days"),
    **_with_limits("line_failures_change_per_year", _YEAR, "line_failures"),
    "inspection_hours_change_per_year": (_YEAR, "inspection_hours"),
    **_with_limits("cost_change_per_year", _YEAR, "cost"),
    **_plain("vehicles", "failures", "faults", "exposure_days"),
    **_with_limits("failures_per_vehicle_year", "failure_rate"),
    "failures_per_vehicle_year_wider_lower": ("failure_rate_wider", "lower"),
    "failures_per_vehicle_year_wider_upper": ("failure_rate_wider", "upper"),
    **{f"{name}_cost": ("costs", name) for name in ("inspection", "fault", "failure")},
    "default_costs": ("costs", "defaults"),
    **_plain("since", "until", "confidence", "headline", "reason", "notices"),
    "doubts": ("doubts",),
}


def recommendation_table(rows: Iterable[Recommendation], shared: dict[str, Cell]) -> Table:
    """`shared` is repeated in each row, so that a row copied elsewhere keeps its caveats."""
    cells = [[*(_cell(row, path) for path in _COLUMNS.values()), *shared.values()] for row in rows]
    return [*_COLUMNS, *shared], cells


def _cell(value: Any, path: tuple[str, ...]) -> Cell:
    for key in path:
        value = value and value[key]
    if path == ("doubts",):
        value = [doubt["message"] for doubt in value]
    cell: Cell = " ".join(value) if isinstance(value, list) else value
    return cell
