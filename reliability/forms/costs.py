"""Enters, in one step, the costs and inspection times that no one has entered yet."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.forms.fields import CurrencyField
from fleet.models import Depot, EquipmentType
from fleet.records.writing import correct_record, locked
from reliability.history.cost_proposals import Proposals

SETTINGS = ("inspection_minutes", "inspection_cost", "fault_cost", "failure_cost")
_DEPOT_SETTINGS = {"currency": CurrencyField, "visit_cost": forms.FloatField}


def field_name(equipment_id: int, setting: str) -> str:
    return f"{setting}-{equipment_id}"


def entered_value(equipment: EquipmentType, setting: str) -> float | None:
    is_default = setting in equipment.defaulted and not equipment.is_entered(setting)
    return None if is_default else getattr(equipment, setting)


def _lacks(depot: Depot, setting: str) -> bool:
    return not (depot.is_entered(setting) if setting in depot.defaulted else depot.currency)


class CostsForm(forms.Form):
    """An empty field leaves its setting as it is."""

    def __init__(
        self,
        types: list[EquipmentType],
        depots: list[Depot],
        proposals: Proposals,
        data: Any = None,
    ) -> None:
        super().__init__(data, label_suffix="")
        self.types, self.depots, self.proposals = types, depots, proposals
        for setting, kind in _DEPOT_SETTINGS.items():
            if any(_lacks(depot, setting) for depot in depots):
                stored: Any = Depot._meta.get_field(setting)
                self.fields[setting] = kind(
                    label=capfirst(stored.verbose_name),
                    required=False,
                    validators=stored.validators,
                    help_text=stored.help_text,
                )
        for equipment in types:
            for setting in SETTINGS:
                name = field_name(equipment.pk, setting)
                if entered_value(equipment, setting) is None or (data and data.get(name)):
                    self.fields[name] = self._field(equipment, setting)

    def _field(self, equipment: EquipmentType, setting: str) -> forms.FloatField:
        stored: Any = EquipmentType._meta.get_field(setting)
        proposal = self.proposals.get(equipment.pk, {}).get(setting)
        return forms.FloatField(
            label=capfirst(stored.verbose_name),
            required=False,
            validators=stored.validators,
            initial=proposal and f"{float(f'{proposal.value:.3g}'):.12g}",
        )

    def rows(self) -> Iterator[dict[str, Any]]:
        """The types that lack something, those with proposals first."""
        for equipment in sorted(self.types, key=lambda one: not self.proposals.get(one.pk)):
            names = {setting: field_name(equipment.pk, setting) for setting in SETTINGS}
            cells = [
                (self[name], self.proposals.get(equipment.pk, {}).get(setting))
                for setting, name in names.items()
                if name in self.fields
            ]
            if cells:
                yield {"equipment": equipment, "cells": cells}

    def depot_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _DEPOT_SETTINGS if name in self.fields]

    def store(self, user: User) -> int | None:
        """How many types were changed. None if nothing was, and the form then holds the errors."""
        if not self.is_valid():
            return None
        try:
            with transaction.atomic():
                depots = sum(self._store_depot(depot, user) for depot in self.depots)
                count = sum(self._store(equipment, user) for equipment in self.types)
        except ValidationError as error:
            self.add_error(None, error.messages)
            return None
        if not (count or depots):
            self.add_error(None, _("Enter at least one number."))
            return None
        return count

    def _store_depot(self, depot: Depot, user: User) -> bool:
        """A depot keeps what it has."""
        stored = locked(depot)
        currency, visit_cost = map(self.cleaned_data.get, _DEPOT_SETTINGS)
        sets_currency = bool(currency) and _lacks(stored, "currency")
        sets_visit = visit_cost is not None and _lacks(stored, "visit_cost")
        if sets_currency:
            stored.currency = str(currency)
        if sets_visit:
            stored.enter("visit_cost", visit_cost)
        if sets_currency or sets_visit:
            correct_record(stored, user, reason=_("Entered on the page of costs and times."))
        return sets_currency or sets_visit

    def _store(self, equipment: EquipmentType, user: User) -> bool:
        typed = {name: self.cleaned_data.get(field_name(equipment.pk, name)) for name in SETTINGS}
        given = {name: value for name, value in typed.items() if value is not None}
        if not given:
            return False
        stored = locked(equipment)
        for setting, value in given.items():
            if entered_value(stored, setting) not in (None, value):
                message = _("Someone has entered other figures for “%s”, so nothing was saved.")
                raise ValidationError(message % stored.title)
            if setting in stored.defaulted:
                stored.enter(setting, value)
            else:
                setattr(stored, setting, value)
        correct_record(stored, user, reason=_("Entered on the page of costs and times."))
        return True
