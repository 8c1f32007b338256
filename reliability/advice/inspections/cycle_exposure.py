"""What a set of inspection cycles exposed to risk, as the depots' habits would record it.

Busy vehicles are serviced more often and fail more often, so each one's days count by its own
level. None of this depends on the events of one type, and types with the same cycles share it.
"""

from dataclasses import dataclass

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.inspections.cycles import Cycles
from reliability.advice.inspections.habits import NO_WEEKDAY, SERVICES_AT_BREAKDOWNS
from reliability.advice.inspections.paperwork import Paperwork
from reliability.history.tables import FAILURE, REPLACEMENT, Events
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.delay_counts import Recording
from reliability.stats.habits import chance_on_visit_day, forward_shares, tally
from reliability.stats.levels import levels_beside_classes, own_levels

# The edges of the bins of age: every day for a week and then ever wider, and finer at the start
# where the log has times of day.
_PARTS_OF_DAYS = np.array([0.25, 0.5, 1.5])
_WHOLE_DAYS = np.union1d(np.arange(8.0), np.round(7 * 1.3 ** np.arange(1, 30)))
# Gaps within about 15% of each other are counted together.
_GAP_CLASS = 0.15
# Fewer days at risk than this are rounding error.
_NO_TIME = 1e-3
# As multiples of the usual gap: the ages that a vehicle's own level allows for.
_AGE_CLASSES = np.array([0, 0.1, 0.3, 0.7, 1.4, 3])


@dataclass(frozen=True)
class CycleExposure:
    """The fields of `CycleCounts` that hold no events, and each finished cycle's `gap_class`."""

    edges: Floats
    days_at_risk: Floats
    gaps: Floats
    inspections: Floats
    usual_gap: float
    recording: Recording
    gap_class: Ints
    failing: Floats  # By vehicle: what each of its days at risk counts for


@dataclass(frozen=True)
class _Failures:
    """The failures of all types together: each one's `cycle`, and its `age` in calendar days."""

    cycle: Ints
    age: Floats


def cycle_exposure(log: EquipmentLog, cycles: Cycles, paperwork: Paperwork) -> CycleExposure:
    gaps, vehicle = cycles.gap[cycles.finished], cycles.spans.vehicle
    edges = _age_edges(cycles, float(np.median(gaps)), paperwork)
    key = "comparable", log.equipment.carriers
    events, on_the_line = log.fleet.recent_results.get(key, lambda: _comparable_events(log))
    failures = _in_cycles(on_the_line, cycles)
    use, failing = _levels(log, cycles, events, log.count_by_vehicle(on_the_line), failures)
    weight = use[vehicle] * cycles.usable
    at_risk = _days(cycles.entry, cycles.exit, failing[vehicle] * cycles.usable, edges)

    gap_class = np.zeros(len(cycles.gap), np.int64)
    steps = np.round(np.log(gaps) / _GAP_CLASS).astype(np.int64)
    steps -= steps.min()
    gap_class[cycles.finished] = classes = (np.cumsum(np.bincount(steps) > 0) - 1)[steps]
    inspections = np.bincount(classes, weight[cycles.finished])

    mistaken = _finding_days(cycles, paperwork, weight, edges)
    repair_days = np.maximum(_days(cycles.entry, cycles.exit, weight, edges) - mistaken, 0)
    # A visit whose gap is not known has no findings in the counts.
    mistaken *= inspections.sum() / weight[cycles.exit > cycles.entry].sum()
    forward = _brought_forward(
        cycles, paperwork.has(SERVICES_AT_BREAKDOWNS)[vehicle], failures, edges
    )
    lags = _start_lags(paperwork, vehicle[cycles.finished])
    return CycleExposure(
        edges=edges,
        days_at_risk=at_risk,
        gaps=np.bincount(classes, gaps * weight[cycles.finished]) / inspections,
        inspections=inspections.astype(float),
        usual_gap=max(float(gaps.mean()), 0.5),
        recording=Recording(repair_days * (repair_days > _NO_TIME), mistaken, *forward, lags),
        gap_class=gap_class,
        failing=failing,
    )


def age_bins(edges: Floats, ages: Floats) -> Ints:
    """The bin of each age. All edges but the last are quarter days, so a table finds it quickly."""
    table = np.searchsorted(edges[:-1], np.arange(4 * edges[-2] + 1) / 4, side="right") - 1
    return table.take((4 * ages).astype(np.int64), mode="clip")


def _age_edges(cycles: Cycles, usual_gap: float, paperwork: Paperwork) -> Floats:
    oldest = max(float(cycles.exit[cycles.usable].max()), 1.0)
    lags = [habits.window + 1 for habits in paperwork.depots.values()]
    edges = np.union1d(_WHOLE_DAYS, [np.ceil(usual_gap), *lags])
    if not cycles.whole_days:
        edges = np.union1d(edges, _PARTS_OF_DAYS)
    return np.append(edges[edges < oldest - 0.01], oldest)


def _days(entry: Floats, exit_: Floats, weight: Floats, edges: Floats) -> Floats:
    """The weighted days between these ages that fall in each bin."""
    weights, days = weight * (exit_ > entry), np.zeros(len(edges) - 1)
    for ages, sign in ((exit_, 1), (entry, -1)):
        bins = age_bins(edges, ages)
        ending = np.bincount(bins, weights, len(days))
        passing = np.cumsum(ending[::-1])[::-1] - ending
        within = np.bincount(bins, weights * ages, len(days)) - ending * edges[:-1]
        days += sign * (passing * np.diff(edges) + within)
    return np.where(days > _NO_TIME, days, 0.0)


