"""Times failures logged on the demo depot until the advice counts them, and then the idle site."""

import json
import os
import re
import sys
import time
from io import StringIO
from typing import Any
from urllib.request import Request, urlopen

from django.conf import settings
from django.core.management import call_command
from django.utils import timezone

from benchmarks.figures import PERCENT, SECONDS, Figure
from benchmarks.scale.sites import Site
from benchmarks.scale.workers import (
    MOST_IDLE_SHARE,
    cpu_seconds,
    idle_share,
    idle_share_with_redis,
    is_current,
    running,
    wait_until,
)
from fleet.models import Event
from reliability.demo import load_demo_depot
from reliability.jobs.analyses import refresh_default
from reliability.models import Analysis, Part
from reliability.scope import Scope

_SERVE = [sys.executable, "-m", "depotcast", "serve", "--port", "0"]


def freshness_figures(empty: Site) -> list[Figure]:
    empty.call(_load_demo)
    broker = os.environ.get("TEST_REDIS_URL")
    figures = empty.call(_measure_server)
    share = empty.call(idle_share_with_redis, broker) if broker else float("nan")
    name = "Idle worker and beat, of a core" if broker else "Not measured: set TEST_REDIS_URL"
    return [*figures, Figure(name, share, PERCENT, at_most=MOST_IDLE_SHARE)]


def _load_demo() -> None:
    load_demo_depot(timezone.now().date())
    refresh_default()


def _measure_server() -> list[Figure]:
    call_command("user", "add", "gateway", "--role=staff", "--no-password", stdout=StringIO())
    call_command("token", "gateway", stdout=(token := StringIO()))
    headers = {"Authorization": f"Bearer {token.getvalue().strip()}"}
    last = Event.objects.latest("occurred_at")
    log = settings.DATA_FOLDER / "serve.log"

    def call(route: str, body: object = None) -> Any:
        data = json.dumps(body).encode() if body else None
        sent = Request(api + route, data, headers | {"Content-Type": "application/json"})
        with urlopen(sent) as reply:
            return json.load(reply)

    def failures() -> int:
        rows = call("recommendations/")["results"]
        return sum(row["failures"] for row in rows)

    def time_one(name: str) -> list[Figure]:
        before, spent, started = failures(), cpu_seconds(pid), time.perf_counter()
        event = {"vehicle": last.vehicle.number, "equipment": last.equipment.code}
        call("events/", event | {"occurred_at": timezone.now().isoformat()})
        # Asking the API twenty times a second would slow the worker, which shares its process.
        wait_until(lambda: is_current(Part.ADVICE))
        if failures() != before + 1:
            raise RuntimeError("The recommendations do not count the new failure")
        return [
            Figure(name, time.perf_counter() - started, SECONDS, at_most=2),
            Figure(f"{name}, the server's CPU time", cpu_seconds(pid) - spent, SECONDS),
        ]

    with running(_SERVE, log, "Press Ctrl-C") as pid:
        api = re.findall(r"running at (\S+)", log.read_text())[0] + "api/v1/"
        figures = time_one("The first after a start")
        wait_until(lambda: is_current(Part.STUDIES))
        figures += time_one("While the worker is idle")
        wait_until(lambda: Analysis.of(Scope(), Part.STUDIES).status == "running")
        figures += time_one("While the studies run")
        wait_until(lambda: is_current(Part.STUDIES))
        idle = Figure("Idle server, of a core", idle_share(pid), PERCENT, at_most=MOST_IDLE_SHARE)
    return [*figures, idle]
