import pytest

from fleet.models import Change, Depot, Event, Vehicle
from fleet.records.signals import records_changed
from tests import factories
from tests.api.bodies import BODIES, LOGS, NAMED, create, post, refusal


def test_an_event_comes_back_whole_with_names_as_stored(rest):
    _, event = create(rest, "events", vehicle=" t-7", equipment="ted", description="<b>=1+1</b>")
    assert event == {
        "id": Event.objects.get().pk,
        "vehicle": "T-7",
        "vehicle_id": factories.vehicle("T-7").pk,
        "equipment": "TED",
        "kind": "failure",
        "occurred_at": "2024-03-01T08:30:00+01:00",
        "time_known": True,
        "returned_at": None,
        "return_time_known": True,
        "open": False,
        "odometer_km": None,
        "found_at": "",
        "found_on_visit": None,
        "effect": "",
        "description": "<b>=1+1</b>",
        "reference": "",
        "delay_minutes": None,
        "downtime_hours": None,
        "labour_hours": None,
        "cost": None,
        "logged_by": "planner",
        "voided_at": None,
    }


@pytest.mark.parametrize("route", BODIES)
def test_a_record_put_back_as_read_is_unchanged(rest, route):
    url, created = create(rest, route)
    assert rest.get(url).json() == created
    assert rest.put(url, created).json() == created
    assert not Change.objects.exists()


def test_stored_spaces_survive_being_put_back(rest):
    url = f"/api/v1/events/{factories.event(description=' door ').pk}/"
    assert rest.put(url, rest.get(url).json()).json()["description"] == " door "


def test_a_correction_is_noted_announced_and_wins_over_files(rest, depot):
    url, _ = create(rest, "events")
    heard = []

    def listen(depot_ids, **rest):
        heard.append(depot_ids)

    records_changed.connect(listen)
    assert rest.patch(url, {"kind": "fault"}).json()["kind"] == "fault"
    records_changed.disconnect(listen)
    change = Change.objects.get()
    assert (change.made_by, change.after) == ("planner", {"kind": "fault"})
    assert Event.objects.get().before_correction == {"kind": "failure"}
    assert heard == [{depot.pk}]


@pytest.mark.parametrize("route", LOGS)
def test_a_log_record_is_voided_and_restored_but_never_deleted(rest, route):
    url, created = create(rest, route)
    assert rest.delete(url).status_code == 405
    assert rest.post(url + "void/", {"reason": "Wrong vehicle"}).json()["voided_at"]
    assert Change.objects.get().reason == "Wrong vehicle"
    assert rest.get(url).json()["voided_at"]
    assert rest.get(f"/api/v1/{route}/").json()["count"] == 0
    assert "voided" in refusal(rest.patch(url, {"odometer_km": 5}))["non_field_errors"][0]
    assert rest.post(url + "restore/").json() == created
    assert rest.post(url + "void/").status_code == 200


def test_a_restored_record_must_still_fit(rest):
    url, _ = create(rest, "inspections")
    rest.post(url + "void/")
    create(rest, "inspections")
    assert list(refusal(rest.post(url + "restore/"))) == ["performed_at"]


@pytest.mark.parametrize("route", NAMED)
def test_an_unused_named_record_is_deleted(rest, route):
    url, _ = create(rest, route)
    assert [rest.delete(url).status_code, rest.get(url).status_code] == [204, 404]


def test_a_vehicle_with_records_stays(rest):
    response = rest.delete(f"/api/v1/vehicles/{factories.event().vehicle_id}/")
    assert "“1001”" in refusal(response)["non_field_errors"][0]


def test_a_vehicle_goes_to_the_default_depot_unless_one_is_named(rest):
    create(rest, "depots")
    assert create(rest, "vehicles")[1]["depot"] == "North"
    url, named = create(rest, "vehicles", vehicle=43, depot="SOUTH", model="trolza")
    assert (named["vehicle"], named["depot"], named["model"]) == ("43", "South", "Trolza")
    assert rest.put(url, {"vehicle": "44"}).json()["depot"] == "South"


def test_only_an_accepted_vehicle_makes_the_first_depot(api, planner):
    refusal(post(api(planner), "vehicles", in_service="2024-01-02", retired="2024-01-01"))
    assert not Depot.objects.exists()
    create(api(planner), "vehicles")
    assert Vehicle.objects.get().depot == Depot.objects.get()


def test_equipment_lists_the_models_that_carry_it(rest):
    create(rest, "vehicle-models")
    url, created = create(rest, "equipment", vehicle_models=["solaris"])
    assert created["vehicle_models"] == ["Solaris"]
    assert "does not carry" in refusal(post(rest, "events", equipment="CB"))["equipment"][0]
    assert rest.patch(url, {"name": "Breaker"}).json()["vehicle_models"] == ["Solaris"]
    assert rest.patch(url, {"vehicle_models": []}).json()["vehicle_models"] == []


def test_an_event_is_open_only_when_marked_so_and_until_it_returns(rest):
    url, event = create(rest, "events", open=True)
    assert rest.put(url, event).json()["open"] is True
    assert rest.patch(url, {"kind": "fault"}).json()["open"] is True
    returned = rest.put(url, event | {"returned_at": "2024-03-01T10:00"}).json()
    assert returned["open"] is False
    assert list(refusal(rest.patch(url, {"open": True}))) == ["open"]
    assert rest.put(url, returned | {"returned_at": None}).json()["open"] is False
    assert not Event.objects.get().tracks_return
    assert rest.patch(url, {"open": True}).json()["open"] is True
    assert rest.patch(url, {"open": False}).json()["open"] is False
