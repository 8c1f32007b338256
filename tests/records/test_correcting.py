"""A record's own page, and correcting, voiding and restoring from it."""

import pytest

from fleet.models import Change
from fleet.records.writing import void_record
from tests import factories
from tests.records.helpers import errors, submit, url, utc, vehicle_in


def correct(client, event, **changes):
    response = submit(client, url("event-edit", event), **changes)
    event.refresh_from_db()
    return response


def test_a_correction_shows_in_the_history(staff_client):
    event = factories.event(odometer_km=1842300)
    correct(staff_client, event, odometer_km="184230", kind="fault")
    assert (event.odometer_km, event.kind) == (184230, "fault")
    text = staff_client.get(url("event-detail", event)).text
    assert "from <b>1,842,300</b> to <b>184,230</b>" in text
    assert "from <b>Failure</b> to <b>Fault</b>" in text
    assert "· staff" in text


@pytest.mark.parametrize(
    "values",
    [
        {"when": "2024-03-01 08:00:42", "returned": "2024-03-01 08:00:55"},
        {"when": "2024-10-27 02:30+01:00", "returned": "2024-10-27 02:45+01:00"},
        {"when": "2024-03-01"},
        {"when": "2024-03-01 08:00", "returned": "2024-03-02", "return_time_known": False},
        {"tracks_return": True, "odometer_km": 0},
    ],
)
def test_a_correction_leaves_untouched_values_alone(staff_client, values):
    vehicle_in("Europe/Berlin")
    event = factories.event(description="two\nlines", **values)
    times = (event.occurred_at, event.returned_at)
    correct(staff_client, event, kind="fault", description="two\r\nlines")
    assert (event.occurred_at, event.returned_at) == times
    assert event.before_correction == {"kind": "failure"}


def test_moving_a_record_to_a_vehicle_in_another_zone_keeps_its_clock_time(staff_client):
    event = factories.event("2024-03-01 08:00:42")
    vehicle_in("Pacific/Auckland", "A1")
    correct(staff_client, event, vehicle="A1")
    assert event.occurred_at == utc("2024-02-29 19:00:42")


def test_a_return_without_a_time_follows_a_later_departure(staff_client):
    event = factories.event(returned="2024-03-01 08:00", return_time_known=False)
    correct(staff_client, event, time="10:00")
    assert (event.when, event.when_returned) == ("2024-03-01 10:00", "2024-03-01")


def test_entering_the_return_closes_an_open_event(staff_client):
    event = factories.event(tracks_return=True)
    assert "still out" in staff_client.get(url("event-detail", event)).text
    correct(staff_client, event, return_date="2024-03-03", return_time="12:00")
    assert (event.is_open, event.returned_at) == (False, utc("2024-03-03 12:00"))


def test_a_refused_correction_changes_nothing(staff_client):
    event = factories.event(returned="2024-03-01 09:00")
    assert list(errors(correct(staff_client, event, time="10:00"))) == ["return_date"]
    assert event.when == "2024-03-01 08:00" and not Change.objects.exists()


def test_a_record_voided_meanwhile_is_not_corrected(staff_client):
    event = factories.event()
    void_record(event)
    values = {"vehicle": "1001", "equipment": event.equipment_id, "date": "2024-03-02"}
    response = staff_client.post(url("event-edit", event), values | {"kind": "fault"})
    assert "Restore it before you correct it" in response.text
    assert staff_client.get(url("event-edit", event)).url == url("event-detail", event)


@pytest.mark.parametrize("log", ["event", "inspection", "reading"])
def test_voiding_needs_a_reason_and_can_be_undone(staff_client, log):
    record = getattr(factories, log)()
    live = type(record).objects.live()
    assert list(errors(staff_client.post(url(f"{log}-void", record)))) == ["reason"]
    page = staff_client.post(url(f"{log}-void", record), {"reason": "Wrong bus"}, follow=True)
    assert "Wrong bus" in page.text and not live.exists()
    staff_client.post(url(f"{log}-restore", record))
    assert live.exists()


def test_a_restore_that_would_make_a_duplicate_says_so(staff_client):
    first = factories.inspection()
    void_record(first)
    factories.inspection()
    page = staff_client.post(url("inspection-restore", first), follow=True)
    assert "It cannot be restored. This inspection is recorded already." in page.text


def test_markup_stays_text_on_every_page(planner_client):
    door = "<b>door</b>"
    event = factories.event(number=door, code=door, description=door, reference=door)
    correct(planner_client, event, description=f"{door}!")
    void_record(factories.event(number=door), reason=door)
    pages = [url(name) for name in ("event-list", "event-add", "vehicle-list", "equipment-list")]
    pages += [url(f"event-{page}", event) for page in ("detail", "edit", "void")]
    pages += [url(f"vehicle-{page}", event.vehicle) for page in ("detail", "edit", "delete")]
    pages += [url("event-detail", event.others().get()), f"/events/?vehicle={door}x"]
    for address in pages:
        text = planner_client.get(address).text
        assert door not in text and "&lt;b&gt;door&lt;/b&gt;" in text, address


def test_voiding_returns_to_the_page_that_asked_for_it(staff_client):
    address = url("inspection-void", factories.inspection(code="TED")) + "?next=/inspections/"
    assert '<a href="/inspections/">Cancel' in staff_client.get(address).text
    page = staff_client.post(address, {"reason": "Logged twice"}, follow=True)
    assert page.redirect_chain == [("/inspections/", 302)]
    assert "Voided: Inspection, TED, vehicle 1001, 2024-03-01 04:00" in page.text


def test_a_voided_record_is_not_offered_for_voiding_again(staff_client):
    void_record(reading := factories.reading())
    assert staff_client.get(url("reading-void", reading)).url == url("reading-detail", reading)


@pytest.mark.parametrize(("km", "shown"), [(144089, "144089"), (12.5, "12.5")])
def test_a_number_is_shown_as_it_was_typed(staff_client, km, shown):
    text = staff_client.get(url("reading-edit", factories.reading(km=km))).text
    assert f'name="odometer_km" value="{shown}"' in text
