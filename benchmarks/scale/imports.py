"""The import, against pandas' `read_csv` and `to_sql`, and against a tenth of the data."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import create_engine

from benchmarks.figures import COUNT, MEGABYTES, SECONDS, TIMES, Figure
from benchmarks.scale.records import twenty_rules
from benchmarks.scale.sites import Cost, ImportedSite, Sites, cost_of
from fleet.importing import import_files
from fleet.importing.profile import parse_profile
from fleet.models import Event, Inspection, Vehicle


def sections(sites: Sites) -> Iterator[tuple[str, list[Figure]]]:
    full, rounds = sites.full, [_round(sites)]
    for _ in range(sites.rounds - 1):
        with Sites(sites.server_url, sites.share) as again:
            rounds.append(_round(again))
    # Whatever else the machine does can only slow a run down, so each side's quickest counts.
    ours, ruled, tenth, theirs = map(min, zip(*rounds, strict=True))
    yield "Records", [Figure(name, count, COUNT) for name, count in full.call(_counts).items()]
    figures = [
        Figure("Depotcast", ours.seconds, SECONDS),
        Figure("pandas", theirs.seconds, SECONDS),
        Figure("Time ÷ pandas'", ours.seconds / theirs.seconds, TIMES, at_most=3),
        Figure("CPU time ÷ pandas'", ours.cpu_seconds / theirs.cpu_seconds, TIMES),
        Figure("Peak memory", ours.peak_mb, MEGABYTES),
        Figure(
            "Time with twenty rules ÷ without", ruled.seconds / ours.seconds, TIMES, at_most=4 / 3
        ),
        Figure("Peak memory with twenty rules", ruled.peak_mb, MEGABYTES),
        Figure("Time ÷ a tenth's", ours.seconds / tenth.seconds, TIMES, at_most=11),
        Figure("CPU time ÷ a tenth's", ours.cpu_seconds / tenth.cpu_seconds, TIMES),
        Figure("Peak memory ÷ a tenth's", ours.peak_mb / tenth.peak_mb, TIMES, at_most=11),
    ]
    yield "Import", figures


def _round(sites: Sites) -> tuple[Cost, Cost, Cost, Cost]:
    full = sites.full
    ruled = sites.empty().call(_with_rules, full.files)
    return full.import_cost, ruled, sites.tenth.import_cost, full.call(_with_pandas, full)


def _with_rules(files: list[Path]) -> Cost:
    return cost_of(lambda: import_files(files, parse_profile(twenty_rules())))


def _counts() -> dict[str, int]:
    models = {"Vehicles": Vehicle, "Events": Event, "Inspections": Inspection}
    return {name: model._default_manager.count() for name, model in models.items()}


def _with_pandas(site: ImportedSite) -> Cost:
    engine = create_engine(site.sqlalchemy_url)
    # On SQLite, pandas is quicker without SQLAlchemy in between.
    plain = engine.raw_connection()
    target: Any = engine if site.database_url else plain.driver_connection

    def copy(files: list[Path]) -> None:
        for path in files:
            pd.read_csv(path).to_sql(f"pandas_{path.stem}", target, index=False)

    return cost_of(lambda: copy(site.files))
