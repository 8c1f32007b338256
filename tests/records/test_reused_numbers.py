"""Reused vehicle numbers and order numbers, in the forms, the lists, the API and the exports."""

import csv
from datetime import date

import pytest

from fleet.models import Depot, Event, Vehicle
from fleet.records.writing import correct_record, create_record
from tests import factories
from tests.records.helpers import errors, submit, url

EVENTS = "/api/v1/events/"


@pytest.fixture
def rest(api, planner):
    factories.equipment("TED")
    return api(planner)


@pytest.fixture
def buses(rest):
    """Number 12 was that of a bus retired in 2015, then of today's 912, and is now a third's."""

    def add(**dates):
        reply = rest.post("/api/v1/vehicles/", {"vehicle": "12", **dates})
        return Vehicle.objects.get(pk=reply.json()["id"])

    retired, renumbered = add(retired="2015-01-01"), add(in_service="2016-01-01")
    rest.patch(f"/api/v1/vehicles/{renumbered.pk}/", {"vehicle": "912"})
    return [retired, renumbered, add(in_service="2020-01-01")]


def post(rest, year, vehicle="12", **values):
    body = {"vehicle": vehicle, "equipment": "TED", "occurred_at": f"{year}-06-01", **values}
    return rest.post(EVENTS, body).json()


def log(client, year, vehicle="12", **values):
    values |= {"equipment": factories.equipment().pk, "kind": "fault", "date": f"{year}-06-01"}
    return submit(client, url("event-add"), vehicle=vehicle, **values)


