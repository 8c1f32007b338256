"""Tables as people lay them out, each as a text file and as a workbook."""

import io
from datetime import date, datetime, time

import numpy as np
import pytest

from fleet.importing import ImportRefusedError, ImportSummary, Profile
from fleet.importing.cells import Measure, cell_text
from fleet.importing.errors import Place
from fleet.importing.reading import tables
from fleet.importing.reading.files import Source, dump_sources, load_sources, read_file, tables_of
from fleet.importing.reading.sheet import Sheet
from fleet.models import OdometerReading
from tests.importing.samples import HEADER, events, outcome, stored, warned
from tests.importing.writers import as_text, as_xlsx

A, B, C = "2024-04-03", "2024-04-09", "2024-04-11"


def tables_in(path, summary=None, **keys):
    (source,) = read_file(path, path.name, Profile())
    return tables_of(source, Profile(**keys), summary or ImportSummary())


def cells(found, *names):
    columns = ([table.column(name).array() for name in names] for table in found)
    return [tuple(map(cell_text, row)) for own in columns for row in zip(*own, strict=True)]


@pytest.fixture(params=["csv", "xlsx"])
def read(request, write):
    """The tables in some lines, whose cells are separated by commas."""

    def read(*lines, summary=None, **keys):
        rows = [line.split(",") for line in lines]
        content = as_text(rows, ";") if request.param == "csv" else as_xlsx(rows)
        return tables_in(write(content, f"log.{request.param}"), summary, **keys)

    return read


@pytest.mark.parametrize(
    "total",
    [
        "204 Total,,,160,",
        "Subtotal 204,,,$160.00,",
        "T-7,Total,,160,",
        ",,Grand Total:,160,",
        ",Brakes Total,,160,",
        "204,,Zwischensumme,160 €,",
        "204 Ergebnis,,2,160,",
        "Итого по вагону 204,,,160,",
        "Общий итог,,,160,",
        "Total général,,,160,",
        f"Total,,{A},160,",
        f",,{A} Total,160,",
        ",,,160,Suma",
        "Total: 2 jobs,,,,",
        "Bus 204 total: 2,,,,",
    ],
)
def test_totals_are_passed_over_in_any_column_and_word_order(read, total):
    summary = ImportSummary()
    lines = f"{HEADER},cost,description", f"204,Air,{A},1,", total, *[f"205,Air,{B},1,"] * 2
    assert cells(read(*lines, summary=summary), "vehicle") == [("204",), ("205",), ("205",)]
    assert summary.inferred == ["totals"]
    assert len(read(*lines, turn_off=("totals",))[0].numbers) == 4


@pytest.mark.parametrize(
    "row",
    [
        f"204,Gesamt,{A},1,Total",
        "204,Air,,160,Total loss of power",
        "204,Total brake failure,,,",
        f",Air,{A},160,Total loss of power",
    ],
)
def test_a_record_is_no_total_though_it_has_the_word(read, row):
    assert len(read(f"{HEADER},cost,description", row)[0].numbers) == 1


def test_totals_under_a_list(read):
    found = read("code,name", "SUM,Sump", "TC,Total counter", "Total,2")
    assert cells(found, "code") == [("SUM",), ("TC",)]


def test_a_cell_that_repeats_a_header_does_not_make_its_row_a_suspect(read, monkeypatch):
    asked, recognise = [], tables.recognise
    monkeypatch.setattr(
        tables, "recognise", lambda *given: asked.append(given) or recognise(*given)
    )
    (table,) = read(HEADER, *(f"T-{number},VEHICLE,April 3 2024" for number in range(30)))
    assert (len(table.numbers), len(asked)) == (30, 1)


