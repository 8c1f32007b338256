"""The tables as a set of migrations leaves them, and their rows in a form for either database.

The last id that a table gave out may be above its highest stored one. History and import
journals name deleted records by id, so a restored site must not give those ids out again.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from django.db import connection, models, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Cast

Table = type[models.Model]
Rows = list[Any]
# JSON goes as text, which keeps its null apart from the database's.
_AS_THEY_ARE = (
    models.BooleanField,
    models.CharField,
    models.FloatField,
    models.IntegerField,
    models.JSONField,
    models.TextField,
)


def tables_after(migrations: Iterable[tuple[str, str]]) -> dict[str, Table]:
    apps = MigrationLoader(None).project_state(list(migrations)).apps
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    }


def unknown(migrations: Iterable[tuple[str, str]]) -> set[tuple[str, str]]:
    return set(migrations).difference(MigrationLoader(None).graph.nodes)


def columns(table: Table) -> dict[str, Any]:
    """The field of each column that holds a value of its own."""
    fields: Any = table._meta.local_concrete_fields
    return {field.column: field for field in fields if not field.generated}


def read_rows(table: Table) -> Iterator[Rows]:
    fields = columns(table).values()
    kinds = {type(field) for field in fields}
    # Such values may take megabytes each.
    size = 4 if models.BinaryField in kinds else 100 if models.JSONField in kinds else 5000
    values = [
        Cast(field.name, models.TextField())
        if isinstance(field, models.JSONField)
        else models.F(field.attname)
        for field in fields
    ]
    rows = table._base_manager.order_by("pk").values_list(*values).iterator(size)
    while batch := list(islice(rows, size)):
        yield batch


def store_rows(table: Table, names: list[str], rows: Rows) -> None:
    fields, quote = columns(table), connection.ops.quote_name
    for at, name in enumerate(names):
        if convert := _converter(fields[name]):
            for row in rows:
                if row[at] is not None:
                    row[at] = convert(row[at])
    target = f"{quote(table._meta.db_table)} ({', '.join(map(quote, names))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            places = ", ".join(["%s"] * len(names))
            cursor.executemany(f"INSERT INTO {target} VALUES ({places})", rows)
        else:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)


def _converter(field: Any) -> Callable[[Any], Any] | None:
    while field.is_relation:
        field = field.target_field
    if isinstance(field, _AS_THEY_ARE):
        return None
    if isinstance(field, models.BinaryField):
        return lambda text: bytes(field.to_python(text))
    database = transaction.get_connection()
    return lambda text: field.get_db_prep_value(field.to_python(text), database, prepared=True)


def last_id(table: Table) -> int:
    if not (field := table._meta.auto_field):
        return 0
    name = table._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [name])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [name, field.column],
            )
        given = cursor.fetchone()[0] or 0
    highest = table._base_manager.order_by("-pk").values_list("pk", flat=True).first()
    return max(given, highest or 0)


def continue_after(table: Table, given: int) -> None:
    field, name = table._meta.auto_field, table._meta.db_table
    if not field or not (last := max(given, last_id(table))):
        return
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [name])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [name, last])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [name, field.column, last]
            )
