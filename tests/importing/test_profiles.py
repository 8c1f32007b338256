import pytest

from fleet.models import Event, OdometerReading, Vehicle
from tests.importing.samples import events, outcome, stored

DELAYS = """
table = "events"
[columns]
vehicle = "Car"
equipment = "Code"
occurred_at = ["Report Date", "Date"]
time = "Time"
kind = "Min Delay"
[keep]
equipment = ["EU*"]
[drop]
vehicle = ["0", ""]
[kind]
fault = ["0"]
failure = ["*"]
"""
LOG = """Date,Time,Code,Min Delay,Car
2024-01-31,08:00,EUDO,0,5001
2024-01-31,09:00,eudo,10,5001
no date,10:00,MUI,3,5002
2024-01-31,11:00,EUBK,3,0
2024-01-31,12:00,EUBK,3,
"""


def test_a_profile_maps_filters_and_classifies(load):
    summary = load(LOG, profile=DELAYS)
    assert outcome(summary) == {"added": 2, "filtered": 3}
    assert stored() == [("5001", "EUDO", "2024-01-31 08:00"), ("5001", "EUDO", "2024-01-31 09:00")]
    assert [event.kind for event in Event.objects.order_by("pk")] == ["fault", "failure"]
    assert (summary.new_vehicles, summary.new_equipment_types) == (["5001"], ["EUDO"])


def test_a_file_in_our_own_layout_may_come_along(load):
    load(LOG, "vehicle,depot\n5001,North", profile=DELAYS)
    assert Vehicle.objects.get().depot.name == "North"


def test_a_missing_mapped_column_is_named(refusal):
    assert "lacks the column “Min Delay”" in refusal(LOG.replace("Min ", ""), profile=DELAYS)


def test_constants_and_miles(load):
    profile = """distance_unit = "miles"
        [columns]
        odometer_km = "miles"
        [constants]
        read_at = 1984-03-01
        vehicle = 9"""
    load("vehicle,miles\n4338,1000", profile=profile)
    reading = OdometerReading.objects.get()
    assert (reading.vehicle.number, reading.when) == ("4338", "1984-03-01")
    assert reading.odometer_km == pytest.approx(1609.344)


def test_filtered_rows_keep_their_place(load):
    log = events("1,TED,2024-01-31,fault", "1,TED,2024-01-31,failure", extra="kind")
    load(log, profile='[keep]\nkind = "failure"')
    assert outcome(load(log)) == {"added": 1, "unchanged": 1}


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        ('tabel = "events"', "key “tabel”"),
        ('table = "buses"', "table “buses”"),
        ('table = "events"\n[columns]\nread_at = "Day"', "field “read_at”"),
        ('[columns]\nroute = ["5*"]', "field “route”"),
        ('[kind]\nbroken = ["*"]', "kind “broken”"),
        ('distance_unit = "leagues"', "“leagues”"),
        ("date_order = 3", "date_order “3”"),
        ('encoding = "base64"', "encoding “base64”"),
        ("[drop]\nvehicle = [0]", "[drop] vehicle must be text"),
        ("[constants]\nvehicle = [1]", "[constants] vehicle"),
        ('columns = "all"', "must be a section"),
        ('[columns]\ncode = "A"\nread_at = "B"', "different tables"),
        ("table = ", "not TOML"),
    ],
)
def test_a_bad_profile_is_refused_by_name(refusal, profile, cause):
    message = refusal(LOG, profile=profile)
    assert "p.toml" in message
    assert cause in message
