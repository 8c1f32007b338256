"""What the schema says of every operation: its refusals, and the headers for versions."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.utils import OpenApiParameter
from rest_framework.permissions import SAFE_METHODS

from fleet.api.conditional import ConditionalView
from fleet.api.paging import CURSOR_HELP
from fleet.api.versions import VersionedViewSet

_TEXT = {"type": "string"}
_BODIES: dict[str, Any] = {
    "Error": {"type": "object", "properties": {"detail": _TEXT}, "required": ["detail"]},
    "Causes": {
        "type": "object",
        "description": "Sentences by field or parameter, nested as the request was. "
        "Unreadable JSON gives one `detail`.",
        "minProperties": 1,
        "additionalProperties": {
            "oneOf": [_TEXT, {"type": "array", "items": {}}, {"type": "object"}]
        },
        "example": {"vehicle": ["There is no vehicle “1O01”."]},
    },
}
_ALWAYS = {
    "400": "A value breaks a rule, or a field or parameter is unknown.",
    "401": "The token is missing, wrong, revoked or expired, or its account is not active.",
    "403": "The account or its token is not allowed to do this.",
    "404": "There is no such record, result or page.",
    "406": "The Accept header rules out JSON.",
    "429": "The rate limit is reached. Retry-After gives the seconds to wait.",
}
_WITH_A_BODY = {
    "413": "The request is too large.",
    "415": "The body has a Content-Type that this route does not take.",
}
_CLASH = {"409": "The Idempotency-Key was used with other values, or the state does not allow it."}
_CHANGED = {"412": "The record no longer matches If-Match."}
_IF_MATCH = OpenApiParameter(
    "If-Match", str, "header", description="The ETag last read. If it has changed, you get 412."
)
_ETAG = OpenApiParameter(
    "ETag", str, "header", description="The record's version.", response=[200, 201]
)
_GONE = {"410": "The cursor no longer holds. Start again."}
_IF_NONE_MATCH = OpenApiParameter(
    "If-None-Match", str, "header", description="The ETag last read. If it holds, you get 304."
)
_REPLY_ETAG = OpenApiParameter(
    "ETag", str, "header", description="The reply's version.", response=[200, 304]
)
# For a view with `describes_whole_replies`. The others get them from their paging.
PAGING_PARAMETERS = [
    OpenApiParameter("page", int),
    OpenApiParameter("cursor", str, description=CURSOR_HELP),
]


class Schema(AutoSchema):
    view: Any

    def get_override_parameters(self) -> list[Any]:
        parameters = list(super().get_override_parameters())
        if isinstance(self.view, VersionedViewSet) and self.view.action != "list":
            parameters.append(_ETAG)
        if self._is_conditional():
            parameters += [_IF_NONE_MATCH, _REPLY_ETAG]
        return [*parameters, _IF_MATCH] if self._takes_if_match() else parameters

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            replies = operation["responses"]
            if self._is_conditional():
                headers = replies["200"]["headers"]
                replies["304"] = {"description": "Nothing has changed.", "headers": headers}
            for status, cause in sorted(self._refusals(operation).items()):
                body = self._component("Causes" if status == "400" else "Error")
                content = {"application/json": {"schema": body}}
                replies[status] = {"description": cause, **replies.get(status, {})}
                replies[status]["content"] = content
        return operation

    def _is_list_view(self, serializer: Any = None) -> bool:
        """A view with `describes_whole_replies` gives the schema of its reply, not of one row."""
        is_whole = getattr(self.view, "describes_whole_replies", False)
        return not is_whole and super()._is_list_view(serializer)

    def _refusals(self, operation: dict[str, Any]) -> dict[str, str]:
        names = [parameter["name"] for parameter in operation.get("parameters", [])]
        has_states = self.view.detail and getattr(self.view, "has_states", False)
        return {
            **_ALWAYS,
            **(_WITH_A_BODY if self.method in ("POST", "PUT", "PATCH") else {}),
            **(_CLASH if has_states or "Idempotency-Key" in names else {}),
            **(_GONE if "cursor" in names else {}),
            **(_CHANGED if self._takes_if_match() else {}),
        }

    def _is_conditional(self) -> bool:
        return self.view.action in ("list", "retrieve") and isinstance(self.view, ConditionalView)

    def _takes_if_match(self) -> bool:
        is_versioned = isinstance(self.view, VersionedViewSet)
        return is_versioned and bool(self.view.detail) and self.method not in SAFE_METHODS

    def _component(self, name: str) -> Any:
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, _BODIES[name], name)
        self.registry.register_on_missing(component)
        return component.ref
