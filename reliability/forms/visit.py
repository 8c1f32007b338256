"""Completing or correcting a visit, and choosing the part of the schedule to show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from uuid import uuid4

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.html import format_html
from django.utils.text import normalize_newlines
from django.utils.translation import gettext_lazy as _

from fleet.forms.fields import ClockField, DayField, NameField
from fleet.forms.filters import PeriodForm
from fleet.forms.log import LogForm, joined
from fleet.forms.photos import PhotosField
from fleet.models import Depot, EquipmentType, Event, Inspection, Vehicle
from fleet.models.event import Kind
from fleet.records.odometers import to_km
from reliability.models import Visit
from reliability.scheduling.visits.completing import (
    Finding,
    VisitClosedError,
    Work,
    add_faults,
    complete_visit,
    with_overdue,
)
from reliability.scheduling.visits.correcting import correct_visit, records_of
from reliability.scheduling.visits.published import Catalogue

_ERROR_PLACES = {"odometer_km": "odometer", "performed_at": "date"}
_OF_A_FAULT = ("description", "photos")
_TICKED = ("all_checked", "checked", "faults", "replaced")
_NOTHING_TICKED = _(
    "Nothing is ticked, so nothing was recorded. Choose “All checked, nothing found”, "
    "or tick at least one thing that you did."
)
_NOTHING_REPLACED = _("Nothing is ticked, so nothing was recorded. Tick what you replaced.")


class ScheduleChoiceForm(PeriodForm):
    depot = forms.ModelChoiceField(Depot.objects.all(), required=False, empty_label=None)
    since = DayField(label=_("First day"), required=False)
    until = DayField(label=_("Last day"), required=False)
    vehicle = forms.CharField(label=_("Vehicle"), required=False, max_length=50)


class TypesField(forms.ModelMultipleChoiceField[EquipmentType]):
    """Takes any type: `complete_visit` holds the rules, and what is due may change."""

    def __init__(self, **options: Any) -> None:
        super().__init__(EquipmentType.objects.all(), required=False, **options)


class AllTypesField(TypesField):
    """A button's value names the types that its form showed, since more may fall due."""

    widget = forms.TextInput

    def clean(self, value: Any) -> Any:
        return super().clean((value or "").split())


def _description_field() -> forms.CharField:
    text = forms.Textarea({"rows": 2})
    return forms.CharField(
        label=_("What was wrong"), required=False, max_length=10_000, widget=text
    )


@dataclass(frozen=True)
class Tick:
    type: EquipmentType
    is_ticked: bool
    fields: Sequence[forms.BoundField] = ()


