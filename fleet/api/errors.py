"""The API's errors, as JSON."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from rest_framework import views
from rest_framework.exceptions import APIException
from rest_framework.response import Response


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    """Django would answer an oversized body with a page."""
    if isinstance(error, RequestDataTooBig):
        error = APIException(_("The body is too large."))
        error.status_code = 413
    return views.exception_handler(error, context)


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> JsonResponse:
    """A program gets JSON, where a browser would get a page or a redirect."""
    hint = _("/api/v1/ lists the routes.")
    if not request.path.endswith("/"):
        hint = _("Every address of the API ends with a slash.")
    return JsonResponse({"detail": _("There is no such route. %s") % hint}, status=404)
