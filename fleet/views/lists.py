"""The filtered list of each kind of record."""

from typing import Any
from urllib.parse import urlencode

from django.db.models import Count, QuerySet
from django.forms import BoundField
from django.http import HttpRequest, HttpResponse

from fleet.access import InAllowedDepots
from fleet.db.paging import CappedPaginator
from fleet.forms import filters
from fleet.importing.definitions import DEFINITIONS
from fleet.models import (
    Depot,
    EquipmentType,
    Event,
    Inspection,
    OdometerReading,
    Vehicle,
    VehicleModel,
)
from fleet.views.base import PAGE_SIZE, RecordPage
from fleet.views.routes import PREFIXES

# These stay chosen from one tab of the records to the next.
SHARED_FILTERS = ("vehicle", "vehicle_id", "depot", "model", "since", "until")
FILTER_ORDER = ("vehicle", "equipment", "kind", "since", "until", "depot", "model", "open")
_TABLES = {definition.model: definition.name for definition in DEFINITIONS}


class ListPage(RecordPage):
    rows: QuerySet[Any]
    filter_class: type[filters.SearchFilter] = filters.SearchFilter

    def get(self, request: HttpRequest) -> HttpResponse:
        self.template_name = f"fleet/lists/{PREFIXES[self.model]}.html"
        chosen = self.filter_class(request.GET, self.rows.all())
        form = chosen.form
        form.order_fields(FILTER_ORDER)
        # An untouched form sends voided=false, which is no choice.
        given = {
            name: value
            for name in form.fields
            if (value := request.GET.get(name)) and (name, value) != ("voided", "false")
        }
        rows = chosen.qs if chosen.is_valid() else self.rows.none()
        return self.show(
            form=form,
            page=CappedPaginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
            is_filtered=bool(given),
            more_filters=[field for field in form.visible_fields() if field.name != "search"],
            filters_in_use=[_worded(form[name]) for name in given if name != "search"],
            tab_query=urlencode({name: given[name] for name in SHARED_FILTERS if name in given}),
            # Exports leave voided records out, so they would not match a list that shows them.
            export_table="voided" not in given and _TABLES.get(self.model),
            export_query=urlencode(given),
        )


def _worded(field: BoundField) -> tuple[str, str]:
    if field.is_hidden:
        return str(field.label), str(field.form.cleaned_data.get(field.name, field.data))
    choices = dict(getattr(field.field, "choices", ()))
    return str(field.label), choices.get(field.data, field.data)


class EventList(ListPage):
    model = Event
    rows = Event.objects.select_related("vehicle__depot", "equipment")
    filter_class = filters.EventFilter


class InspectionList(ListPage):
    model = Inspection
    rows = Inspection.objects.select_related("vehicle__depot", "equipment")
    filter_class = filters.InspectionFilter


class OdometerReadingList(ListPage):
    model = OdometerReading
    rows = OdometerReading.objects.select_related("vehicle__depot")
    filter_class = filters.OdometerReadingFilter


class VehicleList(ListPage):
    model = Vehicle
    rows = Vehicle.objects.select_related("depot", "model")
    filter_class = filters.VehicleFilter


class EquipmentTypeList(ListPage):
    model = EquipmentType
    rows = EquipmentType.objects.prefetch_related("vehicle_models")
    filter_class = filters.EquipmentTypeFilter


class VehicleModelList(ListPage):
    model = VehicleModel
    rows = VehicleModel.objects.annotate(
        vehicle_count=Count("vehicles", filter=InAllowedDepots("vehicles__depot"))
    ).order_by("key")


class DepotList(ListPage):
    model = Depot
    rows = Depot.objects.annotate(vehicle_count=Count("vehicles")).order_by("key")
