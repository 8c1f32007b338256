"""P(t) and λ(t) on each clock that the records support: from a repair or an inspection."""

from collections.abc import Iterator

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.curves import (
    FEWEST_FAILED_RUNS,
    estimate_curves,
    horizon,
    rounded_band,
)
from reliability.advice.failures.lifetimes import Lifetimes, Lives, lives_in_km
from reliability.advice.inspections.cycles import Cycles, place_events
from reliability.advice.inspections.evidence import Evidence
from reliability.advice.inspections.habits import DATED_IN_BATCHES
from reliability.advice.inspections.paperwork import paperwork_of
from reliability.results import Clock, ClockStart, ClockUnit
from reliability.stats.arrays import Floats, Ints

# With more, a sample of the vehicles stands for the fleet, and the limits are those of the sample.
_MOST_CYCLES = 60_000
# The few gaps that are longer than the rest are not typical, and may hide an unrecorded visit.
_USUAL_GAPS = 0.95


def clocks_from_repair(log: EquipmentLog, runs: Lifetimes) -> Iterator[Clock]:
    yield from _clock("repair", "days", Lives(runs.age, runs.failed, runs.entry), log)
    if log.km_per_day and runs.failed.sum() >= FEWEST_FAILED_RUNS:
        yield from _clock("repair", "km", lives_in_km(log, runs), log)


def clocks_from_inspection(log: EquipmentLog, evidence: Evidence | None) -> Iterator[Clock]:
    """From each inspection to the first line failure. The next inspection censors the run."""
    if evidence is None or _dates_mislead(evidence):
        return
    cycles = evidence.cycles
    kept = log.fleet.recent_results.get(("sample", cycles.key), lambda: _sample(cycles))
    placed = place_events(log.fleet, log.failures, cycles, paperwork_of(log.fleet))
    # A failure with only a date had the whole of that day to happen in.
    ages = np.floor(placed.age) + 1 if cycles.whole_days else placed.age
    first = np.full(len(cycles.exit), np.inf)
    np.minimum.at(first, placed.cycle, ages)
    age = np.minimum(first[kept], cycles.exit[kept])
    lives = Lives(age, np.isfinite(first[kept]), np.minimum(cycles.entry[kept], age))
    yield from _clock("inspection", "days", lives, log, cycles.exit[kept])
    if log.km_per_day:
        pace = log.fleet.recent_results.get(("pace", cycles.key), lambda: _pace(log, cycles, kept))
        known = ~np.isnan(pace) & log.has_distance[cycles.spans.vehicle[kept]]
        in_km = Lives(lives.age * pace, lives.failed, lives.entry * pace).take(known)
        yield from _clock("inspection", "km", in_km, log, (cycles.exit[kept] * pace)[known])


def _dates_mislead(evidence: Evidence) -> bool:
    """Whether the records put failures at other times after an inspection than they came."""
    recorded = evidence.counts.recorded
    return bool(recorded.forward.any()) or DATED_IN_BATCHES in evidence.doubts


def _sample(cycles: Cycles) -> Ints:
    seen = np.flatnonzero(cycles.usable & (cycles.exit > cycles.entry))
    _, place = np.unique(cycles.spans.vehicle[seen], return_inverse=True)
    return seen[place % (len(seen) // _MOST_CYCLES + 1) == 0]


def _pace(log: EquipmentLog, cycles: Cycles, kept: Ints) -> Floats:
    """The km per day in service of each of those cycles, or NaN."""
    spans = cycles.spans.take(kept)
    return log.fleet.km_clock.between(spans.vehicle, spans.start, spans.end) / cycles.gap[kept]


def _clock(
    start: ClockStart, unit: ClockUnit, lives: Lives, log: EquipmentLog, gaps: Floats | None = None
) -> Iterator[Clock]:
    if lives.failed.sum() < FEWEST_FAILED_RUNS or not (lives.age > lives.entry).any():
        return
    last = horizon(lives.age)
    if gaps is not None:
        last = min(last, float(np.quantile(gaps, _USUAL_GAPS)) or last)
    whole, shown, hazard = estimate_curves(lives, last, log.confidence)
    if hazard.time_at_risk.all():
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
