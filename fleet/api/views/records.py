"""The routes that list, create and change records."""

from typing import Any, TypeVar, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.idempotency import KEY_PARAMETER
from fleet.api.paging import PAGING
from fleet.api.permissions import ChangePermissions
from fleet.api.serializers import logs, named
from fleet.api.serializers.base import RecordSerializer
from fleet.api.strict import refuse_unknown_fields, refuse_unknown_parameters
from fleet.api.versions import DeletingMixin, VersionedViewSet
from fleet.forms.filters import (
    EquipmentTypeFilter,
    EventFilter,
    InspectionFilter,
    OdometerReadingFilter,
    VehicleFilter,
)
from fleet.models import (
    Depot,
    EquipmentType,
    Event,
    Inspection,
    NamedRecord,
    OdometerReading,
    Vehicle,
    VehicleModel,
)
from fleet.models.log import AnyLogRecord
from fleet.records.writing import AnyRecord, delete_record, restore_record, void_record

_SHOWN = ("vehicle__depot", "logged_by")
Named = TypeVar("Named", bound=NamedRecord)


class RecordViewSet(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.CreateModelMixin,
    VersionedViewSet[AnyRecord],
):
    serializer_class: type[RecordSerializer[AnyRecord]]
    filter_backends = [DjangoFilterBackend]
    filterset_class: Any = None
    lookup_value_regex = "[0-9]+"

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        filters = self.filterset_class.base_filters if self.filterset_class else []
        refuse_unknown_parameters(request, [*filters, *PAGING] if self._is_listing() else [])

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, ValidationError):
            exc = self.serializer_class().in_api_names(exc)
        return super().handle_exception(exc)

    def _is_listing(self) -> bool:
        return not self.detail and self.request.method in ("GET", "HEAD")


class LogViewSet(RecordViewSet[AnyLogRecord]):
    @extend_schema(parameters=[KEY_PARAMETER])
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().create(request, *args, **kwargs)

    @extend_schema(request=logs.VoidSerializer)
    @action(["post"], detail=True, permission_classes=[ChangePermissions])
    @transaction.atomic
    def void(self, request: Request, pk: str) -> Response:
        """Take the record out of every figure. It stays in the log."""
        record, body = self.get_object(), logs.VoidSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        void_record(record, cast(User, request.user), body.validated_data["reason"])
        return Response(self.get_serializer(record).data)

    @extend_schema(request=None)
    @action(["post"], detail=True, permission_classes=[ChangePermissions])
    @transaction.atomic
    def restore(self, request: Request, pk: str) -> Response:
        """Make a voided record count again."""
        record = self.get_object()
        refuse_unknown_fields(request.data, [])
        restore_record(record, cast(User, request.user))
        return Response(self.get_serializer(record).data)


class EventViewSet(LogViewSet[Event]):
    """Failures, faults and planned replacements, newest first."""

    queryset = Event.objects.select_related("equipment", *_SHOWN)
    serializer_class = logs.EventSerializer
    filterset_class = EventFilter


class InspectionViewSet(LogViewSet[Inspection]):
    """Inspections of one equipment type or of the whole vehicle, newest first."""

    queryset = Inspection.objects.select_related("equipment", *_SHOWN)
    serializer_class = logs.InspectionSerializer
    filterset_class = InspectionFilter


class OdometerReadingViewSet(LogViewSet[OdometerReading]):
    """Odometer readings, newest first."""

    queryset = OdometerReading.objects.select_related(*_SHOWN)
    serializer_class = logs.OdometerReadingSerializer
    filterset_class = OdometerReadingFilter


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
