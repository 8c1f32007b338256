"""Leaving things out of the analysis, putting them back, and counting repeats as one."""

from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views import View

from fleet.forms.base import RecordForm
from fleet.models import Depot, Exclusion
from fleet.records.writing import delete_record
from reliability.forms.quality import CodeForm, PeriodForm, RepeatsForm


class ChoicePage(PermissionRequiredMixin, View):
    permission_required = "fleet.add_exclusion"
    form_class: type[RecordForm]
    template_name: str

    def get(self, request: HttpRequest, **address: int) -> HttpResponse:
        return self._show(self.form_class(instance=self.record(), initial=request.GET.dict()))

    def post(self, request: HttpRequest, **address: int) -> HttpResponse:
        form = self.form_class(request.POST, instance=self.record())
        if not form.store(cast(User, request.user)):
            return self._show(form)
        messages.success(request, _("Saved. The figures are being worked out again."))
        return redirect("data-quality")

    def record(self) -> Any:
        return None

    def _show(self, form: RecordForm) -> HttpResponse:
        context = {"form": form, "cancel_url": reverse("data-quality")}
        return render(self.request, self.template_name, context)


class PeriodPage(ChoicePage):
    form_class = PeriodForm
    template_name = "quality/exclude_period.html"


class CodePage(ChoicePage):
    form_class = CodeForm
    template_name = "quality/exclude_code.html"


class RepeatsPage(ChoicePage):
    permission_required = "fleet.change_depot"
    form_class = RepeatsForm
    template_name = "quality/repeats.html"

    def record(self) -> Depot:
        return get_object_or_404(Depot, pk=self.kwargs["pk"])


class PutBackPage(PermissionRequiredMixin, View):
    permission_required = "fleet.delete_exclusion"

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        if exclusion := Exclusion.objects.filter(pk=pk).first():
            delete_record(exclusion, cast(User, request.user))
            messages.success(request, _("Back in the analysis: %s.") % exclusion)
        return redirect("data-quality")
