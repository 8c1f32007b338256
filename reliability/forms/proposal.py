"""What a planner tries on the programme page. It all stands in the address, and none is stored."""

import re
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from reliability.forms.programme import AimForm

if TYPE_CHECKING:
    from reliability.advice.programme.variants import Choice

_UNREADABLE = _("The programme in this address could not be read.")
_IDS = r"\d{1,18}(?:\.\d{1,18})*"
_PART = rf"(?:all|{_IDS})(?:_[1-9]\d{{0,3}}-{_IDS})*"
_EVERY = re.compile(r"every-(\d{1,18})-(\d{1,3})")
_DAYS = forms.IntegerField(validators=validators.INTERVAL_DAYS)


def plan_text(choices: list["Choice"]) -> str:
    """Such as `all_7-1.2_14-3~5_7-3`: model 5 differs from the rest in type 3. No model is 0."""
    parts = []
    for choice in choices:
        by_days = defaultdict(list)
        for pk, days in choice["days"].items():
            if choice is choices[0] or choices[0]["days"].get(pk) != days:
                by_days[days].append(pk)
        models = ".".join(str(model or 0) for model in choice["model_ids"] or ()) or "all"
        parts.append("_".join([models, *(f"{d}-{'.'.join(ids)}" for d, ids in by_days.items())]))
    return "~".join(parts)


class PageAimForm(AimForm):
    def clean(self) -> dict[str, Any]:
        """The page's hours stay filled in while the aim changes, and one aim takes none."""
        if self.cleaned_data.get("aim") == "same-failures":
            self.cleaned_data["hours_per_week"] = None
        return self.cleaned_data


class TryingForm(PageAimForm):
    """A starting point (the aim's best, a `point` of the curve, or a `plan`), and edits to it.

    A board is the services of some models, and goes by its lowest model id. `move` is
    BOARD.TYPE.DAYS, and `every-BOARD-N` gives the days of that board's service number N.
    """

    point = forms.IntegerField(required=False, min_value=0)
    plan = forms.RegexField(
        rf"^{_PART}(?:~{_PART})*$", required=False, error_messages={"invalid": _UNREADABLE}
    )
    move = forms.RegexField(
        r"^\d{1,18}\.\d{1,18}\.[1-9]\d{0,3}$",
        required=False,
        error_messages={"invalid": _UNREADABLE},
    )
    nest = forms.BooleanField(required=False)

    def clean_plan(self) -> list["Choice"]:
        choices: list[Choice] = []
        for part in filter(None, self.cleaned_data["plan"].split("~")):
            models, *services = part.split("_")
            ids = None if models == "all" else [int(each) or None for each in models.split(".")]
            pairs = (service.split("-") for service in services)
            days = {pk: int(every) for every, pks in pairs for pk in pks.split(".")}
            choices.append({"model_ids": ids, "days": days})
        return choices

    def clean_move(self) -> tuple[int, ...]:
        return tuple(int(each) for each in self.cleaned_data["move"].split(".") if each)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        values["every"] = {}
        for name, text in self.data.items():
            if match := _EVERY.fullmatch(name):
                try:
                    values["every"][int(match[1]), int(match[2])] = _DAYS.clean(text)
                except forms.ValidationError as error:
                    said = gettext("A service's days were not changed: %s") % error.messages[0]
                    self.add_error(None, said)
        return values
