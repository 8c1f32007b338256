"""The programme against the best one in truth: `python -m benchmarks.advice.programme`."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from time import process_time

import numpy as np

from benchmarks.advice.population import KINDS, LONGEST, SEED, Kind, draw_type
from benchmarks.figures import PERCENT, TIMES, Figure, report
from benchmarks.histories import history_of
from benchmarks.schedule.following import against_promise, problem_of
from benchmarks.throwaway_site import throwaway_site
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.programme.choosing import choose
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.following import Following
from reliability.advice.programme.menu import Menu
from reliability.advice.summary import analyse, propose, summarise_equipment
from reliability.scheduling.solver.solve import solve
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, SimulatedDepot, simulate_depot
from reliability.simulation.draws import named_stream
from reliability.simulation.truth import expected_cycle, true_cost
from reliability.stats.arrays import Floats, Ints

VISIT_COSTS = (0.25, 1.0, 3.0)
TODAY = 7
# One step goes to at most twice today's interval.
DAYS = np.arange(1, 2 * TODAY + 1)
# Thirteen whole weeks, so that today's weekly schedule costs exactly what its programme does.
PLANNED_DAYS = 91
_true_cost = cache(true_cost)


@dataclass(frozen=True)
class Truth:
    """For one vehicle and day: a row for each type, and a column for each of `DAYS`."""

    cost: Floats
    failures: Floats

    @classmethod
    def of(cls, types: list[EquipmentTruth]) -> "Truth":
        days = DAYS.tolist()
        return cls(
            np.array([[true_cost(one, every) for every in days] for one in types]),
            np.array([[expected_cycle(one, d).failures / d for d in days] for one in types]),
        )

    def total(self, values: Floats, days: Ints) -> float:
        return float(values[np.arange(len(days)), days - 1].sum())

    def cost_of(self, days: Ints, visit_cost: float) -> float:
        return self.total(self.cost, days) + visit_cost / int(days.min())

    def least_cost(self, visit_cost: float) -> float:
        return min(
            float(self.cost[:, chain - 1].min(axis=1).sum() + visit_cost / chain[0])
            for chain in every_chain()
        )

    def fewest_failures(self) -> float:
        """With today's hours, by dynamic programming over the inspections in one whole round."""
        fewest = np.inf
        for chain in every_chain():
            room = int(len(self.failures) * chain[-1] // TODAY)
            least = np.zeros(room + 1)  # By the inspections that may still be spent
            for row in self.failures:
                options = [
                    np.concatenate([np.full(chain[-1] // d, np.inf), least])[: room + 1]
                    + row[d - 1]
                    for d in chain
                ]
                least = np.min(options, axis=0)
            fewest = min(fewest, float(least[-1]))
        return fewest


def every_chain(start: tuple[int, ...] = ()) -> Iterator[Ints]:
    for days in DAYS.tolist():
        if not start or (days > start[-1] and days % start[-1] == 0):
            yield np.array([*start, days])
            if len(start) < 3:
                yield from every_chain((*start, days))


def draw_depot(kind: Kind, number: int, seed: int = SEED, types: int = 20) -> SimulatedDepot:
    random = named_stream(seed, f"programme {kind} {number}")
    equipment = [replace(draw_type(kind, random), code=f"E{n:03}") for n in range(types)]
    plan = DepotPlan(inspection_interval=TODAY, dates_only=kind == "rough")
    return simulate_depot(plan, equipment, int(random.integers(2**32)))


def truths_and_menus(depots: list[SimulatedDepot]) -> tuple[list[Truth], list[Menu]]:
    histories = (history_of(depot, max_interval_days=LONGEST) for depot in depots)
    menus = [analyse(history, Scope()).proposal.menu for history in histories]
    return [Truth.of(list(depot.equipment)) for depot in depots], menus


def choice_figures(
    depots: list[SimulatedDepot], truths: list[Truth], menus: list[Menu]
) -> Iterator[tuple[str, list[Figure]]]:
    today = np.full(len(depots[0].equipment), TODAY)
    for visit_cost in VISIT_COSTS:
        excess, against_today, clear = [], [], []
        for truth, usual in zip(truths, menus, strict=True):
            menu = replace(usual, visit_cost=visit_cost)
            proposal = Proposal(menu, choose(menu, "cheapest"), "cheapest")
            cost = truth.cost_of(proposal.intervals[0], visit_cost)
            excess.append(cost / truth.least_cost(visit_cost) - 1)
            against_today.append(cost / truth.cost_of(today, visit_cost) - 1)
            clear.append(proposal.is_clear)
        yield (
            f"The cheapest programme, with visits at {visit_cost:g}: {len(depots)} depots",
            [
                Figure("Above the best, mean", float(np.mean(excess)), PERCENT, at_most=0.02),
                Figure("Above the best, worst", max(excess), PERCENT, at_most=0.04),
                Figure("Against today, mean", float(np.mean(against_today)), PERCENT),
                Figure("Against today, worst", max(against_today), PERCENT, at_most=0),
                Figure("Called clear", float(np.mean(clear)), PERCENT),
            ],
        )
    won, possible, hours = [], [], []
    for truth, menu in zip(truths, menus, strict=True):
        days = choose(menu, "same-hours")[0]
        now = truth.total(truth.failures, today)
        won.append(1 - truth.total(truth.failures, days) / now)
        possible.append(1 - truth.fewest_failures() / now)
        hours.append(float((TODAY / days).mean()) - 1)
    yield (
        "The same hours",
        [
            Figure("Line failures that could be avoided", float(np.mean(possible)), PERCENT),
            Figure("Share of those won", sum(won) / sum(possible), PERCENT, at_least=0.7),
            Figure("Share won, worst depot", float(np.divide(won, possible).min()), PERCENT),
            Figure("Hours against today, most", max(hours), PERCENT, at_most=0.01),
        ],
    )


def cost_as_worked(truth: EquipmentTruth, days: list[int], end: int) -> float:
    """Of the days from 0 to `end`. The last gap is taken to be as long as the one before it."""
    stops = [*days, max(end, 2 * days[-1] - days[-2])]
    return sum((min(b, end) - max(a, 0)) * _true_cost(truth, b - a) for a, b in pairwise(stops))


def worked_figures(
    depots: list[SimulatedDepot], truths: list[Truth], menus: list[Menu]
) -> Iterator[tuple[str, list[Figure]]]:
    """Each schedule starts from today's weekly inspections, so it pays for the change-over."""
    today = np.full(len(depots[0].equipment), TODAY)
    for visit_cost in VISIT_COSTS:
        excess, against_today = [], []
        off_promise: list[float] = []
        for depot, truth, usual in zip(depots, truths, menus, strict=True):
            menu = replace(usual, visit_cost=visit_cost)
            proposal = Proposal(menu, choose(menu, "cheapest"), "cheapest")
            plan = solve(problem := problem_of(proposal, PLANNED_DAYS, depot.plan.vehicles))
            done = {(v.id, d.check): [d.last_done or 0] for v in problem.vehicles for d in v.duties}
            for visit in plan.visits:
                for check in visit.checks:
                    done[visit.vehicle, check].append(visit.day)
            cost = visit_cost * len(plan.visits) + sum(
                cost_as_worked(depot.equipment[check], days, PLANNED_DAYS)
                for (_, check), days in done.items()
            )
            cost /= PLANNED_DAYS * len(problem.vehicles)
            excess.append(cost / truth.least_cost(visit_cost) - 1)
            against_today.append(cost / truth.cost_of(today, visit_cost) - 1)
            off_promise += map(abs, against_promise(proposal, problem, plan))
        yield (
            f"The recommended schedule as worked, with visits at {visit_cost:g}",
            [
                Figure("Above the best, mean", float(np.mean(excess)), PERCENT, at_most=0.02),
                Figure("Above the best, worst", max(excess), PERCENT, at_most=0.04),
                Figure("Against today, worst", max(against_today), "{:.2%}", at_most=0),
                Figure("Hours or visits off the promise, worst", max(off_promise), at_most=0.05),
            ],
        )


def speed_figures(seed: int) -> tuple[str, list[Figure]]:
    history = history_of(draw_depot("plain", 0, seed, types=200), visit_cost=1)
    started = process_time()
    fleet = watch_fleet(history, Scope())
    summaries = [summarise_equipment(EquipmentLog(fleet, item)) for item in history.equipment]
    fitted = process_time()
    following = Following(proposal := propose(fleet, summaries, None))
    for one in summaries:
        following.row(one.equipment_id, one.recommendation, one.case)
    proposal.by_depot()
    chosen = process_time()
    choose(proposal.menu, "same-hours")
    ratios = np.diff([fitted, chosen, process_time()]) / (fitted - started)
    return "Choosing for 200 types ÷ the analysis's time", [
        Figure("The cheapest, with each type's advice", ratios[0], TIMES, at_most=0.1),
        Figure("The same hours", ratios[1], TIMES, at_most=0.1),
    ]


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.advice.programme", description=__doc__)
    parser.add_argument("--seed", type=int, default=SEED, help="default: %(default)s")
    parser.add_argument("--depots", type=int, default=6, help="plain, and rough (%(default)s)")
    options = parser.parse_args()
    with throwaway_site():
        depots = [draw_depot(k, n, options.seed) for k in KINDS for n in range(options.depots)]
        known = truths_and_menus(depots)
        return report(
            [
                *choice_figures(depots, *known),
                *worked_figures(depots, *known),
                speed_figures(options.seed),
            ]
        )


if __name__ == "__main__":
    sys.exit(main())
