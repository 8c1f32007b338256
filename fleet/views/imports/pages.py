"""Uploading, following an import, and what can be done with it."""

from functools import cached_property
from pathlib import PurePath
from typing import Any

from django.conf import settings
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.forms.imports.columns import column_label
from fleet.forms.imports.job_types import TOTALS
from fleet.forms.imports.upload import InferencesForm, ReadingForm, SavingForm, UploadForm
from fleet.importing import kept_files
from fleet.importing.definitions import DEFINITIONS
from fleet.importing.profile import INFERENCES, parse_profile, profile_text
from fleet.importing.wizard import profiles, service
from fleet.importing.wizard.progress import share_done
from fleet.importing.wizard.results import rejected_download, shown
from fleet.models.imports import OPEN, Import, ImportState, SavedProfile
from fleet.models.inbox import UNDER_WAY, InboxFile
from fleet.views.base import PAGE_SIZE
from fleet.views.imports.base import COUNTED_STEPS, ImportingPage, ImportPage, steps

_WITH_OWN_PAGE = (ImportState.CHECKED, ImportState.DONE, ImportState.UNDONE)
_NEW_NAMES = {
    "new_vehicles": gettext_lazy("New vehicles"),
    "new_equipment_types": gettext_lazy("New equipment types"),
    "new_vehicle_models": gettext_lazy("New vehicle models"),
    "new_depots": gettext_lazy("New depots"),
}
_WITHOUT_ENCODING = (".xlsx", ".xlsm", ".ods")


class Imports(ImportingPage):
    def get(self, request: HttpRequest) -> HttpResponseBase:
        return self._show(UploadForm())

    def post(self, request: HttpRequest) -> HttpResponseBase:
        if not (form := UploadForm(request.POST, request.FILES)).is_valid():
            return self._show(form)
        return redirect("import", service.upload(form.cleaned_data["uploads"], self.username).pk)

    def _show(self, form: UploadForm) -> HttpResponseBase:
        pages = Paginator(Import.listed(), PAGE_SIZE)
        context = {
            "form": form,
            "page": pages.get_page(self.request.GET.get("page")),
            "profiles": SavedProfile.objects.all(),
            "limits": service,
            "inbox": settings.INBOX,
            "held": InboxFile.held()[:PAGE_SIZE],
            "arriving": InboxFile.objects.filter(state__in=UNDER_WAY).defer("traits")[:PAGE_SIZE],
        }
        return render(self.request, "imports/list.html", context)


