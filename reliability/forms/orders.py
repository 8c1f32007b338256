"""Approving a replacement age, and a shorter interval for one vehicle."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.forms.fields import DayField
from fleet.models import EquipmentType, Vehicle
from reliability import wording
from reliability.scheduling.orders import ages, shorter

_USUAL_TIME, _LONGEST_TIME = timedelta(days=90), timedelta(days=2 * 365)
_UNITS = {"days": _("days"), "km": _("km")}


@contextmanager
def _showing_refusals(form: forms.Form) -> Iterator[None]:
    try:
        yield
    except ValidationError as refusal:
        form.add_error(None, refusal)


class AgeForm(forms.Form):
    age = forms.IntegerField(label=_("Replace at"), min_value=1, max_value=10_000_000)
    unit = forms.ChoiceField(label=_("Counted in"))
    minutes = forms.FloatField(
        label=_("Minutes for one replacement"),
        validators=validators.positive_up_to(100_000),
        help_text=_("They count in the day's load."),
    )
    reason = forms.CharField(
        label=_("Reason"),
        required=False,
        max_length=1000,
        help_text=_("Needed for another age than the advised one."),
    )

    def __init__(self, equipment: EquipmentType, data: Any = None, **initial: Any) -> None:
        self.equipment, self.advised = equipment, ages.advised_ages(equipment)
        if initial.get("unit") not in self.advised:
            initial["unit"] = next(iter(self.advised), None)
        initial["age"] = self.advised.get(initial["unit"])
        super().__init__(data, initial=initial, label_suffix="")
        fields: dict[str, Any] = self.fields
        fields["unit"].choices = [(unit, _UNITS[unit]) for unit in self.advised]

    def clean(self) -> None:
        age, unit = (self.cleaned_data.get(name) for name in ("age", "unit"))
        # Such as the km typed with the unit left at days.
        if age and unit and not 0.1 <= age / self.advised[unit] <= 10:
            text = gettext("This is far from the advised %(age)s %(unit)s. Check the unit.")
            self.add_error("age", text % {"age": f"{self.advised[unit]:,}", "unit": _UNITS[unit]})

    def store(self, who: str) -> bool:
        if self.is_valid():
            with _showing_refusals(self):
                ages.approve_age(self.equipment, who=who, **self.cleaned_data)
        return not self.errors


class ShorterIntervalForm(forms.Form):
    equipment = forms.ModelMultipleChoiceField(
        EquipmentType.objects.none(), label=_("Equipment"), widget=forms.CheckboxSelectMultiple
    )
    every_days = forms.TypedChoiceField(
        label=_("How often"),
        coerce=int,
    )
    until = DayField(label=_("Last day"))
    reason = forms.CharField(label=_("Why"), max_length=1000)

    def __init__(self, vehicle: Vehicle, data: Any = None, code: str = "") -> None:
        """`code` names the type to tick at first."""
        self.vehicle, usual = vehicle, shorter.usual_intervals(vehicle)
        offered, chosen = (
            shorter.offered_intervals(usual),
            [e for e in usual if code in (e.code, e.title)],
        )
        half = min(filter(None, map(usual.get, chosen or usual)), default=28) / 2 + 0.5
        initial = {
            "equipment": chosen,
            "every_days": next((days for days in offered if days <= half), None),
            "until": vehicle.depot.today() + _USUAL_TIME,
        }
        super().__init__(data, initial=initial, label_suffix="")
        fields: dict[str, Any] = self.fields
        fields["every_days"].choices = [
            (
                days,
                (gettext("%s (shares its visits)") if is_shared else "%s")
                % wording.every(days).capitalize(),
            )
            for days, is_shared in offered.items()
        ]
        fields["equipment"].queryset = EquipmentType.objects.filter(pk__in=[e.pk for e in usual])
        fields["equipment"].widget.choices = [
            (each.pk, f"{each.title} ({wording.every(days)})" if days else each.title)
            for each, days in usual.items()
        ]

    def clean_until(self) -> Any:
        until = self.cleaned_data["until"]
        if until > self.vehicle.depot.today() + _LONGEST_TIME:
            raise ValidationError(gettext("This is more than two years ahead. Check the year."))
        return until

    def store(self, who: str) -> bool:
        if self.is_valid():
            with _showing_refusals(self):
                shorter.shorten(self.vehicle, who=who, **self.cleaned_data)
        return not self.errors
