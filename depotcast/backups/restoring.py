"""Builds the tables as they were at the backup, fills them, and migrates them to this release.

It is all one transaction, so every migration has to be atomic. Permissions and groups come back
with the ids that the backup's other rows know them by, and migrating brings the roles up to date.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DatabaseError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from depotcast.backups import file, tables
from depotcast.backups.file import BackupError
from fleet.db.bulk import insert_prepared
from fleet.management.base import create_current_tables, migration_lock
from reliability.jobs.requests import mark_stale

# The file holds these as the driver takes them. JSON is text there, to tell its null from NULL.
_AS_THEY_ARE = (
    models.BooleanField,
    models.CharField,
    models.FloatField,
    models.IntegerField,
    models.JSONField,
    models.TextField,
)


def restore(path: Path, overwrite: bool = False) -> dict[str, Any]:
    """Returns the backup's header."""
    header = file.read_header(path)
    try:
        migrations = [(app, name) for app, name in header["migrations"]]
        if tables.unknown(migrations):
            raise file.newer(path, header)
        # SQLite changes tables only with its checks off, and cannot turn them off in a transaction.
        with migration_lock(), connection.constraint_checks_disabled(), transaction.atomic():
            _drop_tables(overwrite)
            _create_tables(migrations)
            last_ids = _load(path, tables.tables_after(migrations))
            connection.check_constraints()
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
            # SQLite forgets the last id when a migration rebuilds a table.
            for table in apps.get_models(include_auto_created=True):
                tables.continue_after(table, last_ids.get(table._meta.db_table, 0))
            mark_stale()
    except (LookupError, TypeError, ValueError, ValidationError) as error:
        raise BackupError(f"{path} is damaged: {error!r}. Nothing was changed.") from error
    except DatabaseError as error:
        raise BackupError(f"Nothing was changed: the database says “{error}”.") from error
    return header


def _drop_tables(overwrite: bool) -> None:
    """By prefix, which finds those of a newer release too."""
    ours = ("django_", *(f"{config.label}_" for config in apps.get_app_configs()))
    names = [name for name in connection.introspection.table_names() if name.startswith(ours)]
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        for name in names:
            if not overwrite and (name == "auth_user" or name.startswith("fleet_")):
                cursor.execute(f"SELECT 1 FROM {quote(name)} LIMIT 1")
                if cursor.fetchone():
                    raise BackupError(
                        "The database already holds records or accounts, so nothing was changed. "
                        "To replace them all with the backup, add --overwrite."
                    )
        for name in names:
            cursor.execute(connection.SchemaEditorClass.sql_delete_table % {"table": quote(name)})


def _create_tables(migrations: list[tuple[str, str]]) -> None:
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    plan = [step for step in everything if (step[0].app_label, step[0].name) in migrations]
    if plan == everything:
        create_current_tables(executor)
    else:
        executor.migrate(migrations, plan)
    with connection.cursor() as cursor:
        # Adding a foreign key makes it immediate for the rest of the transaction, and rows may
        # come before those that they refer to.
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        # A migration may have added rows, which the backup holds too.
        for name in tables.tables_after(migrations):
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")


def _load(path: Path, known: dict[str, tables.Table]) -> dict[str, int]:
    """Returns the last id of each table."""
    last_ids: dict[str, int] = {}
    heading: dict[str, Any] = {}
    count = 0
    for line in file.read_body(path):
        if isinstance(line, list):
            try:
                _store_rows(known[heading["table"]], heading["columns"], line)
            except DatabaseError as error:
                raise DatabaseError(f"{heading['table']}: {error}") from error
            count += len(line)
        elif "table" in line:
            heading = line
            last_ids[line["table"]] = line["last_id"]
        elif line["rows"] == count:
            for name, last in last_ids.items():
                tables.continue_after(known[name], last)
            return last_ids
    raise BackupError(f"{path} is damaged: rows are missing. Nothing was changed.")


def _store_rows(table: tables.Table, names: list[str], rows: list[list[Any]]) -> None:
    fields, columns = tables.columns(table), {}
    for name, values in zip(names, zip(*rows, strict=True), strict=True):
        if convert := _converter(fields[name]):
            values = tuple(None if value is None else convert(value) for value in values)
        columns[name] = values
    insert_prepared(table, columns, {})


def _converter(field: Any) -> Callable[[Any], Any] | None:
    while field.is_relation:
        field = field.target_field
    if isinstance(field, _AS_THEY_ARE):
        return None
    if isinstance(field, models.BinaryField):
        return lambda text: bytes(field.to_python(text))
    database = transaction.get_connection()
    return lambda text: field.get_db_prep_value(field.to_python(text), database, prepared=True)
