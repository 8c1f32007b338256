import pytest

from fleet.models import Change, Event, Inspection
from tests import factories
from tests.visits.conftest import TODAY, day, state, visit


@pytest.fixture
def rest(api, staff):
    return api(staff)


def post(rest, address, **body):
    return rest.post(f"/api/v1/{address}/", body, content_type="application/json")


@pytest.fixture
def done(rest):
    """Two inspections, an odometer, a fault and a replacement, beside a failure of that moment."""
    factories.equipment("DOOR")
    made = visit(-1)
    work = {"faults": [{"equipment": "TED"}], "replacements": [{"equipment": "CB"}]}
    when = f"{TODAY}T07:00"
    assert post(rest, f"schedule/{made.pk}/complete", performed_at=when, odometer_km=900, **work)
    factories.event(f"{TODAY} 07:00")
    return made


def records():
    return [*Inspection.objects.all(), *Event.objects.exclude(kind="failure")]


def places():
    failure = Event.objects.get(kind="failure")
    assert (failure.vehicle.number, failure.when) == ("1001", f"{TODAY} 07:00")
    assert (len(records()), failure.voided_at) == (4, None)
    return {(each.vehicle.number, each.when, bool(each.voided_at)) for each in records()}


def histories():
    return {tuple(Change.of(each).values_list("action", flat=True)) for each in records()}


def test_a_wrong_date_moves_every_record(done, staff_client):
    address = f"/visits/{done.pk}/correct/"
    assert "Planned replacement" in staff_client.get(address).text
    staff_client.post(address, {"vehicle": "1001", "date": day(-4), "time": "09:30"})
    assert places() == {("1001", f"{day(-4)} 09:30", False)}
    assert histories() == {("corrected",)}
    assert state(done) == ("done", day(-4))
    assert done.closed_by


def test_a_wrong_vehicle_opens_this_visit_and_closes_that_one(done, rest):
    factories.vehicle("1002", odometer_unit="mi")
    other = visit(0, number="1002")
    assert post(rest, f"schedule/{done.pk}/correct", vehicle="1002").json()["state"] == "planned"
    assert places() == {("1002", f"{TODAY} 07:00", False)}
    assert state(other) == ("done", TODAY)
    assert Inspection.objects.exclude(odometer_km=None).get().odometer_km == 1448.4096


def test_a_refused_correction_moves_nothing(done, rest):
    factories.vehicle("1002", in_service=day(5))
    for body in ({"vehicle": "1002"}, {"performed_at": str(day(3))}, {"vehicle": "9"}):
        assert post(rest, f"schedule/{done.pk}/correct", **body).status_code == 400
    assert places() == {("1001", f"{TODAY} 07:00", False)}
    assert state(done) == ("done", TODAY)


def test_voiding_takes_every_record_and_restoring_one_brings_all_back(done, rest):
    assert post(rest, f"schedule/{done.pk}/void", reason="Never came").json()["overdue"]
    assert places() == {("1001", f"{TODAY} 07:00", True)}
    assert histories() == {("voided",)}
    assert post(rest, f"schedule/{done.pk}/void").status_code == 400
    post(rest, f"inspections/{records()[0].pk}/restore")
    assert places() == {("1001", f"{TODAY} 07:00", False)}
    assert state(done) == ("done", TODAY)


def test_the_records_follow_an_inspection_that_is_put_right_by_itself(done, rest):
    ted, breaker = (Inspection.objects.get(equipment__code=code) for code in ("TED", "CB"))
    body = {"performed_at": f"{day(-1)}T10:00"}
    rest.patch(f"/api/v1/inspections/{ted.pk}/", body, content_type="application/json")
    assert places() == {("1001", f"{day(-1)} 10:00", False)}
    assert state(done) == ("done", day(-1))
    post(rest, f"inspections/{ted.pk}/void")
    assert {each.equipment.code for each in records() if each.voided_at} == {"TED"}
    post(rest, f"inspections/{breaker.pk}/void")
    assert places() == {("1001", f"{day(-1)} 10:00", True)}
    assert state(done) == ("planned", None)
