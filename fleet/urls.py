from django.urls import URLPattern, include, path

from fleet.forms.base import RecordForm
from fleet.forms.catalogue import DepotForm, EquipmentTypeForm, VehicleForm, VehicleModelForm
from fleet.forms.event import EventForm
from fleet.forms.log import InspectionForm, OdometerReadingForm
from fleet.views import catalogue, labels, lists, log, outages
from fleet.views.routes import PREFIXES
from fleet.views.vehicle import VehiclePage


def _log_pages(
    folder: str, listing: type[lists.ListPage], form: type[RecordForm]
) -> list[URLPattern]:
    model, one = listing.model, f"{folder}/<int:pk>"
    name, entry = PREFIXES[model], {"model": model, "form_class": form}
    return [
        path(f"{folder}/", listing.as_view(), name=f"{name}-list"),
        path(f"{folder}/add/", log.LogPage.as_view(**entry), name=f"{name}-add"),
        path(f"{one}/", log.DetailPage.as_view(model=model), name=f"{name}-detail"),
        path(f"{one}/edit/", log.CorrectPage.as_view(**entry), name=f"{name}-edit"),
        path(f"{one}/void/", log.VoidPage.as_view(model=model), name=f"{name}-void"),
        path(f"{one}/restore/", log.RestorePage.as_view(model=model), name=f"{name}-restore"),
    ]


def _catalogue_pages(
    folder: str, listing: type[lists.ListPage], form: type[RecordForm]
) -> list[URLPattern]:
    model, one = listing.model, f"{folder}/<int:pk>"
    name = PREFIXES[model]
    add = catalogue.EditPage.as_view(model=model, form_class=form, action="add")
    edit = catalogue.EditPage.as_view(model=model, form_class=form, action="change")
    return [
        path(f"{folder}/", listing.as_view(), name=f"{name}-list"),
        path(f"{folder}/add/", add, name=f"{name}-add"),
        path(f"{one}/edit/", edit, name=f"{name}-edit"),
        path(f"{one}/delete/", catalogue.DeletePage.as_view(model=model), name=f"{name}-delete"),
    ]


urlpatterns = [
    path("", include("fleet.views.imports.urls")),
    path("", include("fleet.views.exports")),
    *_log_pages("events", lists.EventList, EventForm),
    *_log_pages("inspections", lists.InspectionList, InspectionForm),
    *_log_pages("odometer-readings", lists.OdometerReadingList, OdometerReadingForm),
    *_catalogue_pages("vehicles", lists.VehicleList, VehicleForm),
    *_catalogue_pages("equipment", lists.EquipmentTypeList, EquipmentTypeForm),
    *_catalogue_pages("vehicle-models", lists.VehicleModelList, VehicleModelForm),
    *_catalogue_pages("depots", lists.DepotList, DepotForm),
    path("vehicles/<int:pk>/", VehiclePage.as_view(), name="vehicle-detail"),
    path("vehicles/<int:pk>/return/", outages.ReturnPage.as_view(), name="vehicle-return"),
    path("out-of-service/", outages.OutOfServicePage.as_view(), name="out-of-service"),
    path("vehicles/labels/", labels.LabelsPage.as_view(), name="labels"),
    path("vehicles/numbers/", log.VehicleNumbers.as_view(), name="vehicle-numbers"),
    path("vehicles/hints/", log.VehicleHints.as_view(), name="vehicle-hints"),
    path("outbox/session/", log.SessionPage.as_view(), name="outbox-session"),
]
