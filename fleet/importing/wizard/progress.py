"""How far a task has come, kept where others see it while the task's transaction is open.

SQLite has one writer at a time but also one machine, so a file serves. With PostgreSQL the
worker may be elsewhere, so a second connection writes a row.
"""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db import connection, connections
from django.utils import timezone

from fleet.jobs.heartbeat import heartbeat
from fleet.models.imports import Import, ImportProgress

SECONDS_BETWEEN_NOTES = 0.3


class Note(NamedTuple):
    share: float
    noted_at: datetime


def progress_of(import_id: int) -> Note | None:
    if connection.vendor != "sqlite":
        row = ImportProgress.objects.filter(pk=import_id).first()
        return Note(row.share, row.noted_at) if row else None
    path = _path(import_id)
    try:
        return Note(float(path.read_text()), datetime.fromtimestamp(path.stat().st_mtime, UTC))
    except (OSError, ValueError):
        return None


def seconds_until_silent(import_id: int) -> float:
    """A long import cannot renew its lease from inside its transaction, but it notes progress."""
    progress = progress_of(import_id)
    if progress is None:
        return 0
    return float(settings.LEASE_SECONDS - (timezone.now() - progress.noted_at).total_seconds())


def share_done(record: Import) -> float | None:
    progress = progress_of(record.pk) if record.is_waiting else None
    return progress.share if progress else None


@contextmanager
def reporting(import_id: int) -> Iterator[Callable[[float], None]]:
    """Gives the function to call with the share that is done."""
    last, done = float("-inf"), 0.0
    # Django gives each thread a connection of its own.
    with ThreadPoolExecutor(1) as other:

        def report(share: float) -> None:
            nonlocal last, done
            done = share
            if time.monotonic() - last >= SECONDS_BETWEEN_NOTES:
                other.submit(_note, import_id, share).result()
                last = time.monotonic()

        def beat() -> None:
            other.submit(_note, import_id, done).result()

        try:
            # Wait for the last beat, which could otherwise note progress after `_forget`.
            with heartbeat(beat, wait_for_last_beat=True):
                yield report
        finally:
            other.submit(_forget, import_id).result()


def _note(import_id: int, share: float) -> None:
    if connection.vendor == "sqlite":
        with suppress(OSError):  # no reason to fail an import
            # A reader who met a half-written file would take the worker for dead.
            draft = _path(import_id).with_suffix(f".{os.getpid()}")
            draft.write_text(str(share))
            draft.replace(_path(import_id))
    else:
        noted = {"share": share, "noted_at": timezone.now()}
        ImportProgress.objects.update_or_create(noted, pk=import_id)


def _forget(import_id: int) -> None:
    try:
        if connection.vendor == "sqlite":
            with suppress(OSError):
                _path(import_id).unlink()
        else:
            ImportProgress.objects.filter(pk=import_id).delete()
    finally:
        connections.close_all()


def _path(import_id: int) -> Path:
    return Path(settings.DATA_FOLDER, f"import-{import_id}.progress")
