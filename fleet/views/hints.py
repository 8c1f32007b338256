"""What the forms' scripts ask for while someone types."""

from django.http import HttpRequest, HttpResponse, JsonResponse

from fleet.forms.event import EventForm
from fleet.models import Event, Vehicle
from fleet.names import name_key
from fleet.views.base import RecordPage

_MOST_SUGGESTIONS = 20


class VehicleNumbers(RecordPage):
    model = Vehicle

    def get(self, request: HttpRequest) -> HttpResponse:
        vehicles = Vehicle.objects.filter(key__contains=name_key(self.parameter("text")))
        return JsonResponse(
            {"numbers": [each.unique_name for each in vehicles[:_MOST_SUGGESTIONS]]}
        )


class VehicleHints(RecordPage):
    """The parts of a log form that depend on the vehicle."""

    model = Event

    def get(self, request: HttpRequest) -> HttpResponse:
        form = EventForm(initial={name: self.parameter(name) for name in ("vehicle", "date")})
        return JsonResponse({"tiles": str(form["equipment"]), "unit": form.odometer_unit})
