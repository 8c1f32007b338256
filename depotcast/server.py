"""The web server, a Celery worker for each queue, and beat, as threads of one process."""

import socket
import sys
import time
from collections.abc import Callable
from threading import Thread

from celery.beat import Scheduler, Service
from celery.worker import WorkController, state
from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from kombu.exceptions import KombuError
from waitress.server import create_server

from depotcast import health
from depotcast.celery import app, new_app
from depotcast.waitress_channel import Channel
from fleet.jobs.news import Queue, announce
from fleet.views.downloads import waiting_room

# Each sleeps in a thread of its own, and holds a connection to the database.
_WAITING_DOWNLOADS = 20
_SECONDS_BETWEEN_CHECKS = 0.5
# A task that needs longer is left: its work waits in the database for the next start.
_SECONDS_TO_FINISH = 3


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        address = socket.getaddrinfo(host, port, family, socket.SOCK_STREAM)[0][4]
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise CommandError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        ) from error


def check_broker() -> None:
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
    except (KombuError, ValueError) as error:
        raise CommandError(f"Cannot use the Redis of REDIS_URL: {error}") from error


def start_workers() -> list[Thread]:
    # Both are made before either runs, so that one thread imports the tasks.
    workers = {queue: _new_worker(name) for queue, name in settings.JOB_QUEUES.items()}
    settings.SENDS_JOB_NEWS = True
    announce(*Queue)
    return [_start(f"worker for {queue} jobs", each.start) for queue, each in workers.items()]


def stop_workers() -> None:
    """Each stops after its present job."""
    state.should_stop = 0  # type: ignore[assignment]
    announce(*Queue)  # This wakes an idle one.


def _new_worker(queue_name: str) -> WorkController:
    return WorkController(
        app=new_app(),  # An app listens to one set of queues.
        queues=[queue_name],
        pool_cls="solo",
        concurrency=1,
        # A process has one event loop, and a worker on it may stay deaf after losing Redis.
        use_eventloop=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )


def new_beat() -> Service:
    # The plain scheduler keeps no file.
    return Service(app, scheduler_cls=Scheduler)


def run(listener: socket.socket, on_ready: Callable[[], None]) -> None:
    """Serves until KeyboardInterrupt, or until one of the threads stops by itself."""
    web = create_server(
        get_wsgi_application(),
        sockets=[listener],
        ident="Depotcast",
        max_request_body_size=sys.maxsize,  # `Channel` applies the limit of each address.
        # Behind a proxy the site reads these headers itself, as it does under gunicorn.
        clear_untrusted_proxy_headers=not settings.HTTPS,
    )
    web.channel_class = Channel
    waiting_room.seats = _WAITING_DOWNLOADS
    waiting_room.on_change = lambda more: web.task_dispatcher.set_thread_count(
        web.adj.threads + more
    )
    health.give_workers_time()
    workers, beat = start_workers(), new_beat()
    threads = [*workers, _start("Celery beat", beat.start), _start("web server", web.run)]
    try:
        on_ready()
        while not (stopped := [thread.name for thread in threads if not thread.is_alive()]):
            time.sleep(_SECONDS_BETWEEN_CHECKS)
        raise CommandError(f"The {stopped[0]} has stopped, so the site stops too. Start it again.")
    finally:
        stop_workers()
        web.task_dispatcher.shutdown(timeout=_SECONDS_TO_FINISH)
        end = time.monotonic() + _SECONDS_TO_FINISH
        for worker in workers:
            worker.join(max(end - time.monotonic(), 0))
        beat.stop()


def _start(name: str, job: Callable[[], object]) -> Thread:
    thread = Thread(name=name, target=job, daemon=True)
    thread.start()
    return thread
