"""The life of every job: waiting, running under a lease, and then done or failed.

The row is the truth. Celery only carries the news that a queue has work, so news may be lost,
late or repeated. Work must be safe to run twice, since a worker may outlive its lease.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from threading import Event
from typing import Any, Generic, TypeVar
from uuid import uuid4

from django.conf import settings
from django.db import connection
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.db.outages import outage_of
from fleet.jobs.heartbeat import heartbeat
from fleet.jobs.news import Queue, announce
from fleet.models.jobs import NEW_REQUEST, Job

logger = logging.getLogger("depotcast.jobs")

MOST_ATTEMPTS = 3
# Enough to pass over those that other workers take first, or that are not yet due.
_ROWS_TO_CONSIDER = 200
# At each pause, so that long work still moves while quick jobs never stop.
_MOST_SECONDS_TO_GIVE_WAY = 3

_no_quick_job = Event()
_no_quick_job.set()

Row = TypeVar("Row", bound=Job)


class JobRefusedError(Exception):
    """The work cannot be done as asked. The message is for the person who asked."""


@dataclass(frozen=True)
class Kind(Generic[Row]):
    """One kind of background work. Both `work` and `fail` must end the row's waiting."""

    name: str
    queue: Queue
    # A free worker takes the kind with the lowest rank first.
    rank: int
    # The rows that have work to do, leased or not, in the order in which to do them.
    waiting: Callable[[], QuerySet[Row]]
    work: Callable[[Row], object]
    # Stores the reason where a page shows it.
    fail: Callable[[Row, str], object]
    seconds_until_due: Callable[[Row], float] = lambda row: 0


KINDS: dict[str, Kind[Any]] = {}


def register(*kinds: Kind[Any]) -> None:
    KINDS.update({kind.name: kind for kind in kinds})


def run_next(queue: Queue) -> bool:
    """Runs the queue's most urgent job, if one is due. Safe in any number of workers at once."""
    waits = []
    for kind in sorted(KINDS.values(), key=lambda kind: kind.rank):
        if kind.queue != queue:
            continue
        free = kind.waiting().filter(Q(lease_until=None) | Q(lease_until__lte=timezone.now()))
        for row in free[:_ROWS_TO_CONSIDER]:
            if (seconds := kind.seconds_until_due(row)) > 0:
                waits.append(seconds)
            elif leased := take_lease(free, row.pk):
                announce(queue)  # Another worker may be free for the next row.
                _run_in_worker(kind, leased)
                announce(queue)
                return True
    if waits:
        announce(queue, after=min(waits))
    return False


def run_now(kind: Kind[Row], pk: int) -> None:
    """In this process, even if a worker is at it. A failure is stored, not raised."""
    # No attempt is counted: several commands may be at it at once, and none of them has died.
    if row := take_lease(kind.waiting(), pk, attempts=0):
        _run(kind, row, may_retry=False)
        announce(kind.queue)  # Workers passed over the row if it changed meanwhile.


def give_way() -> None:
    """For long work to call between its parts, outside any transaction.

    The workers of one process share a core, so a quick job beside it would take twice as long.
    """
    _no_quick_job.wait(_MOST_SECONDS_TO_GIVE_WAY)


def take_lease(rows: QuerySet[Row], pk: int, attempts: int = 1) -> Row | None:
    """None if the row is no longer among `rows`, as when another worker was first."""
    key, still = uuid4().hex, rows.filter(pk=pk)
    last_key = still.values_list("lease_key", flat=True).first()
    if last_key is None:
        return None
    # After a rival's update PostgreSQL checks the row's own columns again, but not a subquery.
    unchanged = rows.model._base_manager.filter(pk__in=still.values("pk"), lease_key=last_key)
    end = _lease_end()
    if not unchanged.update(lease_until=end, lease_key=key, attempts=F("attempts") + attempts):
        return None
    leased = rows.model._base_manager.filter(pk=pk, lease_key=key)
    if (end - timezone.now()).total_seconds() < settings.LEASE_SECONDS / 2:
        _renew(leased)  # The update waited for a lock, such as an import's.
    return leased.first()


def _run_in_worker(kind: Kind[Row], row: Row) -> None:
    if row.attempts > MOST_ATTEMPTS:
        logger.error("%s %d is given up: its workers keep stopping", kind.name, row.pk)
        kind.fail(row, _("The worker stopped several times during this work. It may lack memory."))
        # The count stays, so that only a person's new request risks another worker.
        _while_leased(row).update(lease_until=None, lease_key="")
        return
    started = time.monotonic()
    with _going_first() if kind.queue == Queue.QUICK else nullcontext():
        _run(kind, row, may_retry=row.attempts < MOST_ATTEMPTS)
    logger.info("%s %d ended after %.1f s", kind.name, row.pk, time.monotonic() - started)


@contextmanager
def _going_first() -> Iterator[None]:
    _no_quick_job.clear()
    try:
        yield
    finally:
        _no_quick_job.set()


def _run(kind: Kind[Row], row: Row, *, may_retry: bool) -> None:
    leased = _while_leased(row)
    try:
        # A renewal may be waiting for a lock that the job's own transaction holds.
        with heartbeat(partial(_renew, leased), wait_for_last_beat=False):
            kind.work(row)
    except JobRefusedError as refusal:
        logger.warning("%s %d was refused. Its page says why.", kind.name, row.pk)
        kind.fail(row, str(refusal))
    except Exception as cause:
        if outage_of(cause):
            if may_retry:
                raise  # The lease runs out, and the sweep brings the next attempt.
            if not connection.in_atomic_block and not connection.is_usable():
                connection.close()  # A new one may be able to store the reason.
        logger.exception("%s %d failed", kind.name, row.pk)
        kind.fail(row, _reason(cause))
    leased.update(**NEW_REQUEST)


def _while_leased(row: Row) -> QuerySet[Row]:
    return type(row)._base_manager.filter(pk=row.pk, lease_key=row.lease_key)


def _reason(cause: Exception) -> str:
    if isinstance(cause, MemoryError):
        return _("The worker ran out of memory.")
    return f"{type(cause).__name__}: {cause}".replace("\0", "")


def _renew(leased: QuerySet[Any]) -> None:
    leased.update(lease_until=_lease_end())


def _lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.LEASE_SECONDS)
