"""Approving an interval, or setting another, from a page or a request."""

from copy import copy
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models import EquipmentType
from fleet.records.intervals import set_interval
from reliability.models import Analysis, Result
from reliability.scope import Scope


class IntervalForm(forms.Form):
    days = forms.IntegerField(label=_("Interval, days"), validators=validators.INTERVAL_DAYS)
    reason = forms.CharField(label=_("Reason"), max_length=500, required=False)
    all_along = forms.BooleanField(
        label=_("This is no change: we have been inspecting at this interval all along"),
        required=False,
    )
    # The interval that the planner saw, with 0 for none.
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, equipment: EquipmentType, data: Any = None) -> None:
        super().__init__(data, initial={"seen": equipment.interval_days or 0}, label_suffix="")
        self.equipment = equipment

    def store(self, user: User, scope: Scope) -> bool:
        """Whether the interval was accepted. If not, the form holds the errors."""
        if not self.is_valid():
            return False
        values = self.cleaned_data
        as_seen = copy(self.equipment)
        if values["seen"] is not None:
            as_seen.interval_days = values["seen"] or None
        advised = self._recommended(scope)
        try:
            set_interval(
                as_seen, values["days"], user, values["reason"], advised, values["all_along"]
            )
        except ValidationError as error:
            self.add_error(None, error)
        return not self.errors

    def _recommended(self, scope: Scope) -> int | None:
        analysis = Analysis.find(scope)
        run = analysis.last_good_run if analysis else None
        result = Result.objects.filter(run=run, equipment=self.equipment).first()
        return result.recommendation["recommended_interval_days"] if result else None
