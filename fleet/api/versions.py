"""ETag and If-Match, so that a program can avoid overwriting a change that it has not seen."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import mixins, status, viewsets
from rest_framework.exceptions import APIException
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.conditional import is_listed

Stored = TypeVar("Stored", bound=Model)


class ChangedMeanwhile(APIException):
    status_code = status.HTTP_412_PRECONDITION_FAILED
    default_code = "changed"
    default_detail = _(
        "The record no longer matches If-Match, so nothing was stored. Read it again, "
        "and send its new ETag, with the quotes."
    )


class VersionedViewSet(mixins.UpdateModelMixin, viewsets.GenericViewSet[Stored]):
    """Every action that changes one record has to run in a transaction."""

    def filter_queryset(self, queryset: QuerySet[Any, Any]) -> QuerySet[Any, Any]:
        # Locked from reading to writing, so that two corrections of one record both hold.
        if self.request.method not in SAFE_METHODS:
            # Without the joins, which would lose a row whose key changes during the wait.
            return queryset.select_related(None).select_for_update(of=["self"])
        return queryset if self.detail else super().filter_queryset(queryset)

    def get_object(self) -> Stored:
        record = super().get_object()
        header = self.request.headers.get("If-Match")
        is_guarded = header is not None and self.request.method not in SAFE_METHODS
        if is_guarded and not is_listed(_tag(self.get_serializer(record).data), str(header)):
            raise ChangedMeanwhile
        return record

    @transaction.atomic
    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().update(request, *args, **kwargs)

    def finalize_response(
        self, request: Request, response: Response, *args: Any, **kwargs: Any
    ) -> Response:
        if response.status_code in (200, 201) and "id" in response.data:
            response["ETag"] = _tag(response.data)
        return super().finalize_response(request, response, *args, **kwargs)


class DeletingMixin(mixins.DestroyModelMixin):
    @transaction.atomic
    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().destroy(request, *args, **kwargs)


def _tag(fields: Mapping[str, Any]) -> str:
    """Warnings follow from other records, so they are no change to this one."""
    text = json.dumps({**fields, "warnings": None}, sort_keys=True, default=str)
    return f'"{hashlib.sha256(text.encode()).hexdigest()[:32]}"'
