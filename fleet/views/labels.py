"""Printable QR labels that open the event form with the vehicle filled in."""

from ipaddress import ip_address
from urllib.parse import urlsplit

import segno
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from fleet.forms.filters import VehicleFilter
from fleet.models import Vehicle
from fleet.views.base import RecordPage
from fleet.views.routes import vehicle_query

_LABELS_PER_PAGE = 120


class LabelsPage(RecordPage):
    model = Vehicle
    template_name = "fleet/labels.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        chosen = VehicleFilter(request.GET, Vehicle.in_fleet().select_related("depot"))
        vehicles = chosen.qs if chosen.is_valid() else Vehicle.objects.none()
        page = self.page_of(vehicles, _LABELS_PER_PAGE)
        address = request.build_absolute_uri(reverse("event-add"))
        return self.show(
            form=chosen.form,
            page=page,
            labels=[(vehicle, _qr_code(address, vehicle)) for vehicle in page],
            address=address,
            is_local=_is_this_computer(urlsplit(address).hostname or ""),
        )


def _qr_code(address: str, vehicle: Vehicle) -> SafeString:
    # Level Q still scans with a quarter of the label scratched or dirty.
    code = segno.make_qr(f"{address}?{vehicle_query(vehicle)}", error="q")
    return mark_safe(code.svg_inline(omitsize=True))


def _is_this_computer(host: str) -> bool:
    try:
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
