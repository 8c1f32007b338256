"""The simulated equipment types, and what the product says about each.

Every type has a seed of its own, so a smaller run is the start of a larger one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from benchmarks.histories import log_of
from reliability.advice.summary import summarise_equipment
from reliability.results import Recommendation
from reliability.simulation import DepotPlan, EquipmentTruth, simulate_depot
from reliability.simulation.draws import named_stream
from reliability.simulation.parameters import DAYS_PER_YEAR

SEED = 3260
LONGEST = 56
RUNNING_IN_DAYS = (1.08, 2.20)  # Malozyomov et al. 2023, table 3

Kind = Literal["plain", "rough"]
KINDS: tuple[Kind, ...] = ("plain", "rough")


@dataclass(frozen=True)
class Trial:
    truth: EquipmentTruth
    row: Recommendation


def inspected_types(
    kind: Kind, count: int, seed: int = SEED, interval: int = 7, recorded: bool = True
) -> list[Trial]:
    """100 vehicles for a year. `recorded` says whether the log holds the inspections."""
    plan = DepotPlan(inspection_interval=interval, dates_only=kind == "rough")
    return [
        _try(draw_type(kind, random), plan, random, recorded)
        for random in _streams(seed, f"{kind} {interval} {recorded}", count)
    ]


def repaired_types(ratio: float, spread: float, count: int, seed: int = SEED) -> list[Trial]:
    """200 unequal vehicles for three years, with 3 failures a year and no inspections."""
    plan = DepotPlan(vehicles=200, days=3 * 365, missed_share=1)
    trials = []
    for random in _streams(seed, f"repaired {ratio:g} {spread:g}", count):
        truth = EquipmentTruth(
            code="A",
            fault_rate=0,
            mean_delay=1,
            sudden_rate=3 / DAYS_PER_YEAR,
            repair_ratio=ratio,
            repair_running_in=random.uniform(*RUNNING_IN_DAYS),
            vehicle_spread=spread,
        )
        trials.append(_try(truth, plan, random, recorded=False))
    return trials


def _streams(seed: int, name: str, count: int) -> Iterator[np.random.Generator]:
    return (named_stream(seed, f"{name} {number}") for number in range(count))


def draw_type(kind: Kind, random: np.random.Generator) -> EquipmentTruth:
    def log_uniform(lowest: float, highest: float) -> float:
        return float(lowest * (highest / lowest) ** random.random())

    rate = log_uniform(1, 18) / DAYS_PER_YEAR
    sudden_share = random.uniform(0, 0.6) if random.random() < 2 / 3 else 0.0
    starting_ratio = random.uniform(2, 4) if random.random() < 1 / 2 else 1.0
    running_in = random.uniform(*RUNNING_IN_DAYS)
    plain = EquipmentTruth(
        code="A",
        fault_rate=rate * (1 - sudden_share),
        sudden_rate=rate * sudden_share,
        mean_delay=log_uniform(2, 60),
        induced=rate * (starting_ratio - 1) * running_in / 2,
        running_in=running_in,
        inspection_cost=log_uniform(0.03, 0.4),
        fault_cost=1,
        failure_cost=random.uniform(6, 25),
    )
    if kind == "plain":
        return plain
    shape, detection = random.uniform(0.7, 2), random.uniform(0.7, 1)
    return replace(plain, delay_shape=shape, detection=detection, vehicle_spread=0.5)


def _try(
    truth: EquipmentTruth, plan: DepotPlan, random: np.random.Generator, recorded: bool
) -> Trial:
    """The planner has entered the costs, today's interval and the maximum, and nothing else."""
    depot = simulate_depot(plan, [truth], int(random.integers(2**32)))
    log = log_of(depot, recorded, max_interval_days=LONGEST)
    return Trial(truth, summarise_equipment(log).recommendation)
