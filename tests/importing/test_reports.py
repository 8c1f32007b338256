"""Tables as reports print them, and the rarer ways of writing a date, a unit or a vehicle."""

from datetime import date, datetime

import pytest

from fleet.importing import ImportRefusedError, Profile
from fleet.importing.cells import CellError
from fleet.importing.checking.dates import read_moment, zone_in
from fleet.importing.storing.names import Names
from tests.importing.samples import HEADER, events
from tests.importing.writers import as_xlsx, read_back

DAY = "2024-04-13"


@pytest.fixture
def read(write):
    def read(text, name, **keys):
        return [row.get(name) for row in read_back(write(text), Profile(**keys))]

    return read


@pytest.mark.parametrize(
    "cell",
    ["13APR2024:08:30:00", "08:30 13 Apr 2024", "Sat Apr 13 08:30:00 2024", "13.IV.2024 8-30"],
)
def test_rarer_dates(cell):
    assert read_moment(cell) == datetime.fromisoformat(f"{DAY} 08:30")


@pytest.mark.parametrize("cell", [f"{DAY} 08:30-09:30", "1900-01-01", date(1905, 7, 2)])
def test_a_span_a_filler_and_a_year_in_a_cell_for_dates_are_no_dates(cell):
    with pytest.raises(CellError):
        read_moment(cell)


def test_a_short_year_after_points_is_last(read):
    assert read(events("1,A,13.04.24"), "occurred_at") == [date(2024, 4, 13)]


@pytest.mark.parametrize(
    ("note", "hours"), [("CET", 2), ("МСК", 3), ("UTC −5", -5), ("America/New_York", -4)]
)
def test_zones_in_a_header(note, hours):
    zone = zone_in(f"Date ({note})")
    assert zone.utcoffset(datetime.fromisoformat(DAY)).total_seconds() == hours * 3600


@pytest.mark.parametrize(
    ("title", "headers", "cells", "km"),
    [
        ("", "odometer,Measure", "100,mi", 160.9344),
        ("Readings in miles", "odometer", "100", 160.9344),
        ("Miles Platting depot", "odometer", "100", 100),
        ("", "Пробег (тыс. км)", "120", 120_000),
        ("", "odometer", "１２０．５", 120.5),
    ],
)
def test_units_of_a_meter(read, title, headers, cells, km):
    text = f"{title}\nvehicle,read_at,{headers}\n1,{DAY},{cells}\n"
    assert read(text, "odometer_km") == [pytest.approx(km)]


@pytest.mark.parametrize("row", ["Page 1 of 2,,,", "---,---,---,---", "by Smith,,,", ",,,5"])
def test_footers_and_bare_sums_are_not_filled_down(read, row):
    text = events(f"204,A,{DAY},5", row, f",B,{DAY},6", extra="cost")
    assert read(text, "vehicle", fill_down=("vehicle", "occurred_at")) == ["204", "204"]


def test_a_list_takes_no_heading_or_second_table_for_vehicles(read):
    text = "vehicle,depot,model\n1,2,3\nTrams,,\n204,N,X\n2 vehicles,,\n"
    assert read(text, "vehicle") == ["204"]
    assert read("vehicle,depot\n204,N\n\ncode,name\nAIR,Air\n", "code") == [None, "AIR"]


@pytest.mark.parametrize(
    "text",
    [
        "vehicle,year,Nov,Dec\n1,2023,1000,\n1,2024,,9000\n",
        "2023\nvehicle,Nov,Dec\n1,1000,\nYear 2024,,\nvehicle,Nov,Dec\n1,,9000\n",
    ],
)
def test_bare_months_take_their_own_year(read, text):
    assert read(text, "read_at") == [date(2023, 11, 30), date(2024, 12, 31)]


@pytest.mark.parametrize("top", ["2024\nvehicle,Dec,Jan", "Printed 2025-01-05\nvehicle,Jan,Feb"])
def test_a_doubtful_year_is_not_guessed(read, top):
    with pytest.raises(ImportRefusedError, match="which year"):
        read(f"{top}\n1,1000,2000\n", "read_at")


def test_whole_lines_in_one_column(write):
    (row,) = read_back(write(as_xlsx([[HEADER], [f"204,Air,{DAY}"]]), "log.xlsx"))
    assert row == {"vehicle": "204", "equipment": "Air", "occurred_at": date(2024, 4, 13)}


def test_a_legend_refuses_no_workbook(workbook):
    log, legend = [HEADER.split(","), ["204", "Air", DAY]], [["equipment", "kind"], ["Air", "x"]]
    path = workbook(Log=log, Lists=legend, Summary=[["vehicle", "failures"], ["204", 1]])
    assert [row["vehicle"] for row in read_back(path)] == ["204"]


@pytest.mark.parametrize("cell", ["２０４", "\u200e204", "Bus: 204", "204 (continued)"])
def test_a_disguised_vehicle_stays_only_if_it_is_stored_so(cell):
    assert Names(lambda name: False, []).undisguised(cell) == "204"
    assert Names(lambda name: True, []).undisguised(cell) == cell


@pytest.mark.parametrize("cell", ["unknown", "Alle Busse", "204 or 205", DAY])
def test_what_names_no_one_vehicle(cell):
    with pytest.raises(CellError):
        Names(lambda name: False, []).check_one_vehicle(cell)
