"""From a request's parameters to the stored analysis that they name."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from django.forms import Form
from django.utils.translation import gettext as _
from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.exceptions import NotFound, ValidationError

from fleet.api.strict import refuse_unknown_parameters
from fleet.values.names import name_key
from reliability.forms.scope import ScopeForm
from reliability.models import Analysis, Part, Result
from reliability.results import Freshness
from reliability.scope import Scope

SCOPE_PARAMETERS = tuple(ScopeForm.base_fields)
Method = TypeVar("Method", bound=Callable[..., Any])


class ScopeSerializer(serializers.Serializer[Any]):
    """Describes a scope in the schema. `ScopeForm` checks it."""

    since = serializers.DateField(required=False, help_text="The first day.")
    until = serializers.DateField(required=False, help_text="The last day, included.")
    depot = serializers.CharField(required=False)
    model = serializers.CharField(required=False, help_text="A vehicle model.")
    confidence = serializers.FloatField(required=False, help_text="From 0.5 to 0.999.")


def refusal(form: Form) -> ValidationError:
    return ValidationError({name: [*map(str, errors)] for name, errors in form.errors.items()})


def read_scope(values: Mapping[str, Any]) -> Scope:
    form = ScopeForm(values)
    if not form.is_valid():
        raise refusal(form)
    return form.scope


def stored_analysis(values: Mapping[str, Any], part: Part = Part.ADVICE) -> Analysis | None:
    """None only on a site that has never had a record."""
    scope = read_scope(values)
    analysis = Analysis.find(scope, part)
    if analysis is None and not scope.is_default:
        raise NotFound(
            _("This scope has not been analysed. POST the same values to /api/v1/analyses/ first.")
        )
    return analysis


def freshness(analysis: Analysis) -> Freshness:
    return {
        "id": analysis.pk,
        "status": analysis.status,
        "stale": analysis.is_stale,
        "error": analysis.error,
        "revision": analysis.revision,
        "analysed_revision": run.revision if (run := analysis.last_good_run) else None,
    }


def version_of(analysis: Analysis | None) -> list[Any]:
    """A run never changes. Its time tells it from one that has its id in a restored database."""
    run = analysis.last_good_run if analysis else None
    return [analysis and freshness(analysis), run and (run.pk, run.finished_at)]


def described(reply: type[Any], *parameters: Any) -> Callable[[Method], Method]:
    """The schema of a `retrieve` that answers with this TypedDict."""
    code = OpenApiParameter("code", str, OpenApiParameter.PATH)
    return extend_schema(
        parameters=[code, ScopeSerializer, *parameters], responses={200: resolve_type_hint(reply)}
    )


class ByCodeViewSet(viewsets.GenericViewSet[Result]):
    queryset = Result.objects.none()
    filter_backends = ()
    lookup_url_kwarg = "code"
    # A code may hold dots and slashes, so it comes last in every address.
    lookup_value_regex = ".+"

    def stored(self, code: str, parameters: Iterable[str] = ()) -> tuple[Analysis, Result]:
        """`parameters` are those that the route takes besides the scope."""
        refuse_unknown_parameters(self.request, [*SCOPE_PARAMETERS, *parameters])
        analysis = stored_analysis(self.request.query_params)
        run = analysis.last_good_run if analysis else None
        result = run.results.filter(equipment__key=name_key(code)).first() if run else None
        if analysis is None or result is None:
            raise NotFound(_("There are no results for the equipment code “%s”.") % code)
        return analysis, result
