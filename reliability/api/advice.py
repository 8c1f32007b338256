"""The routes for recommendations, what-ifs, group reliability and analyses."""

from typing import Any, get_args

from django.utils.translation import gettext as _
from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.access import InAllowedDepots
from fleet.api.conditional import ConditionalView
from fleet.api.openapi import PAGING_PARAMETERS
from fleet.api.paging import PAGING
from fleet.api.strict import refuse_unknown_fields, refuse_unknown_parameters
from fleet.values.names import name_key
from reliability import results
from reliability.advice.failures.group_reliability import place_on_curves
from reliability.api.scoped import (
    SCOPE_PARAMETERS,
    ByCodeViewSet,
    ScopeSerializer,
    described,
    freshness,
    read_scope,
    refusal,
    stored_analysis,
    version_of,
)
from reliability.forms.scenario import ScenarioForm
from reliability.jobs.requests import request_analysis
from reliability.models import Analysis, Part
from reliability.results import Overview, Status


class _Filters(serializers.Serializer[Any]):
    equipment = serializers.CharField(required=False, help_text="A code.")
    group = serializers.CharField(required=False)
    basis = serializers.ChoiceField(get_args(results.Basis), required=False)
    action = serializers.ChoiceField(get_args(results.Action), required=False)


class RecommendationViewSet(ConditionalView, ByCodeViewSet):
    describes_whole_replies = True

    @extend_schema(
        operation_id="recommendations_list",
        parameters=[ScopeSerializer, _Filters, *PAGING_PARAMETERS],
        responses={200: resolve_type_hint(results.RecommendationPage)},
    )
    def list(self, request: Request) -> Response:
        """One for each equipment type, those in most need of attention first."""
        filters = _Filters(data=request.query_params)
        refuse_unknown_parameters(request, [*SCOPE_PARAMETERS, *filters.fields, *PAGING])
        filters.is_valid(raise_exception=True)
        analysis = stored_analysis(request.query_params)
        self.stop_if_unchanged(version_of(analysis))
        run = analysis.last_good_run if analysis else None
        rows: Any = [
            row
            for row in (run.recommendations() if run else [])
            if _matches(dict(row), filters.validated_data)
        ]
        response = self.get_paginated_response(self.paginate_queryset(rows))
        response.data["analysis"] = analysis and freshness(analysis)
        return response

    @described(results.FullRecommendation)
    def retrieve(self, request: Request, code: str) -> Response:
        """The recommendation, with the curves and monthly counts behind it."""
        analysis, result = self.stored(code)
        self.stop_if_unchanged(version_of(analysis), result.pk)
        return Response(
            {**result.recommendation, **result.details, "analysis": freshness(analysis)}
        )


def _matches(row: dict[str, Any], wanted: dict[str, str]) -> bool:
    return all(name_key(row[name]) == name_key(value) for name, value in wanted.items())


class ScenarioSerializer(serializers.Serializer[Any]):
    """Describes a what-if in the schema. `ScenarioForm` checks it."""

    interval = serializers.IntegerField(required=False, help_text="In days.")
    inspection_cost = serializers.FloatField(required=False)
    fault_cost = serializers.FloatField(required=False)
    failure_cost = serializers.FloatField(required=False)
    detection = serializers.FloatField(required=False, help_text="From 0.05 to 1.")
    failures_to_faults = serializers.IntegerField(required=False)
    month = serializers.IntegerField(required=False, help_text="From 1 to 12.")


class WhatIfViewSet(ByCodeViewSet):
    @described(results.WhatIf, ScenarioSerializer)
    def retrieve(self, request: Request, code: str) -> Response:
        """What another interval, other costs or better checks would bring. It stores nothing."""
        _analysis, result = self.stored(code, ScenarioForm.base_fields)
        form = ScenarioForm(request.query_params)
        if (answer := form.answer(result)) is None:
            raise refusal(form)
        return Response(answer)


class _GroupOptions(serializers.Serializer[Any]):
    form = serializers.ChoiceField(get_args(results.GroupForm), default="exact")


class GroupReliabilityViewSet(ByCodeViewSet):
    @described(results.GroupReliability, _GroupOptions)
    def retrieve(self, request: Request, code: str) -> Response:
        """The family of curves and the surface, with this equipment type placed on them."""
        options = _GroupOptions(data=request.query_params)
        _analysis, result = self.stored(code, options.fields)
        options.is_valid(raise_exception=True)
        placed = place_on_curves(result.recommendation, options.validated_data["form"])
        if placed is None:
            raise NotFound(_("No vehicle that carries it was in service in this period."))
        return Response(placed)


class AnalysisSerializer(serializers.ModelSerializer[Analysis]):
    depot = serializers.CharField(read_only=True, allow_null=True)
    model = serializers.CharField(source="vehicle_model", read_only=True, allow_null=True)
    status = serializers.ChoiceField(get_args(Status), read_only=True)
    stale = serializers.BooleanField(source="is_stale", read_only=True)
    finished_at = serializers.DateTimeField(
        source="last_good_run.finished_at", read_only=True, allow_null=True
    )
    overview = serializers.SerializerMethodField()

    class Meta:
        model = Analysis
        fields = [
            *("id", "since", "until", "depot", "model", "confidence"),
            *("status", "stale", "progress", "error", "finished_at", "overview"),
        ]
        read_only_fields = fields

    def get_overview(self, analysis: Analysis) -> Overview | None:
        return analysis.last_good_run.overview if analysis.last_good_run else None


class AnalysisViewSet(viewsets.ReadOnlyModelViewSet[Analysis]):
    """The scopes that are kept up to date, and how fresh each one is."""

    queryset = (
        Analysis.objects.filter(InAllowedDepots("depot"), part=Part.ADVICE)
        .select_related("run", "depot", "vehicle_model")
        .order_by("pk")
    )
    serializer_class = AnalysisSerializer
    filter_backends = ()

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        refuse_unknown_parameters(request, PAGING if self.action == "list" else [])

    @extend_schema(request=ScopeSerializer, responses={202: AnalysisSerializer})
    def create(self, request: Request) -> Response:
        """Ask for the analysis of a period, depot, vehicle model or confidence level."""
        body: Any = request.data
        refuse_unknown_fields(body, SCOPE_PARAMETERS)
        values = {name: "" if value is None else str(value) for name, value in body.items()}
        analysis = request_analysis(read_scope(values), request.user.get_username())
        return Response(self.get_serializer(analysis).data, status.HTTP_202_ACCEPTED)
