"""What the simulated process does in the long run, worked out without simulating.

An interval here is the days between two inspections that cover the type. Inspections are
punctual, repairs take no time, and the seasons are averaged out.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.simulation.arrays import Floats
from reliability.simulation.parameters import (
    DepotPlan,
    EquipmentTruth,
    require_positive,
    require_whole,
)
from reliability.simulation.repeats import expected_repeats

PHASE_CELLS = 48  # the steps into which a cycle is cut to count its repeats
RARE_GAP = 1e-6  # the chance below which a run of missed visits is ignored


@dataclass(frozen=True)
class Cycle:
    """Mean counts for one vehicle, from one inspection to the next."""

    faults_found: float
    faults_noticed: float
    failures: float
    repeats: float  # the part of the failures that is due to running-in after repairs


def expected_cycle(truth: EquipmentTruth, interval: float) -> Cycle:
    require_positive("interval", interval)
    found = _faults_found(truth, interval)
    surfaced = truth.fault_rate * interval - found
    repeats = 0.0
    if truth.repair_ratio > 1:
        phases = np.linspace(0, interval, PHASE_CELLS + 1)
        repeats = expected_repeats(truth, phases, _ordinary_failures(truth, interval, phases))
    return Cycle(
        faults_found=found,
        faults_noticed=surfaced * truth.noticed_share,
        failures=_cycle_failures(truth, interval, found) + repeats,
        repeats=repeats,
    )


def true_cost(truth: EquipmentTruth, interval: float) -> float:
    """The cost per vehicle-day of inspecting every `interval` days."""
    cycle = expected_cycle(truth, interval)
    repairs = truth.fault_cost * (cycle.faults_found + cycle.faults_noticed)
    return (truth.inspection_cost + repairs + truth.failure_cost * cycle.failures) / interval


def best_interval(truth: EquipmentTruth, shortest: int = 1, longest: int = 56) -> int:
    """The cheapest interval in whole days, both limits included."""
    require_whole("shortest", shortest, 1)
    require_whole("longest", longest, shortest)
    return min(range(shortest, longest + 1), key=lambda days: true_cost(truth, days))


def found_share(truth: EquipmentTruth, plan: DepotPlan) -> float:
    """The share of faults that the plan's inspections find, late and missed visits included.

    Each gap is taken as one of a run of equal gaps, which is exact when detection is 1.
    """
    if plan.missed_share == 1 or truth.fault_rate == 0:
        return 0.0
    interval, missed = plan.inspection_interval * truth.inspect_every_visits, plan.missed_share
    most_missed = math.ceil(math.log(RARE_GAP, missed)) if missed else 0
    choices = 2 * plan.jitter_days + 1
    found = days = 0.0
    for skipped in range(most_missed + 1):
        for drift in range(1 - choices, choices):
            weight = missed**skipped * (choices - abs(drift))
            gap = (skipped + 1) * interval + drift
            found += weight * _faults_found(truth, gap)
            days += weight * gap
    return found / (truth.fault_rate * days)


def inspections_per_day(truth: EquipmentTruth, plan: DepotPlan) -> float:
    return (1 - plan.missed_share) / (plan.inspection_interval * truth.inspect_every_visits)


def normal_failure_rate(truth: EquipmentTruth, plan: DepotPlan) -> float:
    """Failures per day of an average vehicle under the plan, repeats left out."""
    surfaced = truth.fault_rate * (1 - found_share(truth, plan)) * (1 - truth.noticed_share)
    return surfaced + truth.sudden_rate + truth.induced * inspections_per_day(truth, plan)


def _faults_found(truth: EquipmentTruth, interval: float) -> float:
    return float(_prevented(truth, interval, np.array([interval], dtype=np.float64))[0])


def _cycle_failures(truth: EquipmentTruth, interval: float, found: float) -> float:
    surfaced = (truth.fault_rate * interval - found) * (1 - truth.noticed_share)
    return surfaced + truth.sudden_rate * interval + truth.induced


def _prevented(truth: EquipmentTruth, interval: float, phases: Floats) -> Floats:
    """How many fewer faults surface by each phase of a cycle than with no inspections."""
    misses = np.arange(math.ceil(truth.longest_wait(interval, truth.detection) / interval))
    chances = truth.detection * (1 - truth.detection) ** misses
    ages = interval * misses[:, np.newaxis].astype(np.float64)
    waiting = np.subtract(_mean_wait(truth, np.add(ages, phases)), _mean_wait(truth, ages))
    return np.asarray(truth.fault_rate * chances @ waiting, dtype=np.float64)


def _mean_wait(truth: EquipmentTruth, limit: Floats) -> Floats:
    """The mean of the delay cut off at `limit`: the integral of its survival curve."""
    hazard = (limit / truth.delay_scale) ** truth.delay_shape
    share = special.gammainc(1 / truth.delay_shape, hazard)
    return np.asarray(truth.mean_delay * share, dtype=np.float64)


def _ordinary_failures(truth: EquipmentTruth, interval: float, phases: Floats) -> Floats:
    """The failures other than repeats, accumulated up to each phase of a cycle."""
    surfaced = truth.fault_rate * phases - _prevented(truth, interval, phases)
    # A running-in that outlasts the interval spills into the cycles that follow.
    ages = interval * np.arange(math.ceil(truth.running_in / interval))[:, np.newaxis]
    still_to_come = np.clip(1 - (ages + phases) / truth.running_in, 0, None) ** 2
    induced = truth.induced * (still_to_come[:, :1] - still_to_come).sum(axis=0)
    total: Floats = surfaced * (1 - truth.noticed_share) + truth.sudden_rate * phases + induced
    return total
