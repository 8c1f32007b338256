"""Typing errors, late entries, replaced odometers and miles, from the form to the distance."""

from datetime import date, timedelta
from itertools import permutations

import numpy as np
import pytest
from django.core.management import call_command

from fleet.models import Change, Event, OdometerReading
from fleet.records.odometers import doubt_about
from fleet.records.writing import void_record
from fleet.values.plausibility import track_of, typing_errors
from tests import factories
from tests.analysis.running import row
from tests.analysis.test_exposure import keep_log_through_january
from tests.records.helpers import errors, shown_values, submit, url


def read_every(days, values):
    start = date(2023, 1, 1)
    return [factories.reading(start + timedelta(days * n), km) for n, km in enumerate(values)]


def test_a_typing_error_is_saved_asked_about_and_corrected(staff_client):
    keep_log_through_january()
    read_every(10, [182_230, 183_230])
    values = {"vehicle": "1001", "equipment": factories.equipment().pk, "kind": "fault"}
    values |= {"date": "2023-01-31", "time": "00:00", "odometer_km": 1_842_300}
    address = submit(staff_client, "/events/add/?next=/events/", **values).url
    # 1,659,070 km in 20 days.
    assert "Is 1,842,300 km right?" in staff_client.get(address).text
    assert "82,954 km a day" in doubt_about(Event.objects.get())
    assert row()["exposure_km"] == pytest.approx(3100)

    submit(staff_client, f"{address}edit/", odometer_km=187_230)
    assert "km right?" not in staff_client.get(address).text
    assert row()["exposure_km"] == pytest.approx(1000 + 4000 + 5000 / 30)


@pytest.mark.parametrize(
    ("late", "cause"), [(900, "more before: 1,000 km"), (3100, "less later: 3,000 km"), (2900, "")]
)
def test_a_late_entry_is_checked_against_both_neighbours_in_any_order(late, cause):
    entries = [
        lambda number: factories.reading("2023-01-01", 1000, number),
        lambda number: factories.event("2023-01-11", number, odometer_km=late),
        lambda number: factories.inspection("2023-01-21", number, odometer_km=3000),
    ]
    answers = set()
    for number, order in enumerate(permutations(range(3))):
        records = {place: entries[place](str(number)) for place in order}
        answers.add(tuple(doubt_about(records[place]) for place in range(3)))
    [doubts] = answers
    assert cause in doubts[1] and any(doubts) == bool(cause)


@pytest.mark.parametrize("days", [7, 30])
@pytest.mark.parametrize("wrong", range(1, 5))
def test_the_vehicles_own_pace_exposes_one_wrong_digit(days, wrong):
    values = [180_000 + 200 * days * n + 10_000 * (n == wrong) for n in range(5)]
    doubted = [bool(doubt_about(reading)) for reading in read_every(days, values)]
    assert doubted == [n == wrong for n in range(5)]


def test_a_wrong_last_reading_does_not_change_the_distance():
    keep_log_through_january()
    read_every(7, [181_430, 182_130, 182_830, 183_530, 194_230])
    assert row()["exposure_km"] == pytest.approx(3100)


def test_a_long_trip_counts_once_the_next_reading_confirms_it():
    readings = read_every(7, [0, 700, 1400, 2100, 7000, 7700])
    assert not any(map(doubt_about, readings))


def test_uneven_but_true_readings_are_believed():
    random = np.random.default_rng(1)
    vehicle, day = np.repeat(np.arange(200), 50), np.tile(np.arange(50) * 7.0, 200)
    km = random.gamma(8, 1400 / 8, (200, 50)).cumsum(axis=1).ravel()
    track = track_of(vehicle, day, km, np.zeros(len(km), bool), np.full(len(km), np.nan))
    assert typing_errors(track).mean() < 0.001


def test_a_voided_value_and_a_day_with_no_time_raise_no_question():
    wrong = factories.reading("2023-01-01", 90_000)
    evening = factories.reading("2023-01-05", 1200)
    morning = factories.event("2023-01-05 08:00", odometer_km=1000)
    void_record(wrong)
    assert [doubt_about(record) for record in (wrong, evening, morning)] == ["", "", ""]


@pytest.mark.parametrize(("old", "distance"), [(1_000_000, 1000 + 2000 + 1100), ("", 3100)])
def test_a_new_odometer_keeps_the_distance_continuous(staff_client, old, distance):
    keep_log_through_january()
    read_every(10, [997_000, 998_000])
    values = {"vehicle": "1001", "date": "2023-01-21", "time": "", "odometer_km": 0}
    submit(staff_client, url("reading-add"), new_odometer="on", old_odometer_km=old, **values)
    factories.reading("2023-02-01", 1100)
    assert row()["exposure_km"] == pytest.approx(distance)
    assert not any(map(doubt_about, OdometerReading.objects.all()))


def test_an_old_value_needs_a_new_odometer(staff_client):
    values = {"vehicle": factories.vehicle().number, "odometer_km": 5, "old_odometer_km": 9}
    assert list(errors(submit(staff_client, url("reading-add"), **values))) == ["old_odometer_km"]


def test_forms_take_and_show_miles_and_km_are_stored(staff_client):
    factories.vehicle(odometer_unit="mi")
    assert "<span data-unit>miles" in staff_client.get(url("reading-add"), {"vehicle": "1001"}).text
    address = submit(staff_client, url("reading-add"), vehicle="1001", odometer_km=1000).url
    assert OdometerReading.objects.get().odometer_km == 1609.344
    assert "1,000 miles" in staff_client.get(address).text
    assert shown_values(staff_client, f"{address}edit/")["odometer_km"] == 1000

    imported = factories.reading(km=777)
    submit(staff_client, url("reading-edit", imported))
    assert not Change.objects.exists()


def test_files_give_the_unit_and_a_replacement_in_km(tmp_path):
    vehicles, readings = tmp_path / "vehicles.csv", tmp_path / "odometer.csv"
    vehicles.write_text("vehicle,odometer_unit\n7,miles\n")
    readings.write_text(
        "vehicle,read_at,odometer_km,new_odometer,old_odometer_km\n7,2023-01-21,12,yes,380000\n"
    )
    call_command("import", str(vehicles), str(readings))
    stored = OdometerReading.objects.values_list(
        "vehicle__odometer_unit", "odometer_km", "new_odometer", "old_odometer_km"
    )
    assert stored.get() == ("mi", 12, True, 380_000)
