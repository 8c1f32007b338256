"""The forms that log an event, an inspection or an odometer reading."""

from datetime import date

import pytest

from fleet.models import Depot, Event, Inspection, OdometerReading, VehicleModel
from fleet.records.writing import create_record
from tests import factories
from tests.records.helpers import errors, shown_values, submit, url, utc, vehicle_in

ADD = "/events/add/"


@pytest.fixture
def log(staff_client):
    def send(**changes):
        factories.vehicle("1001")
        usual = {"vehicle": "1001", "kind": "failure", "date": "2024-03-01", "time": "08:00"}
        return submit(staff_client, ADD, equipment=factories.equipment().pk, **usual | changes)

    return send


def test_the_essential_fields_log_a_failure_with_unknown_downtime(log, staff):
    factories.vehicle("Т-7")
    response = log(vehicle=" т-7 ")
    event = Event.objects.get()
    assert response.url == f"/events/{event.pk}/"
    assert (event.vehicle.number, event.kind, event.logged_by) == ("Т-7", "failure", staff)
    assert (event.occurred_at, event.time_known) == (utc("2024-03-01 08:00"), True)
    assert (event.tracks_return, event.returned_at) == (False, None)


def test_the_form_opens_with_the_vehicle_and_its_depots_clock(staff_client, set_now):
    factories.event()
    vehicle_in("Pacific/Auckland", "A1")
    set_now("2024-06-30 20:15:42")
    text = staff_client.get(ADD, {"vehicle": "a1"}).text
    for part in ('value="A1"', 'value="2024-07-01"', 'value="08:15"', '<option value="A1">'):
        assert part in text
    assert "<details open" not in text


def test_an_untouched_now_is_now_for_a_vehicle_of_another_zone(staff_client, set_now):
    motor = factories.event().equipment
    vehicle_in("America/Toronto", "T1")
    set_now("2024-06-30 20:15")
    submit(staff_client, ADD, vehicle="T1", kind="fault", equipment=motor.pk)
    assert Event.objects.get(vehicle__number="T1").when == "2024-06-30 16:15"


@pytest.mark.parametrize(
    ("zone", "day", "clock", "stored"),
    [
        ("Pacific/Auckland", "2024-03-01", "08:00", "2024-02-29 19:00"),
        ("Pacific/Auckland", "2024-03-01", "", "2024-02-29 11:00"),
        ("Europe/Berlin", "2024-03-31", "02:30", "2024-03-31 01:30"),
        ("Europe/Berlin", "2024-10-27", "02:30", "2024-10-27 00:30"),
        ("UTC", "2024-03-01", "00:00", "2024-03-01 00:00"),
    ],
)
def test_times_are_read_on_the_depots_clock(log, zone, day, clock, stored):
    vehicle_in(zone)
    log(date=day, time=clock)
    event = Event.objects.get()
    assert (event.occurred_at, event.time_known) == (utc(stored), bool(clock))
    assert event.when.startswith(day)


@pytest.mark.parametrize(
    ("values", "is_open", "returned"),
    [
        ({"still_out": "on"}, True, ""),
        ({"return_date": "2024-03-02", "return_time": "09:30"}, False, "2024-03-02 09:30"),
        ({"return_date": "2024-03-01"}, False, "2024-03-01"),
        ({"still_out": "on", "return_date": "2024-03-02"}, False, "2024-03-02"),
    ],
)
def test_the_time_out_of_service(log, values, is_open, returned):
    log(**values)
    event = Event.objects.get()
    assert (event.tracks_return, event.is_open, event.when_returned) == (True, is_open, returned)


@pytest.mark.parametrize(
    ("values", "field", "cause"),
    [
        ({"date": "2024-06-02"}, "date", "in the future"),
        ({"date": "2023-12-31"}, "date", "before the vehicle joined"),
        ({"date": "0001-01-01"}, "date", "1900"),
        ({"date": "03/04/2024"}, "date", "valid date"),
        ({"time": "25:00"}, "time", "valid time"),
        ({"return_date": "2024-03-01", "return_time": "07:59"}, "return_date", "before it left"),
        ({"return_date": "2024-06-02"}, "return_date", "in the future"),
        ({"return_time": "09:00"}, "return_date", "date of the return"),
        ({"vehicle": "1002"}, "vehicle", "There is no vehicle “1002”"),
        ({"vehicle": ""}, "vehicle", "required"),
        ({"kind": ""}, "kind", "required"),
        ({"kind": "crash"}, "kind", "valid choice"),
        ({"odometer_km": "-1"}, "odometer_km", "greater than or equal to 0"),
        ({"odometer_km": "nan"}, "odometer_km", "Enter a number"),
        ({"description": "a\0b"}, "description", "Null characters"),
    ],
)
def test_a_bad_value_is_refused_at_its_field(log, set_now, values, field, cause):
    factories.vehicle(in_service=date(2024, 1, 1))
    set_now("2024-06-01 12:00")
    response = log(**values)
    [(name, [message])] = errors(response).items()
    assert name == field and cause in message and cause in response.text
    assert not Event.objects.exists()


def test_a_folded_part_opens_for_its_error(log):
    factories.event(reference="WO-1")
    response = log(reference="WO-1")
    assert list(errors(response)) == ["reference"]
    assert response.text.count("<details open") == 1


def test_equipment_that_the_model_does_not_carry_is_refused(log):
    bus, tram = (create_record(VehicleModel(name=name)) for name in ("Bus", "Tram"))
    factories.vehicle(model=bus)
    factories.equipment().vehicle_models.add(tram)
    assert list(errors(log())) == ["equipment"]


@pytest.mark.parametrize(
    ("page", "model"),
    [("event-add", Event), ("inspection-add", Inspection), ("reading-add", OdometerReading)],
)
class TestSendingAFormAgain:
    @pytest.fixture
    def sent(self, staff_client, page):
        factories.vehicle()
        values = {"vehicle": "1001", "equipment": factories.equipment().pk, "odometer_km": 500}
        values = shown_values(staff_client, url(page)) | values | {"description": "a\r\nb"}
        values["kind"] = "fault"
        staff_client.post(url(page), values)
        return values

    def test_save_tapped_twice_makes_one_record(self, staff_client, page, model, sent):
        response = staff_client.post(url(page), sent)
        assert response.url.endswith(f"/{model.objects.get().pk}/")

    def test_other_values_are_held_until_confirmed(self, staff_client, page, model, sent):
        changed = sent | {"date": "2024-03-01"}
        response = staff_client.post(url(page), changed)
        assert "This form was sent before" in response.text
        assert model.objects.count() == 1
        renewed = response.context["form"]["submission"].value()
        staff_client.post(url(page), changed | {"submission": renewed})
        assert model.objects.count() == 2


def test_an_inspection_covers_everything_and_is_logged_once(staff_client):
    factories.vehicle()
    values = {"vehicle": "1001", "date": "2024-03-01", "time": ""}
    submit(staff_client, url("inspection-add"), **values)
    again = submit(staff_client, url("inspection-add"), **values)
    assert errors(again) == {"date": ["This inspection is recorded already."]}
    assert Inspection.objects.get().equipment is None


def test_an_empty_site_says_what_comes_first_and_stays_empty(planner_client):
    text = planner_client.get(ADD).text
    assert url("vehicle-add") in text and "depotcast import FILE" in text
    assert not Depot.objects.exists()
