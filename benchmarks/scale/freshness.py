"""Logs failures through the API of `depotcast serve`, and times each until the advice counts it."""

import json
import re
import sys
import time
from io import StringIO
from typing import Any
from urllib.request import Request, urlopen

from django.conf import settings
from django.core.management import call_command
from django.utils import timezone

from benchmarks.figures import SECONDS, Figure
from benchmarks.scale.sites import Site
from benchmarks.scale.workers import is_current, running, wait_until
from fleet.models import Event
from reliability.demo import load_demo_depot
from reliability.jobs.analyses import refresh_default
from reliability.models import Analysis, Part
from reliability.scope import Scope

_SERVE = [sys.executable, "-m", "depotcast", "serve", "--port", "0"]


def freshness_figures(empty: Site) -> list[Figure]:
    empty.call(_load_demo)
    return [
        Figure(name, seconds, SECONDS, at_most=2)
        for name, seconds in empty.call(time_failures).items()
    ]


def _load_demo() -> None:
    load_demo_depot(timezone.now().date())
    refresh_default()


def time_failures() -> dict[str, float]:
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

    def time_one() -> float:
        before, started = failures(), time.perf_counter()
        event = {"vehicle": last.vehicle.number, "equipment": last.equipment.code}
        call("events/", event | {"occurred_at": timezone.now().isoformat()})
        # Asking the API twenty times a second would slow the worker, which shares its process.
        wait_until(lambda: is_current(Part.ADVICE))
        if failures() != before + 1:
            raise RuntimeError("The recommendations do not count the new failure")
        return time.perf_counter() - started

    with running(_SERVE, log, "Press Ctrl-C"):
        api = re.findall(r"running at (\S+)", log.read_text())[0] + "api/v1/"
        times = {"The first after a start": time_one()}
        wait_until(lambda: is_current(Part.STUDIES))
        times["While the worker is idle"] = time_one()
        wait_until(lambda: Analysis.of(Scope(), Part.STUDIES).status == "running")
        times["While the studies run"] = time_one()
    return times
