"""One real Celery worker against two, and an idle one, on the Redis of TEST_REDIS_URL."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

from celery import Celery
from django.conf import settings
from django.db.models import F

from benchmarks.figures import MEGABYTES, SECONDS, TIMES, Figure
from benchmarks.scale.sites import Site, peak_mb
from reliability.jobs.requests import mark_stale, request_analysis
from reliability.models import Analysis, Part
from reliability.scope import Scope

_PATIENCE_SECONDS = 600
_IDLE_SECONDS = 30
MOST_IDLE_SHARE = 0.015
LEAST_SPEED_OF_TWO = 1.8


class _Timing(NamedTuple):
    """From the news until the advice is stored, and until the studies are too."""

    both_seconds: float
    advice_seconds: float
    cpu_seconds: float  # of all the workers
    peak_mb: float  # of the largest


def worker_figures(site: Site, rounds: int = 1) -> list[Figure]:
    broker = os.environ.get("TEST_REDIS_URL")
    if not broker:
        name = "Not measured: set TEST_REDIS_URL"
        return [Figure(name, float("nan"), TIMES, at_least=LEAST_SPEED_OF_TWO)]
    timings = [[site.call(_time_workers, n, broker) for n in (1, 2)] for _ in range(rounds)]
    one, two = map(min, zip(*timings, strict=True))
    figures = []
    for workers, timing in (("One worker", one), ("Two workers", two)):
        figures += [
            Figure(f"{workers}, until the advice", timing.advice_seconds, SECONDS),
            Figure(f"{workers}, until both parts", timing.both_seconds, SECONDS),
            Figure(f"{workers}, CPU time", timing.cpu_seconds, SECONDS),
            Figure(f"{workers}, peak memory of one", timing.peak_mb, MEGABYTES),
        ]
    speed = one.both_seconds / two.both_seconds
    return [
        *figures,
        Figure("Speed of two ÷ one's, the advice", one.advice_seconds / two.advice_seconds, TIMES),
        Figure("Speed of two ÷ one's, both parts", speed, TIMES, at_least=LEAST_SPEED_OF_TWO),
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
    # The first sweep and the first look for notes load modules.
    time.sleep(settings.NOTES_SECONDS + settings.SWEEP_SECONDS)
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


def _time_workers(count: int, broker: str) -> _Timing:
    app = Celery(broker=broker, set_as_current=False)
    with ExitStack() as stack:
        stack.callback(_forget_queues, app)
        # Failed analyses wait for a request, so the workers start idle.
        Analysis.objects.update(error="Held", tried_revision=F("revision"))
        workers = [_start(stack, "worker", broker) for _ in range(count)]
        request_analysis(Scope())
        mark_stale()
        Analysis.objects.update(last_change_at=None)
        started, before = time.perf_counter(), sum(map(cpu_seconds, workers))
        for queue, name in settings.JOB_QUEUES.items():
            app.send_task("fleet.tasks.run_next_job", [queue], queue=name)
        # Asking more often would take processor time from two workers, and none from one.
        wait_until(lambda: is_current(Part.ADVICE), pause=0.2)
        advice = time.perf_counter() - started
        wait_until(lambda: is_current(Part.STUDIES), pause=0.2)
        both, spent = time.perf_counter() - started, sum(map(cpu_seconds, workers)) - before
        return _Timing(both, advice, spent, max(map(peak_mb, workers)))


def is_current(part: Part) -> bool:
    analysis = Analysis.of(Scope(), part)
    if analysis.error:
        raise RuntimeError(analysis.error)
    return not analysis.is_stale


def _forget_queues(app: Celery) -> None:
    with app.connection_for_write() as connection:
        for name in settings.JOB_QUEUES.values():
            app.amqp.queues[name](connection.default_channel).delete()
