"""The route for the monthly indicators."""

from typing import Any, get_args

from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.openapi import PAGING_PARAMETERS
from fleet.api.paging import PAGING
from fleet.api.strict import refuse_unknown_parameters
from reliability.advice.indicators.shapes import By, IndicatorPage
from reliability.advice.indicators.stored import months_of
from reliability.api.scoped import SCOPE_PARAMETERS, ScopeSerializer, freshness, stored_analysis
from reliability.models import Result


class _BreakdownSerializer(serializers.Serializer[Any]):
    by = serializers.ChoiceField(get_args(By), required=False, help_text="Each one's own months.")


class IndicatorViewSet(viewsets.GenericViewSet[Result]):
    queryset = Result.objects.none()
    filter_backends = ()
    describes_whole_replies = True

    @extend_schema(
        operation_id="indicators_list",
        parameters=[ScopeSerializer, _BreakdownSerializer, *PAGING_PARAMETERS],
        responses={200: resolve_type_hint(IndicatorPage)},
    )
    def list(self, request: Request) -> Response:
        """One for each month of the period, oldest first."""
        refuse_unknown_parameters(request, [*SCOPE_PARAMETERS, "by", *PAGING])
        breakdown = _BreakdownSerializer(data=request.query_params)
        breakdown.is_valid(raise_exception=True)
        analysis = stored_analysis(request.query_params)
        run = analysis.last_good_run if analysis else None
        rows: Any = months_of(run, breakdown.validated_data.get("by"))
        response = self.get_paginated_response(self.paginate_queryset(rows))
        response.data["analysis"] = analysis and freshness(analysis)
        return response
