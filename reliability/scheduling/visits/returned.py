"""Work orders that come back done: which visit each is, and which records it stands for.

An inspection keeps the references of its orders, and `settling` closes the visits from those.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy
from datetime import date, timedelta
from functools import cached_property
from typing import Any
from uuid import uuid5
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from fleet.models import Event, Inspection, Vehicle
from fleet.models.event import Kind
from fleet.models.work import AMOUNTS
from fleet.records.writing import correct_record, create_record
from fleet.values.localtime import local_day, to_instant
from fleet.values.references import reference_in, reference_of
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.plans.requests import lock_schedule
from reliability.scheduling.visits.completing import gap_warnings
from reliability.scheduling.visits.published import Catalogue, named_visits, published

# An order is often closed a few days after the work, as after a weekend.
_LEAST_DAYS_APART = 3


class Returns:
    """Some orders, each a vehicle's id and a reference. Make it in a transaction."""

    def __init__(self, orders: Collection[tuple[int, str]]) -> None:
        vehicles = Vehicle.objects.filter(pk__in={vehicle for vehicle, _reference in orders})
        # Otherwise a mechanic could complete the same visit meanwhile.
        for depot_id in sorted(set(vehicles.values_list("depot", flat=True))):
            lock_schedule(depot_id)
        self.visits = {(each.vehicle_id, each.reference): each for each in named_visits(orders)}
        self.catalogue = Catalogue()
        self._inspections: dict[int, list[Inspection]] = defaultdict(list)

    def mismatch(self, vehicle_id: int, reference: str) -> str:
        """Why this order completes no visit, if so."""
        if visit := self.visits.get((vehicle_id, reference)):
            if visit.state != VisitState.WAIVED:
                return ""
            cause = _("The visit %s was waived.") % reference
        elif number := self._numbers.get(reference):
            names = {"reference": reference, "vehicle": number}
            cause = _("%(reference)s is a visit of another vehicle, %(vehicle)s.") % names
        else:
            cause = _("No published visit has the reference %s.") % reference
        return f"{cause} {_('This is kept as an ordinary record.')}"

    def due_at(self, visit: Visit, recorded: list[Inspection]) -> list[int | None]:
        """What an order that names no equipment has inspected. None is the whole vehicle."""
        types = self.catalogue.to_check(visit)
        is_whole = bool(types) and types == self.catalogue.carried_by(visit.vehicle)
        if is_whole and all(each.equipment_id is None for each in recorded):
            return [None]
        return [each.pk for each in types]

    def recorded(self, visit: Visit, day: date) -> list[Inspection]:
        """The stored inspections that are the work of this order, the surest first."""
        reference, zone, found = visit.reference, visit.vehicle.zone, []
        for each in self._inspections[visit.vehicle_id]:
            its_day, is_own = local_day(each.performed_at, zone), reference in each.references
            is_near = was_typed(each) and _are_near(its_day, day, visit)
            if each.voided_at:
                is_same = is_own and (its_day == day or is_near)
            else:
                closed_it = its_day == visit.done_on and was_typed(each)
                is_free = bool(visit.closed_by) or (is_near and not each.references)
                is_same = is_own or its_day == day or (closed_it and is_free)
            if is_same:
                found.append(((bool(each.voided_at), not is_own, its_day != day, each.pk), each))
        return [each for _rank, each in sorted(found, key=lambda pair: pair[0])]

    def was_entered(self, visit: Visit, kind: str, equipment_id: int) -> bool:
        """Whether this fault or replacement was entered when the visit was completed here."""
        return (visit.vehicle_id, visit.done_on, kind, equipment_id) in self._entered

    @cached_property
    def _numbers(self) -> dict[str, str]:
        visits = published().order_by().values_list("uid", "vehicle__number")
        return {reference_of(uid): number for uid, number in visits.iterator()}

    def read_inspections(self, since: date) -> None:
        """Call it before `recorded`, with the earliest day of the orders."""
        days = [since, *(visit.done_on for visit in self.visits.values() if visit.done_on)]
        start = max(min(days), date(1900, 1, 1)) - timedelta(days=1)
        wanted = Q(performed_at__gte=to_instant(start, ZoneInfo("UTC")))
        wanted |= Q(visit_references__isnull=False)
        vehicles = {vehicle for vehicle, _reference in self.visits}
        for each in Inspection.objects.filter(wanted, vehicle__in=vehicles).order_by():
            self._inspections[each.vehicle_id].append(each)

    @cached_property
    def _entered(self) -> set[tuple[int, date | None, str, int]]:
        zones = {v.vehicle_id: v.vehicle.zone for v in self.visits.values() if v.closed_by}
        events = Event.objects.live().filter(
            Q(kind=Kind.REPLACEMENT) | Q(found_on_visit__isnull=False),
            vehicle__in=zones,
            reference="",
            submission__isnull=False,
        )
        rows = events.values_list("vehicle", "found_on_visit", "occurred_at", "kind", "equipment")
        return {
            (vehicle, day or local_day(moment, zones[vehicle]), kind, equipment)
            for vehicle, day, moment, kind, equipment in rows
        }


