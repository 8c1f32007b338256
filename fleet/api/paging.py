"""The API's lists, in numbered pages with a count, or by cursor without one."""

import json
from collections.abc import Mapping, Sequence
from functools import reduce
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from django.core import signing
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import status
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from fleet.db.paging import ExactPaginator

if TYPE_CHECKING:  # DRF imports this module while it defines its views.
    from rest_framework.views import APIView

PAGING = ("page", "cursor")
START = "start"
CURSOR_HELP = (
    "Send `start` in place of `page`, then follow `next` until it is null. "
    "These pages have no `count` or `previous`, and stay quick in a long log."
)


class CursorGone(APIException):
    status_code = status.HTTP_410_GONE
    default_code = "cursor_gone"
    default_detail = _("The list has changed since this cursor was given. Start again.")


def write_cursor(values: Any, route: str) -> str:
    return signing.Signer(salt=route, sep=".").sign_object(values, compress=True)


def read_cursor(text: str, route: str) -> Any:
    try:
        return signing.Signer(salt=route, sep=".").unsign_object(text)
    except signing.BadSignature:
        message = _("This route gave no such cursor. Send one back unchanged, or send “start”.")
        raise ValidationError({"cursor": [message]}) from None


def with_cursor(cursor: str, request: Request) -> str:
    return replace_query_param(request.build_absolute_uri(), "cursor", cursor)


class ApiPagination(PageNumberPagination):
    django_paginator_class = ExactPaginator
    # The reply for the page last read, without its results.
    envelope: Mapping[str, Any] = {}

    def paginate_queryset(
        self, queryset: Any, request: Request, view: "APIView | None" = None
    ) -> list[Any] | None:
        if (cursor := request.query_params.get("cursor")) is None:
            rows: list[Any] | None = super().paginate_queryset(queryset, request, view)
            self.envelope = dict(super().get_paginated_response([]).data)
            return rows
        if "page" in request.query_params:
            raise ValidationError({"cursor": [_("Send either page or cursor.")]})
        place = None if cursor in ("", START) else read_cursor(cursor, request.path)
        read = _stored_rows if isinstance(queryset, QuerySet) else _computed_rows
        rows, following = read(queryset, place, self.page_size or 1)
        self.envelope = {
            "next": following and with_cursor(write_cursor(following, request.path), request)
        }
        return rows

    def get_paginated_response(self, data: Any) -> Response:
        return Response({**self.envelope, "results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        page = super().get_paginated_response_schema(schema)
        for name in ("count", "previous"):
            page["properties"][name]["description"] = "Left out with a `cursor`."
        return page | {"required": ["results"]}

    def get_schema_operation_parameters(self, view: "APIView") -> list[Any]:
        [page] = super().get_schema_operation_parameters(view)
        cursor = {"name": "cursor", "description": CURSOR_HELP, "schema": {"type": "string"}}
        return [page, {**page, **cursor}]


def _stored_rows(rows: QuerySet[Any], place: Any, size: int) -> tuple[list[Any], Any]:
    """A place is the last row's sort keys, so rows that come or go shift nothing."""
    order = [str(key) for key in rows.query.order_by or rows.model._meta.ordering]
    if not {"id", "pk"} & {key.lstrip("-") for key in order}:
        order.append("pk")
    rows = rows.order_by(*order)
    found = list((rows.filter(_beyond(order, place)) if place else rows)[: size + 1])
    if len(found) <= size:
        return found, None
    return found[:size], [str(_value(found[size - 1], key.lstrip("-"))) for key in order]


def _value(row: Any, name: str) -> Any:
    """Of a record, or of a named tuple of its columns."""
    return reduce(getattr, [name] if isinstance(row, tuple) else name.split("__"), row)


def _beyond(order: Sequence[str], place: Sequence[str]) -> Q:
    name = order[0].lstrip("-")
    lookup = f"{name}__lt" if order[0].startswith("-") else f"{name}__gt"
    further = Q((lookup, place[0]))
    if len(order) == 1:
        return further
    # The first test stands alone so that an index can start there.
    return Q((f"{lookup}e", place[0])) & (further | _beyond(order[1:], place[1:]))


def _computed_rows(rows: list[Any], place: Any, size: int) -> tuple[list[Any], Any]:
    """Results have no keys and a new run may reorder them, so a place holds only in its list."""
    if not place and len(rows) <= size:
        return rows, None
    version = sha256(json.dumps(rows, default=str).encode()).hexdigest()[:16]
    start, asked = place or (0, version)
    if asked != version:
        raise CursorGone
    end = start + size
    return rows[start:end], [end, version] if end < len(rows) else None
