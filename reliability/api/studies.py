"""The findings of each study, with how fresh they are."""

from typing import Any, TypedDict

from django.utils.translation import gettext as _
from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.strict import refuse_unknown_parameters
from fleet.models import EquipmentType
from reliability.api.scoped import (
    SCOPE_PARAMETERS,
    ByCodeViewSet,
    ScopeSerializer,
    described,
    freshness,
    stored_analysis,
)
from reliability.models import Part, Result
from reliability.results import Freshness
from reliability.studies.comparisons.findings import Comparisons
from reliability.studies.influence.findings import Influence
from reliability.studies.life.findings import Life
from reliability.studies.readiness.findings import Readiness
from reliability.studies.repairs.findings import Repairs


class _Fresh(TypedDict):
    analysis: Freshness


class _LifeReply(Life, _Fresh): ...


class _RepairsReply(Repairs, _Fresh): ...


class _FleetReply(_Fresh):
    influence: Influence
    comparisons: Comparisons
    readiness: Readiness


class LifeViewSet(ByCodeViewSet):
    @described(_LifeReply)
    def retrieve(self, request: Request, code: str) -> Response:
        """The life laws of an equipment type, and the best age to replace it at."""
        return Response(_of_type(request, "life", code))


class RepairsViewSet(ByCodeViewSet):
    @described(_RepairsReply)
    def retrieve(self, request: Request, code: str) -> Response:
        """How far repairs restore an equipment type, and its trend with age."""
        return Response(_of_type(request, "repairs", code))


class FleetStudiesViewSet(viewsets.GenericViewSet[Result]):
    queryset = Result.objects.none()
    filter_backends = ()
    pagination_class = None
    describes_whole_replies = True

    @extend_schema(
        operation_id="fleet_studies_list",
        parameters=[ScopeSerializer],
        responses={200: resolve_type_hint(_FleetReply)},
    )
    def list(self, request: Request) -> Response:
        """Mutual influence, comparisons between groups of vehicles, and availability."""
        return Response(_findings(request, ["influence", "comparisons", "readiness"]))


def _of_type(request: Request, topic: str, code: str) -> dict[str, Any]:
    equipment = EquipmentType.named(code)
    if equipment is None:
        raise NotFound(_("There is no equipment type “%s”.") % code)
    found = _findings(request, [topic], equipment.pk)
    return {**found[topic], "analysis": found["analysis"]}


def _findings(
    request: Request, topics: list[str], equipment_id: int | None = None
) -> dict[str, Any]:
    refuse_unknown_parameters(request, SCOPE_PARAMETERS)
    analysis = stored_analysis(request.query_params, Part.STUDIES)
    run = analysis.last_good_run if analysis else None
    found = {topic: run and run.findings(topic, equipment_id) for topic in topics}
    if analysis is None or not all(found.values()):
        raise NotFound(_("There are no results yet. They follow a few seconds after the records."))
    return found | {"analysis": freshness(analysis)}
