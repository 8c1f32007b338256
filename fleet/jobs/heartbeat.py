"""Signs of life: a beat while a job runs, and the last sign that each queue's workers gave.

SQLite has one writer at a time but also one machine, so there a sign is a file, which a long
import cannot hold up. With PostgreSQL a worker may be elsewhere, so it is a row.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import partial
from math import inf
from pathlib import Path
from threading import Event, Thread
from time import monotonic

from django.conf import settings
from django.db import Error, connection
from django.dispatch import Signal
from django.utils import timezone

from fleet.jobs.news import Queue
from fleet.models.jobs import WorkerSign

logger = logging.getLogger(__name__)

# Sent in a worker with each task, and with each beat during one.
worker_is_alive = Signal()

_BEATS_IN_A_LEASE = 4
_SWEEPS_THAT_MAY_BE_MISSED = 4
_signed_at = dict.fromkeys(Queue, -inf)


@contextmanager
def heartbeat(renew: Callable[[], object], *, wait_for_last_beat: bool) -> Iterator[None]:
    """Calls `renew` several times in each lease, from a thread with its own connection."""
    ended = Event()

    def beat() -> None:
        while not ended.wait(settings.LEASE_SECONDS / _BEATS_IN_A_LEASE):
            try:
                renew()
            except Error as cause:  # At worst a second worker starts on the job, which is safe.
                logger.warning("A lease could not be renewed: %s", cause)
            finally:
                connection.close()

    thread = Thread(name="heartbeat", target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        if wait_for_last_beat:
            thread.join()


@contextmanager
def giving_signs(queue: Queue) -> Iterator[None]:
    """Around every task, since any of them may wait long for a lock."""
    _give_sign(queue)
    with heartbeat(partial(_give_sign, queue), wait_for_last_beat=False):
        yield


def _give_sign(queue: Queue) -> None:
    worker_is_alive.send(queue)
    if monotonic() - _signed_at[queue] < settings.SWEEP_SECONDS / 2:
        return
    _signed_at[queue] = monotonic()
    if connection.vendor == "sqlite":
        with suppress(OSError):  # The missing sign will tell.
            _sign_file(queue).touch()
    else:
        WorkerSign.objects.bulk_create(
            [WorkerSign(queue=queue, given_at=timezone.now())],
            update_conflicts=True,
            update_fields=["given_at"],
            unique_fields=["queue"],
        )


def longest_silence() -> float:
    """The seconds without a sign after which a queue's workers count as stopped."""
    return float(max(settings.LEASE_SECONDS, _SWEEPS_THAT_MAY_BE_MISSED * settings.SWEEP_SECONDS))


def workers_are_alive() -> bool:
    """Only the sweep makes an idle worker give a sign, so this covers beat and the broker too."""
    now, signs = timezone.now(), map(_last_sign, Queue)
    return all(sign and (now - sign).total_seconds() < longest_silence() for sign in signs)


def _last_sign(queue: Queue) -> datetime | None:
    if connection.vendor != "sqlite":
        return WorkerSign.objects.filter(pk=queue).values_list("given_at", flat=True).first()
    try:
        return datetime.fromtimestamp(_sign_file(queue).stat().st_mtime, UTC)
    except OSError:
        return None


def _sign_file(queue: Queue) -> Path:
    return Path(settings.DATA_FOLDER, f"{queue}-worker.alive")
