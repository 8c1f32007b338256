"""The histograms for the delay-time model, from recorded inspections or from an assumed round."""

import numpy as np

from reliability.analysis.cycle_exposure import Exposure, age_bins
from reliability.analysis.cycles import Cycles, Placed
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.tables import ELSEWHERE
from reliability.stats.arrays import Floats, Ints
from reliability.stats.delay_counts import CycleCounts


def count_cycles(cycles: Cycles, exposure: Exposure, placed: Placed) -> CycleCounts:
    at_risk, recording = exposure.days_at_risk, exposure.recording
    bins = age_bins(exposure.edges, placed.age)
    failed = ~placed.is_fault & (at_risk[bins] > 0)
    noticed = placed.is_fault & ~placed.found & (recording.repair_days[bins] > 0)
    return CycleCounts(
        edges=exposure.edges,
        days_at_risk=at_risk,
        failures=_count(bins[failed], len(at_risk)),
        noticed=_count(bins[noticed], len(at_risk)),
        gaps=exposure.gaps,
        inspections=exposure.inspections,
        found=_count(exposure.gap_class[placed.cycle[placed.found]], len(exposure.gaps)),
        usual_gap=exposure.usual_gap,
        whole_days=cycles.whole_days,
        clustering=_clustering(cycles, placed),
        recording=recording,
    )


def assume_cycles(log: EquipmentLog, interval: int) -> CycleCounts:
    """As if inspections came every `interval` days, and found the faults not logged elsewhere."""
    recorded = log.fleet.records_faults
    faults = log.faults.found_at
    days = float(log.days[recorded].sum())
    return CycleCounts(
        edges=np.array([0.0, interval]),
        days_at_risk=np.array([days]),
        failures=np.array([recorded[log.failures.vehicle].sum()], np.float64),
        noticed=np.array([(faults == ELSEWHERE).sum()], np.float64),
        gaps=np.array([float(interval)]),
        inspections=np.array([days / interval]),
        found=np.array([(faults != ELSEWHERE).sum()], np.float64),
        usual_gap=interval,
    )


def _count(indexes: Ints, length: int = 0) -> Floats:
    return np.bincount(indexes, minlength=length).astype(np.float64)


def _clustering(cycles: Cycles, placed: Placed) -> float:
    """Repeats and double entries put more pairs of events in one cycle than chance would."""
    vehicle, days = cycles.spans.vehicle, (cycles.exit - cycles.entry) * cycles.usable
    total = np.bincount(vehicle, days)
    same_cycle = np.bincount(vehicle, days**2) / np.maximum(total, 1e-9) ** 2
    pairs = chance = 0.0
    for cycle in (placed.cycle[placed.found], placed.cycle[~placed.found]):
        by_cycle, by_vehicle = _count(cycle), _count(vehicle[cycle], len(total))
        pairs += float(by_cycle @ (by_cycle - 1))
        chance += float((by_vehicle * (by_vehicle - 1)) @ same_cycle)
    # Less one standard deviation, or noise alone would widen half of all limits.
    excess = pairs - chance - np.sqrt(2 * chance)
    return 1 + max(float(excess), 0.0) / max(len(placed.cycle), 1)
