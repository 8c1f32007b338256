"""Writes a backup from one snapshot, while others go on writing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from depotcast.backups import file, tables

_LEFT_OUT = {
    # Logins are signed with a key that the backup does not hold.
    "django_session",
    # A half-made analysis holds a copy of the logs, and a restored site starts it afresh.
    "reliability_draft",
    "reliability_step",
    "fleet_workersign",
    # A restored site looks at its inbox afresh, and knows the files by their contents.
    "fleet_inboxsighting",
    # An export is a copy of records, and is kept only for a day.
    "fleet_export",
    "fleet_exportpiece",
    # No cursor of the feed of changes outlives a restore.
    "fleet_changedrange",
}


def back_up(path: Path) -> int:
    """Returns the number of rows. The database is taken as it is, without migrating it."""
    with _snapshot():
        applied = sorted(MigrationRecorder(connection).applied_migrations())
        if not applied:
            raise file.BackupError("The database is empty. Check DEPOTCAST_DATA and DATABASE_URL.")
        if tables.unknown(applied):
            raise file.BackupError("A newer Depotcast has used this database. Back up with that.")
        count = 0
        with file.writing(path) as write:
            write(file.header(applied))
            for name, table in tables.tables_after(applied).items():
                if name in _LEFT_OUT:
                    continue
                names = list(tables.columns(table))
                write({"table": name, "columns": names, "last_id": tables.last_id(table)})
                for rows in tables.read_rows(table):
                    write(rows)
                    count += len(rows)
            write({"rows": count})
    return count


@contextmanager
def _snapshot() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    # `atomic` would take SQLite's one write lock, and keep staff from logging.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
