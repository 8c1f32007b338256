"""Which visits go out as work orders, by the API or the command."""

from typing import Any

from django import forms

from fleet.forms.fields import DayField, NameField
from fleet.forms.filters import PeriodForm
from fleet.models import Depot


class WorkOrderChoice(PeriodForm):
    depot = NameField(Depot, required=False)
    since = DayField(required=False)
    until = DayField(required=False)
    file = forms.ChoiceField(choices=[("csv", "csv"), ("xlsx", "xlsx")], required=False)

    @property
    def arguments(self) -> dict[str, Any]:
        """For `work_order_contents`."""
        depot, since, until = (self.cleaned_data[name] for name in ("depot", "since", "until"))
        return {
            "depot_id": depot and depot.pk,
            "first_day": since and str(since),
            "last_day": until and str(until),
        }
