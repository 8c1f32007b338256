"""The form for logging an event, with its tiles of equipment."""

from collections.abc import Iterator
from copy import copy
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.text import normalize_newlines
from django.utils.translation import gettext_lazy as _

from fleet.forms.base import Group
from fleet.forms.fields import ClockField, DayField, EquipmentField
from fleet.forms.log import AMOUNTS_GROUP, Day, LogForm, as_entered, joined
from fleet.forms.photos import PhotosField
from fleet.models import EquipmentType, Event, LogRecord, Vehicle
from fleet.models.event import FoundAt, Kind
from fleet.models.work import AMOUNTS
from fleet.records.findings import obvious_visit
from fleet.records.hints import events_around, usual_first
from fleet.records.photos import add_photos
from fleet.records.writing import find_submission
from fleet.values.localtime import return_instant

# Three rows of two tiles leave room for the next question on a small phone.
_USUAL_COUNT = 6
KINDS_IN_PLAIN_WORDS = [
    (Kind.FAILURE, _("It broke down or had to come off the route (failure)")),
    (Kind.FAULT, _("It was caught before it stopped a trip (fault)")),
    (Kind.REPLACEMENT, _("A working part was renewed as planned")),
]
_FINDING_GROUPS = [
    Group(["vehicle found_on_visit", "equipment", "description", "photos", "still_out"]),
    Group(["date time"], _("Entered")),
    Group(["effect", "odometer_km reference"], _("Odometer and more"), folded=True),
    AMOUNTS_GROUP,
]


class EquipmentTiles(forms.RadioSelect):
    """The usual equipment as large targets, with the rest folded away below them."""

    template_name = "fleet/equipment_tiles.html"
    vehicle: Vehicle | None = None
    shows_recent = True

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        types, chosen = usual_first(self.vehicle), str(value)
        # A refused choice stays in view, beside its error.
        if all(str(each.pk) != chosen for each in types):
            types += [each for each in EquipmentType.objects.all() if str(each.pk) == chosen]
        recent = self._recent()
        tiles: list[dict[str, Any]] = [
            {"type": each, "is_chosen": str(each.pk) == chosen, "recent": recent.get(each.pk)}
            for each in types
        ]
        others = sorted(tiles[_USUAL_COUNT:], key=lambda tile: tile["type"].title.casefold())
        return {
            "name": name,
            "tiles": tiles,
            "usual": tiles[:_USUAL_COUNT],
            "others": others,
            "others_open": any(tile["is_chosen"] for tile in others),
        }

    def _recent(self) -> dict[int, Event]:
        if not (self.vehicle and self.shows_recent):
            return {}
        events = events_around(self.vehicle, timezone.now()).select_related("equipment")
        return {event.equipment_id: event for event in events.reverse()}


