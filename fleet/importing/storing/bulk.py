"""Writes many rows without building a model instance for each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np
from django.db import DEFAULT_DB_ALIAS, IntegrityError, connection, connections
from django.db.models import Field, JSONField
from numpy.typing import NDArray

from fleet.importing.checking.rows import Values
from fleet.importing.storing.entries import Entry
from fleet.models import Record

BATCH_ROWS = 20_000
_ROWS_PER_STATEMENT = 500


def reserve_ids(model: type[Record], count: int) -> NDArray[np.int64]:
    """Rising ids that no record has had, for rows that this transaction will insert."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [table])
            statement = "SELECT array_agg(nextval(%s::regclass)) FROM generate_series(1, %s)"
            cursor.execute(statement, [cursor.fetchone()[0], count])
            return np.sort(np.array(cursor.fetchone()[0] or [], np.int64))
        cursor.execute("SELECT COALESCE(MAX(seq), 0) FROM sqlite_sequence WHERE name = %s", [table])
        first: int = cursor.fetchone()[0] + 1
        return np.arange(first, first + count)


def insert(model: type[Record], records: Sequence[Values]) -> None:
    """Values are by field name, and include the id. A field that is left out takes its default."""
    for batch in _batches(records):
        names = set().union(*batch)
        fields = (field for field in model._meta.concrete_fields if field.name in names)
        insert_columns(model, {field.name: _prepared(field, batch) for field in fields})


def insert_columns(model: type[Record], columns: dict[str, list[Any]]) -> None:
    """As `insert`, with a list for each field of values that the database takes as they are."""
    # A value that every row has is passed once.
    given, shared = {}, {}
    for field in model._meta.concrete_fields:
        values = columns.get(field.name) or [field.get_default()]
        if field.primary_key or values[0] != values[-1] or values.count(values[0]) < len(values):
            given[_quoted(field.column)] = values
        elif values[0] is not None:
            shared[_quoted(field.column)] = values[0]
    target = f"{_quoted(model._meta.db_table)} ({', '.join([*given, *shared])})"
    write = _copy if connection.vendor == "postgresql" else _insert_many
    with connection.wrap_database_errors:
        write(target, list(given.values()), list(shared.values()))


def _copy(target: str, columns: list[list[Any]], shared: list[Any]) -> None:
    with connection.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in zip(*columns, *map(repeat, shared), strict=False):
            copy.write_row(row)


def _insert_many(target: str, columns: list[list[Any]], shared: list[Any]) -> None:
    """SQLite sets up the table's checks anew for each statement, so each takes many rows."""
    for start in range(0, len(columns[0]), _ROWS_PER_STATEMENT):
        part = [column[start : start + _ROWS_PER_STATEMENT] for column in columns]
        values = [*shared, *repeat(None, len(part) * len(part[0]))]
        for at, column in enumerate(part, len(shared)):
            values[at :: len(part)] = column
        statement = _insertion(target, len(part[0]), len(part), len(shared))
        connection.connection.execute(statement, values)


@lru_cache(maxsize=8)
def _insertion(target: str, rows: int, columns: int, shared: int) -> str:
    """An error ends the whole import, so OR FAIL spares SQLite a journal for each statement."""
    marks = ", ".join([f"({', '.join('?' * columns)})"] * rows)
    names = ", ".join(f"column{number}" for number in range(1, columns + 1))
    return f"INSERT OR FAIL INTO {target} SELECT {names}{', ?' * shared} FROM (VALUES {marks})"


def update(model: type[Record], entries: Sequence[Entry]) -> None:
    """Writes only the columns that changed."""
    fields = {field.name: field for field in model._meta.concrete_fields}
    groups: dict[tuple[str, ...], list[Values]] = defaultdict(list)
    for entry in entries:
        if names := tuple(name for name in entry.changes if name in fields):
            groups[names].append(entry.values)
    with connection.cursor() as cursor:
        for names, records in groups.items():
            settings = ", ".join(f"{_quoted(fields[name].column)} = %s" for name in names)
            statement = f"UPDATE {_quoted(model._meta.db_table)} SET {settings} WHERE id = %s"
            for batch in _batches(records):
                _lock_unless_corrected(model, batch)
                columns = (_prepared(fields[name], batch) for name in (*names, "id"))
                cursor.executemany(statement, list(zip(*columns, strict=True)))


def _lock_unless_corrected(model: type[Record], records: Sequence[Values]) -> None:
    """On PostgreSQL, people go on correcting records while an import runs."""
    seen = {values["id"]: values["before_correction"] for values in records}
    locked = model._default_manager.select_for_update().filter(pk__in=seen).order_by()
    if dict(locked.values_list("pk", "before_correction")) != seen:
        raise IntegrityError("A record was corrected during the import.")


def _prepared(field: "Field[Any, Any]", records: Sequence[Values]) -> list[Any]:
    name, default = field.name, field.get_default()
    column = [values.get(name, default) for values in records]
    if field.is_relation:
        return [record and record.pk for record in column]
    database = connections[DEFAULT_DB_ALIAS]
    if isinstance(field, JSONField):
        return [field.get_db_prep_save(value, database) for value in column]
    prepared = {value: field.get_db_prep_save(value, database) for value in set(column)}
    return [prepared[value] for value in column]


def _batches(records: Sequence[Values]) -> Iterator[Sequence[Values]]:
    return (records[start : start + BATCH_ROWS] for start in range(0, len(records), BATCH_ROWS))


def _quoted(name: str | None) -> str:
    return connection.ops.quote_name(str(name))
