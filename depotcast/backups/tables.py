"""The tables as a set of migrations leaves them, and their rows in a form for either database.

The last id that a table gave out may be above its highest stored one. History and import
journals name deleted records by id, so a restored site must not give those ids out again.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Cast

Table = type[models.Model]
Rows = list[Any]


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
    # A binary or JSON value may take megabytes.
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
