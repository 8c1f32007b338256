"""What makes a large import quick on SQLite. On PostgreSQL these do nothing."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from django.db import connection

from fleet.db import text_index
from fleet.db.changes.triggers import noting_added
from fleet.models import Record

FEWEST_ROWS_TO_REBUILD = 20_000
# With the defaults, a large log's index pages go to disk over and over.
_ROOMY = {"cache_size": -256_000}  # 256 MB at most
_PASSING = {"cache_size": -2_000}
# SQLite sorts in runs as large as its cache, and runs that fit the processor's are quickest.
_SORTING = {"cache_size": -2_000, "threads": 2}
# An import adds few rows to these, and building one would read the whole table.
_NEARLY_EMPTY = {
    *("event_submitted_once", "event_voided", "event_still_out"),
    *("inspection_submitted_once", "inspection_voided"),
}


def roomy_memory() -> AbstractContextManager[None]:
    return _with(_ROOMY) if connection.vendor == "sqlite" else nullcontext()


def reading_once() -> AbstractContextManager[None]:
    """For a pass through a long table, whose pages are not worth keeping."""
    return _with(_PASSING) if connection.vendor == "sqlite" else nullcontext()


def keys_unchecked() -> AbstractContextManager[None]:
    """For a transaction that reads every key it writes. As the only writer, it can trust them.

    Inside another transaction, SQLite ignores this.
    """
    return _with({"foreign_keys": 0}) if connection.vendor == "sqlite" else nullcontext()


@contextmanager
def indexes_built_afterwards(model: type[Record], new_rows: int) -> Iterator[None]:
    """If the table at least doubles, sorting it once is quicker than filing each row.

    Use it inside a transaction: readers then keep their indexes, and a failure brings them back.
    """
    is_large = connection.vendor == "sqlite" and new_rows >= FEWEST_ROWS_TO_REBUILD
    if not is_large or new_rows < model._default_manager.count():
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT type, name, sql FROM sqlite_master "
            "WHERE type IN ('index', 'trigger') AND tbl_name = %s AND sql IS NOT NULL",
            [model._meta.db_table],
        )
        dropped = [row for row in cursor.fetchall() if row[1] not in _NEARLY_EMPTY]
        for kind, name, _statement in dropped:
            cursor.execute(f"DROP {kind} {connection.ops.quote_name(name)}")
        with noting_added(model):
            yield
        with _with(_SORTING):
            for _kind, _name, statement in dropped:
                cursor.execute(statement)
        if model._meta.db_table == text_index.TABLE:
            text_index.refill()


@contextmanager
def _with(settings: dict[str, int]) -> Iterator[None]:
    connection.ensure_connection()
    # Django runs nothing in a failed transaction, and the settings must go back even then.
    execute = connection.connection.execute
    usual = {name: execute(f"PRAGMA {name}").fetchone()[0] for name in settings}
    try:
        for name, value in settings.items():
            execute(f"PRAGMA {name} = {value}")
        yield
    finally:
        for name, value in usual.items():
            execute(f"PRAGMA {name} = {value}")
