"""Uploading files, saying how to read them, and saving the choices."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.importing.profile import INFERENCES, Profile
from fleet.importing.wizard.profiles import holds_other_choices
from fleet.importing.wizard.service import check_uploads

TABLES = {
    "events": _("Failures and faults, or work orders"),
    "inspections": _("Inspections"),
    "odometer": _("Odometer readings"),
    "vehicles": _("Vehicles"),
    "equipment": _("Equipment types"),
}
ENCODINGS = {
    "": _("Work it out"),
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": _("Windows-1252 (Western European)"),
    "cp1250": _("Windows-1250 (Central European)"),
    "cp1251": _("Windows-1251 (Cyrillic)"),
}


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx,.xls,.ods,.zip,.html,.htm"})

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        uploads = [clean_one(upload) for upload in data or [None]]
        check_uploads(uploads)
        return uploads


class UploadForm(forms.Form):
    uploads = FilesField(label=_("Files"))


class ReadingForm(forms.Form):
    table = forms.ChoiceField(label=_("The rows are"), choices=TABLES.items(), required=False)
    encoding = forms.ChoiceField(label=_("Encoding"), choices=ENCODINGS.items(), required=False)


class InferencesForm(forms.Form):
    """Lists what was inferred from these files, and what has been turned off."""

    shown = forms.MultipleChoiceField(choices=INFERENCES.items(), widget=forms.MultipleHiddenInput)
    wanted = forms.MultipleChoiceField(
        label=_("What Depotcast may work out by itself"),
        choices=INFERENCES.items(),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    @classmethod
    def listing(cls, profile: Profile, inferred: Collection[str]) -> "InferencesForm | None":
        shown = [name for name in INFERENCES if name in inferred or not profile.infers(name)]
        form = cls(initial={"shown": shown, "wanted": list(filter(profile.infers, shown))})
        form.fields["wanted"].widget.choices = [(name, INFERENCES[name]) for name in shown]
        return form if shown else None

    def chosen(self, profile: Profile) -> Profile:
        off = {*profile.turn_off, *self.cleaned_data["shown"]} - {*self.cleaned_data["wanted"]}
        return replace(profile, turn_off=tuple(name for name in INFERENCES if name in off))


class SavingForm(forms.Form):
    name = forms.CharField(
        label=_("Save these choices as"),
        help_text=_(
            "They are used again for files with the same headers. Leave it empty to save nothing."
        ),
        max_length=100,
        required=False,
    )
    # The profile that the planner agreed to replace, so that no other is overwritten.
    replaces = forms.CharField(required=False)

    def __init__(self, data: Any, profile: str, name: str, replaceable: str) -> None:
        super().__init__(data, initial={"name": name})
        self.profile, self.replaceable = profile, replaceable

    def clean(self) -> None:
        name = self.cleaned_data.get("name")
        if replaced := self.cleaned_data.get("replaces"):
            self.cleaned_data["name"] = replaced[:100]
        elif name and holds_other_choices(name, self.profile):
            self.replaceable = name
            cause = _(
                "Other choices are saved under this name. Give another name or none, "
                "or tick the box to replace them."
            )
            self.add_error("name", cause)
