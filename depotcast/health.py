"""Routes for whatever watches the site. They need no login and tell nothing of the records."""

import os
import shutil
from contextlib import suppress
from functools import cache
from math import inf
from tempfile import TemporaryFile
from time import monotonic

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fleet.db.outages import Outage, outage_of
from fleet.jobs.heartbeat import longest_silence, workers_are_alive

_SECONDS_FOR_REDIS = 1
_LEAST_FREE_BYTES = 2**20
_BYTES_TO_TRY = 2**16
_CAUSES = {
    ("database", "down"): "The database does not answer.",
    ("database", "not migrated"): "The database is not migrated. Run `depotcast prepare`.",
    ("storage", Outage.FULL): "The disk of the data folder or of the database is full.",
    ("storage", Outage.READ_ONLY): "The database cannot be written.",
    ("workers", "stopped"): "No worker takes work: the workers or beat have stopped.",
}

_moments = {"workers excused": monotonic(), "database written": -inf}


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"alive": True})


@login_not_required
@require_safe
@never_cache
def ready(request: HttpRequest) -> JsonResponse:
    """Staff can log without Redis, so it is reported but does not count."""
    database, redis = _database_state(), _redis_state()
    storage = folder_fault() or (_database_fault() if database == "ok" else None) or "ok"
    workers = _workers_state(can_give_signs=(database, storage) == ("ok", "ok") and redis != "down")
    states = {"database": database, "redis": redis, "storage": storage, "workers": workers}
    causes = [_CAUSES[state] for state in states.items() if state in _CAUSES]
    reply = {"ready": not causes, **states, "causes": causes}
    return JsonResponse(reply, status=503 if causes else 200)


def give_workers_time() -> None:
    """After a start or an outage, their signs are missing through no fault of theirs."""
    _moments["workers excused"] = monotonic()


def folder_fault() -> Outage | None:
    """Never waits for the database, which an import may be holding."""
    try:
        if shutil.disk_usage(settings.DATA_FOLDER).free < _LEAST_FREE_BYTES:
            return Outage.FULL
        # A quota or a read-only disk shows only in a write.
        with TemporaryFile(dir=settings.DATA_FOLDER) as file:
            file.write(bytes(_BYTES_TO_TRY))
    except OSError as error:
        # With PostgreSQL nothing needs to write there.
        return outage_of(error) or (None if settings.DATABASE_URL else Outage.READ_ONLY)
    return None


def _database_fault() -> Outage | None:
    if connection.vendor == "sqlite":
        return None if os.access(connection.settings_dict["NAME"], os.W_OK) else Outage.READ_ONLY
    if monotonic() - _moments["database written"] < settings.SWEEP_SECONDS:
        return None
    try:
        # A new table needs new room on the server's disk, and waits for no lock.
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("CREATE TEMPORARY TABLE room_to_write AS SELECT 1")
            transaction.set_rollback(True)
    except Error as error:
        if (outage := outage_of(error)) in (Outage.FULL, Outage.READ_ONLY):
            return outage
    _moments["database written"] = monotonic()
    return None


def _workers_state(*, can_give_signs: bool) -> str:
    if not can_give_signs:
        give_workers_time()
        return "unknown"
    try:
        if workers_are_alive():
            return "ok"
    except Error:
        return "unknown"
    is_excused = monotonic() - _moments["workers excused"] < longest_silence()
    return "starting" if is_excused else "stopped"


def _database_state() -> str:
    try:
        applied = MigrationRecorder(connection).applied_migrations()
    except Error:
        return "down"
    return "ok" if _needed_migrations() <= applied.keys() else "not migrated"


@cache
def _needed_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.leaf_nodes())


def _redis_state() -> str:
    if not settings.REDIS_URL:
        return "unused"
    import redis  # Here, so that a site without it starts sooner.

    waits = dict.fromkeys(["socket_timeout", "socket_connect_timeout"], _SECONDS_FOR_REDIS)
    with (
        suppress(redis.RedisError, ValueError),
        redis.Redis.from_url(settings.REDIS_URL, retry=None, **waits) as client,
    ):
        client.ping()
        return "ok"
    return "down"
