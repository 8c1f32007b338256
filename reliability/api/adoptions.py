"""The route for the history of the programme."""

from functools import cached_property
from typing import Any

from rest_framework import mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.access import is_limited
from fleet.api.paging import PAGING
from fleet.api.strict import refuse_unknown_parameters
from reliability import results
from reliability.models import Adoption
from reliability.scheduling.programmes.findings import stored_outcomes


class AdoptionSerializer(serializers.ModelSerializer[Adoption]):
    in_force = serializers.SerializerMethodField()
    variants = serializers.SerializerMethodField()
    changes = serializers.SerializerMethodField()
    promised = serializers.SerializerMethodField()
    outcome = serializers.SerializerMethodField()

    class Meta:
        model = Adoption
        fields = [
            *("id", "kind", "state", "in_force", "starts_on", "made_at", "made_by", "reason"),
            *("approver", "is_recommended", "withdrawn_at", "withdrawn_by", "error"),
            *("variants", "changes", "promised", "outcome"),
        ]

    @cached_property
    def _in_force(self) -> Adoption | None:
        return Adoption.in_force()

    @cached_property
    def _outcomes(self) -> dict[int, results.Outcome]:
        return stored_outcomes()

    def get_in_force(self, adoption: Adoption) -> bool:
        return adoption == self._in_force

    def get_variants(self, adoption: Adoption) -> list[results.Variant]:
        return list(adoption.variants)

    def get_changes(self, adoption: Adoption) -> list[results.IntervalMove]:
        return adoption.changes

    def get_promised(self, adoption: Adoption) -> results.Promise | None:
        return None if is_limited() else adoption.promised

    def get_outcome(self, adoption: Adoption) -> results.Outcome | None:
        return self._outcomes.get(adoption.pk)


class AdoptionViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Adoption]):
    """Each programme or single interval that was approved, entered or restored, newest first."""

    queryset = Adoption.objects.all()
    serializer_class = AdoptionSerializer
    filter_backends = ()

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        refuse_unknown_parameters(request, PAGING)
        return super().list(request, *args, **kwargs)
