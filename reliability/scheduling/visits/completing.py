"""Completing a visit: its inspection, odometer, faults and replacements, in one transaction."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from uuid import UUID, uuid4, uuid5
from zlib import crc32

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import EquipmentType, Event, Inspection, Vehicle
from fleet.models.event import FoundAt, Kind
from fleet.records.photos import add_photos
from fleet.records.writing import create_record
from fleet.values.localtime import local_day, to_instant
from fleet.values.pictures import Picture
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.plans.requests import lock_schedule
from reliability.scheduling.visits.published import Catalogue, minutes_for, published


class VisitClosedError(Exception):
    """Someone else completed or waived it first."""


@dataclass(frozen=True)
class Finding:
    kind: Kind
    equipment: EquipmentType
    description: str = ""
    photos: Sequence[Picture] = ()


@dataclass(frozen=True)
class Work:
    """`checked` is everything due unless given, and `when` is `entered_at`, or else now.

    With `replaces_as_planned`, the visit's replacements were done though `findings` lacks them.
    With `checks_faults`, a type that is due and has a fault was checked though `checked` lacks it.
    """

    checked: Sequence[EquipmentType] | None = None
    findings: Sequence[Finding] = ()
    odometer_km: float | None = None
    when: date | datetime | None = None
    replaces_as_planned: bool = False
    checks_faults: bool = False
    entered_at: datetime | None = None

    def fingerprint(self) -> str:
        checked = self.checked and sorted({each.pk for each in self.checked})
        findings = [(str(each.kind), each.equipment.pk, each.description) for each in self.findings]
        photos = [crc32(photo.content) for each in self.findings for photo in each.photos]
        return ascii((checked, findings, self.odometer_km, str(self.when), *photos))


def with_overdue(visit: Visit) -> list[Visit]:
    """The visit, and the vehicle's earlier ones that are due and still open."""
    last = min(visit.date, visit.vehicle.depot.today())
    earlier = published().filter(vehicle=visit.vehicle, state=VisitState.PLANNED, date__lte=last)
    return [visit, *earlier.exclude(pk=visit.pk)]


@transaction.atomic
def complete_visit(
    visit: Visit, work: Work, user: User, submission: UUID | None
) -> Inspection | Event:
    """Returns the record that holds the odometer: the earlier one, if this was sent before."""
    lock_schedule(visit.vehicle.depot_id)
    # The work is part of the key, so that changed values are never mistaken for a repeat.
    key = uuid5(submission or uuid4(), f"{visit.pk} {work.fingerprint()}")
    first = {"submission": uuid5(key, "0")}
    if (
        earlier := Inspection.objects.filter(**first).first()
        or Event.objects.filter(**first).first()
    ):
        return earlier
    still_open = published().select_for_update(of=["self"]).filter(state=VisitState.PLANNED)
    if not (current := still_open.filter(pk=visit.pk).first()):
        raise VisitClosedError(_("This visit is done or waived already, so nothing was saved."))
    catalogue, visits, vehicle = Catalogue(), with_overdue(current), current.vehicle
    checked = set(catalogue.to_check(*visits) if work.checked is None else work.checked)
    if work.checks_faults:
        faulty = {each.equipment for each in work.findings if each.kind == Kind.FAULT}
        checked |= faulty & set(catalogue.to_check(*visits))
    planned, findings = catalogue.to_replace(*visits), [*work.findings]
    if work.replaces_as_planned:
        findings += [Finding(Kind.REPLACEMENT, each) for each in planned]
    replaced = {each.equipment for each in findings if each.kind == Kind.REPLACEMENT}
    if not (checked & set(catalogue.to_check(*visits)) or replaced & set(planned)):
        raise ValidationError({"equipment": _("Choose at least one of the types that are due.")})
    entered_at = work.entered_at and min(work.entered_at, timezone.now())
    moment = moment_of(current, work.when or entered_at, vehicle)
    day = local_day(moment, vehicle.zone)
    for each in visits:
        waiting = {one.pk for one in planned if one not in replaced}
        _close(each, catalogue.to_check(each), checked, waiting, day, user)

    whole = checked == set(catalogue.carried_by(vehicle))
    types: Sequence[EquipmentType | None] = [None] if whole else sorted(checked, key=str)
    inspections = [Inspection(equipment=each, performed_at=moment) for each in types]
    events = [_event(finding, moment, day if inspections else None) for finding in findings]
    records: list[Inspection | Event] = [*inspections, *events]
    records[0].odometer_km = work.odometer_km
    for place, record in enumerate(records):
        record.vehicle, record.submission = vehicle, uuid5(key, str(place))
        record.time_known = work.when is None or isinstance(work.when, datetime)
        create_record(record, user)
    for event, finding in zip(events, findings, strict=True):
        add_photos(event, finding.photos, user)
    return records[0]