class CompletionForm(forms.Form):
    """Nothing comes ticked. Each fault has its own `description-ID` and `photos-ID`."""

    all_checked = AllTypesField(label=_("All checked"))
    checked = TypesField(label=_("Checked"))
    odometer = forms.FloatField(label=_("Odometer"), required=False)
    faults = TypesField(label=_("A fault was found in"))
    replaced = TypesField(label=_("A working part was renewed in"))
    only_faults = forms.BooleanField(widget=forms.HiddenInput, required=False)
    # For the faults that have none of their own.
    description = _description_field()
    date = DayField(label=_("Date"), required=False, help_text=_("Empty means now."))
    time = ClockField(label=_("Time"), required=False)
    submission = forms.UUIDField(widget=forms.HiddenInput, required=False, initial=uuid4)
    # A form that waited for a connection says when it was filled in.
    entered_at = forms.DateTimeField(widget=forms.HiddenInput, required=False)

    def __init__(self, visit: Visit, data: Any = None, files: Any = None) -> None:
        super().__init__(data, files, label_suffix="")
        self.visit, catalogue, visits = visit, Catalogue(), with_overdue(visit)
        due, planned = catalogue.to_check(*visits), catalogue.to_replace(*visits)
        self.offer(due, planned, catalogue.carried_by(visit.vehicle))
        in_km = visit.vehicle.odometer_unit == "km"
        self.fields["odometer"].label = _("Odometer, km") if in_km else _("Odometer, miles")

    def offer(
        self, due: list[EquipmentType], planned: list[EquipmentType], carried: list[EquipmentType]
    ) -> None:
        self.due, self.planned = due, planned
        self.carried = [*dict.fromkeys([*due, *carried])]
        for each in self.carried:
            self.fields[f"description-{each.pk}"] = _description_field()
            self.fields[f"photos-{each.pk}"] = PhotosField()

    def due_ids(self) -> str:
        return " ".join(str(each.pk) for each in self.due)

    def checked_ticks(self) -> list[Tick]:
        return self._ticks("checked", self.due)

    def planned_ticks(self) -> list[Tick]:
        return self._ticks("replaced", self.planned)

    def renewed_ticks(self) -> list[Tick]:
        return self._ticks("replaced", [each for each in self.carried if each not in self.planned])

    def fault_ticks(self) -> list[Tick]:
        return [
            replace(tick, fields=[self[f"{name}-{tick.type.pk}"] for name in _OF_A_FAULT])
            for tick in self._ticks("faults", self.carried)
        ]

    def shows_faults(self) -> bool:
        about_faults = any(name.startswith(("faults", *_OF_A_FAULT)) for name in self.errors)
        return bool(about_faults or self["faults"].value())

    def _ticks(self, name: str, types: list[EquipmentType]) -> list[Tick]:
        ticked = self[name].value() or ()
        return [Tick(each, str(each.pk) in ticked) for each in types]

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("time") is not None and values.get("date", True) is None:
            self.add_error("date", _("Give the date too."))
        faults = values.get("faults", ())
        if values.get("description") and not faults:
            self.add_error("faults", _("Tick the equipment that the description is about."))
        for each in self.carried:
            if each not in faults and any(values.get(f"{name}-{each.pk}") for name in _OF_A_FAULT):
                message = _("Tick “%s” if it had a fault, or else clear its words and photos.")
                self.add_error(f"description-{each.pk}", message % each.title)
        if not (self.errors or any(values[name] for name in _TICKED)):
            self.add_error(None, _NOTHING_TICKED if self.due else _NOTHING_REPLACED)

    def store(self, user: User) -> Inspection | Event | None:
        """If nothing was stored, the form holds the errors."""
        if not self.is_valid():
            return None
        save = add_faults if self.cleaned_data["only_faults"] else complete_visit
        try:
            return save(self.visit, self._work(), user, self.cleaned_data["submission"])
        except VisitClosedError as error:
            self.add_error(None, str(error))
        except ValidationError as error:
            for name, found in error.update_error_dict({}).items():
                self.add_error(_ERROR_PLACES.get(name), found)
        return None

    def _work(self) -> Work:
        values = self.cleaned_data
        odometer, findings = values["odometer"], [self._fault(each) for each in values["faults"]]
        findings += [Finding(Kind.REPLACEMENT, each) for each in values["replaced"]]
        return Work(
            [*values["all_checked"], *values["checked"]],
            findings,
            None if odometer is None else to_km(odometer, self.visit.vehicle),
            values["date"] and joined(values["date"], values["time"]),
            entered_at=values["entered_at"],
            checks_faults=True,
        )

    def _fault(self, equipment: EquipmentType) -> Finding:
        text, photos = (self.cleaned_data.get(f"{name}-{equipment.pk}") for name in _OF_A_FAULT)
        text = normalize_newlines(text or self.cleaned_data["description"])
        return Finding(Kind.FAULT, equipment, text, photos or ())


class AnyVisitForm(CompletionForm):
    """Has every type in every part. A phone with no connection removes what its visit lacks."""

    def __init__(self, sample: Visit) -> None:
        super().__init__(sample)
        types = list(EquipmentType.objects.all())
        self.offer(types, types, types)
        label = format_html("{}, <span data-unit>{}</span>", _("Odometer"), LogForm.any_unit)
        self.fields["odometer"].label = label

    def renewed_ticks(self) -> list[Tick]:
        return self.planned_ticks()


class CorrectionForm(forms.Form):
    vehicle = NameField(Vehicle, label=_("Vehicle"))
    date = DayField(label=_("Date"))
    time = ClockField(label=_("Time"), required=False)
    reason = forms.CharField(label=_("Reason"), required=False, max_length=1000)

    def __init__(self, visit: Visit, data: Any = None) -> None:
        self.visit, self.records = visit, records_of(visit)
        initial: dict[str, Any] = {"vehicle": visit.vehicle.unique_name, "date": visit.done_on}
        if self.records and self.records[0].time_known:
            clock = self.records[0].moment.astimezone(visit.vehicle.zone).time()
            initial["time"] = clock.replace(second=0, microsecond=0)
        super().__init__(data, initial=initial, label_suffix="")

    def store(self, user: User) -> bool:
        if not self.is_valid():
            return False
        values = self.cleaned_data
        is_retimed = any(values[name] != self.initial.get(name) for name in ("date", "time"))
        when = joined(values["date"], values["time"]) if is_retimed else None
        try:
            correct_visit(self.visit, user, when, values["vehicle"], values["reason"])
        except ValidationError as error:
            self.add_error(None, ValidationError(error.messages))
        return not self.errors


def as_entered(data: QueryDict) -> list[tuple[Any, str]]:
    """The labels and values of a completion whose visit has gone, to enter them elsewhere."""
    titles = {str(each.pk): each.title for each in EquipmentType.objects.all()}
    entered = []
    for name, field in CompletionForm.base_fields.items():
        values = data.getlist(name)
        if isinstance(field, TypesField):
            values = [titles[pk] for pk in " ".join(values).split() if pk in titles]
        if any(values) and not field.widget.is_hidden:
            entered.append((field.label, ", ".join(values)))
    written = ((title, data.get(f"description-{pk}")) for pk, title in titles.items())
    return entered + [(title, text) for title, text in written if text]
