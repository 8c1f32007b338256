"""A calculator's outputs as labelled text for its page."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from reliability.calculators.showing import figure

MOST_ROWS = 200


@dataclass(frozen=True)
class Table:
    title: str
    headers: list[str]
    rows: list[list[str]]
    rows_left_out: int


def facts(outputs: Mapping[str, Any], labels: Mapping[str, Any]) -> list[tuple[str, str]]:
    """An output with no label is left out, since another one shows it."""
    return [
        (labels[name], _text(value, labels))
        for name, value in outputs.items()
        if name in labels and value not in (None, []) and not _is_table(value)
    ]


def tables(outputs: Mapping[str, Any], labels: Mapping[str, Any]) -> list[Table]:
    return [
        Table(
            labels[name],
            [labels[key] for key in rows[0]],
            [[_text(cell, labels) for cell in row.values()] for row in rows[:MOST_ROWS]],
            max(len(rows) - MOST_ROWS, 0),
        )
        for name, rows in outputs.items()
        if _is_table(rows)
    ]


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _text(value: Any, labels: Mapping[str, Any]) -> str:
    match value:
        case int():
            return f"{value:,}"
        case str():
            return str(labels.get(value, value))
        case list():
            return "; ".join(_text(each, labels) for each in value)
        case {"lower": lower, "upper": upper} if len(value) == 2:
            if upper is None:
                return _("at least %s") % figure(lower)
            return _("%(lower)s to %(upper)s") % {"lower": figure(lower), "upper": figure(upper)}
        case dict():
            return "; ".join(f"{labels[key]}: {_text(each, labels)}" for key, each in value.items())
    if value and 1000 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    # A reliability just under 1 must not read as 1.
    return figure(value, 9 if value and 0.9995 < value < 1 else 4)
