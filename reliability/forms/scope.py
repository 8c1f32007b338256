"""Reads a scope from a page, a request or a command."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.access import is_limited
from fleet.models import Depot, VehicleModel
from fleet.models.depot import NO_DEPOT
from fleet.values.names import name_key
from reliability.scope import Scope


class _NameField(forms.ModelChoiceField[Any]):
    default_error_messages = {"invalid_choice": _("There is none named “%(value)s”.")}

    def __init__(self, records: Any, **options: Any) -> None:
        super().__init__(records, to_field_name="key", required=False, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value and name_key(value))

    def prepare_value(self, value: Any) -> Any:
        return name_key(value) if isinstance(value, str) else super().prepare_value(value)


def _day_field(label: Any) -> forms.DateField:
    return forms.DateField(
        label=label,
        required=False,
        input_formats=["%Y-%m-%d"],
        validators=validators.CALENDAR_DAY,
        error_messages={"invalid": _("Enter a date such as 2024-01-31.")},
        widget=forms.DateInput({"type": "date"}),
    )


class ScopeForm(forms.Form):
    since = _day_field(_("From"))
    until = _day_field(_("To"))
    depot = _NameField(Depot.objects.all(), label=_("Depot"), empty_label=_("All depots"))
    model = _NameField(
        VehicleModel.objects.all(), label=_("Vehicle model"), empty_label=_("All models")
    )
    confidence = forms.FloatField(
        label=_("Confidence level"),
        required=False,
        validators=validators.CONFIDENCE,
        widget=forms.Select(
            choices=[("", _("The depot's")), *((n / 100, f"{n}%") for n in (80, 90, 95, 99))]
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if is_limited():
            depot: Any = self.fields["depot"]
            depot.empty_label = None

    def clean_depot(self) -> Depot | None:
        """An account that is limited to its depots never gets the pooled results."""
        depot: Depot | None = self.cleaned_data["depot"]
        if depot is None and is_limited() and not (depot := Depot.objects.first()):
            raise forms.ValidationError(NO_DEPOT)
        return depot

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", _("The period cannot end before it starts."))

    @property
    def scope(self) -> Scope:
        values = self.cleaned_data
        return Scope(
            depot_id=values["depot"] and values["depot"].pk,
            vehicle_model_id=values["model"] and values["model"].pk,
            since=values["since"],
            until=values["until"],
            confidence=values["confidence"],
        )

    @property
    def chosen(self) -> dict[str, str]:
        return {name: str(value) for name in self.fields if (value := self.cleaned_data[name])}

    @property
    def query(self) -> str:
        """What to add to an address to stay in this scope."""
        return f"?{urlencode(self.chosen)}" if self.chosen else ""
