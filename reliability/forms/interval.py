"""Approving an interval, or setting another, from a page or a request."""

from copy import copy
from typing import TYPE_CHECKING, Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.forms.fields import approver_field, reason_field
from fleet.models import EquipmentType
from fleet.records.intervals import set_interval
from reliability.models import Analysis, Result
from reliability.scheduling.programmes.findings import usual_days
from reliability.scheduling.programmes.starting import lock_intervals
from reliability.scope import Scope

if TYPE_CHECKING:
    from reliability.scheduling.programmes.single import Effect


class IntervalForm(forms.Form):
    days = forms.IntegerField(label=_("Interval, days"), validators=validators.INTERVAL_DAYS)
    reason = reason_field()
    approver = approver_field()
    all_along = forms.BooleanField(
        label=_("This is no change: we have been inspecting at this interval all along"),
        required=False,
    )
    # The interval that the planner saw, with 0 for none.
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, equipment: EquipmentType, data: Any = None, **initial: Any) -> None:
        initial["seen"] = equipment.interval_days or 0
        super().__init__(data, initial=initial, label_suffix="")
        self.equipment = equipment
        self.effect: Effect | None = None
        if not equipment.safety_critical:
            del self.fields["approver"]

    def find_effect(self) -> "Effect | None":
        """Of the days that the form shows, if they are valid and a change."""
        # Here, so that a web process starts without SciPy.
        from reliability.scheduling.programmes.single import effect_of

        try:
            days = self.fields["days"].clean(self["days"].value())
        except ValidationError:
            return None
        is_change = days != self.equipment.interval_days and not self["all_along"].value()
        return effect_of(self.equipment.pk, days) if is_change else None

    def store(self, user: User, scope: Scope) -> bool:
        """Whether the interval was accepted. If not, the form holds the errors."""
        if not self.is_valid():
            return False
        values = self.cleaned_data
        as_seen = copy(self.equipment)
        if values["seen"] is not None:
            as_seen.interval_days = values["seen"] or None
        self.effect = self.find_effect()
        try:
            self._set(as_seen, user, self.recommended(scope))
        except ValidationError as error:
            for name, errors in error.update_error_dict({}).items():
                self.add_error(name if name in self.fields else None, errors)
        return not self.errors

    @transaction.atomic
    def _set(self, as_seen: EquipmentType, user: User, advised: int | None) -> None:
        from reliability.scheduling.programmes.single import note_approval

        values, before = self.cleaned_data, lock_intervals().get(as_seen.pk)
        if before is None:
            raise ValidationError(_("This record was deleted just now."))
        stored = set_interval(
            as_seen,
            values["days"],
            user,
            values["reason"],
            advised,
            values["all_along"],
            approver=values.get("approver", ""),
            usual=usual_days().get(as_seen.pk),
        )
        if stored.interval_days != before.interval_days and not values["all_along"]:
            note_approval(stored, self.effect)

    def recommended(self, scope: Scope) -> int | None:
        analysis = Analysis.find(scope)
        run = analysis.last_good_run if analysis else None
        result = Result.objects.filter(run=run, equipment=self.equipment).first()
        return result.recommendation["recommended_interval_days"] if result else None