class CurrentStep(ImportPage):
    """Shows the step that the import has reached."""

    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        if self.record.state == ImportState.UPLOADED and self.survey.layouts:
            # Whoever changes an import's rules is taken to them.
            matters = steps(self.profile, self.survey) if self.record.reapplies else {}
            return self.go(next(filter(matters.get, COUNTED_STEPS), "import-columns"))
        return self.show("waiting", step="import") if self.record.is_waiting else self._result()

    def _result(self, saving: SavingForm | None = None) -> HttpResponseBase:
        record, summary = self.record, shown(self.record.summary)
        unfinished = Import.listed().filter(state__in=OPEN, made_by=self.username, pk__gt=record.pk)
        context = {
            "step": "import",
            "summary": summary,
            "has_rejected": kept_files.rejected_file(record).exists(),
            "next": next((one for one in unfinished.order_by("pk") if not one.reapplies), None),
            "outcome": _outcome(summary),
            "new_names": [(title, summary.get(key)) for key, title in _NEW_NAMES.items()],
        }
        if record.is_open:
            # A refusal does not say what had been inferred before it.
            inferred = summary.get("inferred", []) if summary else INFERENCES
            context |= {
                "reading": ReadingForm(),
                "has_text_file": not all(
                    n.lower().endswith(_WITHOUT_ENCODING) for n in record.file_names
                ),
                "labels": self._labels(),
                "inferences": InferencesForm.listing(parse_profile(record.profile), inferred),
                "offer": self._offer(),
                "saving": saving or self._saving(None),
                "is_saved": self._is_saved,
            }
        page = record.state if record.state in _WITH_OWN_PAGE else ImportState.FAILED
        return self.show(page, **context)

    @cached_property
    def _saved_name(self) -> str:
        """Of the saved profile that the choices began with."""
        record = Import.objects.filter(pk=self.record.reapplies or 0).first() or self.record
        return record.profile_name if SavedProfile.objects.filter(name=record.profile_name) else ""

    @cached_property
    def _is_saved(self) -> bool:
        name = self._saved_name
        return bool(name) and not profiles.holds_other_choices(name, self.record.profile)

    def _saving(self, data: Any) -> SavingForm:
        stem = PurePath(self.record.file_names[0]).stem.strip()
        name = profiles.free_name((self._saved_name or stem)[:90])
        return SavingForm(data, self.record.profile, name, self._saved_name)

    def _labels(self) -> list[str]:
        rows = self.record.summary.get("understood") or {}
        tables = (table for table in DEFINITIONS if table.name == rows.get("table"))
        return [column_label(table, column) for table in tables for column in rows["columns"]]

    def _offer(self) -> str:
        """The words on the button that would settle a refusal."""
        offer = self.survey.offer
        if filled := offer.get("fill_down"):
            names = filled if isinstance(filled, str) else ", ".join(filled)
            return _("Fill “%s” downwards, and check again") % names
        if column := offer.get("sheet_name"):
            label = column_label(self.profile.definitions[0], column).lower()
            return _("Take each sheet's name as the %s, and check again") % label
        if "hidden_sheets" in offer.get("turn_off", ()):
            return _("Read the hidden sheets, and check again")
        return _("Do as it suggests, and check again") if offer else ""


def _outcome(summary: dict[str, Any]) -> dict[str, list[tuple[Any, int, int]]]:
    """For kinds and for equipment: each label, with its rows before new rules and with them."""
    tables = {}
    for part, after in summary.get("outcome", {}).items():
        before = summary.get("before", {}).get(part, {})
        by_size = sorted({*before, *after}, key=lambda name: (-after.get(name, 0), name))
        labels = TOTALS if part == "kinds" else {name: name for name in by_size}
        tables[part] = [
            (label, before.get(key, 0), after.get(key, 0))
            for key, label in labels.items()
            if key in by_size
        ]
    return tables


class Status(ImportingPage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        record = Import.objects.only("state").filter(pk=pk).first()
        if record is None:
            return JsonResponse({"state": "", "share": None})
        return JsonResponse({"state": record.state, "share": share_done(record)})


class Start(CurrentStep):
    http_method_names = ["post"]

    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        record = self.record
        # The page must have shown the latest check.
        if request.POST.get("revision") != str(record.revision):
            raise service.WrongStateError(record)
        if not (saving := self._saving(request.POST)).is_valid():
            return self._result(saving)
        name = saving.cleaned_data["name"] if record.profile else ""
        if "only_save" not in request.POST:
            service.start(record, self.username, "skip_bad_rows" in request.POST, name)
        elif name:
            with transaction.atomic():
                profiles.save_profile(name, record.profile, self.survey.headers)
                Import.objects.filter(pk=pk).update(profile_name=name)
        return self.go("import")


class Check(ImportPage):
    """Checks again, after taking up a refusal's offer or changing what may be inferred."""

    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        record = self.record
        if not record.can_choose:
            service.check(record)
            return self.go("import")
        profile = record.profile
        if "offer" in request.POST:
            profile = profiles.with_keys(profile, self.survey.offer)
        elif (inferences := InferencesForm(request.POST)).is_valid():
            profile = profile_text(inferences.chosen(parse_profile(profile)))
        service.choose(record, profile, ImportState.CHECKING)
        return self.go("import")


class Reapply(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        return redirect("import", service.reapply(self.record, self.username).pk)


class RemoveFiles(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        service.remove_files(self.record)
        return self.go("import")


class Undo(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        service.undo(self.record, self.username)
        return self.go("import")


class Discard(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        service.discard(self.record)
        return redirect("import", pk) if (pk := self.record.reapplies or 0) else redirect("imports")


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
