"""Pages and API replies on the operator's site, against the same ones on the demo depot."""

import re
import time
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import timedelta
from functools import cache
from typing import NamedTuple

import numpy as np
from django.contrib.auth.models import Group, User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from benchmarks.figures import COUNT, MILLISECONDS, TIMES, Figure
from benchmarks.scale.addresses import UNCOUNTED, addresses
from benchmarks.scale.sites import Site, Sites
from fleet.models import Depot, EquipmentType
from reliability.demo import load_demo_depot, publish_demo_plan
from reliability.jobs.analyses import refresh_scope
from reliability.models import Part
from reliability.scope import Scope

_REQUESTS = 20


class Timing(NamedTuple):
    median_ms: float
    slow_ms: float  # the 95th percentile
    queries: int


def sections(sites: Sites) -> Iterator[tuple[str, list[Figure]]]:
    demo = sites.empty()
    demo.call(load_demo_depot, timezone.localdate() - timedelta(days=1))
    names = [name for name in demo.call(addresses) if re.search(sites.addresses, name)]
    if not names:
        raise SystemExit(f"No address has a name that matches “{sites.addresses}”.")
    for site in (demo, sites.full):
        if not all(name.startswith(UNCOUNTED) for name in names):
            site.call(_set_a_limit)
            site.call(prepare)
        site.call(_vacuum)
    small, large = _taking_turns(names, demo, sites.full)
    ratios = [
        Figure(name, large[name].median_ms / small[name].median_ms, TIMES, at_most=goal)
        for name in names
        for goal in [1.5 if name.startswith(UNCOUNTED) else 2]
    ]
    yield "Pages: time ÷ the demo's", ratios
    slow = [Figure(n, t.slow_ms, MILLISECONDS, at_most=200) for n, t in large.items()]
    yield "Pages: 95th percentile", slow
    most = [
        Figure(f"Most on {name}", max(timing.queries for timing in found.values()), COUNT)
        for name, found in (("the demo depot", small), ("the operator's site", large))
    ]
    yield "Pages: queries", most


def _set_a_limit() -> None:
    """Several pages then look for the vehicles that are past it."""
    if not EquipmentType.with_mandatory_limit():
        first = EquipmentType.objects.earliest("pk")
        EquipmentType.objects.filter(pk=first.pk).update(max_interval_days=14)


def prepare() -> None:
    """Leaves stored results, and a published plan for the first depot."""
    for part in Part:
        refresh_scope(Scope(), part)
    Depot.objects.filter(pk=Depot.default().pk).update(is_simulated=True)
    publish_demo_plan()


def _vacuum() -> None:
    """As PostgreSQL does by itself within a minute or so of an import."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")


def _taking_turns(names: list[str], *sites: Site) -> list[dict[str, Timing]]:
    """Request by request, so that a slow spell of the machine falls on both sites alike."""
    found: list[dict[str, Timing]] = [{} for _ in sites]
    with ExitStack() as stack:
        processes = [stack.enter_context(site.process()) for site in sites]
        own = [process.submit(addresses).result() for process in processes]
        for name in names:
            asked = [(process, each[name]) for process, each in zip(processes, own, strict=True)]
            queries = [process.submit(_queries, address).result() for process, address in asked]
            rounds = [
                [process.submit(_milliseconds, address).result() for process, address in asked]
                for _ in range(_REQUESTS)
            ]
            for timings, times, count in zip(found, np.transpose(rounds), queries, strict=True):
                median, slow = np.percentile(times, [50, 95]).tolist()
                timings[name] = Timing(median, slow, count)
    return found


@cache
def _client() -> Client:
    planner, client = User.objects.get_or_create(username="planner")[0], Client()
    planner.groups.add(Group.objects.get(name="planner"))
    client.force_login(planner)
    return client


def _milliseconds(address: str) -> float:
    client, start = _client(), time.perf_counter()
    if (status := client.get(address, HTTP_HOST="localhost").status_code) != 200:
        raise RuntimeError(f"{address} answered {status}.")
    return 1000 * (time.perf_counter() - start)


def _queries(address: str) -> int:
    """After a first request, which also warms the caches."""
    _milliseconds(address)
    with CaptureQueriesContext(connection) as captured:
        _milliseconds(address)
    return len(captured)
