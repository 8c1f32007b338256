"""What the recorded inspections show about one equipment type.

A failure with no time follows that day's inspection, and all count in whole days if many lack one.
A gap far longer than nearly all others is taken for unrecorded inspections.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.inspections.cycle_exposure import CycleExposure, age_bins, cycle_exposure
from reliability.advice.inspections.cycles import Cycles, EventsInCycles, find_cycles, place_events
from reliability.advice.inspections.habits import (
    DATED_IN_BATCHES,
    FAILURES_ON_VISIT_DAYS,
    FAULTS_WITHOUT_PLACE,
    FINDINGS_NOT_LOGGED,
    SERVICES_AT_BREAKDOWNS,
)
from reliability.advice.inspections.paperwork import Paperwork, paperwork_of
from reliability.history.tables import ELSEWHERE, FAULT
from reliability.stats.arrays import Floats, Ints
from reliability.stats.delay_counts import CycleCounts
from reliability.stats.delay_fit import DelayFit, fit_delay_time
from reliability.stats.delay_time import DelayModels, outcomes
from reliability.stats.habits import CLEAR_SCORE, LIKELY_SCORE, Tally, shortfall_of_findings, tally

FEWEST_EVENTS = 10
MISFIT = "fit_misses_failures"
# In days. In a shorter cycle, a running-in overlaps the days from which a breakdown brings a
# service forward, so the fit cannot tell the two apart.
_SHORTEST_MENDABLE_CYCLE = 11
# A fit may be out by this factor, beyond chance, since real gaps vary around today's interval.
_MOST_MISSED = 1.4
# Batched dates in a smaller share of the pooled depots' cycles raise no doubt.
_FEW_CYCLES = 0.1


def count_cycles(cycles: Cycles, exposure: CycleExposure, placed: EventsInCycles) -> CycleCounts:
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


def _clustering(cycles: Cycles, placed: EventsInCycles) -> float:
    """The variance of a count over Poisson's, from the pairs of events that share a cycle.

    Repeats and double entries make more such pairs than chance would.
    """
    vehicle, days = cycles.spans.vehicle, (cycles.exit - cycles.entry) * cycles.usable
    total = np.bincount(vehicle, days)
    same_cycle = np.bincount(vehicle, days**2) / np.maximum(total, 1e-9) ** 2
    pairs = chance = 0.0
    for cycle in (placed.cycle[placed.found], placed.cycle[~placed.found]):
        by_cycle, by_vehicle = _count(cycle), _count(vehicle[cycle], len(total))
        pairs += float(by_cycle @ (by_cycle - 1))
        chance += float((by_vehicle * (by_vehicle - 1)) @ same_cycle)
    # One standard deviation comes off the excess, or noise alone would widen half of all limits.
    excess = pairs - chance - np.sqrt(2 * chance)
    return 1 + max(float(excess), 0.0) / max(len(placed.cycle), 1)


@dataclass(frozen=True)
class Evidence:
    """One type's cycles, their counts and the fit to them.

    `unrecorded` counts the faults that name an inspection which is not in the log. `readings`
    holds, by the code of a doubt, the models under each rival reading of the paperwork. `doubts`
    are the codes that keep today's interval whatever the costs.
    """

    cycles: Cycles
    counts: CycleCounts
    fit: DelayFit
    unrecorded: int
    failing: Floats  # As in `CycleExposure`
    readings: dict[str, DelayModels] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)


def has_faults(fleet: WatchedFleet) -> bool:
    if "has faults" not in fleet.small_results:
        faults = np.count_nonzero(fleet.in_period & (fleet.events.kind == FAULT))
        fleet.small_results["has faults"] = faults >= FEWEST_EVENTS
    return bool(fleet.small_results["has faults"])


def inspection_evidence(log: EquipmentLog) -> Evidence | None:
    """None if too few events fall between recorded inspections: a fit would be the prior alone."""
    cycles = find_cycles(log) if len(log.events) >= FEWEST_EVENTS else None
    if cycles is None:
        return None
    paperwork = paperwork_of(log.fleet)
    evidence = _fit_reading(log, cycles, paperwork)
    if evidence is None or not log.records_faults:
        return evidence
    rivals = {}
    # A log with hardly any faults is not tested for unlogged findings: it gets a doubt of its own.
    if cycles.findings_logged and has_faults(log.fleet):
        shortfall = _shortfall(evidence.counts)
        if shortfall > CLEAR_SCORE:
            evidence = _without_findings(log, cycles, paperwork) or evidence
        elif shortfall > LIKELY_SCORE or _finds_nothing(evidence.counts):
            rivals[FINDINGS_NOT_LOGGED] = _without_findings(log, cycles, paperwork)
    if paperwork.has(FAULTS_WITHOUT_PLACE)[cycles.spans.vehicle].any():
        rivals[FAULTS_WITHOUT_PLACE] = _fit_reading(
            log, cycles, paperwork.with_every_fault_found(), FAULTS_WITHOUT_PLACE
        )
    readings = {code: rival.fit.models for code, rival in rivals.items() if rival}
    if share := paperwork.mean_share(FAILURES_ON_VISIT_DAYS, cycles.spans.vehicle):
        readings[FAILURES_ON_VISIT_DAYS] = _written_up_at_visits(log, evidence, share)
    return replace(evidence, readings=readings, doubts=_doubts(log, evidence, paperwork))


def _fit_reading(
    log: EquipmentLog, cycles: Cycles, paperwork: Paperwork, reading: str = ""
) -> Evidence | None:
    key = "exposure", cycles.key, reading
    exposure = log.fleet.recent_results.get(key, lambda: cycle_exposure(log, cycles, paperwork))
    placed = place_events(log.fleet, log.events, cycles, paperwork)
    counts = count_cycles(cycles, exposure, placed)
    if counts.events < FEWEST_EVENTS:
        return None
    fit = fit_delay_time(counts, log.equipment.detection, cycles.findings_logged)
    return Evidence(cycles, counts, fit, placed.unrecorded, exposure.failing)


def _without_findings(log: EquipmentLog, cycles: Cycles, paperwork: Paperwork) -> Evidence | None:
    return _fit_reading(log, replace(cycles, findings_logged=False), paperwork, FINDINGS_NOT_LOGGED)


def _written_up_at_visits(log: EquipmentLog, evidence: Evidence, share: float) -> DelayModels:
    """As if this share of the failures, of any age, were dated on the next inspection's day."""
    counts = evidence.counts
    forward = np.full(len(counts.failures), min(share, 0.95))
    recording = replace(counts.recorded, forward=forward, forward_error=0.5)
    found = evidence.cycles.findings_logged
    return fit_delay_time(
        replace(counts, recording=recording), log.equipment.detection, found
    ).models


