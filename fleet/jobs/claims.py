"""A worker's hold on a row. It lapses if the worker dies, and another takes the work over.

Imports, analyses, their steps and plans are all claimed through their column `claimed_until`.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime, timedelta
from threading import Event, Thread
from typing import Any

from django.conf import settings
from django.db import Error, connection
from django.db.models import Q, QuerySet
from django.utils import timezone

logger = logging.getLogger(__name__)

# Work that has stopped so many workers is given up.
MOST_CLAIMS = 3
_BEATS_IN_A_CLAIM = 4


def claim_length() -> timedelta:
    return timedelta(seconds=settings.CLAIM_SECONDS)


def claim_end() -> datetime:
    return timezone.now() + claim_length()


def unclaimed() -> Q:
    return Q(claimed_until=None) | Q(claimed_until__lte=timezone.now())


def claim(rows: QuerySet[Any], pk: int, **changes: Any) -> bool:
    """False if another worker was first, or the row is no longer among `rows`."""
    return bool(rows.filter(unclaimed(), pk=pk).update(claimed_until=claim_end(), **changes))


def kept_claimed(*claimed: QuerySet[Any]) -> AbstractContextManager[None]:
    """Renews the claims meanwhile, since one query or one fit may outlast them."""

    def renew() -> None:
        for rows in claimed:
            rows.exclude(claimed_until=None).update(claimed_until=claim_end())

    # A renewal may be waiting for a lock that the caller's own transaction holds.
    return heartbeat(renew, wait_for_last_beat=False)


@contextmanager
def heartbeat(renew: Callable[[], object], *, wait_for_last_beat: bool) -> Iterator[None]:
    """Calls `renew` several times in each claim, from a thread with its own connection."""
    ended = Event()

    def beat() -> None:
        while not ended.wait(settings.CLAIM_SECONDS / _BEATS_IN_A_CLAIM):
            try:
                renew()
            except Error as cause:  # At worst a second worker starts on the job, which is safe.
                logger.warning("A claim could not be renewed: %s", cause)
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
