"""The routes for imports and saved profiles."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.paging import PAGING
from fleet.api.permissions import RolePermissions
from fleet.api.serializers.imports import (
    ImportCheckSerializer,
    ImportProfileSerializer,
    ImportReapplySerializer,
    ImportSerializer,
    ImportStartSerializer,
    ImportUploadSerializer,
)
from fleet.api.strict import (
    StrictJSONParser,
    StrictSerializer,
    refuse_unknown_fields,
    refuse_unknown_parameters,
)
from fleet.api.versions import DeletingMixin, VersionedViewSet
from fleet.importing.wizard import service
from fleet.importing.wizard.results import rejected_download
from fleet.models.imports import Import, SavedProfile

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ACCEPTED = {status.HTTP_202_ACCEPTED: ImportSerializer}


class MayImport(RolePermissions):
    perms_map = {method: ["fleet.import_records"] for method in RolePermissions.perms_map}


class _ImportingViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet[Any]
):
    permission_classes = [MayImport]
    lookup_value_regex = "[0-9]+"

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        refuse_unknown_parameters(request, PAGING if self.action == "list" else [])


class ImportViewSet(mixins.DestroyModelMixin, _ImportingViewSet):
    """Imports of files. A worker does each step: ask again until `state` has changed."""

    queryset = Import.listed()
    serializer_class = ImportSerializer
    parser_classes = [StrictJSONParser, MultiPartParser]
    has_states = True

    @extend_schema(request={"multipart/form-data": ImportUploadSerializer}, responses=_ACCEPTED)
    def create(self, request: Request) -> Response:
        """Uploads files. Without a profile, one is proposed."""
        given = self._given(ImportUploadSerializer)
        return self._accepted(service.upload(given.pop("files"), self._user(), **given))

    @extend_schema(request=ImportCheckSerializer, responses=_ACCEPTED)
    @action(detail=True, methods=["post"])
    def check(self, request: Request, pk: str) -> Response:
        """Works out what would be stored, with another profile if one is given."""
        record = self.get_object()
        service.check(record, **self._given(ImportCheckSerializer))
        return self._accepted(record)

    @extend_schema(request=ImportStartSerializer, responses=_ACCEPTED)
    @action(detail=True, methods=["post"])
    def start(self, request: Request, pk: str) -> Response:
        """Stores what has been checked."""
        record = self.get_object()
        service.start(record, self._user(), **self._given(ImportStartSerializer))
        return self._accepted(record)

    @extend_schema(request=None, responses=_ACCEPTED)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Takes back the whole import."""
        record = self.get_object()
        refuse_unknown_fields(request.data, [])
        service.undo(record, self._user())
        return self._accepted(record)

    @extend_schema(request=ImportReapplySerializer, responses=_ACCEPTED)
    @action(detail=True, methods=["post"])
    def reapply(self, request: Request, pk: str) -> Response:
        """Answers with a new import, which checks what another profile would change."""
        original = self.get_object()
        given = self._given(ImportReapplySerializer)
        return self._accepted(service.reapply(original, self._user(), **given))

    @extend_schema(responses={status.HTTP_204_NO_CONTENT: None})
    @action(detail=True, methods=["delete"])
    def files(self, request: Request, pk: str) -> Response:
        """Removes a finished import's files. Its records stay, but cannot get new rules."""
        service.remove_files(self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses={(200, _XLSX): OpenApiTypes.BINARY})
    @action(detail=True, url_path="rejected-rows")
    def rejected_rows(self, request: Request, pk: str) -> HttpResponseBase:
        """The rejected rows with their reasons, to correct and upload again."""
        return rejected_download(self.get_object())

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force or self.action == "rejected_rows")

    def perform_destroy(self, instance: Import) -> None:
        service.discard(instance)

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, service.WrongStateError):
            return Response({"detail": str(exc)}, status.HTTP_409_CONFLICT)
        return super().handle_exception(exc)

    def _given(self, kind: type[StrictSerializer]) -> dict[str, Any]:
        serializer = kind(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def _user(self) -> str:
        return self.request.user.get_username()

    def _accepted(self, record: Import) -> Response:
        return Response(self.get_serializer(record).data, status.HTTP_202_ACCEPTED)


class ImportProfileViewSet(
    mixins.CreateModelMixin, DeletingMixin, _ImportingViewSet, VersionedViewSet[Any]
):
    """Saved import profiles."""

    queryset = SavedProfile.objects.all()
    serializer_class = ImportProfileSerializer
