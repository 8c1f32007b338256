"""Entering the programme that the depot works to today."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from string import ascii_uppercase
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models import EquipmentType, VehicleModel
from fleet.values.units import KM_PER_MILE
from reliability.forms.adoption import DecisionForm
from reliability.models import Adoption
from reliability.results import MOST_SERVICES, Service, Variant
from reliability.scheduling.programmes.approving import enter_today
from reliability.scheduling.programmes.findings import usual_days
from reliability.scheduling.programmes.written import Written, services_from

_LEVELS = range(MOST_SERVICES)


class TodaysProgrammeForm(DecisionForm):
    model = forms.ModelChoiceField(
        VehicleModel.objects.all(), label=_("For"), empty_label=_("All models"), required=False
    )
    unit = forms.ChoiceField(label=_("Distances in"), choices=[("km", _("km")), ("mi", _("miles"))])

    def __init__(self, km_per_day: Mapping[str, float], data: Any = None, **initial: Any) -> None:
        super().__init__(data, **initial)
        self.km_per_day = km_per_day
        self.types = list(EquipmentType.objects.prefetch_related("vehicle_models"))
        for level in _LEVELS:
            self.fields[f"name_{level}"] = forms.CharField(
                label=_("Name"), max_length=40, required=False, initial=ascii_uppercase[level]
            )
            self.fields[f"distance_{level}"] = forms.FloatField(
                label=_("Distance"),
                required=False,
                validators=validators.positive_up_to(10_000_000),
            )
            self.fields[f"days_{level}"] = forms.IntegerField(
                label=_("Days"), required=False, validators=validators.INTERVAL_DAYS
            )
        levels = [(str(level), gettext("Service %s") % (level + 1)) for level in _LEVELS]
        for each in self.types:
            self.fields[f"type_{each.pk}"] = forms.ChoiceField(
                label=each.title, choices=[("", _("In no service")), *levels], required=False
            )

    @staticmethod
    def values_of(services: Sequence[Service]) -> dict[str, Any]:
        in_miles = any(service.get("in_miles") for service in services)
        values: dict[str, Any] = {"unit": "mi" if in_miles else "km"}
        for level, service in enumerate(services):
            km = service["every_km"] if service["due"] == "km" else None
            values[f"name_{level}"] = service["name"]
            values[f"days_{level}"] = service["at_most_days"] if km else service["every_days"]
            values[f"distance_{level}"] = km and round(km / (KM_PER_MILE if in_miles else 1))
            values |= {f"type_{pk}": level for pk in service["equipment_ids"]}
        return values

    @staticmethod
    def values_for(days: Mapping[int, int]) -> dict[str, Any]:
        """From each type's days. Nothing, if they are not nested services."""
        levels = sorted(set(days.values()))
        if len(levels) > MOST_SERVICES or any(b % a for a, b in pairwise(levels)):
            return {}
        values: dict[str, Any] = {f"type_{pk}": levels.index(own) for pk, own in days.items()}
        for level, every in enumerate(levels):
            values |= {f"name_{level}": ascii_uppercase[level], f"days_{level}": every}
        return values and values | {"unit": "km"}

    def service_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{part}_{n}"] for part in ("name", "distance", "days")] for n in _LEVELS]

    def type_fields(self) -> list[forms.BoundField]:
        return [self[f"type_{each.pk}"] for each in self.types]

    def store(self, user: User) -> Adoption | None:
        return self.attempt(
            lambda values: enter_today(
                self._variant(), user, values["reason"], values["approver"], values["seen"]
            )
        )

    def _variant(self) -> Variant:
        model, in_miles = self.cleaned_data["model"], self.cleaned_data["unit"] == "mi"
        pace = self.km_per_day.get(str(model.pk) if model else "")
        services = services_from(
            list(self._written(model)), in_miles, pace, {} if model else usual_days()
        )
        return {"model_ids": [model.pk] if model else None, "months": None, "services": services}

    def _written(self, model: VehicleModel | None) -> Iterator[Written]:
        values = self.cleaned_data
        carried = [
            each
            for each in self.types
            if not (model and each.carrier_ids()) or model.pk in each.carrier_ids()
        ]
        for level in _LEVELS:
            own = [each for each in carried if values[f"type_{each.pk}"] == str(level)]
            days, distance = values[f"days_{level}"], values[f"distance_{level}"]
            if days or distance:
                yield Written(values[f"name_{level}"], days, distance, own)
            elif own:
                text = gettext("Give the days or the distance of this service, since it has types.")
                raise ValidationError({f"days_{level}": text})
