"""Uploading files, and saying how to read them."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.importing.wizard.limits import check_uploads

TABLES = {
    "events": _("Failures and faults"),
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
    widget = FilesInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx,.xls,.ods"})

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
