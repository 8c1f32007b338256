"""The merges that were made, and undoing one."""

from functools import cached_property

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _

from fleet.merging import preview_undo, undo_merge
from fleet.models import Change, Merge, Vehicle
from fleet.views.base import RecordPage
from fleet.views.changes import differences_of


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


urlpatterns = [
    path("", MergesPage.as_view(), name="merges"),
    path("<int:pk>/undo/", UndoPage.as_view(), name="merge-undo"),
]
