"""Which notes were committed between two moments.

SQLite has one writer at a time, so its ids are in the order of the commits. On PostgreSQL a long
transaction commits after others that have higher ids and later times. There a moment is the
server's snapshot, which lists the transactions still open: their notes come once they commit,
and nothing waits for them.
"""

from collections.abc import Sequence
from typing import NamedTuple

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import BigIntegerField, F, Func, Q, QuerySet, Value
from django.db.models.lookups import GreaterThanOrEqual
from django.utils.crypto import salted_hmac

from fleet.models import ChangedRange


class Moment(NamedTuple):
    """Every writer with a number below `next_writer` had finished, but for those `still_open`."""

    next_writer: int
    still_open: Sequence[int] = ()


def now() -> Moment:
    if connection.vendor == "sqlite":
        return Moment(last_note()[0] + 1)
    # It ends at the last writer of a note, since a server that is put back to an older copy
    # gives the later numbers out again. One statement, so that both parts see the same.
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_current_snapshot()::text, COALESCE(max(writer), 0) + 1 "
            f"FROM {ChangedRange._meta.db_table} "
            "WHERE writer < pg_snapshot_xmax(pg_current_snapshot())::text::bigint"
        )
        snapshot, following = cursor.fetchone()
    still_open = map(int, filter(None, snapshot.split(":")[2].split(",")))
    return Moment(following, [writer for writer in still_open if writer < following])


def notes_between(start: Moment, end: Moment, place: Sequence[int]) -> QuerySet[ChangedRange]:
    """In a fixed order, from the note that has this `place_of`, or from the first with none."""
    notes = ChangedRange.objects.all()
    if connection.vendor == "sqlite":
        first = place[1] if place else start.next_writer
        return notes.filter(pk__gte=first, pk__lt=end.next_writer).order_by("pk")
    place = place or (min([start.next_writer, *start.still_open]), 0)
    return notes.filter(
        GreaterThanOrEqual(_pair(F("writer"), F("pk")), _pair(*map(Value, place))),
        Q(writer__gte=start.next_writer) | Q(writer__in=start.still_open),
        ~Q(writer__in=end.still_open),
        writer__lt=end.next_writer,
    ).order_by("writer", "pk")


def place_of(note: ChangedRange) -> tuple[int, int]:
    return note.writer or 0, note.pk


def _pair(*values: F | Value) -> Func:
    return Func(*values, template="(%(expressions)s)", output_field=BigIntegerField())


def last_note(with_id: int | None = None) -> tuple[int, str]:
    """Its id and a digest of its time. A database that is put back to an older copy loses it."""
    notes = ChangedRange.objects.filter(Q() if with_id is None else Q(pk=with_id))
    pk, time = notes.order_by("-pk").values_list("pk", "noted_at").first() or (0, None)
    return pk, salted_hmac("change noted", str(time), algorithm="sha256").hexdigest()[:12]


def database_identity() -> str:
    """Changes when the tables are built anew, by a restore of ours or of PostgreSQL's."""
    table = MigrationRecorder.Migration._meta.db_table
    columns = "applied, tableoid" if connection.vendor == "postgresql" else "applied"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {columns} FROM {table} ORDER BY id LIMIT 1")
        return " ".join(map(str, cursor.fetchone() or ()))
