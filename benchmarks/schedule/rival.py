"""The scheduler against HiGHS: `python -m benchmarks.schedule.rival`."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from time import perf_counter, process_time

from benchmarks.figures import PERCENT, SECONDS, Figure, report
from benchmarks.schedule.bound import lower_bound
from benchmarks.schedule.highs import highs_plan
from benchmarks.schedule.tight import DAYS, VEHICLES, score, tight_depot
from reliability.scheduling.solver.solve import solve

TIMES_AS_LONG = 10


def compare(sizes: Sequence[int], spare: float, days: int) -> Iterator[tuple[str, list[Figure]]]:
    one = tight_depot(1, spare, days=days)
    bound = lower_bound(one)
    for copies in (size // VEHICLES for size in sizes):
        capacity = copies * (one.minutes_per_day or 0)
        problem = replace(tight_depot(copies, spare, days=days), minutes_per_day=capacity)
        started, cpu = perf_counter(), process_time()
        visits = solve(problem).visits
        seconds, own_cpu = perf_counter() - started, process_time() - cpu
        rival = highs_plan(problem, copies, TIMES_AS_LONG * seconds)
        rival_cpu, cost = process_time() - cpu - own_cpu, score(problem, visits)
        figures = [
            Figure("The scheduler's CPU time", own_cpu, SECONDS),
            Figure("HiGHS's CPU time", rival_cpu, SECONDS),
            Figure("Above the lower bound", cost / (copies * bound) - 1, PERCENT),
        ]
        if rival:
            excess = cost / score(problem, rival) - 1
            figures.append(Figure("Above HiGHS's best plan", excess, PERCENT, at_most=0.01))
        note = "" if rival else ". HiGHS found no plan"
        yield f"{len(problem.vehicles):,} vehicles, {spare:.0%} spare{note}", figures


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.schedule.rival", description=__doc__)
    parser.add_argument("--vehicles", type=int, nargs="+", default=[100, 500, 2000])
    parser.add_argument("--spare", type=float, default=0.18, help="capacity (%(default)s)")
    parser.add_argument("--days", type=int, default=DAYS)
    options = parser.parse_args()
    return report(compare(options.vehicles, options.spare, options.days))


if __name__ == "__main__":
    sys.exit(main())
