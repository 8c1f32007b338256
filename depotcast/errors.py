"""The reply to an error that nothing caught, whether in middleware, authentication or a view."""

import sys

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views import defaults

from depotcast.health import folder_fault
from fleet.db.outages import Outage, outage_of

_SECONDS_UNTIL_RETRY = 10
_MESSAGES = {
    Outage.AWAY: gettext_lazy(
        "The database does not answer. Try again shortly. If you were saving a record, check "
        "whether it is there before you send it again."
    ),
    Outage.BUSY: gettext_lazy(
        "The database is busy with other work, so this was not stored. Try again shortly."
    ),
    Outage.FULL: gettext_lazy(
        "The server's disk is full, so this was not stored. Earlier records are safe. Try again "
        "once an admin has made room."
    ),
    Outage.READ_ONLY: gettext_lazy(
        "The database cannot be written, so this was not stored. Earlier records are safe. Tell "
        "an admin."
    ),
}


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the error."""
    error, is_api = sys.exception(), request.path_info.startswith("/api/")
    outage = outage_of(error) if error else None
    if not outage:
        if not is_api:
            return defaults.server_error(request)
        detail = _("The site could not finish this request. The cause is in the server's log.")
        return JsonResponse({"detail": detail}, status=500)
    if outage == Outage.AWAY and not settings.DATABASE_URL:
        outage = folder_fault() or outage  # SQLite may call a full disk an "I/O error".
    message = _MESSAGES[outage]
    response = (
        JsonResponse({"detail": message}, status=503)
        if is_api
        # Without the request, since its account would have to be read from the database.
        else HttpResponse(render_to_string("503.html", {"message": message}), status=503)
    )
    response["Retry-After"] = _SECONDS_UNTIL_RETRY
    add_never_cache_headers(response)
    return response
