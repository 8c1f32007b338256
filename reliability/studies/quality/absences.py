"""A planner's answers to what the records suggest: a vehicle has gone, joined late or was parked.

A confirmed date is written to the vehicle, with its history. The other answers are statements.
Each function raises `ValidationError` and stores nothing if the answer cannot be right.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.db.models.lookups import IsNull
from django.utils.translation import gettext as _

from fleet.models import Vehicle
from fleet.records.signals import announce_change
from fleet.records.writing import correct_record, locked
from fleet.values.localtime import to_instant
from fleet.values.rules import period_problems, refuse
from reliability.models import ServiceStatement
from reliability.studies.quality.findings import Absence, Absences, Kind

_DAY = timedelta(days=1)
_DATE_OF: dict[Kind, str] = {"gone": "retired", "joined": "in_service", "unrecorded": "in_service"}


@dataclass(frozen=True)
class Question:
    """Whether the vehicle was away from `since` to `until`. `record` is the one next to that."""

    kind: Kind
    vehicle: Vehicle
    since: date
    until: date
    record: str | None
    is_clear: bool

    @property
    def key(self) -> str:
        """Names the question, even after a new analysis moves a joining or leaving by some days."""
        return f"{self.vehicle.pk}_{self.since}" if self.kind == "parked" else str(self.vehicle.pk)

    @property
    def day(self) -> date | None:
        """The suggested last day in the fleet, or the first."""
        return {"gone": self.since - _DAY, "joined": self.until + _DAY}.get(self.kind)


def unanswered(absences: Absences) -> Absences:
    """The stored findings that nobody has answered since, in the allowed depots."""
    if not any(absences.values()):
        return absences
    # Whole vehicles would take half a second for a large operator.
    undated = (IsNull(F(name), True) for name in ("in_service", "retired"))
    dates = Vehicle.objects.order_by().values_list("pk", *undated)
    lacking = {pk: {"in_service": joining, "retired": leaving} for pk, joining, leaving in dates}
    said = defaultdict(list)
    for pk, since, until in ServiceStatement.objects.values_list("vehicle", "since", "until"):
        said[pk].append((since.isoformat(), until.isoformat()))

    def is_open(kind: Kind, found: Absence) -> bool:
        lacks = lacking.get(found["id"])
        if not lacks or not (any(lacks.values()) if kind == "parked" else lacks[_DATE_OF[kind]]):
            return False
        return not any(
            since <= found["until"] and until >= found["since"]
            for since, until in said[found["id"]]
        )

    return {kind: [e for e in listed if is_open(kind, e)] for kind, listed in absences.items()}


def open_questions(absences: Absences) -> dict[Kind, list[Question]]:
    absences = unanswered(absences)
    ids = {each["id"] for listed in absences.values() for each in listed}
    vehicles = Vehicle.objects.select_related("depot").in_bulk(ids)

    def asked(kind: Kind, found: Absence) -> Question:
        since, until = date.fromisoformat(found["since"]), date.fromisoformat(found["until"])
        vehicle = vehicles[found["id"]]
        return Question(kind, vehicle, since, until, found["record"], found["is_clear"])

    return {
        kind: [asked(kind, each) for each in listed if each["id"] in vehicles]
        for kind, listed in absences.items()
    }


@transaction.atomic
def confirm_date(question: Question, day: date, user: User, parkings: list[Question]) -> None:
    """Gives the vehicle its date of joining or retirement.

    Nothing is inferred once it has both, so the second date also confirms its `parkings`.
    """
    vehicle, field = locked(question.vehicle), _DATE_OF[question.kind]
    if stated := getattr(vehicle, field):
        raise ValidationError(_("Someone has just given it the date %s.") % stated)
    setattr(vehicle, field, day)
    reason = _("Suggested by its records.") if day == question.day else _("Given by a planner.")
    correct_record(vehicle, user, reason=reason)
    if vehicle.in_service and vehicle.retired:
        for parking in parkings:
            _state(parking, user, parked=True)


@transaction.atomic
def confirm_parking(question: Question, since: date, until: date, user: User) -> None:
    refuse(period_problems(since, until))
    if since > question.until or until < question.since:
        raise ValidationError(_("These days lie outside the silence that is asked about."))
    vehicle = question.vehicle
    start, end = (to_instant(day, vehicle.zone) for day in (since, until + _DAY))
    if (
        vehicle.events.live().filter(occurred_at__gte=start, occurred_at__lt=end).exists()
        or vehicle.inspections.live().filter(performed_at__gte=start, performed_at__lt=end).exists()
    ):
        raise ValidationError(_("The vehicle has a record on one of these days."))
    _state(replace(question, since=since, until=until), user, parked=True)


@transaction.atomic
def deny(question: Question, user: User) -> None:
    """The vehicle was in service after all. One that seemed gone is still there today."""
    if question.kind == "gone":
        question = replace(question, until=max(question.until, question.vehicle.depot.today()))
    _state(question, user, parked=False)


@transaction.atomic
def withdraw(statement: ServiceStatement) -> None:
    statement.delete()
    announce_change([statement.vehicle.depot_id])


def _state(question: Question, user: User, parked: bool) -> None:
    vehicle = locked(question.vehicle)
    said = {"parked": parked, "made_by": user.get_username()}
    # An answer that is sent twice is one statement.
    ServiceStatement.objects.update_or_create(
        vehicle=vehicle, since=question.since, until=question.until, defaults=said
    )
    announce_change([vehicle.depot_id])
