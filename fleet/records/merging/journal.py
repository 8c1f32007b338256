"""Notes what a merge does to each row, in a form that JSON can keep.

For each table, by its model's label, the journal holds:

- `moved`: the ids of the log records that went over to the target;
- `first_theirs`: those of them that had been corrected away from the target;
- `last_id`: the newest record in the whole log, to tell which were logged since;
- `changed`: [id, values before, values after], with only the columns that matter;
- `removed`: the deleted rows, whole;
- `added`: the ids of new rows;
- `unless`: see `Journal.watch`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from datetime import date
from typing import Any
from uuid import UUID

from django.db.models import Max, Model, QuerySet

from fleet.models import NamedRecord

Values = dict[str, Any]
_IDS_PER_QUERY = 10_000


class Journal:
    def __init__(self, source: NamedRecord, target: NamedRecord) -> None:
        self._zone = str(getattr(source, "zone", ""))
        self._before: dict[type[Model], dict[int, Values]] = defaultdict(dict)
        self._tables: dict[str, dict[str, Any]] = {}
        self._guards: dict[type[Model], str] = {}
        self.watch([source, target])

    def watch(self, rows: Iterable[Model], unless: str = "") -> None:
        """Call it before the rows change. One whose column `unless` is changed after the merge
        is left alone by the undoing."""
        for row in rows:
            self._before[type(row)].setdefault(row.pk, values_of(row))
            if unless:
                self._guards[type(row)] = unless

    def moves(self, rows: QuerySet[Any], first_theirs: QuerySet[Any]) -> None:
        table = self._table(rows.model)
        table["moved"] += rows.order_by("pk").values_list("pk", flat=True)
        table["first_theirs"] = list(first_theirs.values_list("pk", flat=True))
        table["last_id"] = rows.model._base_manager.aggregate(last=Max("pk", default=0))["last"]

    @contextmanager
    def adding(self, rows: QuerySet[Any]) -> Iterator[None]:
        """Notes the rows that the block adds to these."""
        earlier = set(rows.values_list("pk", flat=True))
        yield
        self._table(rows.model)["added"] += sorted({*rows.values_list("pk", flat=True)} - earlier)

    def closed(self) -> dict[str, Any]:
        for model, earlier in self._before.items():
            later = stored_values(model, list(earlier))
            for pk, before in earlier.items():
                if (after := later.get(pk)) is None:
                    self._table(model)["removed"].append(before)
                elif names := [name for name in before if before[name] != after[name]]:
                    # Undoing compares corrected and guard columns too, so they are always kept.
                    asked = [*(after.get("before_correction") or ()), self._guards.get(model)]
                    names += [name for name in after if name in asked]
                    change = ({name: values[name] for name in names} for values in (before, after))
                    self._table(model)["changed"].append([pk, *change])
        return {"source_zone": self._zone, "tables": self._tables}

    def _table(self, model: type[Model]) -> dict[str, Any]:
        table = self._tables.setdefault(
            model._meta.label_lower, {"moved": [], "changed": [], "removed": [], "added": []}
        )
        table["unless"] = self._guards.get(model, "")
        return table


def values_of(row: Model) -> Values:
    """Every column as it is stored, and the ids of each set of related records."""
    return {
        field.attname: _plain(getattr(row, field.attname)) for field in row._meta.concrete_fields
    } | {
        field.name: sorted(getattr(row, field.name).values_list("pk", flat=True))
        for field in row._meta.many_to_many
    }


def stored_values(model: type[Model], ids: Sequence[int]) -> dict[int, Values]:
    return {row.pk: values_of(row) for rows in in_batches(model, ids) for row in rows}


def in_batches(model: type[Model], ids: Sequence[int]) -> Iterator[QuerySet[Any]]:
    for start in range(0, len(ids), _IDS_PER_QUERY):
        yield model._base_manager.filter(pk__in=ids[start : start + _IDS_PER_QUERY]).order_by()


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if isinstance(value, UUID) else deepcopy(value)
