from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.models import EquipmentType, Event, Vehicle
from tests.api.bodies import BODIES, create, refusal

MORE = {
    "events": lambda n: {"occurred_at": f"2024-04-0{n}"},
    "inspections": lambda n: {"performed_at": f"2024-04-0{n}", "equipment": "TED"},
    "odometer-readings": lambda n: {"read_at": f"2024-04-0{n}"},
    "depots": lambda n: {"name": f"Depot {n}"},
    "vehicle-models": lambda n: {"name": f"Model {n}"},
    "vehicles": lambda n: {"vehicle": n, "model": "Trolza"},
    "equipment": lambda n: {"code": n, "vehicle_models": ["Trolza"]},
}


def test_pages_of_100_hold_each_record_once_even_at_equal_times(rest):
    same = {
        "vehicle": Vehicle.objects.get(),
        "equipment": EquipmentType.objects.get(),
        "occurred_at": datetime(2024, 3, 1, tzinfo=UTC),
    }
    stored = Event.objects.bulk_create(Event(sequence=n, **same) for n in range(130))
    first = rest.get("/api/v1/events/?vehicle=t-7").json()
    second = rest.get(first["next"]).json()
    assert (first["count"], len(first["results"]), second["next"]) == (130, 100, None)
    listed = [event["id"] for event in first["results"] + second["results"]]
    assert listed == sorted((event.pk for event in stored), reverse=True)


@pytest.mark.parametrize("route", BODIES)
def test_a_list_takes_a_fixed_number_of_queries(rest, route):
    counts = []
    for number in range(1, 5):
        create(rest, route, **MORE[route](number))
        with CaptureQueriesContext(connection) as queries:
            assert rest.get(f"/api/v1/{route}/").json()["count"] >= number
        counts.append(len(queries))
    # The token, two for permissions, the count and the page. Equipment also reads its models,
    # vehicles their former numbers, and a log counts its voided records apart.
    assert counts == [5 if route in ("depots", "vehicle-models") else 6] * 4


@pytest.mark.parametrize(
    ("query", "references"),
    [
        ("", ["b", "a"]),
        ("kind=fault&equipment=ted&depot=north", ["b"]),
        ("since=2024-03-02", ["b"]),
        ("until=2024-03-01", ["a"]),
        ("open=true", ["b"]),
        ("voided=true", ["c"]),
        ("search=DOOR", ["a"]),
    ],
)
def test_events_are_filtered(rest, query, references):
    create(rest, "events", reference="a", description="Rear door")
    create(rest, "events", reference="b", occurred_at="2024-03-02T00:30", kind="fault", open=True)
    rest.post(create(rest, "events", reference="c")[0] + "void/")
    found = rest.get(f"/api/v1/events/?{query}").json()["results"]
    assert [event["reference"] for event in found] == references


@pytest.mark.parametrize(
    ("path", "parameter", "cause"),
    [
        ("events/?vehical=T-7", "vehical", "Did you mean “vehicle”?"),
        ("events/?vehicle=T-8", "vehicle", "no vehicle “T-8”"),
        ("events/?kind=fault&kind=failure", "kind", "once"),
        ("events/?until=9999-12-31", "until", "2200"),
        ("events/?search=%00", "search", "Null"),
        ("events/1/?kind=fault", "kind", "takes none"),
        ("inspections/?since=yesterday", "since", "valid date"),
        ("odometer-readings/?equipment=TED", "equipment", "Unknown parameter"),
        ("depots/?limit=5", "limit", "Choose from: cursor, page."),
    ],
)
def test_a_bad_parameter_is_named(rest, path, parameter, cause):
    assert cause in refusal(rest.get(f"/api/v1/{path}"))[parameter][0]