@pytest.mark.parametrize(
    ("lines", "date_label", "odometer_label"),
    [
        (
            [f"{HEADER},odometer", ",,dd.mm.yyyy,miles"],
            "occurred_at (dd.mm.yyyy)",
            "odometer (miles)",
        ),
        ([f"{HEADER},odometer", "No.,-,UTC,[mi]"], "occurred_at (UTC)", "odometer (mi)"),
        ([f"{HEADER},Mileage", ",,,(mi)"], "occurred_at", "Mileage (mi)"),
        (
            [f"{HEADER},odometer", "No.,text,TT.MM.JJJJ,km"],
            "occurred_at (TT.MM.JJJJ)",
            "odometer (km)",
        ),
        (
            ["Vehicle,Equipment,Failure,Odometer", "No.,code,date,miles"],
            "Failure date",
            "Odometer miles",
        ),
        (["Vehicle,Failure,,Odometer", ",Component,Date,"], "Failure Date", "Odometer"),
        (["Вагон,Узел,Дата,Пробег", "Вагон,Узел,отказа,км"], "Дата отказа", "Пробег км"),
        (["vehicle,equipment,occurred_at (UTC),Odo [mi]"], "occurred_at (UTC)", "Odo [mi]"),
    ],
)
def test_headers_with_units_and_in_two_rows(read, lines, date_label, odometer_label):
    (table,) = found = read("Failures,,,", *lines, f"204,Air,{A},9", *lines, f"205,Air,{B},8")
    assert cells(found, "vehicle", "equipment", "occurred_at", "odometer_km") == [
        ("204", "Air", A, "9"),
        ("205", "Air", B, "8"),
    ]
    assert list(map(table.layout.label, ["occurred_at", "odometer_km"])) == [
        date_label,
        odometer_label,
    ]


def test_a_unit_that_is_not_known_leaves_its_column_unread(read):
    (table,) = read(f"{HEADER},odometer", ",,dd.mm.yyyy,nautical miles", f"204,Air,{A},9")
    assert table.layout.unknown_headers == ["odometer (nautical miles)"]


def test_a_group_of_headers_tells_its_dates_apart(read):
    lines = "Bus,Failure,,Returned,", ",Date,Time,Date,Time", f"1,{A},08:00,{B},09:00"
    assert cells(read(*lines), "occurred_at", "time", "returned_at") == [(A, "08:00", B)]
    lines = "Bus,Kind,Date,,", ",,Day,Month,Year", "1,fault,3,4,2024"
    assert cells(read(*lines), "occurred_at") == [(A,)]


@pytest.mark.parametrize("row", ["H,Hours,", "KM,,", "Depot,Shed,Tram"])
def test_the_first_record_of_a_list_is_no_part_of_its_header(read, row):
    assert cells(read("code,name,remark", row), "code") == [(row.split(",")[0],)]


@pytest.mark.parametrize(
    "mark", ["〃", '"', "''", "-//-", "Ditto", "do.", "то же", "dto.", "s.o.", "idem", "Ídem"]
)
def test_ditto_marks_repeat_the_cell_above(read, mark):
    lines = HEADER, f"204,Air,{A}", f"{mark},Doors,{mark}", f"{mark},{mark},{B}"
    assert cells(read(*lines), *HEADER.split(",")) == [
        ("204", "Air", A),
        ("204", "Doors", A),
        ("204", "Doors", B),
    ]
    assert cells(read(*lines, turn_off=("ditto",)), "vehicle")[1] == (mark,)


def test_typed_ditto_marks_do_not_quote_the_line_between_them(write):
    found = tables_in(write(events(f"204,Air,{A}", f'",Doors,{B}', f'",Horn,{C}')))
    assert cells(found, "vehicle", "equipment") == [("204", n) for n in ("Air", "Doors", "Horn")]


def test_a_ditto_mark_under_no_sound_row_is_bad(write):
    (table,) = tables_in(write(events(f"〃,Air,{A}", f"7,Air,{A}", "stuck", f"〃,Air,{B}")))
    assert (list(table.numbers), [row.number for row in table.broken]) == ([3], [2, 4, 5])


