"""What a programme is asked for with, on the page, the API and the command line."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models.depot import Aim


class AimForm(forms.Form):
    """An empty field leaves the depot's own setting."""

    aim = forms.ChoiceField(label=_("Aim"), choices=Aim.choices, required=False)
    hours_per_week = forms.FloatField(
        label=_("Inspection hours a week"),
        required=False,
        validators=validators.positive_up_to(1_000_000),
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("aim") == Aim.SAME_FAILURES and values.get("hours_per_week"):
            message = gettext("This aim finds the fewest hours, so it takes no limit on them.")
            self.add_error("hours_per_week", message)
        return values
