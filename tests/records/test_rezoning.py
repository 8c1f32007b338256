"""A new time zone keeps the clock times that people wrote down."""

import pytest
from django.core.exceptions import ValidationError

from fleet.models import Depot, Event, OdometerReading
from fleet.records.writing import correct_record
from tests import factories
from tests.records.helpers import utc, vehicle_in


def rezone(zone):
    depot = Depot.default()
    depot.time_zone = zone
    correct_record(depot)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Atlantic/Azores"])
def test_records_an_hour_apart_do_not_collide(zone):
    clocks = ["2024-03-01 10:00", "2024-03-01 09:00", "2024-03-01 08:00"]
    for clock in clocks:
        factories.reading(clock)
    rezone(zone)
    assert [reading.when for reading in OdometerReading.objects.all()] == clocks


def test_a_skipped_hour_does_not_put_the_return_first():
    factories.event("2024-03-31 02:30", returned="2024-03-31 03:10")
    rezone("Europe/Berlin")
    event = Event.objects.get()
    assert event.occurred_at == event.returned_at == utc("2024-03-31 01:30")


def test_events_that_a_skipped_hour_brings_together_are_named():
    factories.event("2024-03-31 02:30")
    factories.event("2024-03-31 03:30")
    with pytest.raises(ValidationError, match="The clocks change around 2024-03-31 03:30"):
        rezone("Europe/Berlin")
    assert [event.when for event in Event.objects.all()] == ["2024-03-31 03:30", "2024-03-31 02:30"]


def test_a_vehicle_that_moves_takes_its_clock_times_and_no_others():
    moving, staying = factories.event("2024-03-01"), factories.event("2024-03-01", "1002")
    moving.vehicle.depot = vehicle_in("Pacific/Auckland", "A1").depot
    correct_record(moving.vehicle)
    times = dict(Event.objects.values_list("pk", "occurred_at"))
    assert times == {moving.pk: utc("2024-02-29 11:00"), staying.pk: utc("2024-03-01 00:00")}
