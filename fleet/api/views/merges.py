"""The routes that merge two records, and undo that."""

from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.fields import NameField
from fleet.api.paging import PAGING
from fleet.api.permissions import RolePermissions
from fleet.api.strict import StrictSerializer, refuse_unknown_fields, refuse_unknown_parameters
from fleet.models import Merge
from fleet.models.merges import MergeKind
from fleet.records.merging import Outcome, merge, undo_merge


class MergeSerializer(serializers.ModelSerializer[Merge]):
    source = serializers.CharField(source="source_name")  # type: ignore[assignment]
    target = serializers.CharField(source="target_name")
    undoable = serializers.BooleanField(
        help_text="False once it is undone, and for merges that an earlier version made."
    )

    class Meta:
        model = Merge
        fields = [
            *("id", "kind", "source", "target", "made_at", "made_by"),
            *("undoable", "undone_at", "undone_by"),
        ]


class MergeResultSerializer(MergeSerializer):
    notes = serializers.ListField(child=serializers.CharField(), help_text="What it did.")

    class Meta(MergeSerializer.Meta):
        fields = [*MergeSerializer.Meta.fields, "notes"]


class NewMergeSerializer(StrictSerializer):
    kind = serializers.ChoiceField(MergeKind.choices)
    source = serializers.CharField(help_text="The number or code that goes.")  # type: ignore[assignment]
    target = serializers.CharField(help_text="The one that stays.")


class MergePermissions(RolePermissions):
    """Whoever may merge codes may merge vehicles. The view asks for the rest."""

    perms_map = {method: ["fleet.view_vehicle"] for method in SAFE_METHODS} | {
        "POST": ["fleet.delete_vehicle"]
    }


class MergeViewSet(viewsets.ReadOnlyModelViewSet[Merge]):
    """Merges of two vehicles or two equipment types, newest first."""

    queryset = Merge.listed()
    serializer_class = MergeSerializer
    permission_classes = [MergePermissions]
    lookup_value_regex = "[0-9]+"

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        refuse_unknown_parameters(request, PAGING if self.action == "list" else [])

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, ValidationError):
            exc = exceptions.ValidationError({"non_field_errors": exc.messages})
        return super().handle_exception(exc)

    @extend_schema(request=NewMergeSerializer, responses={201: MergeResultSerializer})
    def create(self, request: Request) -> Response:
        """The target takes over the records and the name of the source."""
        body = NewMergeSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        asked = self._allowed(Merge(kind=body.validated_data["kind"]))
        finder, both = NameField(asked.merged_model), list[Any]()
        for name in ("source", "target"):
            try:
                both.append(finder.to_internal_value(body.validated_data[name]))
            except ValidationError as error:
                raise exceptions.ValidationError({name: error.messages}) from None
        outcome = merge(both[0], both[1], cast(User, request.user))
        return self._answer(outcome, status.HTTP_201_CREATED)

    @extend_schema(request=None, responses=MergeResultSerializer)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        """Part the two again. Records logged since stay with the target."""
        made = self._allowed(self.get_object())
        refuse_unknown_fields(request.data, [])
        return self._answer(undo_merge(made, cast(User, request.user)), status.HTTP_200_OK)

    def _allowed(self, made: Merge) -> Merge:
        if not self.request.user.has_perm(made.permission):
            raise exceptions.PermissionDenied(MergePermissions.message)
        return made

    def _answer(self, outcome: Outcome, code: int) -> Response:
        shown = MergeSerializer(self.get_queryset().get(pk=outcome.merge.pk)).data
        return Response({**shown, "notes": outcome.sentences}, code)
