"""A night's export, which repeats every record and adds a thousand, against the first import."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import MEGABYTES, SECONDS, TIMES, Figure
from benchmarks.scale.records import TABLES, write_next_night
from benchmarks.scale.sites import Cost, Sites, cost_of
from fleet.importing import import_files, undo_import
from fleet.models import Import


def sections(sites: Sites) -> Iterator[tuple[str, list[Figure]]]:
    with Sites(sites.server_url, sites.share) as own:
        site = own.full
        (folder := site.folder / "night").mkdir()
        old = site.files[TABLES.index("events")]
        events, new = write_next_night(old, folder, sites.share)
        every = [events if path == old else path for path in site.files]
        alone, together = (
            min(site.call(_night, files, new) for _ in range(sites.rounds))
            for files in ([events], every)
        )
    first, figures = site.import_cost, []
    for name, cost, goal in (
        ("The first import", first, None),
        ("The night's events", alone, 1 / 3),
        ("With the other three files again", together, 1 / 3),
    ):
        figures.append(Figure(name, cost.seconds, SECONDS))
        if goal:
            figures += [
                Figure(f"{name} ÷ the first", cost.seconds / first.seconds, TIMES, at_most=goal),
                Figure(f"{name}, in CPU time", cost.cpu_seconds / first.cpu_seconds, TIMES),
            ]
        figures.append(Figure(f"{name}, peak memory", cost.peak_mb, MEGABYTES))
    yield "A nightly file", figures


def _night(files: list[Path], new: int) -> Cost:
    def load() -> None:
        summary = import_files(files)
        if (summary.added, summary.updated) != (new, 0):
            raise RuntimeError(f"{summary.added} added and {summary.updated} updated, of {new} new")

    cost = cost_of(load)
    undo_import(Import.objects.latest("pk"))
    return cost
