"""The route for the trials that have started."""

from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.openapi import PAGING_PARAMETERS
from fleet.api.paging import PAGING
from fleet.api.strict import refuse_unknown_parameters
from reliability.models import Trial, TrialState
from reliability.scheduling.trials.describing import report
from reliability.scheduling.trials.shapes import TrialPage, TrialReport


class TrialViewSet(viewsets.GenericViewSet[Trial]):
    queryset = Trial.objects.exclude(state=TrialState.OFFERED).select_related("depot").defer("pool")
    filter_backends = ()
    lookup_value_regex = "[0-9]+"
    describes_whole_replies = True

    @extend_schema(
        operation_id="trials_list",
        parameters=[*PAGING_PARAMETERS],
        responses={200: resolve_type_hint(TrialPage)},
    )
    def list(self, request: Request) -> Response:
        """Newest first, each with its pairs and its result week by week."""
        refuse_unknown_parameters(request, PAGING)
        trials = self.paginate_queryset(self.get_queryset()) or []
        return self.get_paginated_response([report(trial) for trial in trials])

    @extend_schema(responses={200: resolve_type_hint(TrialReport)})
    def retrieve(self, request: Request, pk: str) -> Response:
        """One trial."""
        refuse_unknown_parameters(request, [])
        return Response(report(self.get_object()))
