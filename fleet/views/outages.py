"""The list of vehicles that are out of service, and their return."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.forms.outage import ReturnForm
from fleet.models import Event, Vehicle
from fleet.records import outages
from fleet.views.base import PAGE_SIZE, RecordPage
from fleet.views.outbox import TakesEntries, outbox_mode, refused, sent


class OutOfServicePage(RecordPage):
    model = Event
    template_name = "fleet/out_of_service.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show_vehicles(PAGE_SIZE)

    def show_vehicles(self, count: int, **context: Any) -> HttpResponse:
        events = outages.open_events().select_related("equipment")
        vehicles = outages.vehicles_out().select_related("depot")
        vehicles = vehicles.prefetch_related(Prefetch("events", events, "open_events"))
        page = self.page_of(vehicles, count)
        return self.show(page=page, oldest_likely=outages.oldest_likely_start(), **context)


class ReturnPage(TakesEntries, RecordPage):
    """Ends only the events that the page showed, and not one that was logged since."""

    model = Vehicle

    def get_permission_required(self) -> list[str]:
        return ["fleet.change_event"]

    def post(self, request: HttpRequest, pk: int | None = None) -> HttpResponse:
        form, mode = (
            ReturnForm(request.POST, None if pk is None else self.record),
            outbox_mode(request),
        )
        try:
            vehicle = form.store(self.user, is_late=mode == "later")
        except ValidationError as error:
            if mode:
                return refused(" ".join(error.messages))
            messages.error(request, _("Not saved. %s") % " ".join(error.messages))
            return redirect("out-of-service")
        is_out = outages.open_events().filter(vehicle=vehicle).exists()
        warning = _("Vehicle %s has another event still open.") % vehicle if is_out else ""
        if mode != "later":
            level = messages.WARNING if is_out else messages.SUCCESS
            messages.add_message(
                request, level, warning or _("Vehicle %s is back in service.") % vehicle
            )
        return sent(reverse("out-of-service"), warning) if mode else redirect("out-of-service")
