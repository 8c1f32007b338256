from django.urls import URLPattern, include, path

from fleet.forms.base import RecordForm
from fleet.forms.catalogue import DepotForm, EquipmentTypeForm, VehicleForm, VehicleModelForm
from fleet.forms.event import EventForm
from fleet.forms.log import InspectionForm, OdometerReadingForm
from fleet.views import catalogue, event, labels, lists, log, outages, outbox
from fleet.views.imports import choices, inbox, pages
from fleet.views.routes import PREFIXES
from fleet.views.vehicle import VehiclePage


def _log_pages(
    folder: str,
    listing: type[lists.ListPage],
    form: type[RecordForm],
    detail: type[log.DetailPage] = log.DetailPage,
) -> list[URLPattern]:
    model, one = listing.model, f"{folder}/<int:pk>"
    name, entry = PREFIXES[model], {"model": model, "form_class": form}
    return [
        path(f"{folder}/", listing.as_view(), name=f"{name}-list"),
        path(f"{folder}/add/", log.LogPage.as_view(**entry), name=f"{name}-add"),
        path(f"{one}/", detail.as_view(model=model), name=f"{name}-detail"),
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


_IMPORTS = [
    path("", pages.Imports.as_view(), name="imports"),
    path("<int:pk>/", pages.CurrentStep.as_view(), name="import"),
    path("<int:pk>/status/", pages.Status.as_view(), name="import-status"),
    path("<int:pk>/read/", choices.ReadAgain.as_view(), name="import-read"),
    path("<int:pk>/columns/", choices.Columns.as_view(), name="import-columns"),
    path("<int:pk>/values/", choices.Values.as_view(), name="import-values"),
    path("<int:pk>/job-types/", choices.JobTypes.as_view(), name="import-job-types"),
    path("<int:pk>/free-text/", choices.FreeText.as_view(), name="import-free-text"),
    path("<int:pk>/count/", choices.Count.as_view(), name="import-count"),
    path("<int:pk>/check/", pages.Check.as_view(), name="import-check"),
    path("<int:pk>/start/", pages.Start.as_view(), name="import-start"),
    path("<int:pk>/undo/", pages.Undo.as_view(), name="import-undo"),
    path("<int:pk>/reapply/", pages.Reapply.as_view(), name="import-reapply"),
    path("<int:pk>/files/delete/", pages.RemoveFiles.as_view(), name="import-files-delete"),
    path("<int:pk>/discard/", pages.Discard.as_view(), name="import-discard"),
    path("<int:pk>/rejected/", pages.RejectedRows.as_view(), name="import-rejected"),
    path("inbox/<int:pk>/", inbox.Decide.as_view(), name="inbox-file"),
    path("profiles/<int:pk>/", pages.ProfileFile.as_view(), name="import-profile"),
    path(
        "profiles/<int:pk>/delete/",
        pages.DeleteProfile.as_view(),
        name="import-profile-delete",
    ),
]

urlpatterns = [
    path("imports/", include(_IMPORTS)),
    path("", include("fleet.views.exports")),
    path("", include("fleet.views.downloads")),
    *_log_pages("events", lists.EventList, EventForm, event.EventPage),
    path("", include("fleet.views.event")),
    *_log_pages("inspections", lists.InspectionList, InspectionForm),
    *_log_pages("odometer-readings", lists.OdometerReadingList, OdometerReadingForm),
    *_catalogue_pages("vehicles", lists.VehicleList, VehicleForm),
    *_catalogue_pages("equipment", lists.EquipmentTypeList, EquipmentTypeForm),
    *_catalogue_pages("vehicle-models", lists.VehicleModelList, VehicleModelForm),
    *_catalogue_pages("depots", lists.DepotList, DepotForm),
    path("vehicles/<int:pk>/", VehiclePage.as_view(), name="vehicle-detail"),
    path("vehicles/<int:pk>/return/", outages.ReturnPage.as_view(), name="vehicle-return"),
    path("out-of-service/", outages.OutOfServicePage.as_view(), name="out-of-service"),
    path("out-of-service/return/", outages.ReturnPage.as_view(), name="out-of-service-return"),
    path("vehicles/labels/", labels.LabelsPage.as_view(), name="labels"),
    path("vehicles/numbers/", log.VehicleNumbers.as_view(), name="vehicle-numbers"),
    path("vehicles/hints/", log.VehicleHints.as_view(), name="vehicle-hints"),
    path("outbox/session/", outbox.session, name="outbox-session"),
]