class EventForm(LogForm):
    error_places = LogForm.error_places | {"returned_at": "return_date"}
    groups = [
        Group(["vehicle", "equipment", "kind", "still_out", "date time"]),
        Group(["photos"], _("Add a photo"), folded=True),
        Group(["return_date return_time"], _("It is back in service"), folded=True),
        Group(
            ["description", "found_at", "found_on_visit", "effect", "odometer_km reference"],
            _("Description, odometer and more"),
            folded=True,
        ),
        AMOUNTS_GROUP,
    ]

    equipment = EquipmentField(None, widget=EquipmentTiles)
    kind = forms.ChoiceField(
        label=_("What happened"), choices=KINDS_IN_PLAIN_WORDS, widget=forms.RadioSelect
    )
    still_out = forms.BooleanField(label=_("The vehicle is still out of service"), required=False)
    return_date = DayField(label=_("Back in service on"), required=False)
    return_time = ClockField(label=_("Back at"), required=False, help_text=_("Empty if not known."))
    found_on_visit = DayField(
        label=_("Found on the visit of"),
        required=False,
        help_text=_("The fault then counts for that day's inspection, whenever it is entered."),
    )
    photos = PhotosField()
    new_event = forms.BooleanField(
        label=_("This is a new event: the reference was given out again"), required=False
    )

    class Meta:
        model = Event
        fields = [
            "vehicle",
            "equipment",
            "kind",
            "description",
            "found_at",
            "found_on_visit",
            "effect",
            "odometer_km",
            "reference",
            *AMOUNTS,
        ]
        widgets = {"description": forms.Textarea({"rows": 3})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        event = self.instance
        # No kind is preselected: a hurried driver would log every fault as that one.
        self.initial.update(kind=None if self.is_new else event.kind, still_out=event.is_open)
        if not self.is_new:
            del self.fields["photos"]
            self.groups = [group for group in self.groups if "photos" not in group.rows]
        elif self.initial.get("found_on_visit"):
            self.initial.update(kind=Kind.FAULT, found_at=FoundAt.INSPECTION)
            self.fields["kind"].widget = self.fields["found_at"].widget = forms.HiddenInput()
            self.groups = _FINDING_GROUPS
        tiles = self.fields["equipment"].widget
        tiles.vehicle, tiles.shows_recent = self.named_vehicle, self.is_new
        if event.returned_at:
            day, clock = as_entered(event.returned_at, event.return_time_known, event.zone)
            self.initial.update(return_date=day, return_time=clock)

    def sections(self) -> Iterator[dict[str, Any]]:
        """The box `new_event` appears only once the reference has been refused as a repeat."""
        event = self.instance
        is_refused = self.has_error("reference") and event.is_placed() and event.equipment_id
        offers_tick = self["new_event"].value() or (is_refused and event.repeats_reference())
        for section in super().sections():
            if offers_tick and self["reference"] in section["rows"][-1]:
                section["rows"].append([self["new_event"]])
            yield section

    def store(self, user: User) -> bool:
        """The event and its photos, or neither. A form that is sent again may bring more."""
        if not (self.is_new and self.is_valid()):
            return super().store(user)
        event = self.instance
        event.found_on_visit = event.found_on_visit or obvious_visit(event)
        with transaction.atomic():
            earlier = find_submission(event)
            if not (earlier or super().store(user)):
                return False
            if earlier and not self.repeats(earlier):
                return False
            try:
                stored = earlier or find_submission(event) or event
                add_photos(stored, self.cleaned_data["photos"], user)
            except ValidationError as error:
                self.add_error("photos", error)
                transaction.set_rollback(True)
        return not self.errors

    def repeats(self, earlier: LogRecord) -> bool:
        """A visit that was looked up is not among the values sent."""
        sent: Any = copy(earlier)
        if not self.data.get("found_on_visit"):
            sent.found_on_visit = None
        return not self.has_error("photos") and super().repeats(sent)

    def clean_new_event(self) -> bool:
        self.instance.new_event = self.cleaned_data["new_event"]
        return bool(self.instance.new_event)

    def clean_found_on_visit(self) -> Day | None:
        day: Day | None = self.cleaned_data["found_on_visit"]
        if day and self.cleaned_data.get("found_at") == "":
            self.cleaned_data["found_at"] = FoundAt.INSPECTION
        return day

    def clean_description(self) -> str:
        # Browsers send every line break as CR LF, which is no correction.
        text, stored = normalize_newlines(self.cleaned_data["description"]), self.stored.description
        return str(stored if text == normalize_newlines(stored).strip() else text)

    def place(self, zone: ZoneInfo) -> None:
        super().place(zone)
        event, values = self.instance, self.cleaned_data
        day, clock = values.get("return_date"), values.get("return_time")
        event.tracks_return = bool(day or values["still_out"])
        if day is None:
            event.returned_at = None
            if clock is not None and "return_date" not in self.errors:
                self.add_error("return_date", _("Give the date of the return too."))
            return
        event.return_time_known = clock is not None
        # A return without a time of day follows a departure that has moved.
        stays = event.return_time_known or self.untouched("date", "time")
        if stays and self.untouched("return_date", "return_time"):
            event.returned_at = self.kept(self.stored.returned_at, zone)
        else:
            event.returned_at = return_instant(joined(day, clock), event.occurred_at, zone)