def exported(client):
    text = client.get("/exports/records/events.csv").getvalue().decode("utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


def test_the_form_and_the_api_take_the_holder_on_the_records_date(buses, rest, staff_client):
    for year, bus in zip((2014, 2017, 2021), buses, strict=True):
        assert post(rest, year)["vehicle_id"] == bus.pk
        log(staff_client, year)
        assert bus.events.count() == 2
    assert "retired" in post(rest, 2015)["occurred_at"][0]


def test_a_correction_keeps_its_vehicle_until_the_date_means_another(buses, rest, staff_client):
    read = post(rest, 2014)
    address, event = f"{EVENTS}{read['id']}/", Event.objects.get()
    assert rest.put(address, read | {"cost": 5}).json()["vehicle_id"] == buses[0].pk
    assert submit(staff_client, url("event-edit", event), cost=6).status_code == 302
    assert buses[0].events.get().cost == 6
    for half in ({"occurred_at": "2021-01-01"}, {"vehicle_id": buses[2].pk}):
        assert rest.patch(address, half).status_code == 400
    assert (
        rest.put(address, read | {"occurred_at": "2021-01-01"}).json()["vehicle_id"] == buses[2].pk
    )
    submit(staff_client, url("event-edit", event), date="2013-01-01")
    assert (
        "from <b>12</b> to <b>12 (retired 2015-01-01)"
        in staff_client.get(url("event-detail", event)).text
    )


def test_either_vehicle_can_be_named_on_the_day_that_both_have_the_number(rest):
    old = factories.vehicle("12", retired=date(2020, 6, 1))
    new = create_record(Vehicle(number="12", depot=Depot.default(), in_service=old.retired))
    sent = [post(rest, 2020), post(rest, 2020, vehicle_id=old.pk), post(rest, 2020, str(old))]
    assert [each["vehicle_id"] for each in sent] == [new.pk, old.pk, old.pk]


def test_filters_and_search_know_the_numbers(buses, rest, staff_client):
    for year in (2014, 2017, 2021):
        post(rest, year)

    def years(**query):
        return [int(each["occurred_at"][:4]) for each in rest.get(EVENTS, query).json()["results"]]

    assert years(vehicle="12") == [2021, 2014]
    assert years(vehicle="12", since="2017-01-01", until="2017-12-31") == [2017]
    assert years(vehicle_id=buses[0].pk) == years(vehicle=str(buses[0])) == [2014]
    rest.patch(f"/api/v1/vehicles/{buses[1].pk}/", {"vehicle": "77"})
    assert years(search="912") == years(vehicle="912") == [2017]
    assert rest.get("/api/v1/vehicles/", {"search": "12"}).json()["count"] == 3
    listed = staff_client.get(url("event-list"), {"vehicle_id": buses[0].pk}).text
    assert "1 found" in listed and "Vehicle: 12 (retired 2015-01-01)" in listed


def test_a_vehicles_page_tells_it_from_the_others(buses, staff_client):
    retired, renumbered, new = (staff_client.get(url("vehicle-detail", bus)).text for bus in buses)
    assert "<h1>Vehicle 12 (retired 2015-01-01)" in retired
    assert f"/events/add/?vehicle_id={buses[0].pk}" in retired
    assert "Former number</dt><dd>12 " in renumbered
    assert all(url("vehicle-detail", bus) in new for bus in buses[:2])


def test_an_old_label_opens_the_form_for_its_vehicle_or_offers_it(buses, staff_client):
    def opened(**query):
        reply = staff_client.get(url("event-add"), query)
        return reply.context["form"]["vehicle"].value(), "Log for 912 instead" in reply.text

    assert opened(vehicle="12") == ("12", True)
    assert opened(vehicle_id=buses[1].pk) == ("912", False)
    assert opened(vehicle_id=buses[2].pk) == ("12", False)
    buses[2].delete()
    assert opened(vehicle="12") == ("912", False)


def test_a_renumbering_is_dated_in_the_form_and_the_api(rest, planner_client):
    bus = factories.vehicle("1")
    address, page = f"/api/v1/vehicles/{bus.pk}/", url("vehicle-edit", bus)
    submit(planner_client, page, number="2", renumbered_on="2020-01-01")
    submit(planner_client, page, number="3")
    assert "renumbered_on" in errors(submit(planner_client, page, renumbered_on="2019-01-01"))
    read = rest.patch(address, {"renumbered_on": "2021-01-01"}).json()
    assert read["renumbered_on"] == "2021-01-01"
    assert rest.put(address, read | {"vehicle": "4"}).json()["former_numbers"] == [
        {"number": "1", "replaced_on": "2020-01-01"},
        {"number": "2", "replaced_on": "2021-01-01"},
        {"number": "3", "replaced_on": None},
    ]


def test_an_export_gives_each_record_a_number_that_means_its_vehicle(planner_client):
    factories.vehicle("12", retired=date(2020, 1, 1))
    for when, number in (("2014-01-01", "12"), ("2015-01-01", "7"), ("2021-01-01", "7")):
        bus = factories.event(when, number).vehicle
    bus.number = "12"
    correct_record(bus)
    assert [row["vehicle"] for row in exported(planner_client)] == ["12", "7", "12"]


def test_the_api_takes_a_repeated_reference_only_as_a_new_event(rest, planner_client):
    factories.vehicle("12")
    first, other = post(rest, 2014, reference="WO1"), post(rest, 2019, reference="WO2")
    assert "new event" in post(rest, 2018, reference="WO1")["reference"][0]
    second = post(rest, 2018, reference="WO1", new_event=True)
    assert "new_event" not in second
    for event in (first, second):
        address = f"{EVENTS}{event['id']}/"
        assert rest.put(address, event | {"cost": 9}).status_code == 200
        assert rest.post(f"{address}void/").status_code == 200
        assert "reference" in rest.patch(f"{EVENTS}{other['id']}/", {"reference": "WO1"}).json()
        assert rest.post(f"{address}restore/").status_code == 200
    rest.patch(f"{EVENTS}{other['id']}/", {"reference": "WO1", "new_event": True})
    rows = [(row["reference"], row["twin_number"]) for row in exported(planner_client)]
    assert rows == [("WO1", ""), ("WO1", "1"), ("WO1", "2")]


def test_the_form_offers_the_tick_with_its_refusal(staff_client):
    factories.event("2014-01-01", "12", reference="WO1")
    assert "new_event" not in staff_client.get(url("event-add")).text
    assert "new_event" not in log(staff_client, 2999, reference="WO2").text
    assert 'name="new_event"' in log(staff_client, 2018, reference="WO1").text
    assert log(staff_client, 2018, reference="WO1", new_event="on").status_code == 302
    assert list(Event.objects.values_list("sequence", flat=True)) == [1, 0]
