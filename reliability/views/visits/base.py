from datetime import date, timedelta
from typing import Any

from django.contrib.auth.mixins import PermissionRequiredMixin
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views import View

from fleet.models import Depot
from reliability.forms.visit import ScheduleChoiceForm
from reliability.views.last_depot import last_depot, remember_depot


class DepotPage(PermissionRequiredMixin, View):
    """About the depot in the address, or else the one that this browser showed last."""

    permission_required: Any = "reliability.view_visit"
    template_name = ""

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.has_permission():
            return self.handle_no_permission()
        self.choice = ScheduleChoiceForm(request.GET, label_suffix="")
        self.depots = list(Depot.objects.order_by("pk"))
        if not self.choice.is_valid() or not self.depots:
            status = 400 if self.choice.errors else 200
            return render(request, "visits/nothing.html", {"choice": self.choice}, status=status)
        self.depot: Depot = self.choice.cleaned_data["depot"] or last_depot(request, self.depots)
        response = super().dispatch(request, *args, **kwargs)
        remember_depot(response, self.depot)
        return response

    def period(self, days: int) -> tuple[date, date]:
        """The one asked for, or so many days from today."""
        since, until = (self.choice.cleaned_data[name] for name in ("since", "until"))
        since = since or min(self.depot.today(), until or date.max)
        return since, until or since + timedelta(days=days - 1)

    def show(self, **context: Any) -> HttpResponse:
        shared = {"depot": self.depot, "depots": self.depots, "choice": self.choice}
        return render(self.request, self.template_name, shared | context)
