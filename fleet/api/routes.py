from typing import Any

from fleet.api.views import imports, logs, merges, named

ROUTES: list[tuple[str, Any, str]] = [
    ("depots", named.DepotViewSet, "depot"),
    ("vehicle-models", named.VehicleModelViewSet, "vehicle-model"),
    ("vehicles", named.VehicleViewSet, "vehicle"),
    ("equipment", named.EquipmentViewSet, "equipment"),
    ("events", logs.EventViewSet, "event"),
    ("inspections", logs.InspectionViewSet, "inspection"),
    ("odometer-readings", logs.OdometerReadingViewSet, "odometer-reading"),
    ("merges", merges.MergeViewSet, "merge"),
    ("imports", imports.ImportViewSet, "import"),
    ("import-profiles", imports.ImportProfileViewSet, "import-profile"),
]
