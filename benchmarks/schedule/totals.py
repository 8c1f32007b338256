"""What a programme promises, against its schedule: `python -m benchmarks.schedule.totals`."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import chain

import numpy as np

from benchmarks.advice.programme import draw_depot
from benchmarks.figures import Figure, report
from benchmarks.histories import history_of
from benchmarks.schedule.following import against_promise, problem_of
from benchmarks.throwaway_site import throwaway_site
from reliability.advice.programme.describing import Proposal
from reliability.advice.summary import analyse
from reliability.history.days import DAYS_PER_YEAR
from reliability.scheduling.solver.solve import solve
from reliability.scope import Scope

WEEKS, BASES, HORIZONS = (7, 6, 5), range(3, 15), (90, 365)
VEHICLES, GOAL = 30, 0.05


def simulated_figures() -> Iterator[tuple[str, list[Figure]]]:
    """Two types each at one, two and four times the base, after weekly inspections of all."""
    usual = analyse(
        history_of(draw_depot("plain", 0, types=6), visit_cost=1), Scope()
    ).proposal.menu
    for week in WEEKS:
        menu, figures = replace(usual, working_days=[*range(1, week + 1)]), []
        proposals = [Proposal(menu, b * np.array([[1, 1, 2, 2, 4, 4]]), "cheapest") for b in BASES]
        for days in HORIZONS:
            problems = [problem_of(proposal, days, VEHICLES) for proposal in proposals]
            errors = np.abs([*map(against_promise, proposals, problems, map(solve, problems))])
            figures += _figures(days, *errors.max(axis=0))
        yield f"Off the promise, worst of the bases, working {week} days a week", figures


def demo_figures() -> Iterator[tuple[str, list[Figure]]]:
    from fleet.models import Depot
    from fleet.records.writing import correct_record
    from reliability.advice.programme.stored import stored_proposal
    from reliability.demo import load_demo_depot
    from reliability.jobs.analyses import refresh_default
    from reliability.models import Analysis, Part, Plan
    from reliability.scheduling.plans.drafting import make_draft

    load_demo_depot(datetime.now(UTC).date())
    depot = Depot.objects.get(is_simulated=True)
    for week in WEEKS:
        depot.working_days, figures = [*range(1, week + 1)], []
        correct_record(depot)
        if refresh_default().error or not (run := Analysis.find_run(Scope(), Part.ADVICE)):
            raise RuntimeError("The demo could not be analysed.")
        promised = stored_proposal(run).whole()["proposed"]
        for days in HORIZONS:
            plan = Plan(depot=depot, since=depot.today(), days=days, recommended=True)
            visits, years = make_draft(plan).placed, days / DAYS_PER_YEAR
            hours = sum(visit.minutes for visit in visits) / 60 / years / promised["hours"]
            figures += _figures(
                days, abs(hours - 1), abs(len(visits) / years / promised["visits"] - 1)
            )
        levels = "/".join(str(level["every"]) for level in plan.summary["levels"])
        yield f"Off the promise on the demo, working {week} days a week ({levels} days)", figures


def _figures(days: int, hours: float, visits: float) -> list[Figure]:
    return [
        Figure(f"Hours in {days} days", hours, at_most=GOAL),
        Figure(f"Visits in {days} days", visits, at_most=GOAL),
    ]


if __name__ == "__main__":
    with throwaway_site():
        sys.exit(report(chain(simulated_figures(), demo_figures())))
