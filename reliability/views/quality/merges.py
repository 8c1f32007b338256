"""Merging two vehicles or types, and undoing that."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from fleet.models import Change, Merge, Vehicle
from fleet.records.merging import merge, preview, preview_undo, undo_merge
from fleet.views.base import RecordPage
from fleet.views.changes import differences_of
from reliability.forms.quality import MergeForm


class MergePage(RecordPage):
    """The first POST says what would move, and the second, which names the two by id, moves it."""

    action = "delete"
    template_name = "quality/merge.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        names = {name: self.parameter(name) for name in ("source", "target")}
        return self.show(form=MergeForm(self.model, initial=names))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = MergeForm(self.model, request.POST)
        if form.is_valid():
            try:
                return self._answer(form, form.cleaned_data["source"], form.cleaned_data["target"])
            except ValidationError as error:
                form.add_error(None, error.messages)
        return self.show(form=form)

    def _answer(self, form: MergeForm, source: Any, target: Any) -> HttpResponse:
        pair = f"{source.pk}-{target.pk}"
        names = {"source": source, "target": target}
        said = _("“%(source)s” is merged into “%(target)s”.") % names
        if self.request.POST.get("confirmed") == pair:
            merge(source, target, self.user)
            messages.success(self.request, said)
            return redirect("data-quality")
        outcome = preview(source, target, self.user)
        differences = differences_of(target, Change(before=outcome.before, after=outcome.after))
        return self.show(form=form, pair=pair, outcome=outcome, differences=differences, **names)


class MergesPage(RecordPage):
    model = Vehicle
    template_name = "quality/merges.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        page = self.page_of(Merge.listed())
        rows = [(merge, self.user.has_perm(merge.permission)) for merge in page]
        return self.show(page=page, rows=rows)


class UndoPage(RecordPage):
    """GET says what would go back, and POST does it."""

    model = Vehicle
    action = "delete"
    template_name = "quality/undo_merge.html"

    @cached_property
    def merge(self) -> Merge:
        return get_object_or_404(Merge.listed(), pk=self.kwargs["pk"])

    def has_permission(self) -> bool:
        return super().has_permission() and self.user.has_perm(self.merge.permission)

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            outcome = preview_undo(self.merge, self.user)
        except ValidationError as error:
            return self.show(merge=self.merge, refusals=error.messages)
        change = Change(before=outcome.before, after=outcome.after)
        differences = differences_of(self.merge.merged_model(), change)
        return self.show(merge=self.merge, outcome=outcome, differences=differences)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            outcome = undo_merge(self.merge, self.user)
        except ValidationError as error:
            return self.show(merge=self.merge, refusals=error.messages)
        said = _("The merge of %s is undone.") % self.merge
        messages.success(request, " ".join([said, *outcome.sentences]))
        return redirect("merges")
