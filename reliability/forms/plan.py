"""What a planner asks of a plan, on the page or in the command."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.forms.fields import DayField, NameField
from fleet.jobs.lifecycle import JobRefusedError
from fleet.models import Depot
from reliability.scheduling.plans.size import check_request

DEFAULT_DAYS, MOST_DAYS = 90, 731


class _Options(forms.Form):
    since = DayField(
        label=_("First day"), error_messages={"invalid": _("Enter a date such as 2024-01-31.")}
    )
    days = forms.IntegerField(label=_("Days"), min_value=1, max_value=MOST_DAYS)
    minutes_per_day = forms.FloatField(
        label=_("Minutes per day"),
        required=False,
        validators=validators.MINUTES_PER_DAY,
        help_text=_("If empty, the depot's own."),
    )
    recommended = forms.BooleanField(label=_("Preview the recommended intervals"), required=False)


class CommandOptions(_Options):
    depot = NameField(Depot, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["since"].required = False


class PlanForm(_Options):
    def __init__(self, depot: Depot, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.depot = depot

    def clean_since(self) -> date:
        since: date = self.cleaned_data["since"]
        if since < self.depot.today():
            raise forms.ValidationError(_("A plan starts today or later."))
        return since

    def clean(self) -> None:
        if asked := not self.errors and self.cleaned_data:
            try:
                check_request(self.depot, asked["since"], asked["days"], asked["recommended"])
            except JobRefusedError as refusal:
                self.add_error("days", str(refusal))


class _EditForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=500)
    anyway = forms.BooleanField(label=_("Do it anyway, and state it on the plan"), required=False)


class WaiveForm(_EditForm):
    prefix = "waive"


class MoveForm(_EditForm):
    prefix = "move"
    day = DayField(label=_("New day"))
    reason = forms.CharField(label=_("Reason, if any"), max_length=500, required=False)
