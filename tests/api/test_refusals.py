import json

import pytest

from fleet.models import Change, Event
from tests.api.bodies import BODIES, create, post, refusal

NEVER_RIGHT = [[[]], {"a": 1}, "a\0b", "x" * 10_001, 1e300, -1e300]


def send(client, text, route="events"):
    return client.post(f"/api/v1/{route}/", text, content_type="application/json")


@pytest.mark.parametrize(
    ("route", "values", "field", "cause"),
    [
        ("events", {"vehicle": "T-8"}, "vehicle", "no vehicle “T-8”"),
        ("events", {"equipment": "XX"}, "equipment", "no equipment type “XX”"),
        ("events", {"occurred_at": "2199-01-01"}, "occurred_at", "future"),
        ("events", {"returned_at": "2024-03-01T08:00"}, "returned_at", "before it left"),
        ("events", {"returned_at": "2024-03-02", "open": True}, "open", "returned_at"),
        ("events", {"odometer_km": True}, "odometer_km", "number"),
        ("events", {"odometer_km": "NaN"}, "odometer_km", "number"),
        ("events", {"odometer_km": 10**400}, "odometer_km", "too large"),
        ("events", {"open": "no"}, "open", "true or false"),
        ("events", {"descripton": "door"}, "descripton", "Did you mean “description”?"),
        ("events", {"voided_at": "2024-03-02"}, "voided_at", "read-only"),
        ("vehicles", {"vehicle": "t-7"}, "vehicle", "“T-7” exists"),
        ("vehicles", {"depot": "West"}, "depot", "no depot “West”"),
        ("vehicles", {"in_service": "0001-01-01"}, "in_service", "1900"),
        ("vehicles", {"retired": "9999-12-31"}, "retired", "2200"),
        ("equipment", {"interval_days": 0}, "interval_days", "1"),
        ("equipment", {"min_interval_days": 9, "max_interval_days": 8}, "min_interval_days", "8"),
        ("depots", {"time_zone": "Mars/Olympus"}, "time_zone", "Mars/Olympus"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(rest, route, values, field, cause):
    errors = refusal(post(rest, route, **values))
    assert list(errors) == [field]
    assert cause in errors[field][0]


@pytest.mark.parametrize("route", BODIES)
@pytest.mark.slow
def test_every_field_refuses_values_that_are_never_right(rest, route):
    url, record = create(rest, route)
    for field in record:
        for value in NEVER_RIGHT:
            assert list(refusal(rest.patch(url, {field: value}))) == [field], value
    assert not Change.objects.exists()


@pytest.mark.parametrize("route", BODIES)
def test_no_field_crashes_on_odd_values(rest, route):
    url, record = create(rest, route)
    for field in record:
        for value in [None, "", " ", False, 0, -1, 0.5, 10**400, [], [None]]:
            assert rest.patch(url, {field: value}).status_code in (200, 400), (field, value)


@pytest.mark.parametrize("number", ["NaN", "Infinity", "1e999", "9" * 5000], ids=lambda n: n[:8])
@pytest.mark.parametrize("field", ["interval_days", "fault_cost"])
def test_a_number_that_is_not_finite_is_refused(rest, field, number):
    assert refusal(send(rest, f'{{"code": "CB", "{field}": {number}}}', "equipment"))


@pytest.mark.parametrize(
    "text",
    ["", "{", "null", "[]", '"text"', "[" * 100_000, '{"\\ud800": 1}', b'{"kind": "\xff"}'],
    ids=lambda text: repr(text[:12]),
)
def test_a_body_that_is_not_one_json_object_is_refused(rest, text):
    assert refusal(send(rest, text))


def test_a_huge_body_is_refused_in_json(rest):
    large = send(rest, " " * 3_000_000)
    assert (large.status_code, "too large" in large.json()["detail"]) == (413, True)


def test_a_form_encoded_body_is_not_taken_for_json(rest):
    form = "application/x-www-form-urlencoded"
    response = rest.post("/api/v1/events/", json.dumps(BODIES["events"]), content_type=form)
    assert response.status_code == 415


@pytest.mark.parametrize("action", ["void", "restore"])
def test_actions_refuse_unknown_fields_too(rest, action):
    url, _ = create(rest, "events")
    assert list(refusal(rest.post(f"{url}{action}/", {"why": "typo"}))) == ["why"]
    assert Event.objects.live().count() == 1


@pytest.mark.parametrize("path", ["", "v2/events/", "v1/event/", "v1/events", "v1/events/x/"])
def test_an_unknown_route_is_a_json_404_for_anyone(client, path):
    for response in (client.get(f"/api/{path}"), client.post(f"/api/{path}")):
        assert response.status_code == 404
        assert "no such route" in response.json()["detail"]


def test_an_id_beyond_the_database_is_not_found(rest):
    assert rest.get(f"/api/v1/events/{10**30}/").status_code == 404