def _shortfall(counts: CycleCounts) -> float:
    """Standard errors by which this type's findings are too few for the failures they prevent.

    One type's findings may go unlogged in a depot that logs the others'.
    """
    middle, end = np.searchsorted(counts.edges, np.array([0.5, 1.1]) * counts.usual_gap).tolist()
    young, old = (
        tally(counts.failures, counts.days_as_recorded, *bins)
        for bins in ((1, middle), (middle, end))
    )
    score = shortfall_of_findings(young, old, float(counts.found.sum()))
    return float(score / np.sqrt(counts.clustering))


def _finds_nothing(counts: CycleCounts) -> bool:
    """Faults are noticed between inspections, but hardly more of them at one."""
    recorded = counts.recorded
    noticed = Tally(float(counts.noticed.sum()), float(recorded.repair_days.sum()))
    days = max(float(recorded.finding_days.sum()), float(counts.inspections.sum()))
    found = Tally(float(counts.found.sum()), days)
    return noticed.count >= FEWEST_EVENTS / 2 and found.above(noticed, 1.2) < 1


def _doubts(log: EquipmentLog, evidence: Evidence, paperwork: Paperwork) -> list[str]:
    cycles = evidence.cycles
    if paperwork.has(DATED_IN_BATCHES)[cycles.spans.vehicle].mean() > _FEW_CYCLES:
        return [DATED_IN_BATCHES]
    if not cycles.findings_logged:
        return [FINDINGS_NOT_LOGGED]
    forward = evidence.counts.recorded.forward.any()
    if forward and cycles.usual_days < _SHORTEST_MENDABLE_CYCLE:
        return [SERVICES_AT_BREAKDOWNS]
    return [MISFIT] if _misses_failures(log, evidence) else []


def _misses_failures(log: EquipmentLog, evidence: Evidence) -> bool:
    """Whether the fit's line failures are far from those recorded.

    It is judged at the gaps in the records, since the interval that is set may be newer.
    """
    cycles, counted = evidence.cycles, log.fleet.records_faults
    observed = float(counted[log.failures.vehicle].sum())
    gaps = cycles.gap[cycles.finished]
    # The second interval weighs each gap by its length, since most days fall in the longer gaps.
    intervals = [cycles.usual_days, float(gaps @ gaps / gaps.sum())]
    expected = outcomes(evidence.fit.models, intervals).failures * log.days[counted].sum()
    fewest, most = np.quantile(expected, [0.05, 0.95], axis=0)
    chance = 2 * np.sqrt((observed + 1) * evidence.counts.clustering)
    too_many = fewest[0] > _MOST_MISSED * (observed + chance)
    return bool(too_many or _MOST_MISSED * most.max() < observed - chance)
