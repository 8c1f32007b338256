"""What every Depotcast command shares."""

import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.forms import BaseForm
from filelock import FileLock

_MIGRATION_LOCK = 0x4D494752  # any number that nothing else in the database locks


class DatabaseCommand(BaseCommand):
    """Prepares the database on first use, and after an upgrade."""

    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            prepare_database()
        except DatabaseError as error:
            raise CommandError(f"Cannot open the database: {error}") from error
        return super().execute(*args, **options)


def check_options(form: BaseForm) -> None:
    """Refuses the command, with the first fault of each option."""
    if not form.is_valid():
        faults = (f"--{name.replace('_', '-')}: {e[0]}" for name, e in form.errors.items())
        raise CommandError(" ".join(faults), returncode=2)


def prepare_database() -> None:
    with migration_lock():
        if _has_every_migration():
            return
        if connection.introspection.table_names():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
            return
        # SQLite changes tables only with its checks off, and cannot turn them off in a transaction.
        with connection.constraint_checks_disabled(), transaction.atomic():
            create_current_tables(MigrationExecutor(connection))
            emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)


def _has_every_migration() -> bool:
    """By the names of their files, since loading them would slow every command."""
    applied = MigrationRecorder(connection).applied_migrations()
    return all(
        (app.label, module.name) in applied
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([str(Path(app.path, "migrations"))])
    )


def create_current_tables(executor: MigrationExecutor) -> None:
    """Gives what migrating an empty database would, without building each table many times."""
    with connection.schema_editor() as editor:
        for model in executor.loader.project_state().apps.get_models():
            editor.create_model(model)
    recorder = executor.recorder
    recorder.ensure_schema()
    recorder.migration_qs.bulk_create(
        recorder.Migration(app=app, name=name) for app, name in sorted(executor.loader.graph.nodes)
    )


@contextmanager
def migration_lock() -> Iterator[None]:
    """Two commands may start at once, and with PostgreSQL on different machines."""
    if connection.vendor == "sqlite":
        with FileLock(settings.DATA_FOLDER / "migrate.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])
