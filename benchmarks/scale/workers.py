"""One real Celery worker against two, and an idle one, on the Redis of TEST_REDIS_URL."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from uuid import uuid4

from celery import Celery
from django.conf import settings
from django.db.models import F

from benchmarks.figures import SECONDS, TIMES, Figure
from benchmarks.scale.sites import Site
from reliability.jobs.requests import mark_stale, request_analysis
from reliability.models import Analysis, Part
from reliability.scope import Scope

_PATIENCE_SECONDS = 600
_IDLE_SECONDS = 30
MOST_IDLE_SHARE = 0.015


def worker_figures(site: Site) -> list[Figure]:
    broker = os.environ.get("TEST_REDIS_URL")
    if not broker:
        return [Figure("Not measured: set TEST_REDIS_URL", float("nan"), TIMES, at_least=1.6)]
    one, two = (site.call(_time_workers, count, broker) for count in (1, 2))
    return [
        *(
            Figure(f"{workers}, until {name}", seconds, SECONDS)
            for workers, times in (("One worker", one), ("Two workers", two))
            for name, seconds in zip(("the advice", "both parts"), times, strict=True)
        ),
        Figure("Speed of two ÷ one's, the advice", one[0] / two[0], TIMES),
        Figure("Speed of two ÷ one's, both parts", one[1] / two[1], TIMES, at_least=1.6),
    ]


def wait_until(condition: Callable[[], object], pause: float = 0.05) -> None:
    end = time.monotonic() + _PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > end:
            raise TimeoutError(f"Nothing happened in {_PATIENCE_SECONDS} seconds")
        time.sleep(pause)


@contextmanager
def running(command: list[str], log: Path, ready: str, **variables: str) -> Iterator[int]:
    """The id of a process of this site, from when its output says that it is ready."""
    with (
        log.open("w") as output,
        subprocess.Popen(
            command, env=os.environ | variables, stdout=output, stderr=output
        ) as process,
    ):
        try:
            wait_until(lambda: ready in log.read_text() or process.poll() is not None)
            if process.poll() is not None:
                raise RuntimeError(log.read_text())
            yield process.pid
        finally:
            process.terminate()


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")  # user and system


def idle_share(*pids: int) -> float:
    """Of one core. It is CPU time, so a busy machine changes it little."""
    time.sleep(settings.SWEEP_SECONDS)  # The first sweep loads modules.
    before = sum(map(cpu_seconds, pids))
    time.sleep(_IDLE_SECONDS)
    return (sum(map(cpu_seconds, pids)) - before) / _IDLE_SECONDS


def idle_share_with_redis(broker: str) -> float:
    with ExitStack() as stack:
        stack.callback(_forget_queues, Celery(broker=broker, set_as_current=False))
        return idle_share(*(_start(stack, name, broker) for name in ("worker", "beat")))


def _start(stack: ExitStack, name: str, broker: str) -> int:
    """Gives its id once it has taken or sent a task."""
    alive = settings.DATA_FOLDER / f"{uuid4()}.alive"
    command = [sys.executable, "-m", "depotcast", name, f"--alive-file={alive}"]
    process = stack.enter_context(
        subprocess.Popen(command, env=os.environ | {"REDIS_URL": broker}, stderr=subprocess.DEVNULL)
    )
    stack.callback(process.terminate)
    wait_until(alive.exists)
    return process.pid


def _time_workers(count: int, broker: str) -> tuple[float, float]:
    """The seconds from the news until the advice is stored, and until the studies are too."""
    app = Celery(broker=broker, set_as_current=False)
    with ExitStack() as stack:
        stack.callback(_forget_queues, app)
        # Failed analyses wait for a request, so the workers start idle.
        Analysis.objects.update(error="Held", tried_revision=F("revision"))
        for _ in range(count):
            _start(stack, "worker", broker)
        request_analysis(Scope())
        mark_stale()
        Analysis.objects.update(last_change_at=None)
        started = time.perf_counter()
        for queue, name in settings.JOB_QUEUES.items():
            app.send_task("fleet.tasks.run_next_job", [queue], queue=name)
        # Asking more often would take processor time from two workers, and none from one.
        wait_until(lambda: is_current(Part.ADVICE), pause=0.2)
        advice = time.perf_counter() - started
        wait_until(lambda: is_current(Part.STUDIES), pause=0.2)
        return advice, time.perf_counter() - started


def is_current(part: Part) -> bool:
    analysis = Analysis.of(Scope(), part)
    if analysis.error:
        raise RuntimeError(analysis.error)
    return not analysis.is_stale


def _forget_queues(app: Celery) -> None:
    with app.connection_for_write() as connection:
        for name in settings.JOB_QUEUES.values():
            app.amqp.queues[name](connection.default_channel).delete()
