"""ETag and If-None-Match, so that a program which asks often is sent only what is new."""

import json
from hashlib import sha256
from typing import Any

from django.conf import settings
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.utils.http import parse_etags
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView


class _NotModified(Exception):  # noqa: N818
    pass


class ConditionalView(APIView):
    """Its `list` and `retrieve` call `stop_if_unchanged` before their costly part."""

    _tag = ""

    def stop_if_unchanged(self, *sources: Any) -> None:
        """`sources` are all that the reply is made from, besides its address and the release."""
        request = self.request
        text = json.dumps([settings.RELEASE, request.build_absolute_uri(), sources], default=str)
        self._tag = f'"{sha256(text.encode()).hexdigest()[:32]}"'
        if is_listed(self._tag, request.headers.get("If-None-Match", "")):
            raise _NotModified

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, _NotModified):
            return Response(status=status.HTTP_304_NOT_MODIFIED)
        return super().handle_exception(exc)

    def finalize_response(
        self, request: Request, response: Response, *args: Any, **kwargs: Any
    ) -> Response:
        response = super().finalize_response(request, response, *args, **kwargs)
        if self._tag and response.status_code in (200, 304):
            response["ETag"] = self._tag
            patch_cache_control(response, private=True, no_cache=True)
            patch_vary_headers(response, ["Authorization", "Cookie"])
        return response


def is_listed(tag: str, header: str) -> bool:
    # A proxy that compresses a reply marks its tag as weak.
    return bool({"*", tag} & {each.removeprefix("W/") for each in parse_etags(header)})
