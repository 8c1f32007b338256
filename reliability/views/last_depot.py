"""A browser remembers its depot, so that today's list and the schedule open on the same one."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponseBase

from fleet.models import Depot

_COOKIE = "depot"


def last_depot(request: HttpRequest, depots: list[Depot]) -> Depot:
    """Or else the first of them."""
    return next(
        (each for each in depots if str(each.pk) == request.COOKIES.get(_COOKIE)), depots[0]
    )


def remember_depot(response: HttpResponseBase, depot: Depot) -> None:
    response.set_cookie(_COOKIE, str(depot.pk), timedelta(days=365), httponly=True, samesite="Lax")
