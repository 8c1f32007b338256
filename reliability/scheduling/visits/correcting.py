"""Corrects or voids a completed visit, with all that was recorded at it.

A visit's records are its inspections, and the faults found, planned replacements and odometer
reading that share their vehicle and moment. A fault that is tied to its day is one of them too,
whatever its own time, which it keeps when the visit moves.
"""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any, TypeGuard

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import Event, Inspection, OdometerReading, Vehicle
from fleet.models.event import FoundAt, Kind
from fleet.records.odometers import from_km, to_km
from fleet.records.writing import correct_record, restore_record, void_record
from fleet.values.localtime import local_day, to_instant
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.plans.editing import log_change, readable
from reliability.scheduling.plans.requests import lock_schedule
from reliability.scheduling.visits.completing import moment_of
from reliability.scheduling.visits.published import published

Recorded = Inspection | Event | OdometerReading
_FOUND = Q(found_at=FoundAt.INSPECTION) | Q(found_on_visit__isnull=False)
_AT_A_VISIT = Q(_FOUND, kind=Kind.FAULT) | Q(kind=Kind.REPLACEMENT)


def records_of(visit: Visit) -> list[Recorded]:
    if visit.done_on is None:
        return []
    vehicle = visit.vehicle
    start, end = (to_instant(visit.done_on + timedelta(days), vehicle.zone) for days in (0, 1))
    covers = Q(equipment=None) | Q(equipment__in=visit.equipment_ids)
    inspected = vehicle.inspections_on(visit.done_on).filter(covers)
    replaced = vehicle.events.live().filter(
        kind=Kind.REPLACEMENT,
        equipment__in=visit.replaced_ids,
        occurred_at__gte=start,
        occurred_at__lt=end,
    )
    own: Iterable[Recorded] = inspected if visit.equipment_ids else replaced
    moments = sorted({record.moment for record in own})
    records = [record for moment in moments for record in _recorded_at(vehicle, moment)]
    inspections = [each for each in records if isinstance(each, Inspection)]
    return [*records, *_entered_apart(vehicle, inspections)]


@transaction.atomic
def correct_visit(
    visit: Visit,
    user: User,
    when: date | datetime | None = None,
    vehicle: Vehicle | None = None,
    reason: str = "",
) -> None:
    """With another vehicle, the visit opens again and that vehicle has been inspected."""
    visit, records, together = _locked(visit)
    owner, before = vehicle or visit.vehicle, readable(visit)
    moment = moment_of(visit, when, owner) if when else None
    apart = _entered_apart(visit.vehicle, [one for one in records if isinstance(one, Inspection)])
    records = [each for each in records if each not in apart]
    if owner == visit.vehicle and all(moment in (None, each.moment) for each in records):
        return
    if owner != visit.vehicle:
        _reopen(together)
    elif moment:
        day = local_day(moment, owner.zone)
        _restate(together, done_on=day)
    for record in records:
        if moment:
            _move(record, owner, moment, isinstance(when, datetime), user, reason)
        else:
            _move(record, owner, _same_clock(record, owner), record.time_known, user, reason)
    _follow(apart, records[0], user, reason)
    if moment and owner == visit.vehicle:
        # Half way through the move, its inspections did not cover it.
        for each in together:
            each.done_on, each.changed_at = day, timezone.now()
            each.save()
    done_on = local_day(records[0].moment, owner.zone).isoformat()
    after = before | {"done_on": done_on, "done_to": owner.number}
    log_change(visit.vehicle.depot_id, "corrected", user.get_username(), before, after, reason)


@transaction.atomic
def void_visit(visit: Visit, user: User, reason: str = "") -> None:
    """It opens again, as do the overdue visits that closed with it."""
    visit, records, together = _locked(visit)
    _reopen(together)
    _void(records, user, reason, timezone.now())
    before = readable(visit)
    after = before | {"state": VisitState.PLANNED.value}
    log_change(visit.vehicle.depot_id, "voided", user.get_username(), before, after, reason)


def follow_amendment(
    before: Inspection, after: Inspection, user: User | None, reason: str, **signal: Any
) -> None:
    """What was entered with an inspection follows when the inspection itself is put right."""
    found = _recorded_at(before.vehicle, before.moment, before.voided_at)
    together = [each for each in found if before.submission and each.submission and each != after]
    inspections = [before, *(each for each in together if isinstance(each, Inspection))]
    if after.voided_at:
        # The other inspections stay, and keep their own findings.
        apart = _entered_apart(before.vehicle, [before])
        if len(inspections) > 1:
            together = [each for each in together if _is_fault_in(each, before.equipment_id)]
    else:
        apart = _entered_apart(before.vehicle, inspections, before.voided_at)
    apart += [each for each in found if each not in together and _is_tied_to(each, before)]
    if before.voided_at:
        for record in [*together, *apart]:
            restore_record(record, user, alone=True)
    elif after.voided_at:
        _void([*together, *apart], user, reason, after.voided_at)
    elif (before.vehicle_id, before.moment) != (after.vehicle_id, after.moment):
        for record in together:
            _move(record, after.vehicle, after.moment, after.time_known, user, reason)
        _follow(apart, after, user, reason)


