"""Ends a login that was left with no connection.

A page cannot remove the session's cookie, so it sets one of its own, which the next request brings.
"""

from django.conf import settings
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse

from depotcast.accounts.depot_access import View


def finish_logout(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.LOGOUT_COOKIE_NAME not in request.COOKIES:
            return get_response(request)
        logout(request)
        response = get_response(request)
        response.delete_cookie(settings.LOGOUT_COOKIE_NAME)
        # The pages that the browser itself kept. Not "storage", which holds the unsent entries.
        response["Clear-Site-Data"] = '"cache"'
        return response

    return middleware
