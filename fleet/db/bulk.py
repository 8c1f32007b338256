"""Reads and writes many rows as columns, without building a model instance for each."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Field, Model, QuerySet
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Ids = NDArray[np.int64]

IDS_PER_QUERY = 10_000
_ROWS_PER_STATEMENT = 500


def in_batches(model: type[Model], ids: ArrayLike) -> Iterator[QuerySet[Any]]:
    every = np.asarray(ids, dtype=np.int64)
    for start in range(0, len(every), IDS_PER_QUERY):
        batch = every[start : start + IDS_PER_QUERY].tolist()
        yield model._default_manager.filter(pk__in=batch).order_by("pk")


def reserve_ids(model: type[Model], count: int) -> Ids:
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


def insert_instances(model: type[Model], records: Sequence[Model]) -> None:
    """As `bulk_create`, in a fraction of the time."""
    if not records:
        return
    for record, pk in zip(records, reserve_ids(model, len(records)).tolist(), strict=True):
        record.pk, record._state.adding, record._state.db = pk, False, DEFAULT_DB_ALIAS
    insert(
        model,
        {
            field.name: prepared(field, [getattr(record, field.attname) for record in records])
            for field in model._meta.concrete_fields
        },
    )


def prepared(field: "Field[Any, Any]", values: Sequence[Any]) -> Array:
    """Python's values as the database takes them."""
    database, known = connections[DEFAULT_DB_ALIAS], {}
    for value in values:
        if (key := repr(value)) not in known:
            known[key] = field.get_db_prep_save(value, database)
    return np.fromiter(map(known.get, map(repr, values)), object, len(values))


def insert(model: type[Model], columns: Mapping[str, Array]) -> None:
    """By field name, with the id. A field that is left out, None or NaN takes its default."""
    given, shared = {}, {}
    for field in model._meta.concrete_fields:
        values = _for_driver(field, columns.get(field.name, np.array([None])))
        # A value that every row has is passed once.
        if field.primary_key or values[0] != values[-1] or values.count(values[0]) < len(values):
            given[str(field.column)] = values
        elif values[0] is not None:
            shared[str(field.column)] = values[0]
    insert_prepared(model, given, shared)


def insert_prepared(
    model: type[Model], columns: Mapping[str, Sequence[Any]], shared: Mapping[str, Any]
) -> None:
    """By column name, as the driver takes them. Every row has the `shared` values too.

    Call it in a transaction: on SQLite, an error leaves the rows before it in place.
    """
    target = f"{_quoted(model._meta.db_table)} ({', '.join(map(_quoted, [*columns, *shared]))})"
    write = _copy if connection.vendor == "postgresql" else _insert_many
    with connection.wrap_database_errors:
        write(target, list(columns.values()), list(shared.values()))


def update(model: type[Model], ids: Ids, columns: Mapping[str, Array]) -> None:
    """By field name, with a value for each of these records."""
    fields: Any = [model._meta.get_field(name) for name in columns]
    settings = ", ".join(f"{_quoted(field.column)} = %s" for field in fields)
    statement = f"UPDATE {_quoted(model._meta.db_table)} SET {settings} WHERE id = %s"
    values = (np.where(pd.isna(c), np.array(None), c).tolist() for c in columns.values())
    with connection.cursor() as cursor:
        cursor.executemany(statement, list(zip(*values, ids.tolist(), strict=True)))


def _for_driver(field: "Field[Any, Any]", values: Array) -> list[Any]:
    """SQLite's driver is slow with None and with booleans, and takes NaN for NULL."""
    if (empty := pd.isna(values)).any():
        default = None if field.null else prepared(field, [field.get_default()])[0]
        if empty.all():
            return [default]
        is_null = default is None and connection.vendor == "sqlite"
        values = np.where(empty, np.array(np.nan if is_null else default, object), values)
    listed: list[Any] = (values.astype(int) if values.dtype == bool else values).tolist()
    return listed


def _copy(target: str, columns: list[Sequence[Any]], shared: list[Any]) -> None:
    with connection.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in zip(*columns, *map(repeat, shared), strict=False):
            copy.write_row(row)


def _insert_many(target: str, columns: list[Sequence[Any]], shared: list[Any]) -> None:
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
    """An error ends the transaction, so OR FAIL spares SQLite a journal for each statement."""
    marks = ", ".join([f"({', '.join('?' * columns)})"] * rows)
    names = ", ".join(f"column{number}" for number in range(1, columns + 1))
    return f"INSERT OR FAIL INTO {target} SELECT {names}{', ?' * shared} FROM (VALUES {marks})"


def _quoted(name: str | None) -> str:
    return connection.ops.quote_name(str(name))
