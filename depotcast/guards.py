"""What holds for every request and reply, whatever the view."""

from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import Resolver404, resolve
from django.utils.translation import gettext as _

from fleet.importing.reading.limits import MEGABYTE
from fleet.importing.wizard.service import MOST_BYTES

View = Callable[[HttpRequest], HttpResponse]

_POLICY = "; ".join(
    [
        "default-src 'self'",
        "script-src 'self'",
        # Plotly styles its charts inline, and draws a download through a blob.
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data: blob:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)
_UPLOAD_ROUTES = {"imports", "api:import-list"}


def guard_requests(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = _refusal(request) or get_response(request)
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response

    return middleware


def _refusal(request: HttpRequest) -> HttpResponse | None:
    # PostgreSQL cannot even look for such a name.
    if "\0" in request.path:
        return _plain_reply(request, _("No address holds a NUL character."), 404)
    # Django's own limit leaves out files, which any form could be sent.
    size, most = _declared_size(request), settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if size > most and _takes_uploads(request):
        most += MOST_BYTES
    if size > most:
        message = _("The request is too large, so nothing was stored. The limit here is %.1f MB.")
        return _plain_reply(request, message % (most / MEGABYTE), 413)
    return None


def _declared_size(request: HttpRequest) -> int:
    """Django reads no more than this."""
    with suppress(ValueError):
        return int(request.META.get("CONTENT_LENGTH") or 0)
    return 0


def _takes_uploads(request: HttpRequest) -> bool:
    with suppress(Resolver404):
        return resolve(request.path_info).view_name in _UPLOAD_ROUTES
    return False


def _plain_reply(request: HttpRequest, message: str, status: int) -> HttpResponse:
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return HttpResponse(message, "text/plain; charset=utf-8", status)