def test_empty_cells_are_filled_downwards_once_that_is_chosen(read):
    lines = "Bus,equipment,occurred_at", f"204,Air,{A}", f",Doors,{B}", "205,,", f",Air,{C}"
    with pytest.raises(ImportRefusedError, match="fill “Bus” downwards") as caught:
        read(*lines[:3], f"205,Air,{C}")
    assert caught.value.offer == {"fill_down": ["vehicle"]}
    assert 'fill_down = ["vehicle"]' in caught.value.hint
    for name in ("vehicle", "Bus"):
        found = read(*lines, fill_down=(name,))
        assert cells(found, "vehicle", "occurred_at") == [("204", A), ("204", B), ("205", C)]
    assert len(read(*lines, drop={"vehicle": ("",)})[0].numbers) == 4


def test_a_few_rows_with_no_vehicle_are_only_bad(load):
    rows = [f"{number or ''},Air,{A}" for number in (1, 2, 0, 3, 4, 5)]
    assert outcome(load(events(*rows), skip_bad_rows=True)) == {"added": 5, "rejected": 1}


def test_a_sheets_name_is_the_vehicle_once_that_is_chosen(load, workbook):
    own = [["Component", "Failure date"], ["Air", A], ["Total", 1]]
    path = workbook(**{"0204": own, "205": own, "Others": [HEADER.split(","), ["7", "Air", B]]})
    with pytest.raises(ImportRefusedError, match="named after its vehicle") as caught:
        load(path)
    assert caught.value.offer == {"sheet_name": "vehicle"}
    load(path, profile='sheet_name = "vehicle"')
    assert stored() == [("0204", "Air", A), ("205", "Air", A), ("7", "Air", B)]
    table = tables_in(path, sheet_name="vehicle")[0]
    assert (table.layout.headers[-1], table.row(0)) == ("vehicle", ["Air", A, "0204"])


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("day,month,year", "3,4,2024"),
        ("Jahr,Monat,Tag", "24,April,3."),
        ("День,Месяц,Год", "03,апреля,2024"),
        ("Mois,Jour,Année", "avr.,3,2024"),
    ],
)
def test_a_date_in_three_columns(read, headers, row):
    assert cells(read(f"vehicle,kind,{headers}", f"1,fault,{row}"), "occurred_at") == [(A,)]


@pytest.mark.parametrize("row", ["31,2,2024", "4,13,2024", ",4,2024", "Monday,4,2024", ",,"])
def test_three_columns_that_make_no_date_are_a_bad_row(refusal, row):
    message = refusal(f"vehicle,kind,Day,Month,Year\n1,fault,3,4,2024\n2,fault,{row}")
    assert "row 3, column “Day, Month, Year”" in message


def test_a_profile_maps_the_parts_of_a_date(load):
    profile = 'table = "events"\n[columns]\nday = "D"\nmonth = "M"\n[constants]\nyear = 2024'
    load("vehicle,equipment,D,M,time\n1,Air,3,4,", profile=profile)
    assert stored() == [("1", "Air", A)]


@pytest.mark.parametrize(
    "lines",
    [
        ["vehicle,Dec 2023,Jan 2024,February 2024"],
        ["Bus,Dec-23,Jan-24,Feb-24"],
        ["Вагон,декабрь 2023 г.,январь 2024 г.,февраль 2024 г."],
        ["Fahrzeug,12.2023,01.2024,02.2024"],
        ["vehicle,2023-12-01,2024-01-01,2024-02-01"],
        ["vehicle,2023-12-31,2024-01-31,2024-02-29"],
        [",2023,2024,", "vehicle,déc.,janv.,févr."],
        ["Odometers from 2023", "vehicle,Dic,Ene,Feb"],
    ],
)
def test_a_column_of_readings_for_each_month(read, lines):
    found = read(*lines, "1,9000,9500,9900", "2,7000,,7800", "Total,16000,9500,17700")
    assert cells(found, "vehicle", "read_at", "odometer_km") == [
        ("1", "2023-12-31", "9000"),
        ("1", "2024-01-31", "9500"),
        ("1", "2024-02-29", "9900"),
        ("2", "2023-12-31", "7000"),
        ("2", "2024-02-29", "7800"),
    ]
    assert found[0].row(0) == ["1", "2023-12-31", "9000"]


