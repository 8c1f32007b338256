"""Solves for equipment types whose simulated log shows given rates and return shares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from reliability.simulation.draws import REPAIR_SHAPE
from reliability.simulation.parameters import (
    DAYS_PER_YEAR,
    DepotPlan,
    EquipmentTruth,
    require_between,
    require_positive,
)
from reliability.simulation.truth import expected_cycle, found_share, inspections_per_day

PASSES = 8  # of the solution, which settle it to about six digits


@dataclass(frozen=True, kw_only=True)
class Target:
    """What the log should show for one type."""

    assumed: EquipmentTruth  # fault_rate, sudden_rate, induced and noticed_share are replaced
    events_per_year: float  # failures and faults, per vehicle-year in service
    return_share: float  # failures over all events
    sudden_share: float  # of the failures other than repeats
    induced_share: float  # of the same failures; the rest are faults that surfaced

    def __post_init__(self) -> None:
        require_positive("events_per_year", self.events_per_year)
        require_positive("return_share", self.return_share)
        require_between("return_share", self.return_share, 0, 1)
        require_between("sudden_share", self.sudden_share, 0, 1)
        require_between("induced_share", self.induced_share, 0, 1 - self.sudden_share)


def calibrate(targets: Sequence[Target], plan: DepotPlan) -> tuple[EquipmentTruth, ...]:
    """The truths that meet the targets in expectation. Downtime is allowed for to first order.

    Repeats and downtime depend on the answer, so the solution is repeated until it settles.
    """
    found_shares = [found_share(replace(target.assumed, fault_rate=1), plan) for target in targets]
    truths = tuple(
        replace(target.assumed, fault_rate=target.events_per_year / DAYS_PER_YEAR)
        for target in targets
    )
    for _ in range(PASSES):
        found_per_day = np.dot([truth.fault_rate for truth in truths], found_shares)
        found_per_visit = found_per_day * plan.inspection_interval / (1 - plan.missed_share)
        truths = tuple(
            _solve(target, truth, plan, share, found_per_visit)
            for target, truth, share in zip(targets, truths, found_shares, strict=True)
        )
    for truth in truths:
        if truth.noticed_share == 0:
            raise ValueError(f"mean_delay of {truth.code} is too long to give its failures")
    return truths


def _solve(
    target: Target, last: EquipmentTruth, plan: DepotPlan, found: float, found_per_visit: float
) -> EquipmentTruth:
    inspections = inspections_per_day(last, plan)
    cycle = expected_cycle(last, 1 / inspections)
    events = target.events_per_year / DAYS_PER_YEAR
    faults = events * (1 - target.return_share)
    ordinary = events * target.return_share * (1 - cycle.repeats / cycle.failures)
    surfaced = ordinary * (1 - target.sudden_share - target.induced_share)

    # An outage at a random moment takes events and exposure alike, and changes no rate. One that
    # follows a visit takes exposure, and induced failures, when hardly any fault is left to lose.
    days_out, induced_lost = _outage_after_visit(plan, found_per_visit, last.running_in)
    in_service = 1 - days_out * (1 - plan.missed_share) / plan.inspection_interval
    induced = ordinary * target.induced_share * in_service / (1 - induced_lost)
    return replace(
        last,
        fault_rate=(faults + surfaced) * in_service,
        sudden_rate=ordinary * target.sudden_share,
        induced=induced / inspections,
        noticed_share=max(0.0, 1 - surfaced / ((faults + surfaced) * (1 - found))),
    )


def _outage_after_visit(
    plan: DepotPlan, found_per_visit: float, running_in: float
) -> tuple[float, float]:
    """The mean days spent mending a visit's finds, and the share of induced failures they hide."""
    if plan.mean_repair_hours == 0:
        return 0.0, 0.0
    lag = np.linspace(0, 10 * plan.mean_repair_days, 200)
    unfinished = special.gammaincc(REPAIR_SHAPE, REPAIR_SHAPE * lag / plan.mean_repair_days)
    still_out = -np.expm1(-found_per_visit * unfinished)
    induced_density = 2 / running_in * np.clip(1 - lag / running_in, 0, None)
    days_out, hidden = np.trapezoid(still_out, lag), np.trapezoid(still_out * induced_density, lag)
    return float(days_out), float(hidden)
