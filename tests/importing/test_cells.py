"""What people type into single cells: units, marks for “not known”, clocks and several names."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from fleet.importing import stamps
from fleet.importing.cells import objects
from fleet.importing.checking.dates import plain_moments
from fleet.models import Depot, EquipmentType, Event, OdometerReading, Vehicle
from fleet.values.localtime import to_instant
from tests import factories
from tests.importing.samples import events, outcome, stored, warned

MILES = 193_121.28  # 120,000 of them


def values(name):
    return list(Event.objects.order_by("pk").values_list(name, flat=True))


def column(header, *cells):
    return events(*(f'{n},A,2024-04-03,"{cell}"' for n, cell in enumerate(cells, 1)), extra=header)


@pytest.mark.parametrize(
    ("header", "cells", "field", "meant"),
    [
        ("odometer", ["120,000 mi", "98,400 km", "5km"], "odometer_km", [MILES, 98_400, 5]),
        ("odometer", ["120 000 Meilen", "98 400,5 км"], "odometer_km", [MILES, 98_400.5]),
        ("Odometer (miles)", ["120000", "7 km"], "odometer_km", [MILES, 7]),
        ("delay_minutes", ["15", "2 h", "1h30", "0:07:30"], "delay_minutes", [15, 120, 90, 7.5]),
        ("labour_hours", ["1:30", "45 min", "2 Std."], "labour_hours", [1.5, 0.75, 2]),
        ("downtime_hours", ["2 days", "1 day, 2:00:00"], "downtime_hours", [48, 26]),
        ("cost", ["$1,200.50", "($14.00)", "-$3"], "cost", [1200.5, -14, -3]),
        ("cost", ["1.200,50 €", "12,- "], "cost", [1200.5, 12]),
    ],
)
def test_units_in_cells(load, header, cells, field, meant):
    load(column(header, *cells))
    assert values(field) == pytest.approx(meant)


def test_a_header_gives_the_unit_of_a_chosen_column(load):
    load(column("Down (min)", "90"), profile='[columns]\ndowntime_hours = "Down (min)"')
    assert values("downtime_hours") == [1.5]


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("odometer", "120 m", "not a number in km, mi"),
        ("delay_minutes", "1:30", "hours or minutes"),
        ("labour_hours", "-1", "greater than or equal to 0"),
        ("cost", "about 5", "not an amount of money"),
    ],
)
def test_a_doubtful_amount_is_a_bad_row(refusal, header, cell, cause):
    assert cause in refusal(column(header, cell))


def test_a_column_of_units_and_engine_hours(load):
    rows = [f"{n},A,2024-04-03,120000,{unit}" for n, unit in enumerate(["mi", "KM", "Hours"], 1)]
    rows += ["4,A,2024-04-03,1270.5 h,", "4,A,2024-05-03,1300,"]
    summary = load(events(*rows, extra="odometer_km,odometer_unit"))
    assert values("odometer_km") == [pytest.approx(MILES), 120_000, None, None, None]
    assert warned(summary, "engine hours", "Rows like this: 3")


def test_a_reading_in_hours_is_left_out(load):
    summary = load("vehicle,read_at,odometer_km\n1,2024-04-03,1270.5 h\n2,2024-04-03,900")
    assert (outcome(summary), summary.new_vehicles) == ({"added": 1, "filtered": 1}, ["2"])


@pytest.mark.parametrize(
    "mark", ["N/A", "-", "?", "unknown", "н/д", "k.A.", "inconnu", "s/d", "..."]
)
def test_not_known_is_an_empty_cell(load, mark):
    extra = "odometer_km,returned_at,reference,cost,found_at,model"
    summary = load(events(f"1,A,2024-04-03{f',{mark}' * 6}", extra=extra))
    columns = ("odometer_km", "returned_at", "reference", "cost", "found_at", "vehicle__model")
    assert Event.objects.values_list(*columns).get() == (None, None, "", None, "", None)
    assert summary.inferred == ["placeholders"]


def test_an_inference_can_be_turned_off(refusal):
    assert "“N/A” is not a number" in refusal(
        column("odometer", "N/A"), profile='turn_off = "placeholders"'
    )


@pytest.mark.parametrize(
    ("later", "profile", "meant"),
    [("301200", None, None), ("2900", None, 0), ("301200", 'turn_off = ["zero_odometer"]', 0)],
)
def test_an_odometer_of_0_is_believed_only_on_a_new_vehicle(load, later, profile, meant):
    load(
        events("1,A,2024-04-03,0", f"1,A,2024-04-20,{later}", extra="odometer_km"), profile=profile
    )
    assert values("odometer_km")[0] == meant


def test_a_reading_of_0_is_believed_on_a_new_odometer_and_on_joining(load):
    fleet = "vehicle,in_service,joined_new\n3,2024-04-01,yes"
    rows = "1,2024-04-03,0,no\n2,2024-04-03,0,yes\n3,2024-04-03,0,no"
    load(f"vehicle,read_at,odometer_km,new_odometer\n{rows}", fleet)
    assert sorted(reading.vehicle.number for reading in OdometerReading.objects.all()) == ["2", "3"]


def clocks(*cells):
    return column("Clock", *cells), '[columns]\ntime = "Clock"'


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        (["0830", "830", "30", "2400"], ["03 08:30", "03 08:30", "03 00:30", "04 00:00"]),
        (["8.30", "8.3", "14,05", "9"], ["03 08:30", "03 08:30", "03 14:05", "03 09:00"]),
        (
            ["8h30", "8 Uhr", "8.30 pm", "0830 hrs"],
            ["03 08:30", "03 08:00", "03 20:30", "03 08:30"],
        ),
        (["24:00:00", "08.30.15", "23:30+02:00"], ["04 00:00", "03 08:30", "03 21:30"]),
    ],
)
def test_forms_of_clocks(load, cells, meant):
    log, profile = clocks(*cells)
    load(log, profile=profile)
    assert [when[8:] for *_, when in stored()] == meant


@pytest.mark.parametrize("cells", [["8.5", "9.25"], ["8.30", "9.75"], ["8"], ["24:30"], ["0860"]])
def test_what_may_not_be_a_clock_is_a_bad_row(refusal, cells):
    log, profile = clocks(*cells)
    assert "row 2, column “Clock”" in refusal(log, profile=profile)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2024-04-30 24:00", "2024-05-01 00:00"),
        ("13.04.2024 8.30", "2024-04-13 08:30"),
        ("2024-04-13 0830", "2024-04-13 08:30"),
        ("202404130830", "2024-04-13 08:30"),
    ],
)
def test_clocks_beside_the_date(load, text, meant):
    load(events(f"1,A,{text}"))
    assert stored()[0][2] == meant


@pytest.mark.parametrize(
    ("header", "more", "meant"),
    [
        ("When (UTC)", "", "2024-07-01 01:30"),
        ("when_utc", "", "2024-07-01 01:30"),
        ("When GMT+3", "", "2024-06-30 22:30"),
        ("When (UTC)", 'turn_off = ["header_zone"]', "2024-06-30 23:30"),
        ("When", 'time_zone = "Europe/London"', "2024-07-01 00:30"),
    ],
)
def test_the_files_clock_may_not_be_the_depots(load, header, more, meant):
    Depot.objects.create(name="Berlin", time_zone="Europe/Berlin")
    log = f"vehicle,equipment,{header}\n1,A,2024-06-30 23:30\n2,A,2024-06-30"
    load(log, profile=f'{more}\n[columns]\noccurred_at = "{header}"')
    assert [when for *_, when in stored()] == [meant, "2024-06-30"]


@pytest.mark.parametrize(
    ("form", "meant"), [("TT.MM.JJJJ", "2024-04-03"), ("mm/dd/yy", "2024-03-04")]
)
def test_a_header_may_spell_out_the_date_order(load, form, meant):
    load(
        f"vehicle,equipment,When {form}\n1,A,03.04.2024",
        profile=f'[columns]\noccurred_at = "When {form}"',
    )
    assert stored()[0][2] == meant


@pytest.mark.parametrize(
    "cell", ["Brakes; Doors", "brakes/doors", "Brakes + Doors", "Brakes und Doors"]
)
def test_several_known_types_in_a_cell_make_an_event_each(load, cell):
    factories.equipment("Doors")
    log = events("1,Brakes,2024-04-01", f"1,{cell},2024-04-03", "1,Doors & ramps,2024-04-05")
    assert outcome(load(log)) == {"added": 3}
    assert [code for _, code, _ in stored()] == ["Brakes", "Brakes", "Doors", "Doors & ramps"]
    assert outcome(load(log)) == {"unchanged": 3}


def test_a_stored_type_is_never_split(load):
    for code in ("A", "C", "A/C"):
        factories.equipment(code)
    load(events("1,A/C,2024-04-03"))
    assert (len(stored()), EquipmentType.objects.count()) == (1, 3)


@pytest.mark.parametrize(
    "cell",
    ["204/205", "204/206", "204 205", "204-205", "204,205", "301 & 302", "All", "alle", "various"],
)
def test_several_vehicles_in_a_cell_are_a_bad_row(load, cell):
    log = events("204,A,2024-04-01", "205,A,2024-04-01", f'"{cell}",A,2024-04-03')
    summary = load(log, skip_bad_rows=True)
    assert "row of its own" in summary.problem_lines[0]
    assert summary.new_vehicles == ["204", "205"]


def test_numbers_in_disguise_and_names_that_only_look_so(load):
    names = (
        "1001",
        "1 001",
        "1\xa0001",
        "1.001",
        '"1,001"',
        "'1001",
        "2 002",
        "423 001",
        "4021/4022",
        "T-7",
    )
    load(events(*(f"{name},A,2024-04-{day:02}" for day, name in enumerate(names, 1))))
    assert list(map(str, Vehicle.objects.order_by("pk"))) == [
        "1001",
        "2002",
        "423 001",
        "4021/4022",
        "T-7",
    ]


def test_plain_dates_in_bulk_are_read_as_python_reads_them():
    good = ["2024-02-29", "1899-12-31 23:59", "2024-01-31T08:30:59"]
    bad = ["2023-02-29", "2024-13-01", "2024-00-10", "2024-01-00", "2024/01/31", "2024-01-3é"]
    bad += ["2024-01-31 24:00", "2024-01-31 08:60", "2024-01-31x08:30", "0001-01-01"]
    found = plain_moments(objects(good + bad)).tolist()
    assert list(map(stamps.as_datetime, found[:3])) == list(map(datetime.fromisoformat, good))
    assert found[3:] == [stamps.NEVER] * len(bad)


@pytest.mark.parametrize("name", ["America/Sao_Paulo", "Australia/Lord_Howe", "Pacific/Apia"])
def test_whole_columns_follow_the_clock_changes(name):
    zone, start = ZoneInfo(name), datetime.fromisoformat("2011-01-01")
    clocks = [start + timedelta(minutes=45 * step) for step in range(12_000)]
    instants = stamps.in_utc(np.array(list(map(stamps.of, clocks))), zone)
    expected = [to_instant(clock, zone) for clock in clocks]
    assert list(map(stamps.as_datetime, instants.tolist())) == expected
    days = [(one.astimezone(zone).date() - datetime(1970, 1, 1).date()).days for one in expected]
    assert stamps.local_days(instants, zone).tolist() == days


@pytest.mark.parametrize("typed", ["'0042", "304.00"])
def test_a_name_that_is_stored_as_it_was_typed_is_found(load, typed):
    factories.event("2024-04-03", typed, "A")
    assert outcome(load(events(f"{typed},A,2024-04-03"))) == {"unchanged": 1}


def test_a_whole_number_with_a_decimal_is_that_number(load):
    log = events("1,13,2024-04-03,0.0", "1,13.0,2024-04-04,10.0", extra="kind")
    load(log, profile='[kind]\nfault = ["0"]\nfailure = ["*"]')
    assert (values("kind"), values("equipment__code")) == (["fault", "failure"], ["13", "13"])


def test_a_profile_is_not_refused_for_an_amount_that_it_did_not_choose(load):
    summary = load(column("cost", "5", "6", "1.2k"), profile='[columns]\nvehicle = "vehicle"')
    assert (summary.added, warned(summary, "“cost”", "not read")) == (3, True)


def test_no_vehicle_joins_decades_from_now(load):
    load("vehicle,in_service\n1,13.01.65")
    assert Vehicle.objects.get().in_service.year == 1965
