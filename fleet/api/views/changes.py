"""The feed of what changed since a cursor."""

import re
from collections.abc import Iterator
from typing import Any

from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.access import present_depots
from fleet.api.paging import START, CursorGone, read_cursor, with_cursor, write_cursor
from fleet.api.permissions import RolePermissions
from fleet.api.strict import refuse_unknown_parameters
from fleet.api.views import records
from fleet.db.changes import KINDS, commits, reading
from fleet.db.changes.reading import Position
from fleet.db.paging import in_own_order

_NOW = "now"
_SALT = "changes"
_OF_A_DATABASE = re.compile(r"([0-9a-f]{16})\.(.+)")
_ROUTE_OF: dict[Any, Any] = {
    route.queryset.model: route
    for family in list[Any]([records.NamedViewSet, records.LogViewSet])
    for route in family.__subclasses__()
}


class _Asked(serializers.Serializer[Any]):
    cursor = serializers.CharField(
        default=START,
        help_text="The last reply's. `start` first gives every record, and `now` gives none.",
    )
    limit = serializers.IntegerField(default=100, min_value=1, max_value=1000)


_SHAPES = [
    {"$ref": f"#/components/schemas/{route.serializer_class.__name__.removesuffix('Serializer')}"}
    for route in _ROUTE_OF.values()
]


@extend_schema_field({"anyOf": _SHAPES})
class _RecordField(serializers.JSONField):
    pass


class ChangedRecordSerializer(serializers.Serializer[Any]):
    type = serializers.ChoiceField(list(KINDS))
    id = serializers.IntegerField()
    removed = serializers.BooleanField(
        help_text="Deleted, merged away, taken out with its import, or moved out of your depots. "
        "A voided record is not removed: it has a `voided_at`."
    )
    record = _RecordField(
        allow_null=True, help_text="As its own list gives it now. Null if it is removed."
    )


class ChangesSerializer(serializers.Serializer[Any]):
    cursor = serializers.CharField(help_text="Store it with the results, and send it next time.")
    next = serializers.URLField(allow_null=True, help_text="Null once you are up to date.")
    results = ChangedRecordSerializer(many=True)


class _MayReadRecords(RolePermissions):
    def get_required_permissions(self, method: str, model_cls: Any) -> list[str]:
        return [f"fleet.view_{model._meta.model_name}" for model in KINDS.values()]


class ChangeViewSet(viewsets.GenericViewSet[Any]):
    queryset = KINDS["event"].objects.none()
    permission_classes = [_MayReadRecords]
    pagination_class = None
    filter_backends = ()
    describes_whole_replies = True

    @extend_schema(operation_id="changes_list", parameters=[_Asked], responses=ChangesSerializer)
    def list(self, request: Request) -> Response:
        """The records that were added, changed or removed since the cursor, as they are now."""
        asked = _Asked(data=request.query_params)
        refuse_unknown_parameters(request, asked.fields)
        asked.is_valid(raise_exception=True)
        database = database_mark()
        start = _position(asked.validated_data["cursor"], database)
        found, position = reading.read(start, asked.validated_data["limit"])
        results = [*_described(found)]
        cursor = cursor_at(position, database)
        following = with_cursor(cursor, request) if position.has_more else None
        return Response({"cursor": cursor, "next": following, "results": results})


def database_mark() -> str:
    """It stands outside the signature, which a restored site with a new secret key cannot check."""
    return salted_hmac(_SALT, commits.database_identity(), algorithm="sha256").hexdigest()[:16]


def cursor_at(position: Position, database: str) -> str:
    """Make it after reading the records, so that its last note vouches for all that they show."""
    return f"{database}.{write_cursor([position, present_depots(), commits.last_note()], _SALT)}"


def _position(cursor: str, database: str) -> Position:
    if cursor in (START, _NOW):
        return reading.beginning() if cursor == START else Position(commits.now())
    again = _("Empty your copy, and start again with no cursor.")
    restored = _("This cursor is from before the database was restored, or from another site.")
    parts = _OF_A_DATABASE.fullmatch(cursor)
    if parts and parts[1] != database:
        raise CursorGone(f"{restored} {again}")
    position, depots, last_note = read_cursor(parts[2] if parts else "", _SALT)
    if tuple(last_note) != commits.last_note(last_note[0]):
        raise CursorGone(f"{restored} {again}")
    if depots != present_depots():
        others = _("This cursor was given for other depots than your account has now.")
        raise CursorGone(f"{others} {again}")
    return Position.from_json(position)


def _described(found: dict[tuple[str, int], bool]) -> Iterator[dict[str, Any]]:
    for kind, model in KINDS.items():
        if not (ids := [pk for its_kind, pk in found if its_kind == kind]):
            continue
        route = _ROUTE_OF[model]
        rows = in_own_order(route.queryset.filter(pk__in=ids)).order_by("pk")[: len(ids)]
        shown = {row["id"]: row for row in route.serializer_class(rows, many=True).data}
        for pk in ids:
            if pk in shown or found[kind, pk]:
                yield {"type": kind, "id": pk, "removed": pk not in shown, "record": shown.get(pk)}
