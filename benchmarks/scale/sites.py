"""The sites of one run. Each piece of work gets a new process, so that its memory is its own."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

from django.core.management import call_command

from benchmarks.scale.records import write_files
from benchmarks.throwaway_site import open_site, throwaway_database

Answer = TypeVar("Answer")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float  # of this process, so without PostgreSQL's
    peak_mb: float


def cost_of(work: Callable[[], object]) -> Cost:
    clock, processor = time.perf_counter(), time.process_time()
    work()
    spent = time.perf_counter() - clock, time.process_time() - processor
    return Cost(*spent, peak_mb())


def peak_mb(process: int | str = "self") -> float:
    # `getrusage` would report the parent's peak, if that is higher.
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


@dataclass(frozen=True)
class Site:
    folder: Path
    database_url: str  # "" for SQLite

    def call(self, work: Callable[..., Answer], *arguments: Any) -> Answer:
        """Runs a module's function in a new process that has this site's settings."""
        with self.process() as process:
            return process.submit(work, *arguments).result()

    def process(self) -> ProcessPoolExecutor:
        opening = (str(self.folder), self.database_url)
        return ProcessPoolExecutor(1, get_context("spawn"), open_site, opening)

    @property
    def sqlalchemy_url(self) -> str:
        if self.database_url:
            return self.database_url.replace("postgresql:", "postgresql+psycopg:", 1)
        return f"sqlite:///{self.folder / 'depotcast.sqlite3'}"


@dataclass(frozen=True)
class ImportedSite(Site):
    files: list[Path]
    import_cost: Cost


class Sites(ExitStack):
    """Makes each site when it is first asked for, and removes them all at the end."""

    def __init__(self, server_url: str, share: float, rounds: int = 1, addresses: str = "") -> None:
        super().__init__()
        self.server_url, self.share, self.rounds = server_url, share, rounds
        self.addresses = addresses  # a pattern for the names of those to time

    @cached_property
    def full(self) -> ImportedSite:
        return self._imported(self.share)

    @cached_property
    def tenth(self) -> ImportedSite:
        return self._imported(self.share / 10)

    def empty(self) -> Site:
        folder = Path(self.enter_context(TemporaryDirectory(prefix="depotcast-benchmark-")))
        url = self.server_url and self.enter_context(throwaway_database(self.server_url))
        site = Site(folder, url)
        site.call(_migrate)
        return site

    def _imported(self, share: float) -> ImportedSite:
        site = self.empty()
        files = write_files(site.folder, share)
        return ImportedSite(site.folder, site.database_url, files, site.call(_import, files))


def _migrate() -> None:
    call_command("migrate", verbosity=0)


def _import(files: list[Path]) -> Cost:
    from fleet.importing import import_files

    return cost_of(lambda: import_files(files))