def was_typed(inspection: Inspection) -> bool:
    return bool(inspection.logged_by_id or inspection.submission)


def _are_near(day: date, other: date, visit: Visit) -> bool:
    return abs((day - other).days) <= max(visit.interval_days // 2, _LEAST_DAYS_APART)


def covering(recorded: list[Inspection], equipment_id: int | None) -> Inspection | None:
    return next((each for each in recorded if each.equipment_id in (None, equipment_id)), None)


def joined(references: Iterable[str]) -> str:
    return " ".join(sorted(set(references)))


def only_replacements(visit: Visit) -> str:
    message = _("The visit %s has nothing to inspect. Send its parts with the kind “replacement”.")
    return message % visit.reference


def store_order(
    record: Inspection | Event, reference: str, user: User, warnings: list[str], **signal: Any
) -> Inspection | Event:
    """One record from the API. Returns the one that stands for it, which may be an earlier one."""
    order = record.vehicle_id, reference_in(reference)
    returns = Returns([order])
    if problem := returns.mismatch(*order):
        warnings.append(problem)
        return create_record(record, user)
    visit, day = returns.visits[order], local_day(record.moment, record.zone)
    if isinstance(record, Event):
        if returns.was_entered(visit, record.kind, record.equipment_id):
            raise ValidationError({"reference": entered_already()})
        return create_record(record, user)
    returns.read_inspections(day)
    recorded = [each for each in returns.recorded(visit, day) if not each.voided_at]
    types = [record.equipment_id] if record.equipment_id else returns.due_at(visit, recorded)
    if not types:
        raise ValidationError({"reference": only_replacements(visit)})
    stored = []
    for place, equipment_id in enumerate(types):
        share = _share(record, equipment_id, len(types), place)
        if earlier := covering(recorded, equipment_id):
            share = _share(record, None, 1, 0) if earlier.equipment_id is None else share
            stored.append(_add_to(earlier, share, visit.reference, user))
        else:
            share.visit_references = visit.reference
            stored.append(create_record(share, user))
    visit.refresh_from_db()
    warnings += gap_warnings(visit) if visit.done_on else [still_open(visit)]
    return stored[0]


def still_open(visit: Visit) -> str:
    return _("The visit %s stays open, since not all of its work has come back.") % visit.reference


def entered_already() -> str:
    return _("This was entered when the visit was completed in Depotcast, and counts once.")


def _share(record: Inspection, equipment_id: int | None, count: int, place: int) -> Inspection:
    share = copy(record)
    share.equipment_id = equipment_id
    for name in AMOUNTS:
        if (amount := getattr(record, name)) is not None:
            setattr(share, name, amount / count)
    if place and record.submission:
        share.submission = uuid5(record.submission, str(place))
    return share


def _add_to(earlier: Inspection, sent: Inspection, reference: str, user: User) -> Inspection:
    """Only what it lacks."""
    sent.clean_fields(exclude=["voided_at", "logged_by", "submission", "before_correction"])
    earlier.visit_references = joined([*earlier.references, reference])
    for name in ("odometer_km", *AMOUNTS):
        if getattr(earlier, name) is None:
            setattr(earlier, name, getattr(sent, name))
    return correct_record(earlier, user, reason=_("Its work order came back."))
