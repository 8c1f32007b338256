"""The routes of the published schedule and its visits."""

from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.conditional import ConditionalView
from fleet.api.fields import MomentField, NameField
from fleet.api.idempotency import KEY_PARAMETER, submission_of
from fleet.api.paging import PAGING, ApiPagination
from fleet.api.permissions import RolePermissions
from fleet.api.strict import refuse_unknown_fields, refuse_unknown_parameters
from fleet.forms.filters import DayFilter, NameFilter, PeriodForm
from fleet.models import Depot, EquipmentType, Vehicle
from fleet.models.event import Kind
from fleet.records.odometers import doubt_about
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.visits.completing import (
    Finding,
    VisitClosedError,
    Work,
    complete_visit,
    gap_warnings,
)
from reliability.scheduling.visits.correcting import correct_visit, void_visit
from reliability.scheduling.visits.published import Catalogue, is_overdue, published


class VisitSerializer(serializers.ModelSerializer[Visit]):
    vehicle = serializers.CharField(source="vehicle.number")
    depot = serializers.CharField(source="vehicle.depot.name")
    equipment = serializers.SerializerMethodField()
    replacements = serializers.SerializerMethodField()
    overdue = serializers.SerializerMethodField()
    service = serializers.SerializerMethodField()
    reference = serializers.CharField(read_only=True, help_text="That of its work order.")

    class Meta:
        model = Visit
        fields = [
            *("id", "vehicle", "date", "equipment", "minutes", "depot", "state", "overdue"),
            *("due", "interval_days", "pinned", "done_on", "closed_by", "reason", "uid"),
            "replacements",
            "service",
            "reference",
        ]

    @cached_property
    def _catalogue(self) -> Catalogue:
        return self.context.get("catalogue") or Catalogue()

    def get_equipment(self, visit: Visit) -> list[str]:
        return [each.code for each in self._catalogue.to_check(visit)]

    def get_replacements(self, visit: Visit) -> list[str]:
        return [each.code for each in self._catalogue.to_replace(visit)]

    def get_service(self, visit: Visit) -> str | None:
        return visit.service or None

    def get_overdue(self, visit: Visit) -> bool:
        return is_overdue(visit)


# All that `VisitSerializer` reads, besides the catalogue and the date, and all that orders a page.
_SOURCES = [
    *("pk", "vehicle__key", "vehicle__number", "vehicle__model_id", "vehicle__depot_id"),
    *(field.attname for field in Visit._meta.concrete_fields),
]
_sources_of = attrgetter(*(name.replace("__", ".") for name in _SOURCES))


