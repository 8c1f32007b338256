"""What the commands `worker` and `beat` share."""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import signals
from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.db import connections

from fleet.jobs.heartbeat import worker_is_alive
from fleet.jobs.news import Queue
from fleet.management.base import DatabaseCommand


class BackgroundCommand(DatabaseCommand):
    queues: tuple[Queue, ...] = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--alive-file",
            metavar="FILE",
            type=Path,
            help="Touch this file with every task, and during a long one, for a health check.",
        )

    def handle(self, *args: Any, alive_file: Path | None, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("Set REDIS_URL. Without Redis, `depotcast serve` does this work.")

        signed_at = dict.fromkeys(self.queues, time.time())

        def touch(sender: object, **signal: Any) -> None:
            if isinstance(sender, Queue):
                signed_at[sender] = time.time()
            if alive_file:
                with suppress(OSError):  # The health check will tell.
                    alive_file.touch()
                    # The oldest sign counts, or one queue would hide that the other is stuck.
                    oldest = min(signed_at.values(), default=time.time())
                    os.utime(alive_file, (oldest, oldest))

        worker_is_alive.connect(touch, weak=False)
        signals.after_task_publish.connect(touch, weak=False)
        connections.close_all()
        self.run()

    def run(self) -> None:
        raise NotImplementedError
