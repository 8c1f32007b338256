from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from fleet.merging import merge, preview
from fleet.models import Change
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
