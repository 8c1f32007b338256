"""Keeps visits in step with inspections that are logged, imported, corrected or voided."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import F, Max, QuerySet
from django.utils import timezone

from fleet.models import EquipmentType, Inspection
from fleet.values.localtime import local_day, to_instant
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.plans.replacements.following import refit_vehicle
from reliability.scheduling.visits.on_time import margin_days
from reliability.scheduling.visits.published import Catalogue, published

# Vehicle and type (None for all of it) -> the days on which it was inspected.
Inspected = dict[tuple[int, int | None], list[date]]


def note_old_vehicle(instance: Inspection, **signal: Any) -> None:
    """A correction may move an inspection away from a vehicle."""
    if instance.pk:
        stored = Inspection.objects.filter(pk=instance.pk)
        vars(instance)["old_vehicle_ids"] = list(stored.values_list("vehicle", flat=True))


def follow_inspection(instance: Inspection, created: bool, raw: bool, **signal: Any) -> None:
    if raw:
        return
    vehicles = [instance.vehicle_id, *vars(instance).pop("old_vehicle_ids", [])]
    visits = published().filter(vehicle__in=vehicles)
    _close_covered(visits)
    if not created:
        _settle(list(visits.filter(state=VisitState.DONE)))


def follow_import(depot_ids: frozenset[int] | None = None, **signal: Any) -> None:
    """An import writes in bulk, so no single inspection is announced. It never voids one."""
    if depot_ids is None:
        _close_covered(published())


def _close_covered(visits: QuerySet[Visit]) -> None:
    planned = visits.filter(state=VisitState.PLANNED)
    lead = planned.aggregate(days=Max(F("interval_days") * F("vehicle__depot__on_time_margin")))
    if lead["days"] is not None:
        horizon = timezone.now().date() + timedelta(days=lead["days"] + 2)
        _settle(list(planned.filter(date__lte=horizon)))


def _settle(visits: list[Visit]) -> None:
    if not visits:
        return
    catalogue, inspected = Catalogue(), _inspected(visits)
    changes = defaultdict(list)
    for visit in visits:
        types = catalogue.to_check(visit)
        if types and (day := _done_on(visit, types, inspected)) != visit.done_on:
            changes[visit.state, day].append(visit.pk)
    for (state, day), ids in changes.items():
        Visit.objects.filter(pk__in=ids, state=state).update(
            state=VisitState.DONE if day else VisitState.PLANNED,
            done_on=day,
            closed_by="",
            changed_at=timezone.now(),
        )
    closed = {
        pk for (state, _day), ids in changes.items() if state != VisitState.DONE for pk in ids
    }
    for visit in visits:
        if visit.replacements and visit.pk in closed:
            _leave_replacements_due(visit)


def _leave_replacements_due(visit: Visit) -> None:
    """A logged inspection says nothing of them."""
    minutes = visit.minutes - sum(job["minutes"] for job in visit.replacements)
    Visit.objects.filter(pk=visit.pk).update(replacements=[], minutes=minutes)
    refit_vehicle(visit.vehicle)


def _done_on(visit: Visit, types: Iterable[EquipmentType], inspected: Inspected) -> date | None:
    """The day by which every type had been inspected, if there is one."""
    firsts = []
    for each in types:
        opens = min(visit.date - timedelta(days=_lead_days(visit, each)), visit.done_on or date.max)
        days = inspected[visit.vehicle_id, each.pk] + inspected[visit.vehicle_id, None]
        if not (counting := [day for day in days if day >= opens]):
            return None
        firsts.append(visit.done_on if visit.done_on in counting else min(counting))
    return max(filter(None, firsts))


def _lead_days(visit: Visit, equipment: EquipmentType) -> int:
    """How early an inspection may be: never so early that the next would pass a mandatory limit."""
    if equipment.max_interval_km:
        return 0
    margin = margin_days(visit.vehicle.depot.on_time_margin, visit.interval_days)
    lead = min(margin, visit.interval_days // 2)
    if limit := equipment.max_interval_days:
        lead = min(lead, limit - max(equipment.interval_days or limit, visit.interval_days))
    return max(lead, 0)


def _inspected(visits: list[Visit]) -> Inspected:
    zones = {visit.vehicle_id: visit.vehicle.zone for visit in visits}
    first = min(
        min(visit.date - timedelta(days=visit.interval_days // 2), visit.done_on or date.max)
        for visit in visits
    )
    start = to_instant(first - timedelta(days=1), ZoneInfo("UTC"))
    rows = Inspection.objects.live().filter(vehicle__in=zones, performed_at__gte=start).order_by()
    inspected: Inspected = defaultdict(list)
    for vehicle, equipment, moment in rows.values_list("vehicle", "equipment", "performed_at"):
        inspected[vehicle, equipment].append(local_day(moment, zones[vehicle]))
    return inspected
