"""The API's rate limit, counted in each process's memory so that no request writes for it."""

from dataclasses import dataclass
from threading import Lock
from time import monotonic
from typing import Any

from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

REQUESTS_IN_A_MINUTE = 6000
_MINUTE = 60


@dataclass
class _Minute:
    ends_at: float
    requests: int = 0


# One entry for each token or account that has called, so it stays small.
_minutes: dict[object, _Minute] = {}
_lock = Lock()


class RateLimit(BaseThrottle):
    """A caller's minute starts with its first request. DRF's own rewrites a list of all of them."""

    def allow_request(self, request: Request, view: Any) -> bool:
        caller = getattr(request.auth, "digest", request.user.pk)
        with _lock:
            now, minute = monotonic(), _minutes.get(caller)
            if minute is None or minute.ends_at <= now:
                minute = _minutes[caller] = _Minute(now + _MINUTE)
            minute.requests += 1
            self._seconds_left = minute.ends_at - now
            return minute.requests <= REQUESTS_IN_A_MINUTE

    def wait(self) -> float:
        return self._seconds_left
