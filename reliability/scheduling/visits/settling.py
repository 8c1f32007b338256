"""Keeps visits in step with inspections that are logged, imported, corrected or voided."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.db.models import F, Max, Q, QuerySet
from django.utils import timezone

from fleet.models import EquipmentType, Event, Inspection
from fleet.models.event import FoundAt, Kind
from fleet.values.localtime import local_day, to_instant
from fleet.values.references import PREFIX, reference_in, reference_of
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.plans.replacements.following import refit_vehicle
from reliability.scheduling.visits.on_time import margin_days
from reliability.scheduling.visits.published import Catalogue, named_visits, published


class _Inspection(NamedTuple):
    day: date
    references: list[str]
    is_corrected: bool


# By vehicle and type, which is None for all of it.
Inspected = dict[tuple[int, int | None], list[_Inspection]]
# By vehicle and reference, the faults and replacements that came back under a visit's order.
Returned = dict[tuple[int, str], list[Event]]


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
    settle_orders(
        named_visits({(pk, one) for pk in vehicles for one in instance.references}), reties=False
    )
    _close_covered(visits)
    if not created:
        _settle(list(visits.filter(state=VisitState.DONE)))


def follow_event(instance: Event, raw: bool, **signal: Any) -> None:
    if not raw and (reference := reference_in(instance.reference)):
        settle_orders(named_visits({(instance.vehicle_id, reference)}), reties=False)


def follow_import(depot_ids: frozenset[int] | None = None, **signal: Any) -> None:
    """An import writes in bulk, so no single inspection is announced. It never voids one."""
    if depot_ids is None:
        _close_covered(published())


def follow_undoing(vehicle_ids: set[int], **signal: Any) -> None:
    """The records that closed a visit may have gone, or have their old dates again."""
    closed = published().filter(state=VisitState.DONE, closed_by="", vehicle__in=vehicle_ids)
    settle_orders(list(closed))


def settle_orders(visits: list[Visit], reties: bool = True) -> None:
    """Visits whose work orders have come back, on whatever date, or have been taken back."""
    if not (visits := [visit for visit in visits if visit.state != VisitState.WAIVED]):
        return
    returned = _returned(visits)
    # Whoever completed a visit here has said what was done, and when.
    days = _settle([visit for visit in visits if not visit.closed_by], returned)
    ties = defaultdict(list)
    for visit in visits:
        day = days.get(visit.pk, visit.done_on) if visit.equipment_ids else None
        for event in returned[visit.vehicle_id, visit.reference]:
            may_change = reties or event.found_on_visit is None
            if may_change and event.found_on_visit != day and _is_finding(event):
                ties[day].append(event.pk)
    for day, ids in ties.items():
        found = {"found_at": FoundAt.INSPECTION} if day else {}
        Event.objects.filter(pk__in=ids).update(found_on_visit=day, **found)


def _is_finding(event: Event) -> bool:
    """Unless someone has tied it otherwise by hand."""
    is_found = event.kind == Kind.FAULT and event.found_at in ("", FoundAt.INSPECTION)
    return is_found and "found_on_visit" not in (event.before_correction or {})


def _returned(visits: list[Visit]) -> Returned:
    vehicles = {visit.vehicle_id for visit in visits}
    events = Event.objects.live().filter(vehicle__in=vehicles, reference__icontains=PREFIX)
    returned: Returned = defaultdict(list)
    for event in events.exclude(kind=Kind.FAILURE).order_by():
        returned[event.vehicle_id, reference_in(event.reference)].append(event)
    return returned


def _close_covered(visits: QuerySet[Visit]) -> None:
    planned = visits.filter(state=VisitState.PLANNED)
    lead = planned.aggregate(days=Max(F("interval_days") * F("vehicle__depot__on_time_margin")))
    if lead["days"] is not None:
        horizon = timezone.now().date() + timedelta(days=lead["days"] + 2)
        _settle(list(planned.filter(date__lte=horizon)))


def _settle(visits: list[Visit], returned: Returned | None = None) -> dict[int, date | None]:
    """Returns the new day of each visit that changed. `returned` is given for work orders."""
    if not visits:
        return {}
    catalogue, inspected = Catalogue(), _inspected(visits, returned is not None)
    planned = _planned_days(inspected)
    changes, days = defaultdict(list), {}
    for visit in visits:
        replaced = _replaced(visit, returned or {})
        if types := catalogue.to_check(visit):
            day = _done_on(visit, types, inspected, planned)
        elif returned is not None and visit.replacements:
            is_done = replaced.keys() >= set(visit.replaced_ids)
            day = max(replaced.values()) if is_done else None
        else:
            continue
        if day != visit.done_on:
            changes[visit.state, day].append(visit.pk)
            days[visit.pk] = day
    for (state, day), ids in changes.items():
        Visit.objects.filter(pk__in=ids, state=state).update(
            state=VisitState.DONE if day else VisitState.PLANNED,
            done_on=day,
            closed_by="",
            changed_at=timezone.now(),
        )
    for visit in visits:
        if visit.replacements and visit.pk in days and visit.state != VisitState.DONE:
            _leave_replacements_due(visit, _replaced(visit, returned or {}))
    return days


def _replaced(visit: Visit, returned: Returned) -> dict[int, date]:
    """By type, when its order says that the part was replaced."""
    events = returned.get((visit.vehicle_id, visit.reference), []) if visit.replacements else []
    return {
        event.equipment_id: local_day(event.moment, visit.vehicle.zone)
        for event in events
        if event.kind == Kind.REPLACEMENT
    }


def _leave_replacements_due(visit: Visit, replaced: dict[int, date]) -> None:
    """A logged inspection says nothing of them."""
    left = [job for job in visit.replacements if job["equipment"] not in replaced]
    if left:
        Visit.objects.filter(pk=visit.pk).update(
            replacements=[job for job in visit.replacements if job not in left],
            minutes=visit.minutes - sum(job["minutes"] for job in left),
        )
        refit_vehicle(visit.vehicle)


def _done_on(
    visit: Visit, types: Iterable[EquipmentType], inspected: Inspected, planned: dict[str, date]
) -> date | None:
    """The day by which every type had been inspected, if there is one."""

    done_on, earliest = visit.done_on, visit.date - timedelta(days=visit.interval_days // 2)

    def counts(each: _Inspection, opens: date) -> bool:
        if done_on and done_on <= each.day:
            # An early day stands if a person chose it. One that an order gave goes with the order.
            is_chosen = bool(visit.closed_by) or each.is_corrected
            if each.day == done_on and (is_chosen or done_on >= earliest):
                return True
            opens = min(opens, done_on) if is_chosen else opens
        # Another visit's order counts if this one was overdue by then, or is the rest of it.
        others = [planned[one] for one in each.references if one in planned]
        return each.day >= opens and (not others or visit.date in others or visit.date < each.day)

    firsts, reference = [], visit.reference
    for each in types:
        opens = visit.date - timedelta(days=_lead_days(visit, each))
        found = inspected[visit.vehicle_id, each.pk] + inspected[visit.vehicle_id, None]
        counting = [one.day for one in found if reference in one.references] or [
            one.day for one in found if counts(one, opens)
        ]
        if not counting:
            return None
        firsts.append(visit.done_on if visit.done_on in counting else min(counting))
    return max(filter(None, firsts))


def _planned_days(inspected: Inspected) -> dict[str, date]:
    """By reference, for the vehicles that have returned orders."""
    vehicles = {key[0] for key, own in inspected.items() if any(one.references for one in own)}
    visits = published().filter(vehicle__in=vehicles).order_by().values_list("uid", "date")
    return {reference_of(uid): day for uid, day in visits}


def _lead_days(visit: Visit, equipment: EquipmentType) -> int:
    """How early an inspection may be: never so early that the next would pass a mandatory limit."""
    if equipment.max_interval_km:
        return 0
    margin = margin_days(visit.vehicle.depot.on_time_margin, visit.interval_days)
    lead = min(margin, visit.interval_days // 2)
    if limit := equipment.max_interval_days:
        lead = min(lead, limit - max(equipment.interval_days or limit, visit.interval_days))
    return max(lead, 0)


def _inspected(visits: list[Visit], with_every_order: bool) -> Inspected:
    zones = {visit.vehicle_id: visit.vehicle.zone for visit in visits}
    first = min(
        min(visit.date - timedelta(days=visit.interval_days // 2), visit.done_on or date.max)
        for visit in visits
    )
    start = to_instant(first - timedelta(days=1), ZoneInfo("UTC"))
    wanted = Q(performed_at__gte=start)
    if with_every_order:
        wanted |= Q(visit_references__isnull=False)
    rows = Inspection.objects.live().filter(wanted, vehicle__in=zones).order_by()
    inspected: Inspected = defaultdict(list)
    columns = ("vehicle", "equipment", "performed_at", "visit_references", "before_correction")
    for vehicle, equipment, moment, references, corrected in rows.values_list(*columns):
        day = local_day(moment, zones[vehicle])
        inspected[vehicle, equipment].append(
            _Inspection(day, (references or "").split(), bool(corrected))
        )
    return inspected
