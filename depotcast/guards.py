"""What holds for every request and reply, whatever the view."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse, parse_cookie
from django.urls import Resolver404, resolve
from django.utils.translation import gettext as _

from fleet.importing.reading.limits import MEGABYTE
from fleet.importing.wizard.service import MOST_BYTES
from fleet.values.pictures import MOST_BYTES_AT_ONCE

View = Callable[[HttpRequest], HttpResponse]
Environ = Mapping[str, Any]
Application = Callable[[Any, Any], Any]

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
# The bytes of files that each route takes.
_UPLOADS = {
    **dict.fromkeys(["imports", "api:import-list"], MOST_BYTES),
    **dict.fromkeys(
        ["event-add", "event-photos", "visit-complete", "api:event-photo-list"], MOST_BYTES_AT_ONCE
    ),
}
_READ_BYTES = 2**16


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
    size = _declared_size(request)
    if size <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE or size <= (most := largest_body(request.META)):
        return None
    if _room_for_files(request.META) and not _has_credentials(request.META):
        if not request.path_info.startswith("/api/"):
            return _plain_reply(request, _("Log in, and then upload the files again."), 403)
        response = _plain_reply(request, _("An upload needs a token."), 401)
        response["WWW-Authenticate"] = 'Bearer realm="Depotcast"'
        return response
    message = _("The request is too large, so nothing was stored. The limit here is %.1f MB.")
    return _plain_reply(request, message % (most / MEGABYTE), 413)


def largest_body(environ: Environ) -> int:
    """From the address and the headers alone. It runs no query, so a server's loop may call it."""
    most: int = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    return most + _room_for_files(environ) if _has_credentials(environ) else most


def measuring_chunked_bodies(application: Application) -> Application:
    """Gunicorn passes them on with no length, and Django would take them for empty."""

    def measured(environ: dict[str, Any], start_response: Any) -> Any:
        if "chunked" not in environ.get("HTTP_TRANSFER_ENCODING", "").lower():
            return application(environ, start_response)
        most = largest_body(environ)
        with SpooledTemporaryFile(settings.DATA_UPLOAD_MAX_MEMORY_SIZE) as body:
            while body.tell() <= most and (chunk := environ["wsgi.input"].read(_READ_BYTES)):
                body.write(chunk)
            whole = {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            body.seek(0)
            return application(environ | whole, start_response)

    return measured


def _declared_size(request: HttpRequest) -> int:
    """Django reads no more than this."""
    with suppress(ValueError):
        return int(request.META.get("CONTENT_LENGTH") or 0)
    return 0


def _has_credentials(environ: Environ) -> bool:
    """Right or wrong ones."""
    has_token = environ.get("HTTP_AUTHORIZATION", "").strip().lower().startswith("bearer ")
    return has_token or settings.SESSION_COOKIE_NAME in parse_cookie(environ.get("HTTP_COOKIE", ""))


def _room_for_files(environ: Environ) -> int:
    with suppress(Resolver404):
        return _UPLOADS.get(resolve(environ["PATH_INFO"]).view_name, 0)
    return 0


def _plain_reply(request: HttpRequest, message: str, status: int) -> HttpResponse:
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return HttpResponse(message, "text/plain; charset=utf-8", status)
