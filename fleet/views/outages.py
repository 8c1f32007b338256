"""The list of vehicles that are out of service, and their return."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from fleet.models import Event, Vehicle
from fleet.records import outages
from fleet.views.base import RecordPage


class OutOfServicePage(RecordPage):
    model = Event
    template_name = "fleet/out_of_service.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        events = outages.open_events().select_related("equipment")
        vehicles = outages.vehicles_out().select_related("depot")
        vehicles = vehicles.prefetch_related(Prefetch("events", events, "open_events"))
        return self.show(page=self.page_of(vehicles), oldest_likely=outages.oldest_likely_start())


class ReturnPage(RecordPage):
    """Ends only the events that the page showed, and not one that was logged since."""

    model = Vehicle

    def get_permission_required(self) -> list[str]:
        return ["fleet.change_event"]

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        vehicle, sent = self.record, request.POST.getlist("event")
        still_open = outages.open_events().filter(vehicle=vehicle)
        shown = [event.pk for event in still_open if str(event.pk) in sent]
        try:
            outages.return_to_service(vehicle, shown, self.user)
        except ValidationError as error:
            messages.error(request, _("Not saved. %s") % " ".join(error.messages))
        else:
            if still_open.all().exists():
                messages.warning(request, _("Vehicle %s has another event still open.") % vehicle)
            else:
                messages.success(request, _("Vehicle %s is back in service.") % vehicle)
        return redirect("out-of-service")
