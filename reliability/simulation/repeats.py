"""Repeat failures from the running-in after a repair: their expected number, and their draws."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy import linalg, special

from reliability.simulation.arrays import Cause, Events, Floats
from reliability.simulation.draws import draw_repairs, season_factor
from reliability.simulation.parameters import DepotPlan, EquipmentTruth

# Gauss's rules for averaging over the vehicles' multipliers, and over the lag of a repeat.
MULTIPLIER_NODES = 10
LAG_NODES, LAG_WEIGHTS = special.roots_sh_legendre(16)


def expected_repeats(truth: EquipmentTruth, phases: Floats, ordinary: Floats) -> float:
    """Repeats per cycle, given the ordinary failures accumulated up to evenly spaced phases.

    A failure in one cell of the cycle leads to a repeat in another, unless an ordinary failure
    comes first and restarts the clock. Solving that balance counts chains of every length.
    """
    interval, per_cycle, cells = phases[-1], ordinary[-1], len(phases) - 1
    if per_cycle <= 0:
        return 0.0
    length = truth.repair_running_in
    middles = (phases[:-1, np.newaxis] + phases[1:, np.newaxis]) / 2
    laps, landing = np.divmod(middles + length * LAG_NODES, interval)
    rivals = laps * per_cycle + np.interp(landing, phases, ordinary)
    rivals -= np.interp(middles, phases, ordinary)
    landing_cell = (landing / interval * cells).astype(np.int64) % cells
    moves = (landing_cell * cells + np.arange(cells)[:, np.newaxis]).ravel()

    repeats = 0.0
    for multiplier, weight in zip(*_multiplier_nodes(truth.vehicle_spread), strict=True):
        whole_hazard = (truth.repair_ratio - 1) * multiplier * per_cycle / interval * length / 2
        chances = _lag_chances(whole_hazard) * np.exp(-multiplier * rivals)
        leads_to = np.bincount(moves, chances.ravel(), cells * cells).reshape(cells, cells)
        first_failures = multiplier * np.diff(ordinary)
        failures = np.linalg.solve(np.eye(cells) - leads_to, first_failures)
        repeats += weight * (failures.sum() - first_failures.sum())
    return float(repeats)


def _lag_chances(whole_hazard: float) -> Floats:
    """The chance that running-in brings its first failure at each lag node."""
    remaining = 1 - LAG_NODES
    density = LAG_WEIGHTS * remaining * np.exp(-whole_hazard * (1 - remaining**2))
    chances: Floats = -np.expm1(-whole_hazard) * density / density.sum()
    return chances


@cache
def _multiplier_nodes(spread: float) -> tuple[Floats, Floats]:
    """Gauss-Laguerre nodes and weights for the vehicles' gamma multiplier."""
    if spread == 0:
        return np.ones(1), np.ones(1)
    # From the recurrence matrix, since SciPy's own weights overflow for a small spread.
    shape, degree = spread**-2, np.arange(MULTIPLIER_NODES)
    nodes, vectors = linalg.eigh_tridiagonal(
        2 * degree + shape, np.sqrt(degree[1:] * (degree[1:] + shape - 1))
    )
    return np.asarray(nodes / shape, np.float64), np.asarray(vectors[0] ** 2, np.float64)


def add_repeats(
    events: Events,
    truth: EquipmentTruth,
    plan: DepotPlan,
    normal_rates: Floats,
    random: np.random.Generator,
) -> Events:
    """The events, followed by the repeats of their failures, the repeats of those, and so on.

    Only the last repair counts, so a chain of repeats ends at the vehicle's next ordinary
    failure, which starts a chain of its own.
    """
    failures = np.flatnonzero(events.cause >= Cause.SURFACED)
    parent = failures[np.lexsort((events.time[failures], events.vehicle[failures]))]
    vehicle, time, repaired = events.vehicle[parent], events.time[parent], events.returned[parent]
    deadline = np.full(len(parent), float(plan.days))
    deadline[:-1] = np.where(vehicle[1:] == vehicle[:-1], time[1:], plan.days)

    generations, total = [events], len(events)
    while len(parent):
        extra_rate = (truth.repair_ratio - 1) * normal_rates[vehicle]
        extra_rate *= season_factor(truth, repaired)
        time = repaired + _draw_lags(extra_rate, truth.repair_running_in, random)
        happens = time < deadline
        vehicle, deadline = vehicle[happens], deadline[happens]
        repeats = draw_repairs(vehicle, time[happens], Cause.REPEAT, plan, random)
        generations.append(replace(repeats, parent=parent[happens]))
        parent, repaired = total + np.arange(len(repeats)), repeats.returned
        total += len(repeats)
    return Events.join(generations)


def _draw_lags(starting_rate: Floats, length: float, random: np.random.Generator) -> Floats:
    """First arrivals at a rate that falls to 0 over `length`; infinity where there is none."""
    whole_hazard = starting_rate * length / 2
    hazard = random.exponential(size=len(starting_rate))
    arrives = hazard < whole_hazard
    lags = np.full(len(hazard), np.inf)
    lags[arrives] = length * (1 - np.sqrt(1 - hazard[arrives] / whole_hazard[arrives]))
    return lags
