"""The awkward files of the outside data, each with the result that its README gives."""

import pytest

from fleet.importing import ImportRefusedError, import_files, load_profile
from fleet.importing.profile import parse_profile
from fleet.models import Depot, Event, Inspection, OdometerReading

DAY = "2024-04-03"


@pytest.fixture
def take(db, shared_data):
    def take(name, profile="", **options):
        folder = shared_data / "hard-files"
        read = (
            load_profile(folder / profile) if profile.endswith(".toml") else parse_profile(profile)
        )
        return import_files([folder / name], read, **options)

    return take


def shown(*columns):
    readers = {
        "vehicle": lambda event: event.vehicle.number,
        "equipment": lambda event: event.equipment.code,
        "km": lambda event: event.odometer_km and round(event.odometer_km),
    }
    rows = [
        tuple(readers[name](e) if name in readers else getattr(e, name) for name in columns)
        for e in Event.objects.order_by("pk")
    ]
    return rows if len(columns) > 1 else [row[0] for row in rows]


@pytest.mark.parametrize(
    ("name", "profile", "columns", "expected"),
    [
        ("miles-format.xlsx", "", "km", [193_121]),
        ("unit-column.csv", "", "vehicle km", [("204", 193_121), ("205", 120_000)]),
        ("units-under-header.csv", "", "when km", [("2024-04-13", 193_121)]),
        ("units-in-cells.csv", "", "km", [193_121, 98_400]),
        ("utc-header.csv", "", "when", ["2024-07-01 01:30"]),
        ("zero-odometer.csv", "", "km", [None, 301_200, 306_900]),
        ("ditto.csv", "", "vehicle", ["204"] * 3),
        ("disguised-numbers.csv", "", "vehicle", ["0042", "0042", "1001", "1001"]),
        ("hidden.xlsx", "", "kind", ["failure"] * 2),
        ("placeholders.csv", "", "km", [None, None]),
        (
            "free-text.csv",
            "free-text.toml",
            "vehicle equipment",
            [("204", "Brakes"), ("205", "Brakes"), ("207", "Other")],
        ),
        ("fill-down.csv", 'fill_down = "vehicle"', "vehicle", ["204", "204", "205"]),
        ("sheet-per-vehicle.xlsx", 'sheet_name = "vehicle"', "vehicle", ["204", "205"]),
        ("subtotals.csv", "", "vehicle cost", [("204", 120), ("204", 40), ("205", 55)]),
        ("web-report.xls", "", "vehicle equipment", [("0204", "Doors & ramps")]),
        ("clock-forms.csv", "", "when", [f"{DAY} 08:30", f"{DAY} 08:30", "2024-04-04 00:00"]),
        ("split-date.csv", "", "when", [DAY]),
        ("stray-quote.csv", "", "description", ['3/4" hose split, replaced', "tested"]),
    ],
)
def test_the_events(take, name, profile, columns, expected):
    Depot.objects.create(name="Berlin", time_zone="Europe/Berlin")
    take(name, profile)
    assert shown(*columns.split()) == expected
    assert take(name, profile).added == 0


@pytest.mark.parametrize(
    ("name", "key"), [("fill-down.csv", "fill_down"), ("sheet-per-vehicle.xlsx", "sheet_name")]
)
def test_a_refusal_offers_the_choice(take, name, key):
    with pytest.raises(ImportRefusedError) as refusal:
        take(name)
    assert key in refusal.value.offer and key in refusal.value.hint


def test_order_numbers_restart(take):
    take("numbers-2023.csv")
    take("numbers-2024.csv")
    assert shown("when") == ["2023-03-14", "2024-02-26"]


def test_several_in_a_cell(take):
    summary = take("several-in-a-cell.csv", skip_bad_rows=True)
    assert shown("equipment") == ["Brakes", "Doors", "Brakes", "Doors"]
    assert ([row.number for row in summary.rejected_rows()], summary.new_vehicles) == (
        [5, 6],
        ["204", "205"],
    )


def test_services_and_repairs(take):
    take("services-and-repairs.csv")
    assert shown("kind") == ["failure", "fault"]
    assert [visit.equipment is None for visit in Inspection.objects.order_by("pk")] == [True, False]


@pytest.mark.parametrize(("profile", "days"), [("", {29, 31}), ('month_readings = "start"', {1})])
def test_odometers_by_month(take, profile, days):
    assert take("odometer-by-month.xlsx", profile).added == 5
    assert {reading.read_at.day for reading in OdometerReading.objects.all()} == days
