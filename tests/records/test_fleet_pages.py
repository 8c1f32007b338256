"""Vehicles, equipment types, vehicle models and depots."""

import pytest

from fleet.models import Depot, EquipmentType, Vehicle, VehicleModel
from fleet.records.writing import create_record, void_record
from tests import factories
from tests.records.helpers import errors, submit, url, utc


def test_the_first_vehicle_brings_a_depot(planner_client):
    response = submit(planner_client, url("vehicle-add"), number=" 0042 ")
    vehicle = Vehicle.objects.get()
    assert (vehicle.number, vehicle.depot.name) == ("0042", "Main depot")
    assert response.url == url("vehicle-detail", vehicle)


def test_an_equipment_type_is_stored_with_its_carriers(planner_client):
    tram = create_record(VehicleModel(name="Tram"))
    values = {"code": "PAN", "interval_days": 7, "vehicle_models": [tram.pk]}
    page = planner_client.get(submit(planner_client, url("equipment-add"), **values).url)
    pantograph = EquipmentType.objects.get()
    assert (pantograph.interval_days, pantograph.carrier_ids()) == (7, {tram.pk})
    assert f'href="/equipment/{pantograph.pk}/"' in page.text


@pytest.mark.parametrize(
    ("page", "values", "field"),
    [
        ("equipment-add", {"code": "X", "interval_days": 0}, "interval_days"),
        ("equipment-add", {"code": "X", "max_interval_days": 10**30}, "max_interval_days"),
        ("equipment-add", {"code": "X", "failure_cost": 0}, "failure_cost"),
        (
            "equipment-add",
            {"code": "X", "min_interval_days": 9, "max_interval_days": 8},
            "min_interval_days",
        ),
        ("equipment-add", {"code": "ted"}, "code"),
        ("vehicle-add", {"number": "1001"}, "number"),
        ("vehicle-add", {"number": "2", "depot": ""}, "depot"),
        (
            "vehicle-add",
            {"number": "2", "in_service": "2024-02-01", "retired": "2024-01-31"},
            "retired",
        ),
        ("depot-add", {"name": "North", "time_zone": "Mars/Olympus"}, "time_zone"),
        ("depot-add", {"name": "North", "confidence": 90}, "confidence"),
        ("model-add", {"name": "  "}, "name"),
    ],
)
def test_a_bad_value_is_refused_at_its_field(planner_client, page, values, field):
    factories.event()
    refused = submit(planner_client, url(page), **values)
    assert list(errors(refused)) == [field]
    assert f'href="#id_{field}_error"' in refused.text and f'id="id_{field}_error"' in refused.text


@pytest.mark.parametrize("page", ["vehicle-add", "depot-add", "event-add"])
def test_an_empty_choice_is_named(planner_client, page):
    factories.event()
    text = planner_client.get(url(page)).text
    assert ">Not given</option>" in text and "-----" not in text


@pytest.mark.parametrize(
    ("asked", "followed"),
    [
        ("/equipment/1/%3Fdepot%3D2", "/equipment/1/?depot=2"),
        ("https://example.org/", "/equipment/"),
        ("//example.org/", "/equipment/"),
        ("/%5Cexample.org/", "/equipment/"),
        ("/a%0Ab", "/equipment/"),
        ("logout", "/equipment/"),
    ],
)
def test_only_a_local_next_is_followed(planner_client, asked, followed):
    address = f"{url('equipment-edit', factories.equipment())}?next={asked}"
    assert submit(planner_client, address, name="Traction motor").url == followed


def test_a_new_time_zone_keeps_the_clock_times(planner_client):
    event = factories.event("2024-03-01 08:00")
    submit(planner_client, url("depot-edit", event.vehicle.depot), time_zone="America/Toronto")
    event.refresh_from_db()
    assert event.occurred_at == utc("2024-03-01 13:00")


def test_only_what_is_unused_is_deleted(planner_client):
    used, unused = factories.event().vehicle, factories.vehicle("1002")
    for vehicle, is_offered in ((used, False), (unused, True)):
        delete = url("vehicle-delete", vehicle)
        assert (delete in planner_client.get(url("vehicle-edit", vehicle)).text) == is_offered
        assert (">Delete</button>" in planner_client.get(delete).text) == is_offered
        page = planner_client.post(delete, follow=True)
        assert ("because it has events" in page.text) != is_offered
    assert list(Vehicle.objects.all()) == [used]


def test_an_empty_depot_is_deleted(planner_client):
    planner_client.post(url("depot-delete", create_record(Depot(name="North"))))
    assert not Depot.objects.exists()


def test_a_vehicles_page_sums_up_its_live_records(staff_client):
    history = [
        factories.event("2024-03-05 08:00", kind="fault"),
        factories.inspection("2024-03-04 04:00", odometer_km=1500),
        factories.event("2024-03-03 08:00", tracks_return=True),
        factories.reading("2024-03-02", 1200),
        factories.event("2024-03-01 08:00"),
    ]
    void_record(factories.event("2024-03-06 08:00", odometer_km=9999))
    factories.event(number="1002")
    page = staff_client.get(url("vehicle-detail", factories.vehicle()))
    [counts] = page.context["counts"]
    assert (counts["failure"], counts["fault"], counts["replacement"]) == (2, 1, 0)
    assert page.context["history"] == history
    assert page.context["last_inspection"] == page.context["last_odometer"] == history[1]
    assert "1 event has no return yet" in page.text
    assert "/events/add/?vehicle=1001" in page.text


def test_a_vehicles_history_is_paged(staff_client, django_assert_num_queries):
    oldest = factories.reading("2024-02-01")
    for minute in range(25):
        factories.event(f"2024-03-01 08:{minute:02}")
        factories.inspection(f"2024-03-01 08:{minute:02}", code="TED")
    address = url("vehicle-detail", oldest.vehicle)
    with django_assert_num_queries(23):
        assert len(staff_client.get(address).context["history"]) == 50
    assert staff_client.get(address, {"page": 2}).context["history"] == [oldest]
