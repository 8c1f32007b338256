"""`fleet.records.writing`, and the rules that it applies."""

from contextlib import contextmanager
from datetime import date
from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError

from fleet.models import Change, Event, Vehicle, VehicleModel
from fleet.records.signals import records_changed
from fleet.records.writing import (
    correct_record,
    create_record,
    delete_record,
    restore_record,
    void_record,
)
from tests import factories
from tests.records.helpers import utc, vehicle_in


@contextmanager
def refused_at(field):
    with pytest.raises(ValidationError) as caught:
        yield
    assert list(caught.value.message_dict) == [field]


@pytest.fixture
def announced():
    heard = []

    def listen(depot_ids, **kwargs):
        heard.append(depot_ids)

    records_changed.connect(listen)
    yield heard
    records_changed.disconnect(listen)


def test_a_clock_may_run_five_minutes_ahead(set_now):
    set_now("2024-03-01 08:00")
    factories.event("2024-03-01 08:05")
    with refused_at("occurred_at"):
        factories.event("2024-03-01 08:06")


def test_the_first_and_last_day_in_the_fleet_are_the_depots_days():
    depot = vehicle_in("Pacific/Auckland", "A1").depot
    factories.vehicle(depot=depot, in_service=date(2024, 3, 1), retired=date(2024, 3, 2))
    factories.event("2024-03-01 00:00")
    factories.inspection("2024-03-02 23:59")
    with refused_at("occurred_at"):
        factories.event("2024-02-29 23:59")
    with refused_at("performed_at"):
        factories.inspection("2024-03-03 00:00")


@pytest.mark.parametrize(
    ("field", "day"), [("in_service", "2024-03-02"), ("retired", "2024-02-29")]
)
def test_a_vehicles_dates_must_hold_its_records(field, day):
    vehicle = factories.event("2024-03-01 08:00").vehicle
    setattr(vehicle, field, date.fromisoformat(day))
    with refused_at(field):
        correct_record(vehicle)


def test_a_submission_sent_again_returns_the_first_record():
    submission = uuid4()
    assert factories.event(submission=submission) == factories.event(submission=submission)
    assert Event.objects.count() == 1


def test_two_equal_events_are_both_kept():
    assert [factories.event().sequence for _ in range(3)] == [0, 1, 2]


def test_corrections_keep_their_history_and_the_first_values(staff):
    vehicle_in("Pacific/Auckland")
    event = factories.event("2024-03-01 08:00", odometer_km=1)
    event.odometer_km = 2
    correct_record(event, staff)
    event.odometer_km, event.occurred_at = 3, utc("2024-02-29 20:00")
    correct_record(event)
    event.refresh_from_db()
    assert event.before_correction == {"odometer_km": 1, "occurred_at": "2024-03-01T08:00:00"}
    assert list(Change.of(event).values_list("made_by", "before", "after")) == [
        (
            "",
            {"odometer_km": 2, "occurred_at": "2024-03-01T08:00:00"},
            {"odometer_km": 3, "occurred_at": "2024-03-01T09:00:00"},
        ),
        ("staff", {"odometer_km": 1}, {"odometer_km": 2}),
    ]


def test_saving_the_same_values_is_no_correction(announced):
    event = factories.event()
    announced.clear()
    correct_record(event)
    assert (event.before_correction, Change.objects.count(), announced) == (None, 0, [])


def test_voiding_or_restoring_twice_is_noted_once():
    event = factories.event()
    for step in (void_record, void_record, restore_record, restore_record):
        step(event)
    assert [change.action for change in Change.of(event)] == ["restored", "voided"]


def test_a_move_is_announced_for_both_depots(announced):
    event, other = factories.event(), vehicle_in("Europe/Berlin", "B1")
    depots = {event.vehicle.depot_id, other.depot_id}
    event.vehicle = other
    correct_record(event)
    assert announced[-1] == depots


def test_a_refused_deletion_leaves_no_trace():
    event = factories.event()
    void_record(event)
    tram = create_record(VehicleModel(name="Tram"))
    event.equipment.vehicle_models.add(tram)
    factories.inspection()
    for record, users in [
        (event.vehicle, "events and inspections"),
        (event.vehicle.depot, "vehicles"),
        (event.equipment, "events"),
        (tram, "equipment types"),
    ]:
        with pytest.raises(ValidationError, match=rf"cannot be deleted, because it has {users}\."):
            delete_record(record)
    assert not Change.objects.filter(action="deleted").exists()


def test_names_match_in_any_case_but_zeros_count():
    vehicle = factories.vehicle("Straße  042")
    assert Vehicle.named(" STRASSE 042") == vehicle
    assert Vehicle.named("Straße 42") is None
