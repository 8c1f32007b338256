"""Mandatory limits that have passed, by the records as they stand now, whatever was planned.

Beyond the last odometer value the usual pace counts, so the notice says "probably". With no
inspection on record, a limit counts from the depot's first published plan, or from joining. A
vehicle that the plan left out as gone or parked is not named until it is inspected again.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Max, Min, QuerySet, prefetch_related_objects

from fleet.models import Depot, EquipmentType, Vehicle
from fleet.values.localtime import to_instant
from reliability.advice.exposure.distance import KmClock, measured_spans
from reliability.advice.exposure.spans import Spans
from reliability.history.arrays import read_last_inspections, read_odometers
from reliability.history.days import day_number, day_of
from reliability.history.facts import Facts, read_facts
from reliability.history.tables import NO_ID, History
from reliability.models import Analysis, Plan
from reliability.models.plan import PlanState
from reliability.scheduling.plans.entries import published_visits
from reliability.scope import Scope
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
    """One that `is_left_out` of the plan, as gone or parked, has not been inspected since."""

    id: int
    number: str
    limits: list[Passed]
    is_left_out: bool

    @cached_property
    def since(self) -> date:
        return min(each.since for each in self.limits)


class _Known(NamedTuple):
    """A depot's vehicles over a limit at one revision of the records, while `terms` stay."""

    terms: tuple[Any, ...]
    revision: int
    changed_at: datetime | None
    over: list[VehicleOver]


# By depot id. A depot is worked out in full once a day, and after a wide change such as an import.
_known: dict[int, _Known] = {}


def passed_limits(depot: Depot) -> list[VehicleOver]:
    return passed_limits_by_depot([depot]).get(depot.pk, [])


def passed_limits_by_depot(depots: Sequence[Depot]) -> dict[int, list[VehicleOver]]:
    """The longest passed first. A depot that has published no schedule has none."""
    # Read before the records, so that a change meanwhile is looked at again.
    records = Analysis.objects.filter(key=Scope().key).first()
    types = list(EquipmentType.with_mandatory_limit())
    published = Plan.objects.filter(depot__in=depots, state=PlanState.PUBLISHED)
    plans = published.order_by().values_list("depot").annotate(Min("since"), Max("asked_at"))
    by_id, found = {depot.pk: depot for depot in depots}, {}
    limits = [(each.pk, each.max_interval_days, each.max_interval_km) for each in types]
    for depot_id, began, planned_at in plans if types else ():
        depot = by_id[depot_id]
        terms = depot.today(), planned_at, limits
        over = _brought_up_to_date(depot_id, terms, records, partial(_over, depot, types, began))
        found[depot_id] = _expected(depot, over)
    return found


def _brought_up_to_date(
    depot_id: int,
    terms: tuple[Any, ...],
    records: Analysis | None,
    work_out: Callable[[list[int] | None], list[VehicleOver]],
) -> list[VehicleOver]:
    """Works out only the vehicles whose logs have changed since the last time, where it can."""
    known, changed, over = _known.get(depot_id), None, []
    if known and records and known.terms == terms:
        if (known.revision, known.changed_at) == (records.revision, records.last_change_at):
            return known.over
        if changed := records.vehicles_changed_since(known.revision):
            over = [vehicle for vehicle in known.over if vehicle.id not in changed]
    over += work_out(sorted(changed) if changed else None)
    over.sort(key=lambda vehicle: (vehicle.since, vehicle.number))
    if records:
        _known[depot_id] = _Known(terms, records.revision, records.last_change_at, over)
    return over


def _over(
    depot: Depot, types: list[EquipmentType], began: date, only: list[int] | None
) -> list[VehicleOver]:
    """Of the whole depot, or `only` of those of these vehicles that are in it."""
    if only and not Vehicle.objects.filter(depot=depot, pk__in=only).exists():
        return []
    prefetch_related_objects(types, "vehicle_models")
    facts, today = read_facts(depot.pk, only), day_number(depot.today())
    history = read_last_inspections(facts, depot.pk, [each.pk for each in types], only)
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
    for row, passed in (*_by_days(last, today), *_by_km(last, today, depot, facts, only)):
        other = found[row].get(passed.equipment)
        if other is None or passed.since < other.since:
            found[row][passed.equipment] = passed
    in_plan = _in_plan(history, depot) if found else np.zeros(0, bool)
    return [
        VehicleOver(
            int(fleet.id[row]), str(fleet.number[row]), list(limits.values()), not in_plan[row]
        )
        for row, limits in found.items()
    ]


def _published(depot: Depot) -> QuerySet[Plan]:
    return Plan.objects.filter(depot=depot, state=PlanState.PUBLISHED)


def _in_plan(history: History, depot: Depot) -> Bools:
    """All but the vehicles that the plan left out as gone or parked, and that have not returned."""
    since, planned = _published(depot).values_list("since", "limits")[0]
    fleet, done = history.vehicles, history.inspections
    in_plan: Bools = np.isin(fleet.id, [*map(int, planned)]) | (fleet.joined >= day_number(since))
    in_plan[done.vehicle[done.time >= day_number(since)]] = True
    return in_plan


def _expected(depot: Depot, over: list[VehicleOver]) -> list[VehicleOver]:
    """A vehicle that the plan left out counts once a visit is booked for it."""
    if not (left_out := [vehicle.id for vehicle in over if vehicle.is_left_out]):
        return list(over)
    since = _published(depot).values("since")[:1]
    visits = published_visits(depot.pk).filter(vehicle__in=left_out, date__gte=since).order_by()
    booked = set(visits.values_list("vehicle", flat=True))
    return [vehicle for vehicle in over if not vehicle.is_left_out or vehicle.id in booked]


def _by_days(last: dict[EquipmentType, Floats], today: int) -> Iterator[tuple[int, Passed]]:
    for item, times in last.items():
        if item.max_interval_days:
            first_over = np.floor(times) + item.max_interval_days + 1
            for row in np.flatnonzero(first_over <= today).tolist():
                yield row, Passed(item, day_of(first_over[row]))


def _by_km(
    last: dict[EquipmentType, Floats],
    today: int,
    depot: Depot,
    facts: Facts,
    only: list[int] | None,
) -> Iterator[tuple[int, Passed]]:
    limits = {item: item.max_interval_km for item in last if item.max_interval_km}
    if not limits or np.isnan(earliest := np.fmin.reduce([last[item] for item in limits])).all():
        return
    history = _odometers_since(earliest, depot, facts, only)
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


def _odometers_since(
    earliest: Floats, depot: Depot, facts: Facts, only: list[int] | None
) -> History:
    """Enough values to tell each vehicle's distance since its time in `earliest`."""
    opens = np.floor(np.nanquantile(earliest, 1 - _USUAL_SHARE)) - _DAYS_BEFORE
    since = to_instant(day_of(opens), depot.zone)
    history = read_odometers(facts, depot.pk, since, only=only)
    first = np.full(len(earliest), np.nan)
    np.fmin.at(first, history.readings.vehicle, history.readings.time)
    lacking = history.vehicles.id[(first > earliest) | (earliest < opens)].tolist()
    return read_odometers(facts, depot.pk, since, lacking, only) if lacking else history
