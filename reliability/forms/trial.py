"""Choosing what to try, sizing and starting a trial, and stopping one."""

from typing import TYPE_CHECKING, Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from reliability import wording
from reliability.models import Trial

if TYPE_CHECKING:
    from reliability.advice.programme.describing import Proposal
    from reliability.advice.programme.menu import Menu
    from reliability.advice.programme.offers import Offer
    from reliability.scheduling.trials.sizing import Size

_LONGEST_DAYS, _LONGEST_MONTHS = 730, 60


def _reason_field(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(
        label=label, max_length=2000, widget=forms.Textarea({"rows": 2}), **options
    )


class TryForm(forms.Form):
    """Types on another interval. Those that the doubt holds back are ticked at first."""

    types = forms.TypedMultipleChoiceField(
        label=_("Equipment"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    days = forms.IntegerField(
        label=_("Interval to try, in days"),
        help_text=_("Leave it empty to try each type on the interval that the records point to."),
        required=False,
        min_value=1,
        max_value=_LONGEST_DAYS,
    )

    def __init__(self, menu: "Menu", doubt_code: str, data: Any = None) -> None:
        held = {
            offer.id: doubt["message"]
            for offer in menu.offers
            for doubt in offer.doubts
            if doubt["code"] == doubt_code
        }
        pointed = [offer.id for offer in menu.offers if offer.id in held and _pointed_to(offer)]
        super().__init__(data, initial={"types": pointed or [*held]})
        self.menu, self.doubt = menu, next(iter(held.values()), "")
        types: Any = self.fields["types"]
        types.choices = [(offer.id, _label(offer)) for offer in menu.offers]

    def clean(self) -> None:
        chosen = self.cleaned_data.get("types", [])
        if self.cleaned_data.get("days", 1) is None:
            for offer in self.menu.offers:
                if offer.id in chosen and not _pointed_to(offer):
                    text = gettext("The records point to no other interval for %s. Enter one.")
                    self.add_error("days", text % offer.name)

    def proposal(self) -> "Proposal":
        from reliability.advice.programme.describing import Proposal

        menu, chosen, days = self.menu, self.cleaned_data["types"], self.cleaned_data["days"]
        asked = (
            (days or one.alone or one.kept) if one.id in chosen else one.kept for one in menu.offers
        )
        return Proposal(menu, menu.for_all(asked), menu.aim)


def _pointed_to(offer: "Offer") -> int | None:
    return offer.alone if offer.alone != offer.kept else None


def _label(offer: "Offer") -> str:
    values = {"name": offer.name, "today": wording.every(offer.kept)}
    if days := _pointed_to(offer):
        text = gettext("%(name)s: now %(today)s; the records point to %(days)s")
        return text % (values | {"days": wording.days(days)})
    return gettext("%(name)s: now %(today)s") % values


class StartForm(forms.Form):
    """Once valid, it has put the planner's fall or margin into the trial, which is not saved."""

    vehicles = forms.IntegerField(label=_("Vehicles, in both groups together"))
    months = forms.IntegerField(label=_("Months, after the first cycle"))
    percent = forms.IntegerField(min_value=1)
    approver = forms.CharField(label=_("Who approves it"), max_length=150, required=False)
    reason = _reason_field(_("Reason"), required=False)

    def __init__(self, trial: Trial, data: Any = None) -> None:
        from reliability.scheduling.trials.sizing import SHORTEST_MONTHS, Sizing

        self.trial, sizing = trial, Sizing.of(trial)
        self._size = size = sizing.suggested
        share = trial.bar - 1 if trial.has_margin else 1 - trial.expected_ratio
        initial = {"vehicles": size.vehicles, "months": size.months}
        super().__init__(data, initial=initial | {"percent": max(round(100 * share), 1)})
        self._bound("vehicles", 2 * sizing.fewest, 2 * sizing.available, step_size=2)
        self._bound("months", SHORTEST_MONTHS, _LONGEST_MONTHS)
        if trial.has_margin:
            self._bound("percent", 1, max(200, self.initial["percent"]))
            self.fields["percent"].label = _("Most rise in failures to accept, in %")
        else:
            self._bound("percent", 1, 95)
            self.fields["percent"].label = _("Fall in failures to look for, in %")

    def _bound(self, name: str, least: int, most: int, **options: Any) -> None:
        label = self.fields[name].label
        self.fields[name] = forms.IntegerField(
            label=label, min_value=least, max_value=most, **options
        )

    def clean(self) -> None:
        if "percent" not in self.cleaned_data or "percent" not in self.changed_data:
            return
        share = self.cleaned_data["percent"] / 100
        if self.trial.has_margin:
            self.trial.bar = 1 + share
        else:
            self.trial.expected_ratio, self.trial.is_assumed = 1 - share, True

    @property
    def size(self) -> "Size":
        """As entered, or else as suggested."""
        from reliability.scheduling.trials.sizing import Size

        values = self.cleaned_data if self.is_bound else {}
        vehicles = values.get("vehicles", self._size.vehicles)
        return Size(vehicles // 2, values.get("months", self._size.months))


class StopForm(forms.Form):
    reason = _reason_field(_("Why it stops"))
