"""What a programme is asked for with, on the page, the API and the command line."""

from typing import TYPE_CHECKING, Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models.depot import Aim
from reliability.models import Run

if TYPE_CHECKING:
    from reliability.advice.programme.describing import Proposal

_LONGEST_DAYS = 3650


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


class ProposalForm(AimForm):
    """With no `choice`, the best programme for the aim. Pages pass one on in hidden fields."""

    choice = forms.JSONField(required=False, widget=forms.HiddenInput)

    @staticmethod
    def values_of(proposal: "Proposal") -> dict[str, Any]:
        from reliability.advice.programme.variants import choice_of

        asked = {"aim": proposal.aim, "hours_per_week": proposal.hours_per_week}
        return asked | {"choice": choice_of(proposal)}

    def clean_choice(self) -> Any:
        choice = self.cleaned_data["choice"]
        if choice is not None and not (isinstance(choice, list) and all(map(_is_choice, choice))):
            raise forms.ValidationError(gettext("The programme is unreadable. Choose it again."))
        return choice

    def proposal(self, run: Run) -> "Proposal":
        """Of a valid form. It may break a limit or not be nested, so check that before acting."""
        # Here, so that a web process starts without SciPy.
        from reliability.advice.programme.describing import Proposal
        from reliability.advice.programme.stored import proposal_for, stored_proposal
        from reliability.advice.programme.variants import intervals_of

        aim, hours, choice = (self.cleaned_data[n] for n in ("aim", "hours_per_week", "choice"))
        if not choice:
            return proposal_for(run, aim, hours)
        menu = stored_proposal(run).menu
        return Proposal(menu, intervals_of(menu, choice), aim or menu.aim, hours)


def _is_choice(choice: Any) -> bool:
    if not isinstance(choice, dict) or set(choice) != {"model_ids", "days"}:
        return False
    models, days = choice["model_ids"], choice["days"]
    return (
        (models is None or isinstance(models, list))
        and all(model is None or type(model) is int for model in models or ())
        and isinstance(days, dict)
        and all(type(each) is int and 1 <= each <= _LONGEST_DAYS for each in days.values())
    )
