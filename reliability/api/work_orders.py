"""The route for the schedule as work orders."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request

from fleet.api.strict import refuse_unknown_parameters
from fleet.views.downloads import export_reply
from reliability.api.scoped import refusal
from reliability.forms.work_orders import WorkOrderChoice
from reliability.models import Visit
from reliability.scheduling.visits.work_orders import work_order_contents

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class _ChoiceSerializer(serializers.Serializer[Any]):
    """Describes the parameters in the schema. `WorkOrderChoice` checks them."""

    depot = serializers.CharField(required=False)
    since = serializers.DateField(required=False, help_text="The first planned day.")
    until = serializers.DateField(required=False, help_text="The last planned day, included.")
    file = serializers.ChoiceField(["csv", "xlsx"], required=False, help_text="csv by default.")


class WorkOrderViewSet(viewsets.GenericViewSet[Visit]):
    queryset = Visit.objects.none()
    filter_backends = ()
    pagination_class = None

    @extend_schema(
        operation_id="work_orders_list",
        parameters=[_ChoiceSerializer],
        responses={(200, kind): OpenApiTypes.BINARY for kind in ("text/csv", _XLSX)},
    )
    def list(self, request: Request) -> HttpResponseBase:
        """The open visits as a file. A period that holds today also holds what is overdue."""
        refuse_unknown_parameters(request, WorkOrderChoice.base_fields)
        choice = WorkOrderChoice(request.query_params)
        if not choice.is_valid():
            raise refusal(choice)
        name = f"work-orders.{choice.cleaned_data['file'] or 'csv'}"
        return export_reply(request, name, work_order_contents, **choice.arguments)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)
