"""Tells the workers that a queue has work, once the change that made it is committed.

A thread does the sending, so that no request waits for a broker. News that is lost costs a few
seconds, until the sweep repeats it.
"""

import logging
from enum import StrEnum
from math import inf
from threading import Condition, Thread
from time import monotonic, sleep
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.utils.module_loading import import_string

logger = logging.getLogger("celery.news")

# A stream of changes then sends a few messages a second, and not one for each record.
_SECONDS_BETWEEN_SENDS = 0.05


class Queue(StrEnum):
    """Each has a worker of its own, so that the advice never waits for long work."""

    QUICK = "quick"
    LONG = "long"


def announce(*queues: Queue, after: float = 0) -> None:
    def tell() -> None:
        _sender.add(queues, monotonic() + after)

    if not settings.SENDS_JOB_NEWS:
        return
    if connection.in_atomic_block:
        transaction.on_commit(tell)
    else:
        tell()  # `on_commit` would connect to the database, which may be away.


def send(queue: Queue) -> None:
    app = import_string(settings.JOB_NEWS_APP)
    entry: Any = settings.CELERY_BEAT_SCHEDULE[f"sweep-{queue}"]
    app.send_task(entry["task"], entry["args"], retry=False, **entry["options"])


class _Sender:
    def __init__(self) -> None:
        self._changed = Condition()
        self._due = dict.fromkeys(Queue, inf)
        self._thread: Thread | None = None

    def add(self, queues: tuple[Queue, ...], due: float) -> None:
        """Of two times the earlier serves, since a worker that comes too soon asks again."""
        with self._changed:
            for queue in queues:
                self._due[queue] = min(self._due[queue], due)
            if not (self._thread and self._thread.is_alive()):  # A fork keeps no thread.
                self._thread = Thread(name="job news", target=self._keep_sending, daemon=True)
                self._thread.start()
            self._changed.notify()

    def _keep_sending(self) -> None:
        while True:
            for queue in self._next_due():
                try:
                    send(queue)
                except Exception:
                    logger.warning("The workers could not be told of new work", exc_info=True)
            sleep(_SECONDS_BETWEEN_SENDS)

    def _next_due(self) -> list[Queue]:
        with self._changed:
            while (wait := min(self._due.values()) - monotonic()) > 0:
                self._changed.wait(None if wait == inf else wait)
            ready = [queue for queue, due in self._due.items() if due <= monotonic()]
            self._due.update(dict.fromkeys(ready, inf))
            return ready


_sender = _Sender()