class CompletedVisitSerializer(VisitSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta(VisitSerializer.Meta):
        fields = [*VisitSerializer.Meta.fields, "warnings"]

    def get_warnings(self, visit: Visit) -> list[str]:
        return list(self.context["warnings"])


class _WorkSerializer(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        refuse_unknown_fields(data, self.fields)
        if isinstance(data.get("odometer_km"), bool | str):
            raise serializers.ValidationError({"odometer_km": [_("Send a number.")]})
        try:
            return super().to_internal_value(data)
        except OverflowError:
            message = _("This number is too large.")
            raise serializers.ValidationError({"odometer_km": [message]}) from None


class FindingSerializer(_WorkSerializer):
    equipment = NameField(EquipmentType)
    description = serializers.CharField(default="", allow_blank=True)


class CompletionSerializer(_WorkSerializer):
    equipment = serializers.ListField(
        child=NameField(EquipmentType),
        required=False,
        help_text="What was checked. If left out, all that is due on the vehicle.",
    )
    performed_at = MomentField(required=False, help_text="If left out, now.")
    odometer_km = serializers.FloatField(required=False, allow_null=True)
    faults = FindingSerializer(many=True, required=False)
    replacements = FindingSerializer(
        many=True,
        required=False,
        help_text="If this and `equipment` are left out, those that are planned.",
    )

    def work(self) -> Work:
        values = self.validated_data
        findings = [
            Finding(kind, **each)
            for name, kind in [("faults", Kind.FAULT), ("replacements", Kind.REPLACEMENT)]
            for each in values.get(name, [])
        ]
        return Work(
            values.get("equipment"),
            findings,
            values.get("odometer_km"),
            values.get("performed_at"),
            replaces_as_planned=not {"equipment", "replacements"} & values.keys(),
        )


class VisitVoidingSerializer(_WorkSerializer):
    reason = serializers.CharField(default="", allow_blank=True, max_length=1000)


class VisitCorrectionSerializer(VisitVoidingSerializer):
    performed_at = MomentField(required=False, help_text="When it was really done.")
    vehicle = NameField(Vehicle, required=False, help_text="The vehicle that really came in.")


class VisitFilter(filters.FilterSet):  # type: ignore[misc]
    vehicle = NameFilter(named=Vehicle)
    depot = NameFilter("vehicle__depot", named=Depot)
    since = DayFilter("date", "gte")
    until = DayFilter("date", "lte")
    state = filters.ChoiceFilter(choices=VisitState.choices)

    class Meta:
        form = PeriodForm


class CompletionPermissions(RolePermissions):
    perms_map = {**RolePermissions.perms_map, "POST": ["fleet.add_inspection", "fleet.add_event"]}


class CorrectionPermissions(RolePermissions):
    perms_map = {
        **RolePermissions.perms_map,
        "POST": ["fleet.change_inspection", "fleet.change_event"],
    }


class ScheduleViewSet(ConditionalView, viewsets.ReadOnlyModelViewSet[Visit]):
    """The published visits, by date and vehicle."""

    queryset = published()
    serializer_class = VisitSerializer
    filter_backends = [filters.DjangoFilterBackend]
    filterset_class = VisitFilter
    lookup_value_regex = "[0-9]+"

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        allowed = [] if self.detail else [*VisitFilter.base_filters, *PAGING]
        refuse_unknown_parameters(request, allowed)

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        matching, catalogue = self.filter_queryset(self.get_queryset()), Catalogue()
        if "If-None-Match" in request.headers:
            plain = self.paginate_queryset(matching.values_list(*_SOURCES, named=True))
            self._stop_if_same(plain, catalogue)
        return self.get_paginated_response(self._shown(self.paginate_queryset(matching), catalogue))

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(self._shown([self.get_object()], Catalogue())[0])

    def _shown(self, visits: Any, catalogue: Catalogue) -> Any:
        """The tag comes from the very rows that are shown, so no change can slip in between."""
        self._stop_if_same([*map(_sources_of, visits)], catalogue)
        return VisitSerializer(visits, many=True, context={"catalogue": catalogue}).data

    def _stop_if_same(self, sources: Any, catalogue: Catalogue) -> None:
        depots = [(depot.pk, depot.name, depot.today()) for depot in Depot.objects.all()]
        envelope = cast(ApiPagination, self.paginator).envelope
        self.stop_if_unchanged(sources, catalogue.version(), depots, envelope)

    @extend_schema(
        request=CompletionSerializer,
        parameters=[KEY_PARAMETER],
        responses={
            200: CompletedVisitSerializer,
            409: OpenApiResponse(description="The visit is done or waived already."),
        },
    )
    @action(["post"], detail=True, permission_classes=[CompletionPermissions])
    def complete(self, request: Request, pk: str) -> Response:
        """Record the inspection, the odometer, the faults found and the planned replacements."""
        visit, body = self.get_object(), CompletionSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        user = cast(User, request.user)
        try:
            inspection = complete_visit(visit, body.work(), user, submission_of(request))
        except VisitClosedError as error:
            return Response({"detail": str(error)}, status.HTTP_409_CONFLICT)
        except ValidationError as error:
            errors: dict[str, Any] = {
                name if name in body.fields else "non_field_errors": ValidationError(found).messages
                for name, found in error.update_error_dict({}).items()
            }
            raise serializers.ValidationError(errors) from None
        visit.refresh_from_db()
        warnings = filter(None, [doubt_about(inspection), *gap_warnings(visit)])
        return Response(CompletedVisitSerializer(visit, context={"warnings": warnings}).data)

    @extend_schema(request=VisitCorrectionSerializer, responses=VisitSerializer)
    @action(["post"], detail=True, permission_classes=[CorrectionPermissions])
    def correct(self, request: Request, pk: str) -> Response:
        """Move a completed visit's records to another time or another vehicle."""
        return self._amend(correct_visit, VisitCorrectionSerializer(data=request.data))

    @extend_schema(request=VisitVoidingSerializer, responses=VisitSerializer)
    @action(["post"], detail=True, permission_classes=[CorrectionPermissions])
    def void(self, request: Request, pk: str) -> Response:
        """Void a completed visit's records, and open it again."""
        return self._amend(void_visit, VisitVoidingSerializer(data=request.data))

    def _amend(self, change: Callable[..., None], body: VisitVoidingSerializer) -> Response:
        visit = self.get_object()
        body.is_valid(raise_exception=True)
        values = dict(body.validated_data)
        if "performed_at" in values:
            values["when"] = values.pop("performed_at")
        try:
            change(visit, self.request.user, **values)
        except ValidationError as error:
            raise serializers.ValidationError({"non_field_errors": error.messages}) from None
        # One for a replacement alone goes if the part has been renewed again since.
        stored = published().filter(pk=visit.pk).first()
        return Response(VisitSerializer(stored).data) if stored else Response(status=204)
