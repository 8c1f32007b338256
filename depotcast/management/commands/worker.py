import signal
import time
from threading import Event
from typing import Any

from django.core.management import CommandError

from depotcast import server
from depotcast.management.background import BackgroundCommand
from fleet.jobs.news import Queue

_SECONDS_BETWEEN_CHECKS = 0.5


class Command(BackgroundCommand):
    help = (
        "Run one Celery worker, beside gunicorn. It does one quick job and one long job at a "
        "time: start several."
    )
    queues = tuple(Queue)

    def run(self) -> None:
        stopping = Event()

        def stop_after_these_jobs(number: int, frame: Any) -> None:
            stopping.set()
            signal.signal(number, signal.SIG_DFL)  # A second signal does not wait.

        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop_after_these_jobs)
        workers = server.start_workers()
        while not stopping.is_set() and all(worker.is_alive() for worker in workers):
            time.sleep(_SECONDS_BETWEEN_CHECKS)
        server.stop_workers()
        for worker in workers:
            worker.join()
        if not stopping.is_set():
            raise CommandError("The worker has stopped by itself. Start it again.")
