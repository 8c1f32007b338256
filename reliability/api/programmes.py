"""The route for the recommended programmes."""

from typing import Any, get_args

from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.conditional import ConditionalView
from fleet.api.openapi import PAGING_PARAMETERS
from fleet.api.paging import PAGING
from fleet.api.strict import refuse_unknown_parameters
from reliability import results
from reliability.api.scoped import (
    SCOPE_PARAMETERS,
    ScopeSerializer,
    freshness,
    refusal,
    stored_analysis,
    version_of,
)
from reliability.forms.programme import AimForm
from reliability.models import Result


class _AimSerializer(serializers.Serializer[Any]):
    aim = serializers.ChoiceField(get_args(results.Aim), required=False)
    hours_per_week = serializers.FloatField(required=False, help_text="For all the scope's depots.")


class ProgrammeViewSet(ConditionalView, viewsets.GenericViewSet[Result]):
    queryset = Result.objects.none()
    filter_backends = ()
    describes_whole_replies = True

    @extend_schema(
        operation_id="programmes_list",
        parameters=[ScopeSerializer, _AimSerializer, *PAGING_PARAMETERS],
        responses={200: resolve_type_hint(results.ProgrammePage)},
    )
    def list(self, request: Request) -> Response:
        """One for each depot, or for each of its models where their services differ."""
        # Here, so that a web process starts without SciPy.
        from reliability.advice.programme.stored import programmes_for

        refuse_unknown_parameters(request, [*SCOPE_PARAMETERS, *AimForm.base_fields, *PAGING])
        form = AimForm(request.query_params)
        if not form.is_valid():
            raise refusal(form)
        analysis = stored_analysis(request.query_params)
        self.stop_if_unchanged(version_of(analysis))
        run = analysis.last_good_run if analysis else None
        rows: Any = programmes_for(run, **form.cleaned_data) if run else []
        response = self.get_paginated_response(self.paginate_queryset(rows))
        response.data["analysis"] = analysis and freshness(analysis)
        return response
