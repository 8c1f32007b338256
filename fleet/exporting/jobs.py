"""Large exports as jobs: asking for one, writing its file, and removing it again."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from tempfile import TemporaryFile
from typing import Any

from django.db import connection, connections, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from fleet.access import limited_to, present_depots
from fleet.exporting.spreadsheets import Cell, Sheets, csv_chunks, write_workbook
from fleet.jobs.lifecycle import JobRefusedError, Kind
from fleet.jobs.news import Queue, announce
from fleet.models.exports import Export, ExportPiece, ExportState

KEPT_FOR = timedelta(hours=24)
MOST_OF_AN_ACCOUNT = 20
_PIECE_BYTES = 2**20
_ROWS_BETWEEN_NOTES = 5000


@dataclass(frozen=True)
class Contents:
    """`rows` are only counted. A CSV file holds the first sheet."""

    rows: Sequence[QuerySet[Any]]
    sheets: Callable[[], Sheets]


# A worker calls it again by its name, so it stands at the top of a module and takes plain values.
Source = Callable[..., Contents]


class _OvertakenError(Exception):
    """Another worker has the export now, or it was removed."""


@transaction.atomic
def request_export(
    asker_id: int, source: Source, arguments: dict[str, Any], file_name: str
) -> Export:
    asked = {
        "source": f"{source.__module__}.{source.__name__}",
        "arguments": arguments,
        "file_name": file_name,
        "depots": present_depots(),
    }
    own = list(Export.objects.filter(asker=asker_id).order_by("pk"))
    for export in own:
        # One that has begun may lack the latest records.
        is_unbegun = export.state == ExportState.WAITING and not export.attempts
        if is_unbegun and asked.items() <= vars(export).items():
            return export
    if len(own) >= MOST_OF_AN_ACCOUNT:
        oldest = next((each for each in own if each.state != ExportState.WAITING), None)
        if oldest is None:
            raise JobRefusedError(_("You have %s exports waiting. Let them finish.") % len(own))
        oldest.delete()
    announce(Queue.LONG)
    return Export.objects.create(asker_id=asker_id, **asked)


def remove_old_exports() -> None:
    old = Export.objects.filter(asked_at__lt=timezone.now() - KEPT_FOR)
    if old.exists():  # On SQLite, even an empty deletion waits for a running import.
        old.delete()


def _waiting() -> QuerySet[Export]:
    return Export.objects.filter(state=ExportState.WAITING).order_by("pk")


def _leased(export: Export) -> QuerySet[Export]:
    return _waiting().filter(pk=export.pk, lease_key=export.lease_key)


def _write(export: Export) -> None:
    depots = None if export.depots is None else frozenset(export.depots)
    with suppress(_OvertakenError), limited_to(lambda: depots), _storing(export) as store:
        store(share_done=0)
        contents = import_string(export.source)(**export.arguments)
        for piece in _pieces(export, _noting_progress(contents, store)):
            store(piece)
        store(state=ExportState.DONE, share_done=1)


def _noting_progress(contents: Contents, store: Callable[..., None]) -> Sheets:
    total, done = sum(rows.count() for rows in contents.rows), 0

    def counted(rows: Iterable[Sequence[Cell]]) -> Iterator[Sequence[Cell]]:
        nonlocal done
        for row in rows:
            done += 1
            if done % _ROWS_BETWEEN_NOTES == 0:
                store(share_done=done / max(total, done))
            yield row

    return ((name, (headers, counted(rows))) for name, (headers, rows) in contents.sheets())


def _pieces(export: Export, sheets: Sheets) -> Iterator[bytes]:
    if export.file_name.endswith(".csv"):
        yield from csv_chunks(next(iter(sheets))[1], _PIECE_BYTES)
        return
    with TemporaryFile() as file:
        write_workbook(file, sheets, "constant_memory")
        file.seek(0)
        yield from iter(partial(file.read, _PIECE_BYTES), b"")


@contextmanager
def _storing(export: Export) -> Iterator[Callable[..., None]]:
    """Writes from a thread, and so on a second connection.

    On SQLite, one that is still reading records cannot write once anybody else has written.
    """
    if connection.in_atomic_block:  # No second connection would see the row.
        yield partial(_store, export)
        return
    with ThreadPoolExecutor(1) as other:
        try:
            yield lambda *piece, **values: other.submit(_store, export, *piece, **values).result()
        finally:
            other.submit(connections.close_all)


@transaction.atomic
def _store(export: Export, piece: bytes = b"", **values: Any) -> None:
    if _leased(export).exclude(file_key=export.lease_key).update(file_key=export.lease_key):
        export.pieces.all().delete()  # They are an earlier attempt's.
    if not _leased(export).update(file_key=export.lease_key, **values):
        raise _OvertakenError
    if piece:
        ExportPiece.objects.create(export=export, content=piece)


@transaction.atomic
def _fail(export: Export, reason: str) -> None:
    if _leased(export).update(state=ExportState.FAILED, error=reason):
        export.pieces.all().delete()


EXPORT = Kind[Export]("Export", Queue.LONG, rank=3, waiting=_waiting, work=_write, fail=_fail)
