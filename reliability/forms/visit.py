"""Completing or correcting a visit, and choosing the part of the schedule to show."""

from typing import Any
from uuid import uuid4

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.text import normalize_newlines
from django.utils.translation import gettext_lazy as _

from fleet.forms.fields import ClockField, DayField, NameField
from fleet.forms.filters import PeriodForm
from fleet.forms.log import joined
from fleet.models import Depot, EquipmentType, Event, Inspection, Vehicle
from fleet.models.event import Kind
from fleet.records.odometers import to_km
from reliability.models import Visit
from reliability.scheduling.visits.completing import (
    Finding,
    VisitClosedError,
    Work,
    complete_visit,
    with_overdue,
)
from reliability.scheduling.visits.correcting import correct_visit, records_of
from reliability.scheduling.visits.published import Catalogue

_ERROR_PLACES = {"equipment": "checked", "odometer_km": "odometer", "performed_at": "date"}


class ScheduleChoiceForm(PeriodForm):
    depot = forms.ModelChoiceField(Depot.objects.all(), required=False, empty_label=None)
    since = DayField(label=_("First day"), required=False)
    until = DayField(label=_("Last day"), required=False)
    vehicle = forms.CharField(label=_("Vehicle"), required=False, max_length=50)


class TypesField(forms.ModelMultipleChoiceField[EquipmentType]):
    def __init__(self, **options: Any) -> None:
        types = EquipmentType.objects.all()
        super().__init__(types, widget=forms.CheckboxSelectMultiple, required=False, **options)

    def offer(self, types: list[EquipmentType]) -> None:
        """Any type is still taken: `complete_visit` holds the rules, and what is due may change."""
        self.widget.choices = [(each.pk, str(each)) for each in types]


class CompletionForm(forms.Form):
    checked = TypesField(
        label=_("Checked"), help_text=_("Untick what you did not check. It stays due.")
    )
    odometer = forms.FloatField(label=_("Odometer"), required=False)
    faults = TypesField(label=_("A fault was found in"))
    replaced = TypesField(label=_("A working part was renewed in"))
    description = forms.CharField(
        label=_("What was wrong"), required=False, widget=forms.Textarea({"rows": 2})
    )
    date = DayField(label=_("Date"), required=False, help_text=_("Empty means now."))
    time = ClockField(label=_("Time"), required=False)
    submission = forms.UUIDField(widget=forms.HiddenInput, required=False, initial=uuid4)

    def __init__(self, visit: Visit, data: Any = None) -> None:
        catalogue = Catalogue()
        visits = with_overdue(visit)
        due, planned = catalogue.to_check(*visits), catalogue.to_replace(*visits)
        super().__init__(data, initial={"checked": due, "replaced": planned}, label_suffix="")
        self.visit = visit
        fields: dict[str, Any] = self.fields
        fields["checked"].offer(due)
        for name in ("faults", "replaced"):
            fields[name].offer(catalogue.carried_by(visit.vehicle))
        if planned:
            fields["replaced"].offer(
                [*dict.fromkeys([*planned, *catalogue.carried_by(visit.vehicle)])]
            )
            fields["replaced"].help_text = _("Untick what you did not replace. It stays due.")
        in_km = visit.vehicle.odometer_unit == "km"
        fields["odometer"].label = _("Odometer, km") if in_km else _("Odometer, miles")

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("time") is not None and values.get("date", True) is None:
            self.add_error("date", _("Give the date too."))
        if values.get("description") and not values.get("faults"):
            self.add_error("faults", _("Tick the equipment that the description is about."))

    def store(self, user: User) -> Inspection | Event | None:
        """If nothing was stored, the form holds the errors."""
        if not self.is_valid():
            return None
        try:
            return complete_visit(self.visit, self._work(), user, self.cleaned_data["submission"])
        except VisitClosedError as error:
            self.add_error(None, str(error))
        except ValidationError as error:
            for name, found in error.update_error_dict({}).items():
                self.add_error(_ERROR_PLACES.get(name), found)
        return None

    def _work(self) -> Work:
        values = self.cleaned_data
        text, odometer = normalize_newlines(values["description"]), values["odometer"]
        findings = [Finding(Kind.FAULT, each, text) for each in values["faults"]]
        findings += [Finding(Kind.REPLACEMENT, each) for each in values["replaced"]]
        return Work(
            list(values["checked"]),
            findings,
            None if odometer is None else to_km(odometer, self.visit.vehicle),
            values["date"] and joined(values["date"], values["time"]),
        )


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
            values = [titles[pk] for pk in values if pk in titles]
        if any(values) and not field.widget.is_hidden:
            entered.append((field.label, ", ".join(values)))
    return entered
