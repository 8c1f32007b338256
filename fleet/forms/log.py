"""What the forms for events, inspections and odometer readings share."""

from copy import copy
from datetime import date, datetime, time
from typing import Any
from uuid import uuid4
from zoneinfo import ZoneInfo

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from fleet.forms.base import Group, RecordForm
from fleet.forms.fields import ClockField, DayField, EquipmentField, NameField, vehicle_on
from fleet.models import Depot, Inspection, LogRecord, OdometerReading, Vehicle
from fleet.models.work import AMOUNTS
from fleet.records.odometers import from_km, to_km, unit_of
from fleet.records.snapshots import column_values, repeats_original
from fleet.values.localtime import clock_time, to_instant

Day = date  # in the forms, `date` is a field

# These are stored in km, and typed and shown in the unit of the vehicle's odometer.
_ODOMETER_LABELS = {"odometer_km": _("Odometer"), "old_odometer_km": _("Last value of the old one")}

AMOUNTS_GROUP = Group(
    ["delay_minutes downtime_hours", "labour_hours cost"], _("Delay, hours and cost"), folded=True
)


def as_entered(instant: datetime, time_known: bool, zone: ZoneInfo) -> tuple[date, time | None]:
    """What the date and time fields show for a stored time."""
    clock = clock_time(instant, zone)
    return clock.date(), time(clock.hour, clock.minute) if time_known else None


def joined(day: date, clock: time | None) -> date | datetime:
    return day if clock is None else datetime.combine(day, clock)


class LogForm(RecordForm):
    error_places = dict.fromkeys(["occurred_at", "performed_at", "read_at"], "date")

    any_unit = _("as the vehicle shows it")

    vehicle = NameField(Vehicle, label=_("Vehicle"))
    date = DayField(label=_("Date"))
    time = ClockField(label=_("Time"), required=False, help_text=_("Empty if not known."))
    submission = forms.UUIDField(widget=forms.HiddenInput, required=False, initial=uuid4)
    # The "now" that the form offered, which may have been on another depot's clock.
    offered = forms.DateTimeField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stored = copy(self.instance)
        if not self.is_new:
            record = self.instance
            day, clock = as_entered(record.moment, record.time_known, record.zone)
            self.initial.update(vehicle=record.vehicle.unique_name, date=day, time=clock)
        self.named_vehicle = self._vehicle_named()
        self.odometer_unit = unit_of(self.named_vehicle) if self.named_vehicle else self.any_unit
        self._show_odometers()
        if self.is_new and not self.is_bound:
            self._offer_now()

    def clean(self) -> None:
        values = self.cleaned_data
        if self.is_new:
            self.instance.submission = values.get("submission")
        if {"vehicle", "date"} <= values.keys():
            try:
                values["vehicle"] = self._vehicle_on(values["date"])
            except ValidationError as error:
                self.add_error(None, error)
        if {"vehicle", "date", "time"} <= values.keys():
            self.place(values["vehicle"].zone)
        for name in _ODOMETER_LABELS:
            if values.get(name) is not None and "vehicle" in values:
                values[name] = self._in_km(name, values["vehicle"])

    def place(self, zone: ZoneInfo) -> None:
        """Sets the record's times, from fields that show the clock of this zone."""
        day, clock = self.cleaned_data["date"], self.cleaned_data["time"]
        offered = self.cleaned_data.get("offered")
        if self.untouched("date", "time"):
            moment = self.kept(self.stored.moment, zone)
        elif offered and (offered.date(), offered.time()) == (day, clock):
            moment = to_instant(offered, zone)
        else:
            moment = to_instant(joined(day, clock), zone)
        setattr(self.instance, self.instance.time_fields[0], moment)
        self.instance.time_known = clock is not None

    def untouched(self, *names: str) -> bool:
        return not self.is_new and all(
            self.cleaned_data.get(name) == self.initial.get(name) for name in names
        )

    def kept(self, instant: datetime, zone: ZoneInfo) -> datetime:
        """A stored time, with what the fields cannot show: seconds, and which pass of an hour."""
        old_zone = self.stored.zone
        return instant if zone == old_zone else to_instant(clock_time(instant, old_zone), zone)

    def repeats(self, earlier: LogRecord) -> bool:
        """Whether the values sent are those that `earlier` holds, or held when it was made."""
        if self.is_valid() and repeats_original(copy(self.instance), earlier):
            return True
        trial = type(self)(self.data, instance=copy(earlier))
        return trial.is_valid() and column_values(trial.instance) == column_values(earlier)

    def renewed(self) -> "LogForm":
        """The same values as a new submission."""
        return type(self)({**dict(self.data.items()), "submission": uuid4()}, self.files)

    @property
    def _number(self) -> str:
        return str(self["vehicle"].value() or "").replace("\0", "")

    def _vehicle_on(self, day: Day) -> Vehicle:
        return vehicle_on(self._number, day, None if self.is_new else self.stored.vehicle)

    def _vehicle_named(self) -> Vehicle | None:
        """The vehicle that the form names, before the form has been validated."""
        day = (self.data if self.is_bound else self.initial).get("date")
        try:
            return self._vehicle_on(self.fields["date"].clean(day))
        except ValidationError:
            return Vehicle.named(self._number)

    def _show_odometers(self) -> None:
        for name in _ODOMETER_LABELS.keys() & self.fields.keys():
            label = _ODOMETER_LABELS[name], self.odometer_unit
            self.fields[name].label = format_html("{}, <span data-unit>{}</span>", *label)
            if (km := getattr(self.stored, name)) is not None:
                self.initial[name] = from_km(km, self.stored.vehicle)

    def _in_km(self, name: str, vehicle: Vehicle) -> float:
        """Miles are shown rounded, which is no correction."""
        if self.untouched(name) and vehicle == self.stored.vehicle:
            return float(getattr(self.stored, name))
        return to_km(self.cleaned_data[name], vehicle)

    def _offer_now(self) -> None:
        vehicle = self.named_vehicle
        depot = vehicle.depot if vehicle else Depot.oldest()
        now = timezone.now().astimezone(depot.zone).replace(second=0, microsecond=0)
        self.initial.update(date=now.date(), time=now.time(), offered=now.isoformat())


class InspectionForm(LogForm):
    groups = [Group(["vehicle", "equipment", "date time", "odometer_km"]), AMOUNTS_GROUP]

    equipment = EquipmentField(_("All of it"), required=False)

    class Meta:
        model = Inspection
        fields = ["vehicle", "equipment", "odometer_km", *AMOUNTS]


class OdometerReadingForm(LogForm):
    groups = [
        Group(["vehicle", "odometer_km", "date time"]),
        Group(["new_odometer", "old_odometer_km"], _("A new odometer"), folded=True),
    ]

    class Meta:
        model = OdometerReading
        fields = ["vehicle", "odometer_km", "new_odometer", "old_odometer_km"]


class VoidForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"), max_length=500, help_text=_("Such as “logged twice”.")
    )
