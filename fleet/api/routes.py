"""The prefix, view set and name of each of this app's routes."""

from typing import Any

from fleet.api.views import changes, imports, merges, photos, records

ROUTES: list[tuple[str, Any, str]] = [
    ("depots", records.DepotViewSet, "depot"),
    ("vehicle-models", records.VehicleModelViewSet, "vehicle-model"),
    ("vehicles", records.VehicleViewSet, "vehicle"),
    ("equipment", records.EquipmentViewSet, "equipment"),
    ("events", photos.EventPhotosViewSet, "event-photo"),
    ("events", records.EventViewSet, "event"),
    ("photos", photos.PhotoViewSet, "photo"),
    ("inspections", records.InspectionViewSet, "inspection"),
    ("odometer-readings", records.OdometerReadingViewSet, "odometer-reading"),
    ("changes", changes.ChangeViewSet, "change"),
    ("merges", merges.MergeViewSet, "merge"),
    ("imports", imports.ImportViewSet, "import"),
    ("import-profiles", imports.ImportProfileViewSet, "import-profile"),
]