def test_monthly_readings_with_a_unit_for_each_vehicle(read):
    found = read("Bus,Unit,Odometer Jan 2024,Odometer Feb 2024", "1,mi,n/a,9000", "2,km,8000,-")
    assert cells(found, "odometer_km", "odometer_unit") == [("9000", "mi"), ("8000", "km")]


def test_monthly_readings_at_the_start_and_in_miles(load, workbook):
    rows = [["vehicle", date(2024, 1, 1), date(2024, 2, 1)], [1, 1000, 2000]]
    path = workbook(**{"Odometer miles": rows})
    found = tables_in(path, month_readings="start")
    assert cells(found, "read_at") == [("2024-01-01",), ("2024-02-01",)]
    load(path)
    readings = OdometerReading.objects.order_by("read_at").values_list("odometer_km", flat=True)
    assert list(readings) == pytest.approx([1609.344, 3218.688])


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["vehicle,Jan 2024,Feb 2024,Mar 2024", "1,5200,4900,5100"], "do not rise"),
        (["vehicle,Jan 2024,Feb 2024", "1,2,3"], "do not rise"),
        (["vehicle,Jan,Feb", "1,9000,9500"], "which year “Jan” is in"),
        (["Engine hours", "vehicle,Jan 2024,Feb 2024", "1,9000,9500"], "km, miles or hours"),
    ],
)
def test_doubtful_months_are_refused(read, lines, cause):
    with pytest.raises(ImportRefusedError, match=cause):
        read(*lines)


@pytest.mark.parametrize(
    "other", [[["Month", "Cost"], ["Jan", 5]], [["Bus", "Jan 2024", "Feb 2024"], [1, 3, 0]]]
)
def test_a_summary_beside_a_log_is_passed_over(load, workbook, other):
    summary = load(workbook(Log=[HEADER.split(","), [1, "Air", A]], Summary=other))
    assert outcome(summary) == {"added": 1}
    assert warned(summary, "“Summary”", "not read")


def test_a_formula_that_guards_leading_zeros(read):
    found = read(f"{HEADER},description", f'="0042",Air,{A},="x"')
    assert cells(found, "vehicle", "description") == [("0042", '="x"')]


def test_sources_are_kept_whole():
    row = ["ü\0", 1.5, date(2024, 4, 3), datetime(2024, 4, 3, 8), time(8), Measure(9.0, "mi")]
    sheet = Sheet.of_rows(
        Place("a.xlsx", "Log"), [row] * 300, hidden_rows=[2], unreadable=[(3, "?")]
    )
    (source,) = load_sources(dump_sources([Source("a.xlsx", [sheet], ["Note"], is_optional=True)]))
    (again,) = source.sheets
    assert (source.name, source.notices, source.is_optional) == ("a.xlsx", ["Note"], True)
    assert (again.place, again.row(299), again.numbers[-1]) == (sheet.place, row, 300)
    assert (again.hidden_rows, dict(again.unreadable)) == ([2], {3: "?"})


def test_sources_of_another_version_are_not_loaded():
    np.savez(other := io.BytesIO(), packing=0)
    for data in (other.getvalue(), other.getvalue()[:50], b"[0, []]", b""):
        with pytest.raises(ValueError, match="version"):
            load_sources(data)


def test_finding_tables_leaves_the_source_as_it_was(write):
    path = write(f"equipment,occurred_at\nAir,{A}\n〃,\nTotal,2")
    kept = dump_sources(sources := read_file(path, "7.csv", Profile()))
    profile = Profile(sheet_name="vehicle", fill_down=("occurred_at",))
    found = tables_of(sources[0], profile, ImportSummary())
    assert cells(found, *HEADER.split(",")) == [("7", "Air", A)] * 2
    assert sources[0].sheets[0].top() == load_sources(kept)[0].sheets[0].top()
