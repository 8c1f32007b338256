"""Mandatory limits that have passed, by the records as they stand now, whatever was planned."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
from django.db.models import Min, Q, QuerySet

from fleet.models import Depot, EquipmentType
from fleet.values.localtime import to_instant
from reliability.advice.exposure.distance import KmClock, measured_spans
from reliability.advice.exposure.spans import Spans
from reliability.history.arrays import read_last_inspections, read_odometers
from reliability.history.days import day_number, day_of
from reliability.history.facts import Facts, read_facts
from reliability.history.tables import NO_ID, History
from reliability.models import Plan
from reliability.models.plan import PlanState
from reliability.scheduling.plans.entries import published_visits
from reliability.stats.arrays import Bools, Floats, Ints

# Odometers are read from so many days before the last inspections of this share of the vehicles.
# Only the other vehicles have their whole log read.
_DAYS_BEFORE, _USUAL_SHARE = 14, 0.95
_HALVINGS = 24


class Passed(NamedTuple):
    """`km` is the distance since the last inspection, if the limit in km is what passed first."""

    equipment: EquipmentType
    since: date
    km: float | None = None
    is_estimate: bool = False


@dataclass(frozen=True)
class VehicleOver:
    id: int
    number: str
    limits: list[Passed]

    @property
    def since(self) -> date:
        return min(each.since for each in self.limits)


def passed_limits(depot: Depot) -> list[VehicleOver]:
    """The longest passed first. A depot that has published no schedule has none."""
    has_limit = Q(max_interval_days__isnull=False) | Q(max_interval_km__isnull=False)
    plans = Plan.objects.filter(depot=depot, state=PlanState.PUBLISHED)
    types = list(EquipmentType.objects.filter(has_limit).prefetch_related("vehicle_models"))
    if not types or not (began := plans.aggregate(first=Min("since"))["first"]):
        return []
    facts, today = read_facts(depot.pk), day_number(depot.today())
    history = read_last_inspections(facts, depot.pk, [each.pk for each in types])
    fleet = history.vehicles
    in_fleet = ~(fleet.retired < today) & ~(fleet.joined > today)
    # With no inspection on record, a limit counts from the first plan, as it did for the planner.
    unknown = np.fmax(fleet.joined, day_number(began))
    last = {}
    for item in types:
        done = history.inspections.take(history.inspections.equipment == item.pk)
        times, models = unknown.copy(), item.carrier_ids()
        times[done.vehicle] = done.time
        carries = np.isin(fleet.model, [NO_ID, *models]) | (not models)
        last[item] = np.where(in_fleet & carries, times, np.nan)

    found: defaultdict[int, dict[EquipmentType, Passed]] = defaultdict(dict)
    for row, passed in (*_by_days(last, today), *_by_km(last, today, depot, facts)):
        other = found[row].get(passed.equipment)
        if other is None or passed.since < other.since:
            found[row][passed.equipment] = passed
    expected = _expected(history, plans) if found else np.zeros(0, bool)
    over = [
        VehicleOver(int(fleet.id[row]), str(fleet.number[row]), list(limits.values()))
        for row, limits in found.items()
        if expected[row]
    ]
    return sorted(over, key=lambda vehicle: (vehicle.since, vehicle.number))


def _expected(history: History, plans: QuerySet[Plan]) -> Bools:
    """All but the vehicles that the plan left out as gone or parked, and that have not returned."""
    since, planned, depot_id = plans.values_list("since", "limits", "depot")[0]
    fleet, done = history.vehicles, history.inspections
    expected: Bools = np.isin(fleet.id, [*map(int, planned)]) | (fleet.joined >= day_number(since))
    expected[done.vehicle[done.time >= day_number(since)]] = True
    others = fleet.id[~expected].tolist()
    booked = published_visits(depot_id).filter(vehicle__in=others, date__gte=since).order_by()
    return expected | np.isin(fleet.id, [*booked.values_list("vehicle", flat=True).distinct()])


def _by_days(last: dict[EquipmentType, Floats], today: int) -> Iterator[tuple[int, Passed]]:
    for item, times in last.items():
        if item.max_interval_days:
            first_over = np.floor(times) + item.max_interval_days + 1
            for row in np.flatnonzero(first_over <= today).tolist():
                yield row, Passed(item, day_of(first_over[row]))


def _by_km(
    last: dict[EquipmentType, Floats], today: int, depot: Depot, facts: Facts
) -> Iterator[tuple[int, Passed]]:
    limits = {item: item.max_interval_km for item in last if item.max_interval_km}
    if not limits or np.isnan(earliest := np.fmin.reduce([last[item] for item in limits])).all():
        return
    history = _odometers_since(earliest, depot, facts)
    count = len(earliest)
    # The estimate stops short of today, so that a visit on its last allowed day raises no alarm.
    running = Spans(np.arange(count), earliest, np.full(count, today - 1.0))
    measured = measured_spans(history.readings, history.vehicles)
    clock = KmClock.of(measured, history.vehicles, running.take(earliest < today - 1))
    for item, limit in limits.items():
        rows: Ints = np.flatnonzero(last[item] < today + 1)
        start, end = last[item][rows], np.full(len(rows), today + 1.0)
        km = _km(clock, rows, start, end)
        over = km > limit
        rows, start, end, km = rows[over], start[over], end[over], km[over]
        read, low, high = measured.between(rows, start, end), start, end
        for _ in range(_HALVINGS if len(rows) else 0):
            middle = (low + high) / 2
            is_over = _km(clock, rows, start, middle) > limit
            low, high = np.where(is_over, low, middle), np.where(is_over, middle, high)
        for row, time, total, sure in zip(rows.tolist(), high, km, read, strict=True):
            is_estimate = bool(sure <= limit)
            distance = float(total if is_estimate else sure)
            yield row, Passed(item, day_of(min(float(time), today)), distance, is_estimate)


def _km(clock: KmClock, rows: Ints, start: Floats, end: Floats) -> Floats:
    return np.fmax(clock.between(rows, start, end), clock.measured.between(rows, start, end))


def _odometers_since(earliest: Floats, depot: Depot, facts: Facts) -> History:
    """Enough values to tell each vehicle's distance since its time in `earliest`."""
    opens = np.floor(np.nanquantile(earliest, 1 - _USUAL_SHARE)) - _DAYS_BEFORE
    since = to_instant(day_of(opens), depot.zone)
    history = read_odometers(facts, depot.pk, since)
    first = np.full(len(earliest), np.nan)
    np.fmin.at(first, history.readings.vehicle, history.readings.time)
    lacking = history.vehicles.id[(first > earliest) | (earliest < opens)].tolist()
    return read_odometers(facts, depot.pk, since, lacking) if lacking else history
