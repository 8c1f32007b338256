"""The two pages on which a profile is made."""

from pathlib import PurePath
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from fleet.forms.imports.columns import ColumnsForm
from fleet.forms.imports.upload import TABLES, ReadingForm
from fleet.forms.imports.values import ValuesForm
from fleet.importing.profile import Profile, profile_text
from fleet.importing.wizard import service
from fleet.importing.wizard.profiles import NameTakenError, free_name, profile_of, save_profile
from fleet.views.imports.base import ImportPage


class _ChoicesPage(ImportPage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        can_choose = self.record.is_open and self.survey.layouts
        return self.show(None) if can_choose else self.go("import")

    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        self.require_same_revision()
        return self.show(request.POST)

    def show(self, data: Any) -> HttpResponseBase:
        raise NotImplementedError


class Columns(_ChoicesPage):
    def show(self, data: Any) -> HttpResponseBase:
        profile = profile_of(self.record)
        form = ColumnsForm(data, self.survey, profile)
        if form.is_valid():
            service.choose(self.record, profile_text(form.chosen()), self.record.profile_name)
            return self.go("import-values")
        table = form.definition.name
        context = {
            "record": self.record,
            "survey": self.survey,
            "form": form,
            "table": TABLES[table],
            "reading": ReadingForm(initial={"table": table, "encoding": profile.encoding}),
        }
        return render(self.request, "imports/columns.html", context)


class ReadAgain(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        self.require_same_revision()
        if (form := ReadingForm(request.POST)).is_valid():
            service.read_again(self.record, profile_text(Profile(**form.cleaned_data)))
        return self.go("import")


class Values(_ChoicesPage):
    def show(self, data: Any) -> HttpResponseBase:
        record = self.record
        form = ValuesForm(data, self.survey, profile_of(record))
        if form.is_valid():
            try:
                self._save_and_check(form)
                return self.go("import")
            except NameTakenError:
                cause = _(
                    "Other choices are saved under this name. Give another name or none, "
                    "or tick the box to replace them."
                )
                form.add_error("name", cause)
        stem = PurePath(record.file_names[0]).stem[:90].strip()
        form.initial["name"] = record.profile_name or free_name(stem)
        return render(self.request, "imports/values.html", {"record": record, "form": form})

    @transaction.atomic
    def _save_and_check(self, form: ValuesForm) -> None:
        profile, name = form.chosen(), form.cleaned_data["name"]
        if name:
            save_profile(name, profile, self.survey.headers, form.cleaned_data["replaces"] == name)
        service.choose(self.record, profile_text(profile), name)
        service.check(self.record)
