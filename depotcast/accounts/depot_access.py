"""Keeps each request to the depots of its account: see `fleet.access`."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse

from depotcast.accounts.models import DepotLimit
from fleet.access import AllowedDepots, limited_to

View = Callable[[HttpRequest], HttpResponse]


def depots_allowed_to(user_id: int | None) -> AllowedDepots:
    """Someone who is not logged in has no limit, but can open only the public pages."""
    if user_id is None:
        return None
    rows = list(DepotLimit.objects.filter(user=user_id).values_list("depots", flat=True))
    return frozenset(pk for pk in rows if pk is not None) if rows else None


def keep_to_depots(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        look_up = cache(depots_allowed_to)

        def source() -> AllowedDepots:
            # The API puts a token's account here once it has checked the token.
            user = request.user
            # Views have read the permissions already, so most accounts cost no query here.
            return None if user.has_perm("accounts.reach_every_depot") else look_up(user.pk)

        with limited_to(source):
            response: Any = get_response(request)
        if response.streaming and not getattr(response, "file_to_stream", None):
            response.streaming_content = _within(source, iter(response.streaming_content))
        return response  # type: ignore[no-any-return]

    return middleware


def _within(source: Callable[[], AllowedDepots], chunks: Iterator[bytes]) -> Iterator[bytes]:
    """A streamed reply runs its queries after the middleware has returned."""
    while True:
        with limited_to(source):
            chunk = next(chunks, None)
        if chunk is None:
            return
        yield chunk
