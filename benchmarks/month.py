"""A month of nightly exports through the inbox, while workers, Redis and copies fail.

It makes two databases on the server of TEST_DATABASE_URL, and starts a Redis and a mail server
of its own. Each night's export holds the whole log up to that day.
"""

import argparse
import os
import socket
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import date, timedelta
from email import message_from_bytes, policy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZipFile

import psycopg
from aiosmtpd.controller import Controller

from benchmarks import outside_data
from benchmarks.figures import COUNT, MEGABYTES, SECONDS, Figure, report
from benchmarks.scale.sites import Site
from benchmarks.throwaway_site import throwaway_database

KILL, RESTART, CUT = "kill a worker", "restart Redis", "cut the copy short"
_PATIENCE_SECONDS = 600
Night = tuple[str, bytes]


def cincinnati_nights(count: int, history_days: int | None) -> Iterator[Night]:
    with ZipFile(outside_data.FOLDER / "cincinnati" / "work-orders.zip") as archive:
        header, *lines = archive.read("work-orders.csv").splitlines(keepends=True)
    rows = [(date.fromisoformat(line.split(b";")[1].decode()), line) for line in lines]
    first_night = max(day for day, _line in rows) - timedelta(count - 1)
    start = date.min if history_days is None else first_night - timedelta(history_days)
    for night in (first_night + timedelta(n) for n in range(count)):
        own = b"".join(line for day, line in rows if start <= day <= night)
        yield f"orders-{night}.csv", header + own


class Mailbox(list[Any]):
    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:  # noqa: N802
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def names(self, text: str) -> bool:
        return any(text in mail.get_body(["plain"]).get_content() for mail in self)


