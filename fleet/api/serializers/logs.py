"""Events, inspections and odometer readings as JSON."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from rest_framework import serializers

from fleet.api.fields import MomentField, NameField, flags_of, set_times, written_times
from fleet.api.idempotency import refuse_other_order, refuse_other_values, submission_of
from fleet.api.serializers.base import RecordSerializer
from fleet.api.strict import StrictSerializer
from fleet.forms.fields import vehicle_on
from fleet.models import EquipmentType, Event, Inspection, OdometerReading, Vehicle
from fleet.models.log import AnyLogRecord
from fleet.models.work import AMOUNTS
from fleet.records.numbering import holders
from fleet.records.odometers import doubt_about
from fleet.records.signals import order_posted
from fleet.records.writing import create_record, find_submission
from fleet.values.localtime import local_day, to_instant
from fleet.values.references import reference_in

_BOOKKEEPING = ("logged_by", "voided_at", "warnings")


class LogSerializer(RecordSerializer[AnyLogRecord]):
    vehicle = NameField(Vehicle, help_text="The number that it had on the record's date, or now.")
    vehicle_id = serializers.IntegerField(
        required=False,
        help_text="Tells apart vehicles with one number. Ignored unless it has the number sent.",
    )
    logged_by = serializers.CharField(read_only=True, allow_null=True)
    voided_at = MomentField(read_only=True, allow_null=True)
    warnings = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="Only in a reply about one record that needs a look. Ignored if sent.",
    )

    _order_warnings: Sequence[str] = ()

    def create(self, validated_data: dict[str, Any]) -> AnyLogRecord:
        model: Any = self.Meta.model
        record: AnyLogRecord = model(submission=submission_of(self.context["request"]))
        user, related = self._prepare(record, validated_data)
        if reference_in(reference := validated_data.get("reference")):
            return self._store_order(record, reference, user)
        stored = create_record(record, user, related)
        if stored is not record:
            refuse_other_values(record, stored)
        return stored

    @transaction.atomic
    def _store_order(self, record: AnyLogRecord, reference: Any, user: Any) -> AnyLogRecord:
        if first := find_submission(record):
            refuse_other_order(record, first, reference)
            return first
        warnings: list[str] = []
        self._order_warnings = warnings
        [(_receiver, answer)] = order_posted.send(
            None, record=record, reference=reference, user=user, warnings=warnings
        )
        stored = cast(AnyLogRecord, answer)
        stored.refresh_from_db()
        return stored

    def to_representation(self, instance: AnyLogRecord) -> dict[str, Any]:
        # Not in lists, where it would read a vehicle's whole history for every row.
        doubt = self.parent is None and doubt_about(instance)
        warnings = [*filter(None, [doubt]), *self._order_warnings]
        return super().to_representation(instance) | ({"warnings": warnings} if warnings else {})

    def fill(self, record: AnyLogRecord, changes: dict[str, Any]) -> None:
        changes.pop("warnings", None)
        self._choose_vehicle(record, changes)
        flags = flags_of(type(record))
        times = written_times(record)
        super().fill(record, changes)
        if changes.keys() & {"vehicle", *flags, *flags.values()}:
            sent = self.validated_data
            # A flag that was sent, changed or not, says how to read its time.
            times |= {flag: sent[flag] for flag in flags.values() if flag in sent}
            for name, flag in flags.items():
                if changes.get(flag) and name not in changes:
                    times[name] = getattr(record, name)
            set_times(record, times | changes)

    def _choose_vehicle(self, record: AnyLogRecord, changes: dict[str, Any]) -> None:
        """`NameField` gave the number's last holder. This finds its holder on the record's day."""
        chosen = changes.pop("vehicle_id", None)
        if not (last := self.validated_data.get("vehicle")):
            if chosen is not None:
                raise ValidationError({"vehicle_id": _("Send the vehicle's number too.")})
            return
        number, stored = str(self.initial_data["vehicle"]), record.vehicle if record.pk else None
        moment = changes.get(record.time_fields[0]) or record.moment
        vehicle = next((each for each in holders(number) if each.pk == chosen), None)
        # `set_times` refuses a time that is out of range.
        with suppress(OverflowError):
            day = local_day(to_instant(moment, last.zone), last.zone)
            vehicle = vehicle or vehicle_on(number, day, stored)
        changes["vehicle"] = vehicle or last
        if changes["vehicle"] == stored:
            del changes["vehicle"]


class EventSerializer(LogSerializer[Event]):
    equipment = NameField(EquipmentType)
    occurred_at = MomentField()
    returned_at = MomentField(required=False, allow_null=True)
    open = serializers.BooleanField(
        source="is_open", required=False, help_text="Whether the vehicle is still out of service."
    )
    new_event = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="True if another event has this reference, since the number was given out again.",
    )

    class Meta:
        model = Event
        fields = [
            *("id", "vehicle", "vehicle_id", "equipment", "kind", "occurred_at", "time_known"),
            *("returned_at", "return_time_known", "open", "odometer_km", "found_at", "effect"),
            *("found_on_visit", "description", "reference", "new_event", *AMOUNTS, *_BOOKKEEPING),
        ]

    def fill(self, record: Event, changes: dict[str, Any]) -> None:
        still_out = changes.pop("is_open", None)
        was_open = record.is_open
        super().fill(record, changes)
        if still_out and record.returned_at:
            raise ValidationError({"is_open": _("An open event cannot have a returned_at.")})
        if not record.returned_at:
            record.tracks_return = was_open if still_out is None else still_out


class InspectionSerializer(LogSerializer[Inspection]):
    equipment = NameField(
        EquipmentType, required=False, allow_null=True, help_text="Null means all of it."
    )
    performed_at = MomentField()
    reference = serializers.CharField(
        write_only=True,
        required=False,
        allow_blank=True,
        help_text="A work order's, when adding. A visit's reference completes that visit.",
    )

    class Meta:
        model = Inspection
        fields = [
            *("id", "vehicle", "vehicle_id", "equipment", "performed_at", "time_known"),
            *("odometer_km", "reference", *AMOUNTS, *_BOOKKEEPING),
        ]

    def fill(self, record: Inspection, changes: dict[str, Any]) -> None:
        if changes.pop("reference", None) and record.pk:
            raise ValidationError({"reference": _("Send it in a POST, with the order's date.")})
        super().fill(record, changes)


class OdometerReadingSerializer(LogSerializer[OdometerReading]):
    read_at = MomentField()

    class Meta:
        model = OdometerReading
        fields = [
            *("id", "vehicle", "vehicle_id", "read_at", "time_known", "odometer_km"),
            *("new_odometer", "old_odometer_km", *_BOOKKEEPING),
        ]


class VoidSerializer(StrictSerializer):
    reason = serializers.CharField(default="", allow_blank=True, max_length=500)
