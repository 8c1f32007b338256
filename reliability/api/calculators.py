"""A route for each calculator, so that each has a request schema of its own."""

from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ViewSet

from fleet.api.strict import refuse_unknown_fields, refuse_unknown_parameters
from reliability import calculators
from reliability.calculators.definition import REPLY_SCHEMA, RefusalError, request_schema

_LISTED: dict[str, Any] = {
    "name": serializers.CharField(),
    "title": serializers.CharField(),
    "question": serializers.CharField(),
    "schema": serializers.DictField(),
}


class CalculatorViewSet(ViewSet):
    permission_classes = [IsAuthenticated]
    stores_nothing = True

    @extend_schema(responses=inline_serializer("Calculator", _LISTED, many=True))
    def list(self, request: Request) -> Response:
        """Every calculator, with the schema of its request and a worked example."""
        refuse_unknown_parameters(request, ())
        loaded = {name: calculators.load(name) for name in calculators.NAMES}
        return Response(
            [
                {
                    "name": name,
                    "title": each.title,
                    "question": each.question,
                    "schema": request_schema(each),
                }
                for name, each in loaded.items()
            ]
        )


def _add_route(name: str) -> None:
    calculator = calculators.load(name)

    def run(self: CalculatorViewSet, request: Request) -> Response:
        refuse_unknown_parameters(request, ())
        body: Any = request.data
        refuse_unknown_fields(body, [each.name for each in calculator.inputs])
        try:
            return Response(calculator.run(body).as_json())
        except RefusalError as refusal:
            raise ValidationError({key: [why] for key, why in refusal.problems.items()}) from None

    run.__name__ = name.replace("-", "_")
    described: Any = extend_schema(
        description=calculator.question,
        request={"application/json": request_schema(calculator)},
        responses={200: REPLY_SCHEMA},
    )
    route = action(["post"], detail=False, url_path=name, url_name=name)
    setattr(CalculatorViewSet, run.__name__, described(route(run)))


for _name in calculators.NAMES:
    _add_route(_name)
