"""Inputs that hold many values, and the columns that the life and recurrence calculators share."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators import text
from reliability.calculators.inputs import NOT_NEGATIVE, Input, Name, Range, Schema, YesOrNo

MOST_ROWS = 20_000


@dataclass(frozen=True, kw_only=True)
class Column(Input):
    """With `headers`, the page takes it as a column of a pasted table. The first is shown."""

    kind: Range | YesOrNo | Name = NOT_NEGATIVE
    most: int = 1000
    headers: tuple[str, ...] = ()

    def read(self, value: Any) -> list[Any]:
        values = text.items(value) if isinstance(value, str) else value
        return _each(values, self.kind.read, self.most, _("Value %(place)s: %(cause)s"))

    def schema(self) -> Schema:
        return _array(self.kind.schema(), self.most)

    def as_text(self, value: Any) -> str:
        return ", ".join(map(str, value))


@dataclass(frozen=True, kw_only=True)
class Levels(Input):
    """A row for each run, holding -1 or 1 for each factor."""

    most_rows: int
    most_columns: int

    def read(self, value: Any) -> list[list[int]]:
        if isinstance(value, str):
            value = value.strip()
            is_json = value.startswith("[")
            value = text.from_json(value) if is_json else re.split(r"[;\n]", value)
        rows = _each(value, self._row, self.most_rows, _("Row %(place)s: %(cause)s"))
        if len({len(row) for row in rows}) > 1:
            raise ValueError(_("Give every row the same number of levels."))
        return rows

    def schema(self) -> Schema:
        level = {"type": "integer", "enum": [-1, 1]}
        return _array(_array(level, self.most_columns), self.most_rows)

    def as_text(self, value: Any) -> str:
        return "\n".join(", ".join(map(str, row)) for row in value)

    def _row(self, row: Any) -> list[int]:
        cells = row.replace(",", " ").split() if isinstance(row, str) else row
        return _each(cells, _level, self.most_columns, _("Value %(place)s: %(cause)s"))


@dataclass(frozen=True, kw_only=True)
class Tree(Input):
    """Nested JSON, whose shape the statistics check."""

    most_characters: int

    def read(self, value: Any) -> Any:
        if len(self.as_text(value)) > self.most_characters:
            raise ValueError(_("Enter at most %s characters.") % f"{self.most_characters:,}")
        return text.from_json(value) if isinstance(value, str) else value

    def schema(self) -> Schema:
        part = {"oneOf": [{"type": "number", "minimum": 0, "maximum": 1}, {"type": "object"}]}
        parts = {"type": "array", "minItems": 1, "items": part}
        kinds = {"series": parts, "parallel": parts}
        return {"type": "object", "properties": kinds, "minProperties": 1, "maxProperties": 1}


def _level(value: Any) -> int:
    level = text.number(value) if isinstance(value, str) else value
    if isinstance(level, bool) or level not in (-1, 1):
        raise ValueError(_("%s is not -1 or 1.") % text.quoted(value))
    return int(level)


def _each(values: Any, read: Callable[[Any], Any], most: int, message: str) -> list[Any]:
    if not isinstance(values, list) or not 0 < len(values) <= most:
        raise ValueError(_("Give a list of 1 to %s values.") % f"{most:,}")
    done: list[Any] = []
    for place, value in enumerate(values, 1):
        try:
            done.append(read(value))
        except ValueError as error:
            raise ValueError(message % {"place": place, "cause": error}) from None
    return done


def _array(items: Schema, most: int) -> Schema:
    return {"type": "array", "items": items, "minItems": 1, "maxItems": most}


AGES = Column(
    "times",
    gettext_lazy("Ages"),
    gettext_lazy("The age, in the unit chosen below."),
    most=MOST_ROWS,
    headers=("time", "age", "life", "days", "hours", "km", "miles", "distance"),
)


def failed_column(optional: bool = False) -> Column:
    return Column(
        "failed",
        gettext_lazy("Failed"),
        gettext_lazy("1 or yes for a failure at that age, 0 or no if it was still working."),
        kind=YesOrNo(),
        most=MOST_ROWS,
        headers=("failed", "failure", "event", "status"),
        optional=optional,
    )