def _comparable_events(log: EquipmentLog) -> tuple[Ints, Events]:
    """Of the types that all carriers of this one carry: the count by vehicle, and the failures."""
    fleet, own = log.fleet, set(log.equipment.carriers)
    types = [
        each.id
        for each in fleet.history.equipment
        if not each.carriers or (own and own <= set(each.carriers))
    ]
    events = fleet.events
    counted = fleet.in_period & (events.kind != REPLACEMENT) & log.carried[events.vehicle]
    counted &= np.isin(events.equipment, types)
    by_vehicle = np.bincount(events.vehicle[counted], minlength=len(log.days))
    return by_vehicle, events.take(counted & (events.kind == FAILURE))


def _in_cycles(events: Events, cycles: Cycles) -> _Failures:
    noon = np.floor(events.time) + 0.5
    time = noon if cycles.whole_days else np.where(events.time_known, events.time, noon)
    cycle, inside = cycles.spans.locate(events.vehicle, time)
    inside &= cycles.usable[cycle]
    return _Failures(cycle[inside], (time - cycles.spans.start[cycle])[inside])


def _levels(
    log: EquipmentLog, cycles: Cycles, events: Ints, failed: Ints, failures: _Failures
) -> tuple[Floats, Floats]:
    """Each vehicle's rate over the fleet's: for all events, and for line failures.

    Inspections turn failures into faults and leave their sum much the same. So the first level
    needs no allowance for how often a vehicle is inspected, and the second starts from it.
    """
    vehicle, vehicles = cycles.spans.vehicle, len(log.days)
    days = log.days * (log.fleet.records_faults | (not log.records_faults))
    use = own_levels(np.where(days > 0, events, 0).astype(float), days)

    edges = np.append(np.unique(np.ceil(_AGE_CLASSES * cycles.usual_days)), np.inf)
    reached = [
        np.bincount(vehicle, np.clip(age, cycles.entry, cycles.exit) * cycles.usable, vehicles)
        for age in edges
    ]
    by_age = np.diff(reached, axis=0).T
    by_age = np.column_stack([by_age, np.maximum(days - by_age.sum(axis=1), 0)]) * use[:, None]
    failed = failed * (days > 0)
    by_class = np.bincount(age_bins(edges, failures.age), minlength=len(edges) - 1)
    by_class = np.append(by_class, max(failed.sum() - by_class.sum(), 0))
    failing = use * levels_beside_classes(failed.astype(float), by_class.astype(float), by_age)
    return use / np.average(use, weights=days), failing / np.average(failing, weights=days)


def _finding_days(cycles: Cycles, paperwork: Paperwork, weight: Floats, edges: Floats) -> Floats:
    """The days on which a repair between inspections would pass for a finding."""
    if not cycles.findings_logged:
        return np.zeros(len(edges) - 1)
    late, weekday, unplaced = (
        paperwork.by_vehicle(name)[cycles.spans.vehicle]
        for name in ("window", "weekday", "unplaced")
    )
    entry, exit_, weight = cycles.entry, cycles.exit, weight * unplaced
    first_day = 1 - cycles.spans.start % 1
    days = _days(entry, np.minimum(exit_, first_day), weight, edges)
    if late.any():
        share = np.where(weekday == NO_WEEKDAY, 1, 1 / 7)
        until = np.minimum(exit_, first_day + late)
        days += _days(np.maximum(entry, first_day), until, weight * share, edges)
    if cycles.whole_days:
        return days
    # The part of the closing inspection's day that comes before it.
    before = np.maximum(cycles.gap - cycles.spans.end % 1, first_day + late)
    return days + _days(np.maximum(entry, before), exit_, weight * cycles.finished, edges)


def _start_lags(paperwork: Paperwork, vehicle: Ints) -> tuple[float, ...]:
    """The share of these vehicles' cycles whose inspection came 0, 1, 2... days after the start."""
    depot_of = paperwork.depot_of[vehicle]
    shares = np.zeros(1 + max((habits.early for habits in paperwork.depots.values()), default=0))
    for depot, habits in paperwork.depots.items():
        shares[: habits.early + 1] += habits.closing_lags * np.mean(depot_of == depot.id)
    shares[0] += 1 - shares.sum()
    return tuple(shares.tolist())


def _brought_forward(
    cycles: Cycles, habitual: Bools, failures: _Failures, edges: Floats
) -> tuple[Floats, float]:
    """By age, the share of failures that bring an inspection forward, and its log odds' error.

    It is 0 in a log with times of day, where such a failure is in the right cycle already.
    """
    bins, closed = len(edges) - 1, cycles.finished & habitual
    if not (cycles.whole_days and closed.any()):
        return np.zeros(bins), 0.0
    length = cycles.spans.length
    own = habitual[failures.cycle]
    counts = np.bincount(failures.age[own].astype(np.int64), minlength=6).astype(float)
    watched = length[habitual & cycles.usable & (cycles.exit > cycles.entry)]
    days = np.array([(watched > age).sum() for age in range(5)], np.float64)
    chance = chance_on_visit_day(
        tally(counts, days, 1, 2), tally(counts, days, 2, 5), counts[1:].sum() / watched.sum()
    )
    on_the_day = failures.age < 1
    before = failures.cycle[on_the_day] - 1
    # The visit's own day is the day after the last whole one of the cycle.
    closing = age_bins(edges, np.minimum(length, edges[-1]) - 0.5)
    return forward_shares(
        np.bincount(closing[before[closed[before]]], minlength=bins).astype(float),
        np.bincount(closing[closed], minlength=bins).astype(float),
        np.bincount(age_bins(edges, failures.age[~on_the_day]), minlength=bins).astype(float),
        *chance,
    )
