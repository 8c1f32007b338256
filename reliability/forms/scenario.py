"""Reads a what-if from a page or a request."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from fleet import validators
from reliability import results, wording
from reliability.advice.intervals.what_if import Scenario, what_if
from reliability.models import Result


def _number(label: Any, checks: list[Any], help_text: Any = "") -> forms.FloatField:
    return forms.FloatField(label=label, required=False, validators=checks, help_text=help_text)


class ScenarioForm(forms.Form):
    interval = forms.IntegerField(
        label=_("Interval, days"),
        required=False,
        validators=validators.INTERVAL_DAYS,
        help_text=_("If empty, the recommended one."),
    )
    inspection_cost = _number(_("Cost of an inspection"), validators.COST)
    fault_cost = _number(_("Cost of a fault"), validators.COST)
    failure_cost = _number(_("Cost of a failure"), validators.FAILURE_COST)
    detection = _number(
        _("Chance that an inspection finds a fault"), validators.DETECTION, _("From 0.05 to 1.")
    )
    failures_to_faults = forms.IntegerField(
        label=_("Failures caught earlier, as faults"),
        required=False,
        validators=validators.between(0, 1_000_000_000),
    )
    month = forms.TypedChoiceField(
        label=_("Month"),
        required=False,
        coerce=int,
        empty_value=None,
        choices=[("", _("All months")), *MONTHS.items()],
    )

    def needing_a_model(self) -> list[forms.BoundField]:
        return [
            self[name] for name in ("inspection_cost", "fault_cost", "failure_cost", "detection")
        ]

    def hint_at(self, costs: results.Costs) -> None:
        """Shows, in each empty cost field, the cost that then applies."""
        for name in ("inspection", "fault", "failure"):
            self.fields[f"{name}_cost"].widget.attrs["placeholder"] = wording.amount(costs[name])

    def answer(self, result: Result) -> results.WhatIf | None:
        """None if the form then has errors."""
        if not self.is_valid():
            return None
        try:
            return what_if(result, Scenario(**self.cleaned_data))
        except ValidationError as error:
            self.add_error(None, error)
            return None
