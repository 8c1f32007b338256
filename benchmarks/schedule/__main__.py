"""Prints the schedule's figures. Run it with `make bench-schedule`."""

from time import process_time

from benchmarks.schedule.baseline import cost, earliest_due, peak_over_mean
from benchmarks.schedule.depots import depot
from benchmarks.schedule.task import time_the_task
from reliability.scheduling.solver.solve import solve


def main() -> None:
    depots = {
        "2,000 vehicles, open daily": depot(2000, week=7),
        "2,000 vehicles, weekdays": depot(2000),
        "2,000 vehicles, weekdays, all last inspected yesterday": depot(2000, last_done=-1),
        "100 vehicles, weekdays": depot(100),
        "100 vehicles, weekdays, only 7-day checks": depot(100, (7, 7, 7)),
    }
    print("| Depot | CPU time | Cost ÷ the rule's | Busiest day ÷ mean | The rule's busiest day |")
    print("|---|---|---|---|---|")
    for name, problem in depots.items():
        start = process_time()
        visits = solve(problem).visits
        seconds, plain = process_time() - start, earliest_due(problem)
        print(
            f"| {name} | {seconds:.1f} s | {cost(problem, visits) / cost(problem, plain):.2f} "
            f"| {peak_over_mean(problem, visits):.3f} | {peak_over_mean(problem, plain):.2f} |",
            flush=True,
        )
    seconds, stored = time_the_task(2000)
    print(
        f"\nThe Celery task stored {stored:,} visits of 2,000 vehicles in {seconds:.1f} s of CPU."
    )


main()
