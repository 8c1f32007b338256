"""The route for the depots whose records are overdue."""

from typing import Any, get_args

from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.paging import PAGING
from fleet.api.strict import refuse_unknown_parameters
from fleet.models import Depot
from reliability.models import Result
from reliability.scheduling.overdue import Log, overdue_records


class OverdueRecordsSerializer(serializers.Serializer[Any]):
    depot = serializers.CharField()
    log = serializers.ChoiceField(
        get_args(Log), help_text="What has stopped: all records, or one kind while the rest go on."
    )
    last_day = serializers.DateField(help_text="Of the newest such record.")
    is_old = serializers.BooleanField(
        help_text="The log ended months ago, or was old when it was imported. Raise no alarm."
    )
    message = serializers.CharField(source="text")


class OverdueRecordsViewSet(viewsets.GenericViewSet[Result]):
    queryset = Result.objects.none()
    serializer_class = OverdueRecordsSerializer
    filter_backends = ()

    def list(self, request: Request) -> Response:
        """One for each log that has been silent for longer than is usual at its depot."""
        refuse_unknown_parameters(request, PAGING)
        found: Any = overdue_records(Depot.objects.all())
        page = self.get_serializer(self.paginate_queryset(found), many=True)
        return self.get_paginated_response(page.data)
