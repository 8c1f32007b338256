from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views import View

from fleet.odometers import doubt_about
from fleet.views.routes import record_url
from reliability.forms.visit import CompletionForm, as_entered
from reliability.models.plan import Visit, VisitState
from reliability.visits.completing import with_overdue
from reliability.visits.gaps import gap_warnings
from reliability.visits.published import published
from reliability.visits.work_list import jobs_of


class CompletePage(PermissionRequiredMixin, View):
    permission_required = ("fleet.add_inspection", "fleet.add_event")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return super().dispatch(request, *args, **kwargs)
        except Visit.DoesNotExist:
            context = {"entered": as_entered(request.POST)}
            return render(request, "visits/gone.html", context, status=404)

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._show(CompletionForm(published().get(pk=pk)))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        visit = published().get(pk=pk)
        form = CompletionForm(visit, request.POST)
        inspection = form.store(cast(User, request.user))
        visit.refresh_from_db()
        if inspection is None:
            return self._show(form)
        messages.success(request, _("Saved: the visit of vehicle %s.") % visit.vehicle)
        if doubt := doubt_about(inspection):
            link = record_url(inspection, "edit"), _("Correct the odometer")
            messages.warning(request, format_html('{} <a href="{}">{}</a>', doubt, *link))
        for warning in gap_warnings(visit):
            messages.warning(request, warning)
        return redirect(_today_url(visit))

    def _show(self, form: CompletionForm) -> HttpResponse:
        visit = form.visit
        context = {
            "form": form,
            "visit": visit,
            "job": jobs_of([with_overdue(visit)], visit.vehicle.depot.today())[0],
            "is_open": visit.state == VisitState.PLANNED,
            "warnings": gap_warnings(visit),
            "today_url": _today_url(visit),
        }
        return render(self.request, "visits/complete.html", context)


def _today_url(visit: Visit) -> str:
    return f"{reverse('today')}?depot={visit.vehicle.depot_id}"