@transaction.atomic
def add_faults(visit: Visit, work: Work, user: User, submission: UUID | None) -> Event:
    """Stores only the work's faults, for a visit that someone else closed first."""
    lock_schedule(visit.vehicle.depot_id)
    key = uuid5(submission or uuid4(), f"{visit.pk} faults {work.fingerprint()}")
    if earlier := Event.objects.filter(submission=uuid5(key, "0")).first():
        return earlier
    if not (faults := [each for each in work.findings if each.kind == Kind.FAULT]):
        raise ValidationError(_("Tick the equipment that had a fault."))
    entered_at = work.entered_at and min(work.entered_at, timezone.now())
    moment = moment_of(visit, work.when or entered_at, visit.vehicle)
    day = local_day(moment, visit.vehicle.zone)
    done_on = visit.done_on
    was_inspected = done_on and done_on <= day and visit.vehicle.inspections_on(done_on).exists()
    events = [_event(each, moment, done_on if was_inspected else None) for each in faults]
    events[0].odometer_km = work.odometer_km
    for place, (event, fault) in enumerate(zip(events, faults, strict=True)):
        event.vehicle, event.submission = visit.vehicle, uuid5(key, str(place))
        event.time_known = work.when is None or isinstance(work.when, datetime)
        create_record(event, user)
        add_photos(event, fault.photos, user)
    return events[0]


def gap_warnings(visit: Visit, catalogue: Catalogue | None = None) -> list[str]:
    """The mandatory limits that are at risk if the visit is done today, or on its `done_on`."""
    day = visit.done_on or visit.vehicle.depot.today()
    if day >= visit.date:
        return []
    types = (catalogue or Catalogue()).to_check(visit)
    if not any(each.max_interval_days or each.max_interval_km for each in types):
        return []
    planned = published().filter(vehicle=visit.vehicle, state=VisitState.PLANNED)
    others = list(planned.exclude(pk=visit.pk).order_by().values_list("date", "equipment_ids"))
    at_risk = []
    for each in types:
        following = min((when for when, ids in others if each.pk in ids), default=None)
        limit = each.max_interval_days
        if each.max_interval_km or (limit and following and (following - day).days > limit):
            at_risk.append(each.title)
    message = _(
        "Done this early, the next visit may come after the mandatory limit for: %s. "
        "Ask a planner to plan again."
    )
    return [message % ", ".join(at_risk)] if at_risk else []


def moment_of(visit: Visit, when: date | datetime | None, vehicle: Vehicle) -> datetime:
    if when is None:
        return timezone.now()
    zone = vehicle.zone
    earliest = min(visit.date - timedelta(days=visit.interval_days), visit.vehicle.depot.today())
    try:
        moment = to_instant(when, zone)
        if local_day(moment, zone) >= earliest:
            return moment
        message = _("This is more than one interval before the visit. Check the date.")
    except OverflowError:
        message = _("This is out of range. Check the year.")
    raise ValidationError({"performed_at": message})


def _close(
    visit: Visit,
    due: list[EquipmentType],
    checked: set[EquipmentType],
    waiting: set[int],
    day: date,
    user: User,
) -> None:
    """What was not checked, or is `waiting` to be replaced, stays due as a visit of its own."""
    left = [each for each in due if each not in checked]
    jobs_left = [job for job in visit.replacements if job["equipment"] in waiting]
    if (due or jobs_left) and left == due and jobs_left == visit.replacements:
        return
    visit.changed_at = timezone.now()
    if left or jobs_left:
        rest = copy(visit)
        rest.pk, rest.uid, rest.equipment_ids = None, uuid4(), [each.pk for each in left]
        checking = visit.minutes - sum(job["minutes"] for job in visit.replacements)
        rest.minutes = checking * minutes_for(left) / minutes_for(due) if left else 0
        rest.minutes += sum(job["minutes"] for job in jobs_left)
        rest.replacements = jobs_left
        visit.replacements = [job for job in visit.replacements if job not in jobs_left]
        rest.save()
        visit.equipment_ids = [each.pk for each in due if each in checked]
        visit.minutes -= rest.minutes
    visit.state, visit.done_on, visit.closed_by = VisitState.DONE, day, user.get_username()
    visit.save()


def _event(finding: Finding, moment: datetime, inspected_on: date | None) -> Event:
    is_fault = finding.kind == Kind.FAULT
    return Event(
        kind=finding.kind,
        equipment=finding.equipment,
        description=finding.description,
        occurred_at=moment,
        found_at=FoundAt.INSPECTION if is_fault else "",
        found_on_visit=inspected_on if is_fault else None,
    )
