"""Measures the advice against its goals. The exit status is 1 if one is missed."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks import outside_data
from benchmarks.advice import intervals, paperwork, running_in, turnover
from benchmarks.advice.paperwork_depots import CASES, Scored, draw_depot, score
from benchmarks.advice.population import KINDS, SEED, inspected_types, repaired_types
from benchmarks.figures import Figure, report
from benchmarks.throwaway_site import throwaway_site

FITTED_TYPES, REPAIRED_TYPES, FLEETS = 400, 200, 10
ASSUMED_TYPES_BY_INTERVAL = {7: 200, 3: 60, 14: 60, 28: 60}
# The outside depots' folders, and the case that each is an example of.
OUTSIDE_DEPOTS = {
    "late-findings": "late",
    "unlogged-visits": "unlogged",
    "done-at-breakdown": "breakdown",
    "ageing-with-turnover": "ageing",
    "no-findings-logged": "no-findings",
    "weekly-done-at-breakdown": "weekly-breakdown",
}
PAPERWORK_PARTS = ("weekly", *CASES, "outside")

Sections = Iterator[tuple[str, list[Figure]]]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.advice", description=__doc__)
    parser.add_argument(
        "--data",
        type=Path,
        default=outside_data.FOLDER,
        metavar="FOLDER",
        help="holds toronto/, cincinnati/, simulated/ and paperwork/ (default: %(default)s)",
    )
    parser.add_argument("--seed", type=int, default=SEED, help="default: %(default)s")
    parser.add_argument("--spans", action="store_true", help="measure only the service spans")
    parser.add_argument(
        "--paperwork",
        nargs="*",
        choices=PAPERWORK_PARTS,
        metavar="PART",
        help=f"measure only the depots with habits: each, or some of {', '.join(PAPERWORK_PARTS)}",
    )
    parser.add_argument(
        "--depots", type=int, default=6, help="of each habit (default: %(default)s)"
    )
    parser.add_argument("--cycle", type=int, metavar="DAYS", help="today's interval in all of them")
    parser.add_argument(
        "--types", type=int, default=FITTED_TYPES, help="plain, and rough (default: %(default)s)"
    )
    parser.add_argument(
        "--each", action="store_true", help="print a line for each type with habits"
    )
    options = parser.parse_args()
    if options.seed < 0:
        parser.error("--seed must not be negative")
    if min(options.depots, options.types, 1 if options.cycle is None else options.cycle) < 1:
        parser.error("--depots, --types and --cycle must be at least 1")
    with throwaway_site():
        return report(_sections(options))


def _sections(options: argparse.Namespace) -> Sections:
    seed, data = options.seed, options.data
    if options.spans:
        yield from _spans(seed, data)
        return
    yield from _paperwork(options)
    if options.paperwork is not None:
        return
    yield from _assumed(seed)
    yield from _running_in(seed)
    yield from _imported(data)
    yield from _spans(seed, data)


def _paperwork(options: argparse.Namespace) -> Sections:
    parts = options.paperwork or PAPERWORK_PARTS
    if "weekly" in parts:
        yield from _fitted(options.seed, options.types)
    yield from paperwork.sections((n, _simulated(n, options)) for n in CASES if n in parts)
    if "outside" in parts and _present(options.data / "paperwork"):
        for title, figures in paperwork.sections(_outside(options)):
            yield f"Outside: {title}", figures


def _simulated(name: str, options: argparse.Namespace) -> list[Scored]:
    types = []
    for number in range(options.depots):
        depot = draw_depot(name, number, options.seed, options.cycle)
        scored = score(depot)
        if options.each:
            print(depot.plan, depot.habits, *map(paperwork.describe, scored), sep="\n")
        types += scored
    return types


def _outside(options: argparse.Namespace) -> Iterator[tuple[str, list[Scored]]]:
    from benchmarks.advice.imported import paperwork_types

    for folder, name in OUTSIDE_DEPOTS.items():
        scored = paperwork_types(options.data / "paperwork" / folder)
        if options.each:
            print(folder, *map(paperwork.describe, scored), sep="\n")
        yield name, scored


def _fitted(seed: int, count: int) -> Sections:
    for kind in KINDS:
        trials = inspected_types(kind, count, seed)
        yield (
            f"Inspections recorded: {len(trials)} {kind} types",
            intervals.optimum_figures(trials, kind, full_size=True)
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
