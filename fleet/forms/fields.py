"""Form fields that the entry forms and the filters share."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Value
from django.db.models.functions import Coalesce, Lower, NullIf
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fleet import validators
from fleet.models import EquipmentType, NamedRecord, Vehicle
from fleet.values.names import name_key

_MOST_VEHICLES_LISTED = 100


class NameInput(forms.TextInput):
    """Suggests the stored names while one types."""

    template_name = "fleet/name_input.html"

    def __init__(self, model: type[NamedRecord]) -> None:
        super().__init__({"autocomplete": "off", "spellcheck": "false"})
        self.model = model

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = super().get_context(name, value, {**(attrs or {}), "list": f"{name}-names"})
        records = self.model._default_manager.all()
        if self.model is Vehicle:
            records = records[: _MOST_VEHICLES_LISTED + 1]
        too_many = self.model is Vehicle and len(records) > _MOST_VEHICLES_LISTED
        return context | {"records": [] if too_many else records, "too_many": too_many}


class NameField(forms.CharField):
    """Takes a name or code in any letter case, and gives its record."""

    def __init__(self, named: type[NamedRecord], **options: Any) -> None:
        super().__init__(widget=NameInput(named), **options)
        self.model = named

    def clean(self, value: Any) -> NamedRecord | None:
        if not (name := super().clean(value)):
            return None
        if record := self.model.named(name):
            return record
        raise ValidationError(
            _("There is no %(kind)s “%(name)s”."),
            code="unknown",
            params={"kind": self.model._meta.verbose_name, "name": name},
        )


class EquipmentField(forms.ModelChoiceField[EquipmentType]):
    def __init__(self, empty_label: StrOrPromise | None, **options: Any) -> None:
        title = Lower(Coalesce(NullIf("name", Value("")), "code"))
        types = EquipmentType.objects.order_by(title)
        super().__init__(types, label=_("Equipment"), empty_label=empty_label, **options)


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class DayField(forms.DateField):
    """Takes ISO dates only, since 03/04 can be read in two ways."""

    widget = DayInput
    input_formats = ["%Y-%m-%d"]
    default_validators = [*validators.CALENDAR_DAY]


class ClockField(forms.TimeField):
    widget = forms.TimeInput({"type": "time"}, format="%H:%M")


def vehicle_on(name: str, day: date, stored: Vehicle | None = None) -> Vehicle:
    """The vehicle that a record of that day means. A correction that leaves the number as it
    is keeps its `stored` vehicle, as long as that was in service."""
    is_kept = stored and name_key(name) == stored.key
    if stored and is_kept and stored.is_in_service_on(day):
        return stored
    if vehicle := Vehicle.named(name, day):
        return vehicle
    message = _("No vehicle of your depots had the number “%(name)s” on %(day)s.")
    raise ValidationError({"vehicle": message % {"name": name, "day": day}})


def approver_field() -> forms.CharField:
    return forms.CharField(
        label=_("Approver"),
        max_length=150,
        required=False,
        help_text=_("Who answers for a longer interval of safety-critical equipment."),
    )


def reason_field() -> forms.CharField:
    return forms.CharField(label=_("Reason"), max_length=500, required=False)


class CurrencyField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").upper()
