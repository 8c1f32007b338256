"""Labels, the usual equipment, similar entries, and the vehicles out of service."""

import re

import pytest
import segno

from fleet.models import Change, Depot, Vehicle, VehicleModel
from fleet.records.writing import create_record
from tests import factories
from tests.records.helpers import submit, url, utc, vehicle_in


def test_a_depots_labels_open_the_form_for_each_vehicle_in_the_fleet(staff_client):
    factories.vehicle("elsewhere")
    depot = vehicle_in("Europe/Berlin", "A&B 1").depot
    factories.vehicle("gone", depot=depot, retired="2020-01-01")
    text = staff_client.get(url("labels"), {"depot": "Berlin"}).text
    code = segno.make_qr("http://testserver/events/add/?vehicle=A%26B+1", error="q")
    assert re.findall("<svg.*?</svg>", text) == [code.svg_inline(omitsize=True)]
    assert "A phone cannot open" not in text


@pytest.mark.parametrize("host", ["127.0.0.1:8000", "localhost", "[::1]"])
def test_labels_warn_of_an_address_that_no_phone_reaches(staff_client, settings, host):
    settings.ALLOWED_HOSTS = ["*"]
    assert "A phone cannot open" in staff_client.get(url("labels"), headers={"host": host}).text


def test_only_carried_equipment_is_offered_and_the_usual_comes_first(staff_client):
    bus, tram = (create_record(VehicleModel(name=name)) for name in ("Bus", "Tram"))
    factories.vehicle("1001", model=bus)
    factories.vehicle("T1", model=tram)
    factories.equipment("PANTO").vehicle_models.add(tram)
    for code in ("DOOR", "WIPER", "WIPER"):
        factories.event(code=code)
    for _ in range(3):
        factories.event(number="T1", code="AXLE")
    tiles = staff_client.get(url("vehicle-hints"), {"vehicle": "1001"}).json()["tiles"]
    assert re.findall(r"<span>(\w+)", tiles) == ["WIPER", "DOOR", "AXLE"]


def test_a_similar_entry_is_pointed_out_before_and_after_saving(staff_client, set_now):
    old, recent = factories.event("2024-02-20 08:00", code="DOOR"), factories.event()
    set_now("2024-03-01 09:00")
    address = "/events/add/?vehicle=1001"
    text = staff_client.get(address).text
    assert url("event-detail", recent) in text and url("event-detail", old) not in text
    for earlier in (old, recent):
        saved = submit(staff_client, address, equipment=earlier.equipment_id, kind="fault")
        assert ("A similar entry" in staff_client.get(saved.url).text) == (earlier is recent)


def test_a_large_fleets_numbers_are_suggested_on_demand(staff_client):
    depot = factories.event().vehicle.depot
    Vehicle.objects.bulk_create(
        Vehicle(number=f"B{n}", key=f"b{n}", depot=depot) for n in range(300)
    )
    assert '<option value="B' not in staff_client.get(url("event-add")).text
    numbers = staff_client.get(url("vehicle-numbers"), {"text": "B29"}).json()["numbers"]
    assert numbers == ["B29", *(f"B29{n}" for n in range(10))]


def test_a_tap_returns_a_vehicle_from_the_recent_events_that_were_shown(staff_client, set_now):
    out = factories.event(tracks_return=True)
    forgotten = factories.event("2023-01-01", tracks_return=True)
    factories.event(number="1002")
    set_now("2024-03-02 10:00")
    text = staff_client.get(url("out-of-service")).text
    assert "1 vehicle is out of service" in text
    newer = factories.event("2024-03-02 09:59", tracks_return=True)
    for _ in range(2):
        shown = re.findall(r'name="event" value="(\d+)"', text)
        staff_client.post(url("vehicle-return", out.vehicle), {"event": shown})
    for event in (out, forgotten, newer):
        event.refresh_from_db()
    assert out.returned_at == utc("2024-03-02 10:00")
    assert forgotten.is_open and newer.is_open
    assert Change.objects.get().made_by == "staff"


@pytest.mark.parametrize(
    ("page", "make", "change", "shown"),
    [
        ("vehicle-edit", factories.vehicle, {"km_per_day": 90}, "<b>(empty)</b> to <b>90</b>"),
        ("equipment-edit", factories.equipment, {"inspection_minutes": 8}, "<b>5</b> to <b>8</b>"),
        ("depot-edit", Depot.default, {"name": "North"}, "<b>Main depot</b> to <b>North</b>"),
    ],
)
def test_an_edit_page_shows_who_changed_what(planner_client, set_now, page, make, change, shown):
    address = url(page, make())
    submit(planner_client, address, **change)
    text = planner_client.get(address).text
    assert shown in text and "· planner" in text
