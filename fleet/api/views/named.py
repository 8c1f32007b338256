from typing import TypeVar, cast

from django.contrib.auth.models import User

from fleet.api.serializers import named
from fleet.api.versions import DeletingMixin
from fleet.api.views.base import RecordViewSet
from fleet.filters import EquipmentTypeFilter, VehicleFilter
from fleet.models import Depot, EquipmentType, NamedRecord, Vehicle, VehicleModel
from fleet.records import delete_record

Named = TypeVar("Named", bound=NamedRecord)


class NamedViewSet(DeletingMixin, RecordViewSet[Named]):
    def perform_destroy(self, instance: Named) -> None:
        delete_record(instance, cast(User, self.request.user))


class DepotViewSet(NamedViewSet[Depot]):
    """Depots, by name. One with no vehicles can be deleted."""

    queryset = Depot.objects.all()
    serializer_class = named.DepotSerializer


class VehicleModelViewSet(NamedViewSet[VehicleModel]):
    """Vehicle models, by name. One that nothing refers to can be deleted."""

    queryset = VehicleModel.objects.all()
    serializer_class = named.VehicleModelSerializer


class VehicleViewSet(NamedViewSet[Vehicle]):
    """Vehicles, by number. One with no records can be deleted."""

    queryset = Vehicle.objects.select_related("depot", "model").prefetch_related("former_numbers")
    serializer_class = named.VehicleSerializer
    filterset_class = VehicleFilter


class EquipmentViewSet(NamedViewSet[EquipmentType]):
    """Equipment types, by code. One with no records can be deleted."""

    queryset = EquipmentType.objects.prefetch_related("vehicle_models")
    serializer_class = named.EquipmentSerializer
    filterset_class = EquipmentTypeFilter
