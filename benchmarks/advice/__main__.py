"""Measures the advice against its goals. The exit status is 1 if one is missed."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.advice import intervals, running_in, turnover
from benchmarks.advice.population import KINDS, SEED, inspected_types, repaired_types
from benchmarks.figures import Figure, report
from benchmarks.throwaway_site import throwaway_site

FITTED_TYPES, REPAIRED_TYPES, FLEETS = 400, 200, 10
ASSUMED_TYPES_BY_INTERVAL = {7: 200, 3: 60, 14: 60, 28: 60}

Sections = Iterator[tuple[str, list[Figure]]]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.advice", description=__doc__)
    parser.add_argument(
        "--data",
        type=Path,
        default=Path("../shared/data"),
        metavar="FOLDER",
        help="holds toronto/, cincinnati/ and simulated/ (default: %(default)s)",
    )
    parser.add_argument("--seed", type=int, default=SEED, help="default: %(default)s")
    parser.add_argument("--spans", action="store_true", help="measure only the service spans")
    options = parser.parse_args()
    if options.seed < 0:
        parser.error("--seed must not be negative")
    with throwaway_site():
        return report((_spans if options.spans else _sections)(options.seed, options.data))


def _sections(seed: int, data: Path) -> Sections:
    yield from _fitted(seed)
    yield from _assumed(seed)
    yield from _running_in(seed)
    yield from _imported(data)
    yield from _spans(seed, data)


def _fitted(seed: int) -> Sections:
    for kind in KINDS:
        trials = inspected_types(kind, FITTED_TYPES, seed)
        yield (
            f"Inspections recorded: {len(trials)} {kind} types",
            intervals.optimum_figures(trials, kind)
            + intervals.clear_change_figures(trials)
            + running_in.inspected_figures(trials),
        )


def _assumed(seed: int) -> Sections:
    for kind in KINDS:
        every = []
        for days, count in ASSUMED_TYPES_BY_INTERVAL.items():
            trials = inspected_types(kind, count, seed, days, recorded=False)
            every += trials
            title = f"Inspections not recorded: {count} {kind} types, every {days} days"
            yield title, intervals.assumed_figures(trials)
        title = f"Inspections not recorded: all {len(every)} {kind} types"
        yield title, intervals.clear_change_figures(every)


def _running_in(seed: int) -> Sections:
    trials = repaired_types(15, 0.5, REPAIRED_TYPES, seed)
    yield f"Running-in after a repair: {len(trials)} types", running_in.accuracy_figures(trials)
    for spread in (0.5, 1):
        trials = repaired_types(1, spread, REPAIRED_TYPES, seed)
        title = f"No running-in: {len(trials)} types, vehicle rates deviating by {spread:.0%}"
        yield title, [running_in.false_after_repair(trials)]


def _imported(data: Path) -> Sections:
    # Here, because the models need the site.
    from benchmarks.advice.imported import independent_types, toronto_figures

    if _present(data / "simulated"):
        trials = independent_types(data / "simulated")
        yield (
            f"A depot from an independent simulator: {len(trials)} types",
            intervals.optimum_figures(trials, "plain") + intervals.clear_change_figures(trials),
        )
    if _present(data / "toronto"):
        yield "Toronto subway, 2022 to 2024", toronto_figures(data / "toronto")


def _spans(seed: int, data: Path) -> Sections:
    from benchmarks.advice.imported import SPAN_LOGS, span_figures

    for name, fleet in (turnover.LOGS | turnover.THIN_LOGS).items():
        figures = turnover.turnover_figures(
            fleet, range(seed, seed + FLEETS), name in turnover.LOGS
        )
        yield f"Service spans: {name}", figures
    for name, (files, profile) in SPAN_LOGS.items():
        if _present((data / files).parent):
            yield f"Service spans: {name}", span_figures(data, files, profile)


def _present(folder: Path) -> bool:
    if not folder.is_dir():
        print(f"Skipped: there is no folder {folder}. Name its parent with --data.\n")
    return folder.is_dir()


if __name__ == "__main__":
    sys.exit(main())
