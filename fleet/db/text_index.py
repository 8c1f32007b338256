"""An index of every three letters in the events' own text, so that a search need not read them all.

It only narrows a search down: a database that cannot have it gives the same answers, more slowly.
It is set up after migrating, since SQLite drops a table's triggers when a migration rebuilds it.
"""

import logging
import sqlite3
from contextlib import closing
from functools import cache
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.db.models.expressions import RawSQL

logger = logging.getLogger(__name__)

TABLE, COLUMNS = "fleet_event", ("description", "reference")
LETTERS = 3
_INDEX = "event_text"
_FORM = "tokenize=trigram, detail=none, columnsize=0"
_NAMES = ", ".join(COLUMNS)
_NEW, _OLD = (", ".join(f"{row}.{name}" for name in ("id", *COLUMNS)) for row in ("new", "old"))
_ADD = f"INSERT INTO {_INDEX} (rowid, {_NAMES}) VALUES ({_NEW});"
_REMOVE = f"INSERT INTO {_INDEX} ({_INDEX}, rowid, {_NAMES}) VALUES ('delete', {_OLD});"
_TRIGGERS = {
    f"{_INDEX}_added": f"AFTER INSERT ON {TABLE} BEGIN {_ADD} END",
    f"{_INDEX}_removed": f"AFTER DELETE ON {TABLE} BEGIN {_REMOVE} END",
    f"{_INDEX}_changed": f"AFTER UPDATE OF {_NAMES} ON {TABLE} BEGIN {_REMOVE} {_ADD} END",
}
# A search takes these for one letter, as Turkish needs, and SQLite's index does not.
_DOTTED_OR_NOT = frozenset("iIıİ")


def set_up(**_signal: Any) -> None:
    if TABLE not in connection.introspection.table_names():
        return
    if connection.vendor == "postgresql":
        _set_up_postgresql()
    elif _sqlite_has_trigrams():
        _set_up_sqlite()


def refill() -> None:
    """On SQLite, after the events were written without the triggers."""
    if _sqlite_has_trigrams():
        with connection.cursor() as cursor:
            cursor.execute(f"INSERT INTO {_INDEX} ({_INDEX}) VALUES ('rebuild')")


def candidates(word: str) -> RawSQL | None:
    """A query for the ids of the events that may hold the word. PostgreSQL needs none."""
    if connection.vendor != "sqlite" or not _sqlite_has_trigrams():
        return None
    runs = [word[at : at + LETTERS] for at in range(len(word) - LETTERS + 1)]
    usable = (run for run in runs if word.isascii() or _DOTTED_OR_NOT.isdisjoint(run))
    query = " ".join('"{}"'.format(run.replace('"', '""')) for run in usable)
    return RawSQL(f"SELECT rowid FROM {_INDEX}(%s)", [query]) if query else None


def newest(candidates: RawSQL, count: int) -> list[int]:
    with connection.cursor() as cursor:
        cursor.execute(
            f"{candidates.sql} ORDER BY rowid DESC LIMIT %s", [*candidates.params, count]
        )
        return [pk for (pk,) in cursor.fetchall()]


def _set_up_postgresql() -> None:
    # As Django's `icontains` writes them.
    keys = ", ".join(f"upper({name}::text) gin_trgm_ops" for name in COLUMNS)
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            cursor.execute(f"CREATE INDEX IF NOT EXISTS {_INDEX} ON {TABLE} USING gin ({keys})")
    except DatabaseError as error:
        logger.warning("Searching a large log will be slow without pg_trgm: %s", error)


@transaction.atomic
def _set_up_sqlite() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        present = {name for (name,) in cursor.fetchall()}
        if present >= set(_TRIGGERS):
            return
        cursor.execute(
            f"CREATE VIRTUAL TABLE IF NOT EXISTS {_INDEX} "
            f"USING fts5({_NAMES}, content={TABLE}, content_rowid=id, {_FORM})"
        )
        for name, action in _TRIGGERS.items():
            cursor.execute(f"CREATE TRIGGER IF NOT EXISTS {name} {action}")
    refill()


@cache
def _sqlite_has_trigrams() -> bool:
    with closing(sqlite3.connect(":memory:")) as trial:
        try:
            trial.execute(f"CREATE VIRTUAL TABLE trial USING fts5(text, {_FORM})")
        except sqlite3.OperationalError:
            return False
    return True