class Depot(ExitStack):
    """A site that runs unattended, and the faults that can befall it."""

    def __init__(self, server_url: str, profile: Path, workers: int, lease_seconds: int) -> None:
        super().__init__()
        self.server_url, self.profile = server_url, profile
        self.workers, self.lease_seconds = workers, lease_seconds
        self.mailbox, self.redis_port = Mailbox(), _free_port()
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.held: list[str] = []

    def open(self) -> None:
        self.folder = Path(self.enter_context(TemporaryDirectory(prefix="depotcast-benchmark-")))
        (self.folder / "inbox").mkdir()
        self.url = self.enter_context(throwaway_database(self.server_url))
        self.inside = self.enter_context(Site(self.folder, self.url).process())
        self.inside.submit(_set_up, self.profile).result()
        self.database = self.enter_context(psycopg.connect(self.url, autocommit=True))
        mail = Controller(self.mailbox, "127.0.0.1", _free_port(), ready_timeout=60)
        mail.start()
        self.callback(mail.stop)
        self.variables = {k: v for k, v in os.environ.items() if not k.startswith("DEPOTCAST_")} | {
            "DATABASE_URL": self.url,
            "REDIS_URL": f"redis://127.0.0.1:{self.redis_port}/0",
            "DEPOTCAST_DATA": str(self.folder),
            "DEPOTCAST_INBOX": str(self.folder / "inbox"),
            "DEPOTCAST_INBOX_SECONDS": "1",
            "DEPOTCAST_CLAIM_SECONDS": str(self.lease_seconds),
            "DEPOTCAST_EMAIL_HOST": "127.0.0.1",
            "DEPOTCAST_EMAIL_PORT": str(mail.port),
            "DEPOTCAST_EMAIL_FROM": "depotcast@example.org",
            "DEPOTCAST_URL": "https://depotcast.example.org",
        }
        for name in ("redis", "beat", *(f"worker-{n}" for n in range(self.workers))):
            self._start(name)

    def pass_night(self, name: str, content: bytes, fault: str) -> None:
        path = self.folder / "inbox" / name
        if fault == CUT:
            path.write_bytes(content[: content.rindex(b"\n", 0, len(content) * 9 // 10) - 2])
            self._wait_until(lambda: self._state_of(name, path) == "waiting")
            self.held.append(name)
            self._restart("redis")  # The news of its note may go with it.
            self._wait_until(lambda: self.mailbox.names(name))
        if fault == KILL:
            self._kill_during_import(lambda: path.write_bytes(content))
        else:
            path.write_bytes(content)
        if fault == RESTART:
            self._wait_until(lambda: self._state_of(name, path))
            self._restart("redis")
        self._wait_until(lambda: self._state_of(name, path) in ("done", "waiting", "repeated"))
        if self._state_of(name, path) == "waiting":  # The planner reads the mail, and accepts.
            self.held.append(name)
            self._wait_until(lambda: self.mailbox.names(name))
            print(f"{name} waited: {self.inside.submit(_accept).result()}", flush=True)
            self._wait_until(lambda: self._state_of(name, path) == "done")

    def lost_notes(self) -> int:
        self._wait_until(
            lambda: not self.ask("SELECT 1 FROM depotcast_note WHERE state = 'waiting'")
        )
        made = {row[0] for row in self.ask("SELECT message_id FROM depotcast_note")}
        untold = [name for name in self.held if not self.mailbox.names(name)]
        return len(made - {mail["Message-ID"] for mail in self.mailbox}) + len(untold)

    def ask(self, query: Any, *values: Any) -> list[tuple[Any, ...]]:
        return self.database.execute(query, values or None).fetchall()

    def _state_of(self, name: str, path: Path) -> str:
        """A night with no new order repeats the last one's bytes, and so has no row of its own."""
        query = "SELECT name, state FROM fleet_inboxfile WHERE size = %s"
        found = self.ask(query, path.stat().st_size)
        return next((state if own == name else "repeated" for own, state in found), "")

    def _kill_during_import(self, deliver: Callable[[], object]) -> None:
        """Held at its last write, the import dies with its rows written but uncommitted."""
        blocked = """SELECT application_name FROM pg_stat_activity
            WHERE datname = current_database() AND wait_event_type = 'Lock'
            AND query LIKE 'INSERT INTO "fleet_journalpage"%'"""
        with psycopg.connect(self.url) as holder:
            holder.execute("LOCK fleet_journalpage IN SHARE MODE")
            deliver()
            self._wait_until(lambda: self.ask(blocked))
            self._restart(self.ask(blocked)[0][0])

    def _start(self, name: str) -> None:
        command = [sys.executable, "-m", "depotcast", name.partition("-")[0]]
        if name == "redis":
            command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.redis_port)]
            command += ["--save", "", "--dir", str(self.folder)]
        with (self.folder / "log").open("a") as log:
            variables = self.variables | {"PGAPPNAME": name}
            process = subprocess.Popen(command, env=variables, stdout=log, stderr=log)
        self.processes[name] = self.enter_context(process)
        self.callback(process.kill)

    def _restart(self, name: str) -> None:
        self.processes[name].kill()
        self.processes[name].wait()
        self._start(name)

    def _wait_until(self, condition: Callable[[], object]) -> None:
        end = time.monotonic() + _PATIENCE_SECONDS
        while not condition():
            if time.monotonic() > end or any(p.poll() is not None for p in self.processes.values()):
                raise RuntimeError((self.folder / "log").read_text()[-5000:])
            time.sleep(0.1)


def replay(depot: Depot, nights: Iterator[Night], faults: dict[int, str]) -> list[Figure]:
    started, done = time.monotonic(), Counter[str]()
    depot.open()
    for number, (name, content) in enumerate(nights):
        depot.pass_night(name, content, fault := faults.get(number, ""))
        done[fault] += 1
    lost, seconds = depot.lost_notes(), time.monotonic() - started
    replayed = depot.inside.submit(_records).result()
    with throwaway_database(depot.server_url) as url:
        last = depot.folder / "inbox" / name
        clean = Site(depot.folder, url).call(_import_once, last, depot.profile)
    ids = [mail["Message-ID"] for mail in depot.mailbox]
    [(unsettled, contents, imports, kept)] = depot.ask(
        """SELECT count(*) FILTER (WHERE state NOT IN ('done', 'overtaken')),
            count(*) FILTER (WHERE state = 'done'), (SELECT count(*) FROM fleet_import),
            (SELECT coalesce(sum(length(content)), 0) FROM fleet_filepiece) FROM fleet_inboxfile"""
    )
    differing = (replayed - clean) + (clean - replayed)
    return [
        Figure("Nights", done.total(), COUNT),
        *(Figure(f"Nights that {fault}", done[fault], COUNT) for fault in (KILL, RESTART, CUT)),
        Figure("Records of one clean import", clean.total(), COUNT, at_least=1),
        Figure("Records that differ from those", differing.total(), COUNT, at_most=0),
        Figure("Imports beyond one for each content", imports - contents, COUNT, at_most=0),
        Figure("Files that waited", len(depot.held), COUNT),
        Figure("Files that still wait", unsettled, COUNT, at_most=0),
        Figure("Notes received", len(set(ids)), COUNT),
        Figure("Notes lost", lost, COUNT, at_most=0),
        Figure("Notes repeated", len(ids) - len(set(ids)), COUNT),
        Figure("Copies kept in the database", kept / 1e6, MEGABYTES),
        Figure("The whole replay", seconds, SECONDS, at_most=3600),
    ]


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as holder:
        return int(holder.getsockname()[1])


def _set_up(profile: Path) -> None:
    from django.core.management import call_command

    from depotcast.accounts.service import create_account

    call_command("profile", profile)
    planner = create_account("planner", "planner")
    planner.email = "planner@example.org"
    planner.save()


def _accept() -> str:
    from fleet.importing.inbox.decisions import accept
    from fleet.models import InboxFile

    accept(file := InboxFile.held().get(), "planner")
    return file.error


def _import_once(path: Path, profile: Path) -> Counter[tuple[Any, ...]]:
    from fleet.importing import import_files, load_profile
    from fleet.management.base import prepare_database

    prepare_database()
    import_files([path], load_profile(profile))
    return _records()


def _records() -> Counter[tuple[Any, ...]]:
    """With every value, but for ids and the times of storing."""
    from fleet.models import LOGS, Vehicle

    names = {"vehicle": "vehicle__number", "equipment": "equipment__code", "depot": "depot__name"}
    found = Counter[tuple[Any, ...]]()
    for model in (Vehicle, *LOGS):
        columns = [
            names.get(field.name, field.name)
            for field in model._meta.concrete_fields
            if field.name not in ("id", "created_at", "updated_at")
        ]
        found.update(
            (model.__name__, *map(str, row)) for row in model.objects.values_list(*columns)
        )
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--history-days", type=int, help="before the month; the default is all")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    if not outside_data.FOLDER.is_dir():
        parser.error(outside_data.ABSENT)
    if not (server_url := os.environ.get("TEST_DATABASE_URL")):
        parser.error("Set TEST_DATABASE_URL to a PostgreSQL server.")
    faults = {0: KILL, 4: RESTART, 8: CUT, 14: KILL, 18: RESTART, 22: CUT, 28: KILL}
    profile = outside_data.FOLDER / "cincinnati" / "work-orders.toml"
    with Depot(server_url, profile, options.workers, lease_seconds=4) as depot:
        figures = replay(depot, cincinnati_nights(30, options.history_days), faults)
    return report([("A month through the inbox", figures)])


if __name__ == "__main__":
    sys.exit(main())
