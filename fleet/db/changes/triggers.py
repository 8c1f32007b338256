"""The triggers that write a `ChangedRange` for each change to a record, or to a name that it shows.

They are set up after migrating, since SQLite drops a table's triggers when a migration rebuilds it.
None reads another table: that would break such a rebuild, and miss rows that are not yet committed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.contrib.auth import get_user_model
from django.db import connection, transaction
from django.db.models import Max, Model

from fleet.db.changes import KINDS
from fleet.models import LOGS, ChangedRange, FormerNumber

_PREFIX = "changes_of_"
_KIND_OF = {model: kind for kind, model in KINDS.items()}
_LOGS = [_KIND_OF[log] for log in LOGS]
_CARRIERS = KINDS["equipment"].vehicle_models.through


class _Note(NamedTuple):
    """All but the first two are SQL."""

    kind: str
    field: str = "id"
    value: str = "old.id"
    when: str = "TRUE"
    left_vehicle: str = "NULL"
    left_depot: str = "NULL"


def set_up(**_signal: Any) -> None:
    if ChangedRange._meta.db_table not in connection.introspection.table_names():
        return
    with transaction.atomic(), connection.cursor() as cursor:
        (_set_up_postgresql if connection.vendor == "postgresql" else _set_up_sqlite)(cursor)


@contextmanager
def noting_added(model: type[Model]) -> Iterator[None]:
    """On SQLite, for a block that adds rows while the table's triggers are dropped."""
    before = _highest_id(model)
    yield
    _note_from(model, before + 1)


def _note_from(model: type[Model], first: int) -> None:
    if model in _KIND_OF and (last := _highest_id(model)) >= first:
        ChangedRange.objects.create(kind=_KIND_OF[model], field="id", first=first, last=last)


def _highest_id(model: type[Model]) -> int:
    return model._base_manager.aggregate(last=Max("pk"))["last"] or 0


def _notes() -> Iterator[tuple[type[Model], str, list[_Note]]]:
    """What to note when a row of each table is inserted, updated or deleted."""
    for kind, model in KINDS.items():
        updated, deleted = _Note(kind), _Note(kind)
        if kind in _LOGS:
            updated = _Note(kind, left_vehicle="NULLIF(old.vehicle_id, new.vehicle_id)")
            deleted = _Note(kind, left_vehicle="old.vehicle_id")
        elif kind == "vehicle":
            updated = _Note(kind, left_depot="NULLIF(old.depot_id, new.depot_id)")
            deleted = _Note(kind, left_depot="old.depot_id")
        elif kind == "depot":
            deleted = _Note(kind, left_depot="old.id")
        yield model, "INSERT", [_Note(kind, value="new.id")]
        yield model, "UPDATE", [updated, *_shown_by_others(kind)]
        yield model, "DELETE", [deleted]
    for part, kind, column in [
        (FormerNumber, "vehicle", "vehicle_id"),
        (_CARRIERS, "equipment", "equipmenttype_id"),
    ]:
        old, new = (_Note(kind, value=f"{row}.{column}") for row in ("old", "new"))
        yield from [(part, "INSERT", [new]), (part, "UPDATE", [old, new]), (part, "DELETE", [old])]
    yield get_user_model(), "UPDATE", _following("username", _LOGS, "logged_by")


def _shown_by_others(kind: str) -> list[_Note]:
    return {
        "depot": [
            *_following("name", ["vehicle"], "depot"),
            *_following("time_zone", _LOGS, "vehicle__depot"),
        ],
        "vehicle-model": [
            *_following("name", ["vehicle"], "model"),
            *_following("name", ["equipment"], "vehicle_models"),
        ],
        "equipment": _following("code", ["event", "inspection"], "equipment"),
        "vehicle": [
            *_following("number", _LOGS, "vehicle"),
            *_following("depot_id", _LOGS, "vehicle", left_depot="old.depot_id"),
        ],
    }.get(kind, [])


def _following(column: str, kinds: list[str], field: str, **left: str) -> list[_Note]:
    return [_Note(kind, field, when=f"old.{column} <> new.{column}", **left) for kind in kinds]


def _insertion(note: _Note, writer: str, last: str = "", rest: str = "") -> str:
    columns = 'kind, field, "first", "last", left_vehicle, left_depot, writer'
    return (
        f"INSERT INTO {ChangedRange._meta.db_table} ({columns}) "
        f"SELECT '{note.kind}', '{note.field}', {note.value}, {last or note.value}, "
        f"{note.left_vehicle}, {note.left_depot}, {writer} {rest or f'WHERE {note.when}'};"
    )


def _name(model: type[Model], action: str) -> str:
    return f"{_PREFIX}{model._meta.db_table}_{action.lower()}"


def _set_up_sqlite(cursor: Any) -> None:
    cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
    present = {name: sql for name, sql in cursor.fetchall() if name.startswith(_PREFIX)}
    unwatched = set()
    for model, action, notes in _notes():
        name, body = _name(model, action), " ".join(_insertion(note, "NULL") for note in notes)
        wanted = f"CREATE TRIGGER {name} AFTER {action} ON {model._meta.db_table} BEGIN {body} END"
        if present.get(name) != wanted:
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
            cursor.execute(wanted)
            unwatched.add(model)
    # A migration may have changed their rows unseen. With no trigger at all, nobody has a cursor.
    for model in unwatched if present else ():
        _note_from(model, 1)


def _set_up_postgresql(cursor: Any) -> None:
    writer = "pg_current_xact_id()::text::bigint"
    cursor.execute(
        "SELECT tgname, prosrc FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid "
        "WHERE pg_table_is_visible(tgrelid) AND starts_with(tgname, %s)",
        [_PREFIX],
    )
    present = dict(cursor.fetchall())
    for model, action, notes in _notes():
        name, table, each = _name(model, action), model._meta.db_table, "FOR EACH ROW"
        statements = [_insertion(note, writer) for note in notes]
        if action == "INSERT" and model in _KIND_OF:
            # One note for a whole batch of an import.
            each = "REFERENCING NEW TABLE AS added FOR EACH STATEMENT"
            whole = notes[0]._replace(value="min(id)")
            statements = [_insertion(whole, writer, "max(id)", "FROM added HAVING count(*) > 0")]
        body = f"BEGIN {' '.join(statements)} RETURN NULL; END"
        if present.get(name) != body:
            cursor.execute(
                f"CREATE OR REPLACE FUNCTION {name}() RETURNS trigger "
                f"LANGUAGE plpgsql AS $${body}$$"
            )
            cursor.execute(
                f"CREATE OR REPLACE TRIGGER {name} AFTER {action} ON {table} {each} "
                f"EXECUTE FUNCTION {name}()"
            )
