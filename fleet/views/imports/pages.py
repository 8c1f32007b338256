"""Uploading, following an import, and what can be done with it."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from fleet.forms.imports.columns import column_label
from fleet.forms.imports.upload import ReadingForm, UploadForm
from fleet.importing import kept_files
from fleet.importing.definitions import DEFINITIONS
from fleet.importing.reading.workbooks import is_workbook
from fleet.importing.wizard import limits, service
from fleet.importing.wizard.progress import share_done
from fleet.importing.wizard.results import rejected_download, shown
from fleet.models.imports import OPEN, Import, ImportState, SavedProfile
from fleet.views.base import PAGE_SIZE
from fleet.views.imports.base import ImportingPage, ImportPage

_WITH_OWN_PAGE = (ImportState.CHECKED, ImportState.DONE, ImportState.UNDONE)


class Imports(ImportingPage):
    def get(self, request: HttpRequest) -> HttpResponseBase:
        return self._show(UploadForm())

    def post(self, request: HttpRequest) -> HttpResponseBase:
        if not (form := UploadForm(request.POST, request.FILES)).is_valid():
            return self._show(form)
        return redirect("import", service.upload(form.cleaned_data["uploads"], self.username).pk)

    def _show(self, form: UploadForm) -> HttpResponseBase:
        pages = Paginator(Import.objects.defer("survey"), PAGE_SIZE)
        context = {
            "form": form,
            "page": pages.get_page(self.request.GET.get("page")),
            "profiles": SavedProfile.objects.all(),
            "limits": limits,
        }
        return render(self.request, "imports/list.html", context)


class Step(ImportPage):
    """Shows the step that the import has reached."""

    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        record = self.record
        if record.state == ImportState.UPLOADED and self.survey.layouts:
            return self.go("import-columns")
        if record.is_waiting:
            return render(request, "imports/waiting.html", {"record": record})
        unfinished = Import.objects.filter(state__in=OPEN, made_by=self.username).exclude(pk=pk)
        context = {
            "record": record,
            "survey": self.survey,
            "summary": shown(record.summary),
            "has_rejected": kept_files.rejected_file(record).exists(),
            "next": unfinished.filter(pk__gt=pk).last(),
            "reading": ReadingForm(),
            "has_text_file": not all(is_workbook(name, b"") for name in record.file_names),
            "labels": self._labels(),
        }
        page = record.state if record.state in _WITH_OWN_PAGE else ImportState.FAILED
        return render(request, f"imports/{page}.html", context)

    def _labels(self) -> list[str]:
        rows = self.record.summary.get("understood") or {}
        tables = (table for table in DEFINITIONS if table.name == rows.get("table"))
        return [column_label(table, column) for table in tables for column in rows["columns"]]


class Status(ImportingPage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        record = Import.objects.only("state").filter(pk=pk).first()
        if record is None:
            return JsonResponse({"state": "", "share": None})
        return JsonResponse({"state": record.state, "share": share_done(record)})


class Start(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        self.require_same_revision()
        service.start(self.record, self.username, "skip_bad_rows" in request.POST)
        return self.go("import")


class Check(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        service.check(self.record)
        return self.go("import")


class Undo(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        service.undo(self.record, self.username)
        return self.go("import")


class Discard(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        service.discard(self.record)
        return redirect("imports")


class RejectedRows(ImportPage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        return rejected_download(self.record)


class ProfileFile(ImportingPage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        saved = get_object_or_404(SavedProfile, pk=pk)
        name = f"{slugify(saved.name, allow_unicode=True) or 'profile'}.toml"
        headers: dict[str, Any] = {"Content-Disposition": content_disposition_header(True, name)}
        return HttpResponse(saved.text, "application/toml; charset=utf-8", headers=headers)


class DeleteProfile(ImportingPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        SavedProfile.objects.filter(pk=pk).delete()
        return redirect("imports")