def _is_tied_to(record: Recorded, inspection: Inspection) -> TypeGuard[Event]:
    is_tied = isinstance(record, Event) and record.found_on_visit is not None
    return is_tied and inspection.covers(getattr(record, "equipment_id", 0))


def _entered_apart(
    vehicle: Vehicle, inspections: list[Inspection], voided_at: datetime | None = None
) -> list[Event]:
    """The faults of other times that are tied to these, and to no other inspection of their day."""
    if not inspections:
        return []
    day = local_day(inspections[0].moment, vehicle.zone)
    tied = vehicle.events.filter(found_on_visit=day, voided_at=voided_at)
    tied = tied.exclude(occurred_at__in=[each.moment for each in inspections]).order_by("pk")
    if voided_at:
        return list(tied)
    others = [each for each in vehicle.inspections_on(day) if each not in inspections]

    def claim(event: Event, claimants: list[Inspection]) -> tuple[bool, ...]:
        return (
            any(each.moment == event.moment for each in claimants),
            any(each.covers(event.equipment_id) for each in claimants),
            bool(claimants),
        )

    return [event for event in tied if claim(event, inspections) > claim(event, others)]


def _follow(findings: list[Event], moved: Recorded, user: User | None, reason: str) -> None:
    vehicle, day = moved.vehicle, local_day(moved.moment, moved.zone)
    for event in findings:
        _move(event, vehicle, _same_clock(event, vehicle), event.time_known, user, reason, day)


def _same_clock(record: Recorded, vehicle: Vehicle) -> datetime:
    if vehicle.zone == record.zone:
        return record.moment
    return to_instant(record.moment.astimezone(record.zone).replace(tzinfo=None), vehicle.zone)


def _is_fault_in(record: Recorded, equipment_id: int | None) -> bool:
    is_fault = isinstance(record, Event) and record.kind == Kind.FAULT
    return is_fault and getattr(record, "equipment_id", None) == equipment_id


def _recorded_at(
    vehicle: Vehicle, moment: datetime, voided_at: datetime | None = None
) -> list[Recorded]:
    of_this_day = Q(found_on_visit=None) | Q(found_on_visit=local_day(moment, vehicle.zone))
    logs: list[QuerySet[Any]] = [
        vehicle.inspections.filter(performed_at=moment),
        vehicle.events.filter(_AT_A_VISIT, of_this_day, occurred_at=moment),
        vehicle.readings.filter(read_at=moment),
    ]
    return [record for log in logs for record in log.filter(voided_at=voided_at).order_by("pk")]


def _locked(visit: Visit) -> tuple[Visit, list[Recorded], list[Visit]]:
    """The visit as it is stored, its records, and all the visits that those closed."""
    lock_schedule(visit.vehicle.depot_id)
    done = published().select_for_update(of=["self"]).filter(state=VisitState.DONE)
    if not (stored := done.filter(pk=visit.pk).first()):
        raise ValidationError(_("This visit is not completed, so there is nothing to put right."))
    if not (records := records_of(stored)):
        raise ValidationError(_("This visit's records were not found. Look on its vehicle's page."))
    same_day = done.filter(vehicle=stored.vehicle, done_on=stored.done_on)
    return stored, records, [each for each in same_day if set(records_of(each)) & set(records)]


def _reopen(visits: list[Visit]) -> None:
    _restate(visits, state=VisitState.PLANNED, done_on=None, closed_by="")


def _restate(visits: list[Visit], **values: Any) -> None:
    rows = Visit.objects.filter(pk__in=[visit.pk for visit in visits])
    rows.update(changed_at=timezone.now(), **values)


def _void(records: list[Recorded], user: User | None, reason: str, moment: datetime) -> None:
    """They share one time of voiding, by which they are restored together."""
    for record in records:
        void_record(record, user, _why(reason), alone=True)
        type(record).objects.filter(pk=record.pk).update(voided_at=moment)


def _move(
    record: Recorded,
    vehicle: Vehicle,
    moment: datetime,
    time_known: bool,
    user: User | None,
    reason: str,
    visit_day: date | None = None,
) -> None:
    if isinstance(record, Event) and record.found_on_visit:
        record.found_on_visit = visit_day or local_day(moment, vehicle.zone)
    if record.odometer_km is not None and vehicle.odometer_unit != record.vehicle.odometer_unit:
        record.odometer_km = to_km(from_km(record.odometer_km, record.vehicle), vehicle)
    if isinstance(record, Event) and record.returned_at and record.returned_at < moment:
        record.returned_at += moment - record.moment
    record.vehicle, record.time_known = vehicle, time_known
    setattr(record, record.time_fields[0], moment)
    try:
        correct_record(record, user, reason=_why(reason), alone=True)
    except ValidationError as error:
        raise ValidationError([f"{record}: {message}" for message in error.messages]) from None


def _why(reason: str) -> str:
    return f"{_('With the rest of its visit.')} {reason}".strip()
