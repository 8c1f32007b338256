"""Finishes a logout, also one that was made with no connection.

A page cannot remove the session's cookie, so it sets one of its own, which the next request brings.
"""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse

from depotcast.accounts.depot_access import View
from depotcast.accounts.sso.setup import is_wanted


def finish_logout(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.LOGOUT_COOKIE_NAME not in request.COOKIES:
            return get_response(request)
        logout(request)
        response = get_response(request)
        response.delete_cookie(settings.LOGOUT_COOKIE_NAME)
        # The pages that the browser itself kept. Not "storage", which holds the unsent entries.
        response["Clear-Site-Data"] = '"cache"'
        return ask_again_next_time(response)

    return middleware


def ask_again_next_time(response: HttpResponse) -> HttpResponse:
    """The next single sign-on in this browser makes the provider ask who is there."""
    if is_wanted():
        response.set_cookie(
            settings.ASK_AGAIN_COOKIE_NAME,
            "1",
            max_age=timedelta(days=365),
            secure=settings.HTTPS,
            httponly=True,
            samesite="Lax",
        )
    return response
