"""Which days and vehicles the board shows."""

from datetime import date, timedelta

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.forms.fields import DayField
from fleet.models import EquipmentType, VehicleModel
from reliability.models import Plan
from reliability.scheduling.plans.board import USUAL_WEEKS, Choice


class BoardForm(forms.Form):
    """A value that is refused is named on the page, and the board goes without it."""

    vehicle = forms.CharField(
        label=_("Find a vehicle"), required=False, max_length=50, widget=forms.SearchInput
    )
    equipment = forms.ModelChoiceField(
        EquipmentType.objects.all(), label=_("Equipment type"), required=False, empty_label=_("All")
    )
    model = forms.ModelChoiceField(
        VehicleModel.objects.all(), label=_("Model"), required=False, empty_label=_("All")
    )
    start = DayField(label=_("Week of"), required=False)
    weeks = forms.TypedChoiceField(
        label=_("Weeks"),
        choices=[(n, n) for n in (1, 2, USUAL_WEEKS, 6)],
        coerce=int,
        required=False,
    )
    trouble = forms.BooleanField(label=_("Only overdue or past a limit"), required=False)
    page = forms.IntegerField(label=_("Page"), required=False, min_value=1, max_value=10**6)
    month = DayField(label=_("Month"), required=False, input_formats=["%Y-%m"])

    def choice(self, plan: Plan) -> Choice:
        self.is_valid()
        asked = self.cleaned_data
        usual = min(max(plan.depot.today(), plan.since), plan.until)
        day: date = asked.get("start") or asked.get("month") or usual
        return Choice(
            day - timedelta(day.weekday()),
            asked.get("weeks") or USUAL_WEEKS,
            asked.get("equipment"),
            asked.get("model"),
            asked.get("vehicle", ""),
            asked.get("trouble", False),
            asked.get("page") or 1,
        )
