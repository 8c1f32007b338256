"""The analysis, against pandas' `read_sql`, a tenth of the data, and a second worker."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from sqlalchemy import create_engine

from benchmarks.figures import MEGABYTES, SECONDS, TIMES, Figure
from benchmarks.scale.freshness import freshness_figures
from benchmarks.scale.sites import Cost, Site, Sites, cost_of
from benchmarks.scale.workers import worker_figures
from fleet.models import Event, Inspection, OdometerReading, Vehicle
from reliability.jobs.analyses import refresh_scope
from reliability.jobs.requests import mark_stale
from reliability.models import Part
from reliability.scope import Scope


def sections(sites: Sites) -> Iterator[tuple[str, list[Figure]]]:
    yield "Analysis in one process", one_process_figures(sites.full, sites.tenth)
    yield "Analysis by workers", worker_figures(sites.full, sites.rounds)
    yield (
        "From a logged failure to its advice, and at rest",
        freshness_figures(sites.empty()),
    )


def one_process_figures(full: Site, tenth: Site) -> list[Figure]:
    parts, theirs = full.call(_analyse), full.call(_with_pandas, full)
    ours, small = _together(parts), _together(tenth.call(_analyse))
    return [
        *(Figure(part.label, cost.seconds, SECONDS) for part, cost in parts.items()),
        Figure("Both", ours.seconds, SECONDS),
        Figure("pandas", theirs.seconds, SECONDS),
        *(
            Figure(f"{part.label} ÷ pandas' time", cost.seconds / theirs.seconds, TIMES)
            for part, cost in parts.items()
        ),
        Figure("Time ÷ pandas'", ours.seconds / theirs.seconds, TIMES, at_most=5),
        Figure("CPU time ÷ pandas'", ours.cpu_seconds / theirs.cpu_seconds, TIMES),
        Figure("Peak memory", ours.peak_mb, MEGABYTES, at_most=1500),
        Figure("Time ÷ a tenth's", ours.seconds / small.seconds, TIMES, at_most=11),
        Figure("CPU time ÷ a tenth's", ours.cpu_seconds / small.cpu_seconds, TIMES),
        Figure("Peak memory ÷ a tenth's", ours.peak_mb / small.peak_mb, TIMES, at_most=11),
    ]


def _analyse() -> dict[Part, Cost]:
    """Each part reads the records, analyses them and stores its run."""

    def run(part: Part) -> Cost:
        return cost_of(lambda: _refresh(part))

    mark_stale()
    return {part: run(part) for part in Part}


def _refresh(part: Part) -> None:
    if error := refresh_scope(Scope(), part).error:
        raise RuntimeError(error)


def _together(parts: dict[Part, Cost]) -> Cost:
    seconds, cpu_seconds, peaks = zip(*parts.values(), strict=True)
    return Cost(sum(seconds), sum(cpu_seconds), max(peaks))


def _with_pandas(site: Site) -> Cost:
    """Whole rows. On SQLite, pandas is quicker without SQLAlchemy in between."""
    engine = create_engine(site.sqlalchemy_url)
    plain = engine.raw_connection()
    source: Any = engine if site.database_url else plain.driver_connection
    tables = [model._meta.db_table for model in (Vehicle, Event, Inspection, OdometerReading)]
    queries = [f"SELECT * FROM {table}" for table in tables]
    return cost_of(lambda: [pd.read_sql(query, source) for query in queries])
