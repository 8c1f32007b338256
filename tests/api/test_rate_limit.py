from types import SimpleNamespace

from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.api import rate_limit


def test_a_token_gets_the_stated_number_in_a_minute_and_then_waits(api, staff, monkeypatch):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(rate_limit, "monotonic", lambda: clock.now)
    monkeypatch.setattr(rate_limit, "_minutes", {})
    busy, other = api(staff), api(staff)
    first = busy.get("/api/v1/vehicles/").renderer_context["request"]
    assert all(rate_limit.RateLimit().allow_request(first, None) for _ in range(5998))

    clock.now = 17.5
    with CaptureQueriesContext(connection) as queries:
        last, refused = busy.get("/api/v1/events/"), busy.get("/api/v1/calculators/")
    assert (last.status_code, refused.status_code, refused["Retry-After"]) == (200, 429, "43")
    assert "43 seconds" in refused.json()["detail"]
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    assert other.get("/api/v1/events/").status_code == 200
    clock.now = 60
    assert busy.get("/api/v1/events/").status_code == 200
