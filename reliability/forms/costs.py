"""Enters, in one step, the costs and inspection times that no one has entered yet."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.models import EquipmentType
from fleet.records.writing import correct_record, locked
from reliability.history.cost_proposals import Proposals

SETTINGS = ("inspection_minutes", "inspection_cost", "fault_cost", "failure_cost")


def field_name(equipment_id: int, setting: str) -> str:
    return f"{setting}-{equipment_id}"


def entered_value(equipment: EquipmentType, setting: str) -> float | None:
    is_default = setting in equipment.defaulted and not equipment.is_entered(setting)
    return None if is_default else getattr(equipment, setting)


class CostsForm(forms.Form):
    """An empty field leaves its setting as it is."""

    def __init__(self, types: list[EquipmentType], proposals: Proposals, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.types, self.proposals = types, proposals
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

    def store(self, user: User) -> int:
        """How many types were changed. With none, the form holds the errors."""
        if not self.is_valid():
            return 0
        try:
            with transaction.atomic():
                count = sum(self._store(equipment, user) for equipment in self.types)
        except ValidationError as error:
            self.add_error(None, error.messages)
            return 0
        if not count:
            self.add_error(None, _("Enter at least one number."))
        return count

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
