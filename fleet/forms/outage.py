"""Returning a vehicle to service with one tap."""

from datetime import datetime

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.models import Event, Vehicle
from fleet.records.outages import return_time, return_to_service
from fleet.values.localtime import clock_time

_LONGEST_ID = 18


class ReturnForm(forms.Form):
    # The submission of an event that the device logged before it could know the event's id.
    logged = forms.UUIDField(required=False)
    entered_at = forms.DateTimeField(required=False)

    def __init__(self, data: QueryDict, vehicle: Vehicle | None) -> None:
        super().__init__(data)
        self.vehicle = vehicle
        shown = data.getlist("event")
        self.event_ids = [int(pk) for pk in shown if pk.isdecimal() and len(pk) <= _LONGEST_ID]

    @transaction.atomic
    def store(self, user: User, is_late: bool) -> Vehicle:
        """Raises `ValidationError`. If it `is_late`, someone else's return is refused, since the
        two times may be hours apart."""
        if not self.is_valid():
            raise ValidationError([str(error) for each in self.errors.values() for error in each])
        moment = self.cleaned_data["entered_at"] or timezone.now()
        vehicle, event_ids = (self.vehicle, self.event_ids) if self.vehicle else self._logged()
        if not return_to_service(vehicle, event_ids, user, moment) and is_late:
            _refuse_unless_repeat(list(vehicle.events.filter(pk__in=event_ids)), moment)
        return vehicle

    def _logged(self) -> tuple[Vehicle, list[int]]:
        submission = self.cleaned_data["logged"]
        if submission and (event := Event.objects.filter(submission=submission).first()):
            return event.vehicle, [event.pk]
        raise ValidationError(_("The event that took this vehicle out of service was not saved."))


def _refuse_unless_repeat(events: list[Event], moment: datetime) -> None:
    if any(event.returned_at == return_time(event, moment) for event in events):
        return
    for event in events:
        if event.returned_at and not event.voided_at:
            message = _(
                "Its return was entered already, as %s. If that is wrong, correct the event."
            )
            raise ValidationError(
                message % f"{clock_time(event.returned_at, event.zone):%Y-%m-%d %H:%M}"
            )
    raise ValidationError(_("The event has been voided or changed, and is no longer open."))
