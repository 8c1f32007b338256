"""Simulated depots with habits, and each type's advice beside its true costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from benchmarks.advice.population import SEED, draw_type
from benchmarks.histories import history_of
from reliability.advice.summary import analyse
from reliability.history.tables import History
from reliability.results import Recommendation
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, Habits, SimulatedDepot, simulate_depot
from reliability.simulation.draws import named_stream

CYCLES = (7, 30, 60, 14, 90, 45)
LONGEST_CYCLES = 8  # each type's maximum, over today's interval
GAP_SPREAD, MISSED_SHARE = 0.15, 0.03

# A habit's strength runs from 0, the mildest that is tried, to 1.
Recipe = Callable[[float], dict[str, Any]]


def _late(strength: float) -> dict[str, Any]:
    return {"late_findings": 0.2 + 0.4 * strength, "late_days": 3 + round(4 * strength)}


def _closed(strength: float) -> dict[str, Any]:
    return {"late_inspections": 0.3 + 0.6 * strength, "closing_days": 2 + round(3 * strength)}


def _breakdown(strength: float) -> dict[str, Any]:
    return {"at_breakdown": 0.5 + 0.5 * strength, "due_after": 0.75 - 0.25 * strength}


def _unlogged(strength: float) -> dict[str, Any]:
    return {"unlogged_visits": 0.15 + 0.2 * strength}


def _minor(strength: float) -> dict[str, Any]:
    return {"minor_ratio": 1 + 3 * strength, "minor_delay": 2 + 6 * strength}


def _hard_use(strength: float) -> dict[str, Any]:
    return {"use_spread": 0.25 + 0.25 * strength}


def _mix(strength: float) -> dict[str, Any]:
    mild = strength - 0.5
    return _late(mild / 2) | _breakdown(mild) | _unlogged(mild / 2)


@dataclass(frozen=True)
class Case:
    title: str
    recipe: Recipe
    cycles: tuple[int, ...] = CYCLES
    noticed_share: float = 0.0
    timed: bool | None = None  # None: one depot in three has times of day


LONG = tuple(cycle for cycle in CYCLES if cycle >= 30)
TIDY = {"tidy": Case("Tidy", lambda _: {})}
MENDABLE = {
    "late": Case("Findings dated late", _late),
    "weekday": Case(
        "Findings dated on one weekday",
        lambda strength: {"late_findings": 0.4 + 0.6 * strength, "late_weekday": 1},
        cycles=CYCLES[1:],
    ),
    "closed": Case("Inspections dated when the order closes", _closed, cycles=CYCLES[1:]),
    "unlogged": Case("Visits not logged", _unlogged),
    "breakdown": Case("Services done at breakdowns", _breakdown, cycles=LONG),
    "mix": Case("Late findings, unlogged visits and services at breakdowns", _mix, cycles=LONG),
    "late-unlogged": Case("Late findings and unlogged visits", lambda s: _late(s) | _unlogged(s)),
}
# What happens in these depots is recorded faithfully.
PHYSICAL = {
    "repairs": Case("Repairs between services, on their own clock", _minor),
    "hard-use": Case("Hard-used vehicles, serviced more often", _hard_use),
    "ageing": Case(
        "Ageing with turnover",
        lambda strength: {"ageing": 0.15 + 0.25 * strength, "turnover": 0.1 + 0.15 * strength},
        cycles=LONG,
    ),
    "everything": Case(
        "The mix, with repairs and hard use", lambda s: _mix(s) | _minor(s) | _hard_use(s), LONG
    ),
}
DOUBTFUL = {
    "no-findings": Case(
        "No findings logged", lambda _: {"unlogged_findings": 1}, noticed_share=0.3
    ),
    "weekly-breakdown": Case(
        "A weekly cycle with services at breakdowns", _breakdown, cycles=(7,), timed=False
    ),
}
CASES = TIDY | MENDABLE | PHYSICAL | DOUBTFUL


@dataclass(frozen=True)
class Scored:
    """One type's advice. `cost` is the truth at any interval, and `best` the cheapest allowed."""

    row: Recommendation
    cost: Callable[[float], float]
    best: int


def draw_depot(
    name: str, number: int, seed: int = SEED, cycle: int | None = None, types: int = 12
) -> SimulatedDepot:
    """100 vehicles and rough types: for a year if the cycle is under a month, or else for three."""
    case, random = CASES[name], named_stream(seed, f"paperwork {name} {number}")
    cycle = cycle or case.cycles[number % len(case.cycles)]
    strength, timed = random.random(), random.random() < 1 / 3
    plan = DepotPlan(
        days=365 if cycle < 30 else 3 * 365,
        inspection_interval=cycle,
        missed_share=MISSED_SHARE,
        dates_only=not (timed if case.timed is None else case.timed),
    )
    equipment = [
        replace(
            _stretched(draw_type("rough", random), cycle),
            code=f"E{n + 1:02}",
            noticed_share=case.noticed_share,
        )
        for n in range(types)
    ]
    habits = Habits(gap_spread=GAP_SPREAD, **case.recipe(strength))
    return simulate_depot(plan, equipment, int(random.integers(2**32)), habits)


def score(depot: SimulatedDepot, history: History | None = None) -> list[Scored]:
    """The planner has entered the costs, today's interval and the maximum, and nothing else."""
    longest = LONGEST_CYCLES * depot.plan.inspection_interval
    summary = analyse(history or history_of(depot, max_interval_days=longest), Scope())
    rows = {each.recommendation["equipment"]: each.recommendation for each in summary.equipment}
    scored = []
    for truth in depot.equipment:
        cost = cache(partial(depot.cost_ahead, truth))
        scored.append(Scored(rows[truth.code], cost, _cheapest(cost, longest)))
    return scored


def _stretched(truth: EquipmentTruth, cycle: int) -> EquipmentTruth:
    """A depot that inspects less often than weekly has slower equipment."""
    slower = cycle / 7
    return replace(
        truth,
        fault_rate=truth.fault_rate / slower,
        sudden_rate=truth.sudden_rate / slower,
        induced=truth.induced / slower,
        mean_delay=truth.mean_delay * slower,
    )


def _cheapest(cost: Callable[[float], float], longest: int) -> int:
    """A coarse search, and then every day around its best."""
    coarse = np.unique(np.geomspace(1, longest, 40).round().astype(int)).tolist()
    place = min(range(len(coarse)), key=lambda index: cost(coarse[index]))
    around = coarse[max(place - 1, 0) : place + 2]
    return min(range(around[0], around[-1] + 1), key=cost)
