"""Time out of service, planned and unplanned, with each vehicle as one observation.

Time that overlaps counts once, as unplanned if a failure is part of it. An event with no return, no
hours of downtime and no open state counts as an average one, and gives no repair time.
"""

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.outages import fit_for_service, with_recorded_ends, without_outages
from reliability.advice.exposure.spans import order_key
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.rates import as_limits
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import FAILURE, Events
from reliability.results import Limits
from reliability.stats.arrays import Floats, Ints
from reliability.stats.availability import ratio_of_totals, share_up
from reliability.studies.readiness.findings import Downtime, RepairTime, Stops

FEWEST_TIMED = 5
FEWEST_VEHICLES = 3
_HOURS_PER_DAY = 24


def summarise_downtime(logs: list[EquipmentLog]) -> Downtime:
    fleet = logs[0].fleet
    events = with_recorded_ends(fleet)
    is_failure = events.kind == FAILURE
    failures, works = (events.take(fleet.in_period & k) for k in (is_failure, ~is_failure))
    # Each step takes from what the last one left, so time that overlaps counts once.
    unfailed = without_outages(fleet.present, events.take(is_failure))
    uninspected = unfailed.without(*_inspection_stops(logs))
    fit = without_outages(uninspected, events.take(~is_failure))
    days = [
        spans.sum_by_vehicle(spans.length, len(fleet.days))
        for spans in (fleet.present, unfailed, uninspected, fit)
    ]
    failed, inspected, worked_on = np.maximum(-np.diff(days, axis=0), 0).round(9)
    unplanned, planned = (
        failed * _allowance_for_unreturned(failures),
        inspected + worked_on * _allowance_for_unreturned(works),
    )
    up = np.maximum(days[0] - planned - unplanned, 0)

    enough = np.count_nonzero(up) >= FEWEST_VEHICLES
    knows_unplanned = enough and _can_be_timed(failures)
    knows_planned = enough and planned.any() and 2 * _timed(works) >= len(works)
    knows_both = knows_planned and knows_unplanned
    visits = fleet.inspections
    recorded = fit_for_service(fleet, events)
    fit_days = recorded.sum_by_vehicle(recorded.length, len(fleet.days))
    lost = np.maximum(days[0] - fit_days, 0).round(9)
    return {
        "recorded_availability": _share(lost, fit_days, fleet) if knows_unplanned else None,
        "availability": _share(planned, up, fleet) if knows_planned else None,
        "operational_availability": _share(planned + unplanned, up, fleet) if knows_both else None,
        "planned": _stops(works, _yearly(planned, days[0], fleet) if knows_planned else None),
        "unplanned": _stops(
            failures, _yearly(unplanned, days[0], fleet) if knows_unplanned else None
        ),
        "inspections": int(fleet.present.contains(visits.vehicle, visits.time).sum()),
    }


def repair_time(log: EquipmentLog) -> RepairTime:
    failures, mean = log.failures, None
    back = failures.take(~np.isnan(failures.returned))
    if _can_be_timed(failures):
        hours = np.maximum(back.returned - back.time, 0) * _HOURS_PER_DAY
        counts = log.count_by_vehicle(back)
        mean = ratio_of_totals(
            np.bincount(back.vehicle, hours, len(counts)), counts, log.confidence
        )
    return {
        "equipment_id": log.equipment.id,
        "equipment": log.equipment.code,
        "name": log.equipment.title,
        "failures": len(failures),
        "timed": _timed(failures),
        "mean_hours": as_limits(mean) if mean else None,
    }


def _timed(events: Events) -> int:
    """How many events have a length. A return on the same date, with no time of day, gives none."""
    return int(np.count_nonzero(events.returned > events.time))


def _can_be_timed(failures: Events) -> bool:
    return _timed(failures) >= max(FEWEST_TIMED, len(failures) / 2)


def _allowance_for_unreturned(events: Events) -> float:
    """The factor that counts events with no return as average ones, lest they flatter the fleet."""
    return max(len(events), 1) / max(int(np.count_nonzero(~np.isnan(events.returned))), 1)


def _inspection_stops(logs: list[EquipmentLog]) -> tuple[Ints, Floats, Floats]:
    """A day's inspections of a vehicle follow one another, from the time of the first.

    Recorded hours of downtime count where they are longer.
    """
    visits = logs[0].fleet.inspections
    keys, first = np.unique(order_key(visits.vehicle, np.floor(visits.time)), return_index=True)
    minutes = np.zeros(len(keys))
    coverage = None
    for log in logs:
        if log.coverage != coverage:
            coverage, own = log.coverage, log.inspections
            days = np.searchsorted(keys, order_key(own.vehicle, np.floor(own.time)))
        minutes[days] += log.equipment.inspection_minutes
    start = visits.time[first]
    recorded = np.fmax.reduceat(visits.out_until, first) if len(first) else start
    return visits.vehicle[first], start, np.fmax(start + minutes / (60 * _HOURS_PER_DAY), recorded)


def _share(down: Floats, up: Floats, fleet: WatchedFleet) -> Limits | None:
    ratio = ratio_of_totals(down, up, fleet.settings.confidence)
    return as_limits(share_up(ratio)) if ratio else None


def _yearly(down: Floats, present: Floats, fleet: WatchedFleet) -> Limits | None:
    ratio = ratio_of_totals(down, present, fleet.settings.confidence)
    return as_limits(ratio.scaled(_HOURS_PER_DAY * DAYS_PER_YEAR)) if ratio else None


def _stops(events: Events, hours: Limits | None) -> Stops:
    return {"events": len(events), "timed": _timed(events), "hours_per_vehicle_year": hours}
