"""P(t) and λ(t) on each clock that the records support: from a repair or an inspection."""

from collections.abc import Iterator

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.curves import (
    FEWEST_FAILED_RUNS,
    hazard_up_to,
    horizon,
    rounded_band,
    survival_up_to,
)
from reliability.advice.failures.lifetimes import Lifetimes, Lives, lives_in_km
from reliability.advice.failures.running_in import weighted_days
from reliability.advice.inspections.cycles import Cycles, place_events
from reliability.advice.inspections.evidence import Evidence
from reliability.advice.inspections.habits import DATED_IN_BATCHES
from reliability.advice.inspections.paperwork import paperwork_of
from reliability.results import Clock, ClockStart, ClockUnit
from reliability.stats.arrays import Floats, Ints
from reliability.stats.hazard import BinnedHazard, hazard_edges, rates_by_bin

# With more, a sample of the vehicles stands for the fleet, and the limits are those of the sample.
_MOST_CYCLES = 60_000
# The few gaps that are longer than the rest are not typical, and may hide an unrecorded visit.
_USUAL_GAPS = 0.95


def clocks_from_repair(log: EquipmentLog, runs: Lifetimes) -> Iterator[Clock]:
    by_unit: dict[ClockUnit, Lives] = {"days": Lives(runs.age, runs.failed, runs.entry)}
    if log.km_per_day and runs.failed.sum() >= FEWEST_FAILED_RUNS:
        by_unit["km"] = lives_in_km(log, runs)
    for unit, lives in by_unit.items():
        if _are_enough(lives):
            last = horizon(lives.age)
            hazard = hazard_up_to(lives, last, log.confidence)
            yield from _clock("repair", unit, lives, hazard, log.confidence)


def clocks_from_inspection(log: EquipmentLog, evidence: Evidence | None) -> Iterator[Clock]:
    """P(t) runs to the first line failure, unless the next inspection comes first.

    λ(t) counts every failure, and each vehicle's time by how prone it is to fail, as the advice
    does. Otherwise the little-used vehicles, which wait longest, would make it seem to fall.
    """
    if evidence is None or _dates_mislead(evidence):
        return
    cycles, shared = evidence.cycles, log.fleet.recent_results
    kept = shared.get(("sample", cycles.key), lambda: _sample(cycles))
    placed = place_events(log.fleet, log.failures, cycles, paperwork_of(log.fleet))
    sampled = np.isin(placed.cycle, kept)
    run, ages = np.searchsorted(kept, placed.cycle[sampled]), placed.age[sampled]
    entry, exit_, vehicle = cycles.entry[kept], cycles.exit[kept], cycles.spans.vehicle[kept]
    # A failure with only a date had the whole of that day to happen in.
    ages = np.clip(np.floor(ages) + 1 if cycles.whole_days else ages, entry[run], exit_[run])
    first = exit_.copy()
    np.minimum.at(first, run, ages)
    failed = np.bincount(run, minlength=len(kept)) > 0

    paces: dict[ClockUnit, Floats] = {"days": np.ones(len(kept))}
    if log.km_per_day:
        paces["km"] = shared.get(("pace", cycles.key), lambda: _pace(log, cycles, kept))
    for unit, pace in paces.items():
        known = pace > 0
        lives = Lives(first * pace, failed, entry * pace).take(known)
        if _are_enough(lives):
            whole = Lives((exit_ * pace)[known], lives.failed, lives.entry)
            weight = evidence.failing[vehicle[known]] / pace[known]
            hazard = _like_for_like((ages * pace[run])[known[run]], whole, weight, log.confidence)
            yield from _clock("inspection", unit, lives, hazard, log.confidence)


def _are_enough(lives: Lives) -> bool:
    return bool(lives.failed.sum() >= FEWEST_FAILED_RUNS and (lives.age > lives.entry).any())


def _like_for_like(ages: Floats, cycles: Lives, weight: Floats, confidence: float) -> BinnedHazard:
    """The rate of the failures at these `ages`, with each cycle's time weighted."""
    last = min(horizon(cycles.age), float(np.quantile(cycles.age, _USUAL_GAPS)))
    ages = ages[ages <= last]
    edges = hazard_edges(ages, np.ones(len(ages), bool))[:-1]
    edges = np.append(edges[edges < last], last)
    weight = weight / np.average(weight, weights=cycles.age - cycles.entry)
    at_risk = weighted_days(cycles.age, weight, edges) - weighted_days(cycles.entry, weight, edges)
    failures = np.bincount(np.searchsorted(edges[1:], ages), minlength=len(at_risk))
    return rates_by_bin(edges, failures, np.maximum(at_risk, 0), confidence)


def _dates_mislead(evidence: Evidence) -> bool:
    """Whether the records put failures at other times after an inspection than they came."""
    recorded = evidence.counts.recorded
    return bool(recorded.forward.any()) or DATED_IN_BATCHES in evidence.doubts


def _sample(cycles: Cycles) -> Ints:
    seen = np.flatnonzero(cycles.usable & (cycles.exit > cycles.entry))
    _, place = np.unique(cycles.spans.vehicle[seen], return_inverse=True)
    kept: Ints = seen[place % (len(seen) // _MOST_CYCLES + 1) == 0]
    return kept


def _pace(log: EquipmentLog, cycles: Cycles, kept: Ints) -> Floats:
    """The km per day in service of each of those cycles, or NaN."""
    spans = cycles.spans.take(kept)
    return log.fleet.km_clock.between(spans.vehicle, spans.start, spans.end) / cycles.gap[kept]


def _clock(
    start: ClockStart, unit: ClockUnit, lives: Lives, hazard: BinnedHazard, confidence: float
) -> Iterator[Clock]:
    """None if no run was watched at some of the ages."""
    if hazard.time_at_risk.all():
        whole, shown = survival_up_to(lives, hazard.edges[-1], confidence)
        yield {
            "start": start,
            "unit": unit,
            "runs": len(lives),
            "failed_runs": int(lives.failed.sum()),
            "median": whole.median,
            "ages": shown.times.round(4).tolist(),
            "survival": rounded_band(shown.survival, shown.lower, shown.upper),
            "edges": hazard.edges.tolist(),
            "failures": hazard.failures.tolist(),
            "at_risk": hazard.time_at_risk.tolist(),
        }
