"""A seeded depot simulator with known truth. Times are days from the start.

It shares no code with the statistics, so that it can be used to test them.
"""

from reliability.simulation.depot import SimulatedDepot, simulate_depot
from reliability.simulation.habits import Habits
from reliability.simulation.parameters import DepotPlan, EquipmentTruth
from reliability.simulation.truth import Cycle, best_interval, expected_cycle, true_cost

__all__ = [
    "Cycle",
    "DepotPlan",
    "EquipmentTruth",
    "Habits",
    "SimulatedDepot",
    "best_interval",
    "expected_cycle",
    "simulate_depot",
    "true_cost",
]
