from datetime import date, datetime, time

import pytest
import xlsxwriter

from fleet.importing import ImportRefusedError
from fleet.models import Event, Vehicle
from tests.importing.samples import HEADER, outcome, stored, warned
from tests.importing.test_limits import edited
from tests.importing.writers import as_ods

HEADERS = HEADER.split(",")
DAY = date(2024, 1, 31)


def test_every_sheet_is_read_under_its_own_headers(load, workbook):
    path = workbook(
        January=[["Failures"], [], ["", *HEADERS], ["", 1042, "TED", DAY], ["", "Total", 1]],
        Empty=[],
        Notes=[["Kept by the night shift"]],
        February=[HEADERS[::-1], [date(2024, 2, 1), "CB", "0042"]],
        Fleet=[["vehicle", "depot"], ["1042", "North"]],
    )
    summary = load(path)
    assert stored() == [("1042", "TED", "2024-01-31"), ("0042", "CB", "2024-02-01")]
    assert Vehicle.named("1042").depot.name == "North"
    assert warned(summary, "Notes")
    assert not warned(summary, "Empty")


def test_midnight_among_times_is_a_time(load, workbook):
    rows = [[1, "TED", datetime(2024, 1, 30, 8)], [1, "TED", datetime(2024, 1, 31)]]
    load(workbook(Log=[HEADERS, *rows]))
    assert [when for *_, when in stored()] == ["2024-01-30 08:00", "2024-01-31 00:00"]


def test_a_time_column_joins_its_clock_part_to_the_date(load, workbook):
    clocks = [time(8, 5), "3:10 PM", datetime(2001, 1, 1, 9), date(2001, 1, 1), ""]
    rows = [[number, "TED", DAY, clock] for number, clock in enumerate(clocks)]
    load(workbook(Log=[[*HEADERS, "At"], *rows]), profile='[columns]\ntime = "At"')
    assert [when[11:] for *_, when in stored()] == ["08:05", "15:10", "09:00", "00:00", ""]


def test_an_error_names_sheet_row_and_column(refusal, workbook):
    message = refusal(workbook(May=[[], [], HEADERS, [1, "TED", 4500]]))
    assert "log.xlsx, sheet “May”, row 4, column “occurred_at”: “4500” is a number" in message


def test_a_formula_error_does_not_pass_for_an_empty_cell(refusal, workbook):
    def failed_lookup(sheet, row, column):
        sheet.write_formula(row, column, "=NA()", None, "#N/A")

    rows = [["vehicle", "performed_at", "equipment"], [1, DAY, failed_lookup]]
    assert "row 2, column “equipment”: “#N/A”" in refusal(workbook(Other=[], Visits=rows))


def test_a_merged_cell_belongs_to_each_of_its_rows(load, workbook):
    def merged(sheet, row, column):
        sheet.merge_range(row, column, row + 1, column, "fault")

    load(workbook(Log=[[*HEADERS, "kind"], [1, "TED", DAY, merged], [2, "TED", DAY]]))
    assert [event.kind for event in Event.objects.all()] == ["fault", "fault"]


def test_a_row_that_runs_past_the_headers_is_bad(load, workbook):
    rows = [[1, "TED", DAY, "more"], [2, "TED", DAY, "", "a note at the side"]]
    summary = load(workbook(Log=[HEADERS, *rows]), skip_bad_rows=True)
    assert outcome(summary) == {"added": 1, "rejected": 1}
    assert warned(summary, "Column number 5")


def test_a_sheet_with_some_of_our_headers_is_refused(refusal, workbook):
    path = workbook(Good=[HEADERS, [1, "TED", DAY]], Bad=[["vehicle", "equipment", "day"]])
    assert "sheet “Bad”" in refusal(path)


def test_places_are_counted_over_the_whole_file(load, workbook):
    sheet = [HEADERS, [1, "TED", DAY]]
    assert outcome(load(workbook(First=sheet, Second=sheet))) == {"added": 2}


def test_another_sheet_can_settle_the_date_order(load, workbook):
    load(workbook(A=[HEADERS, [1, "TED", "31/03/2024"]], B=[HEADERS, [1, "TED", "03/04/2024"]]))
    assert stored()[1][2] == "2024-04-03"


def test_a_damaged_workbook_is_refused(refusal, workbook, write):
    half = workbook(Log=[HEADERS]).read_bytes()[:2000]
    assert "damaged" in refusal(write(half, "half.xlsx"))


def written(path, fill):
    with xlsxwriter.Workbook(path) as book:
        fill(book)
    return path


@pytest.fixture
def partly_hidden(tmp_path):
    def fill(book):
        for name, vehicles in (("Log", "12"), ("Example", "9")):
            sheet = book.add_worksheet(name)
            for row, cells in enumerate([HEADERS, *([v, "TED", "2024-01-31"] for v in vehicles)]):
                sheet.write_row(row, 0, cells)
        sheet.hide()
        book.worksheets()[0].set_row(2, options={"hidden": True})
        book.worksheets()[0].set_column(1, 1, options={"hidden": True})

    return written(tmp_path / "log.xlsx", fill)


def test_hidden_rows_are_read_and_hidden_sheets_are_not(load, partly_hidden):
    summary = load(partly_hidden)
    assert [vehicle for vehicle, *_ in stored()] == ["1", "2"]
    assert summary.inferred == ["hidden_rows", "hidden_sheets"]
    assert warned(summary, "Hidden rows", ": 3.")
    assert warned(summary, "Hidden columns", "“equipment”")
    assert warned(summary, "“Example”", "hidden")


def test_a_profile_turns_both_around(load, partly_hidden):
    load(partly_hidden, profile='turn_off = ["hidden_rows", "hidden_sheets"]')
    assert [vehicle for vehicle, *_ in stored()] == ["1", "9"]


def test_a_table_on_a_hidden_sheet_alone_is_offered(load, tmp_path):
    def fill(book):
        book.add_worksheet().write(0, 0, "Cover")
        (sheet := book.add_worksheet()).write_row(0, 0, HEADERS)
        sheet.hide()

    with pytest.raises(ImportRefusedError) as caught:
        load(written(tmp_path / "log.xlsx", fill))
    assert caught.value.offer == {"turn_off": ["hidden_sheets"]}


def formatted(path, vehicle_format, odometer_format):
    def fill(book):
        (sheet := book.add_worksheet()).write_row(0, 0, [*HEADERS, "odometer"])
        sheet.write(1, 0, 42, book.add_format({"num_format": vehicle_format}))
        sheet.write_row(1, 1, ["TED", "2024-01-31"])
        sheet.write(1, 3, 1000, book.add_format({"num_format": odometer_format}))

    return written(path / "log.xlsx", fill)


@pytest.mark.parametrize(
    ("code", "km"),
    [
        ('#,##0 "mi"', 1609.344),
        (r"0.0\ \m\i\l\e\s;[Red]-0", 1609.344),
        ('General" Meilen"', 1609.344),
        ("#,##0 [$миль]", 1609.344),
        ('0 "km"', 1000),
        ("#,##0_);(#,##0)", 1000),
    ],
)
def test_a_number_format_can_show_the_unit(load, tmp_path, code, km):
    load(formatted(tmp_path, '"Bus "0', code))
    assert Event.objects.get(vehicle__number="42").odometer_km == pytest.approx(km)


@pytest.mark.parametrize(
    ("profile", "number"), [(None, "0042"), ('turn_off = ["disguised_numbers"]', "42")]
)
def test_a_number_format_can_show_leading_zeros(load, tmp_path, profile, number):
    load(formatted(tmp_path, "0000", "0"), profile=profile)
    assert Vehicle.objects.get().number == number


def test_a_formatted_number_finds_the_vehicle_that_is_stored_without_zeros(load, tmp_path):
    book = formatted(tmp_path, "0000", "0")
    load(book, profile='turn_off = ["disguised_numbers"]')
    assert (load(book).added, Vehicle.objects.get().number) == (0, "42")


def test_ods_shows_units_and_hides_rows_too(load, write):
    data = as_ods([[*HEADERS, "odometer"], [1, "TED", DAY, 1000]])
    shown = b'value="1000"><text:p>1,000 mi</text:p></table:table-cell>'
    data = edited(data, "content.xml", b'value="1000"/>', shown)
    data = edited(
        data, "content.xml", b"<table:table-row", b'<table:table-row table:visibility="filter"'
    )
    assert warned(load(write(data, "log.ods")), "Hidden rows", ": 2.")
    assert Event.objects.get().odometer_km == pytest.approx(1609.344)


PAGE = """<!DOCTYPE html><html><head><meta charset="windows-1251">
<link rel="stylesheet" href="report.css"><script>"<table><tr><td>code"</script></head>
<table><tr><td>Printed today<table>
  <tr><th colspan="3">Defects
  <tr><th>vehicle<th>equipment<th>occurred_at
  <tr><td rowspan=2><a href="bus.html">0204</a><td>Дверь &amp;
      ramp&nbsp;<td>2024-04-03
  <tr><td>Air<td>2024-04-04
  <tr><td colspan="2">Total<td>2
</table><table><tr><td>7</td><td>Air</td><td>2024-04-05</td></tr></table></table>"""


@pytest.mark.parametrize("name", ["report.xls", "report.xlsx", "report.html"])
def test_a_web_page_under_a_workbooks_name(load, write, name):
    summary = load(write(PAGE.encode("cp1251"), name))
    assert stored() == [
        ("0204", "Дверь & ramp", "2024-04-03"),
        ("0204", "Air", "2024-04-04"),
        ("7", "Air", "2024-04-05"),
    ]
    assert not warned(summary, "encoding")


XML_2003 = """<?xml version="1.0"?>%s
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="m"><NumberFormat ss:Format="0\\ &quot;mi&quot;"/></Style></Styles>
<Worksheet ss:Name="Log"><Table><Row ss:Index="3">
 <Cell><Data ss:Type="String">vehicle</Data></Cell>
 <Cell><Data ss:Type="String">description</Data></Cell>
 <Cell><Data ss:Type="String">occurred_at</Data></Cell>
 <Cell><Data ss:Type="String">odometer</Data></Cell>
</Row><Row ss:Index="%s">
 <Cell><Data ss:Type="Number">204</Data><Comment><ss:Data>Sold</ss:Data></Comment></Cell>
 <Cell ss:Index="3"><Data ss:Type="DateTime">2024-04-03T08:30:00.000</Data></Cell>
 <Cell ss:StyleID="m"><Data ss:Type="Number">1000</Data></Cell>
</Row></Table></Worksheet></Workbook>"""


def test_excel_2003_xml(load, write):
    load(write(XML_2003 % ("", 4), "log.xls"))
    event = Event.objects.get()
    assert (event.vehicle.number, event.when, event.description) == ("204", "2024-04-03 08:30", "")
    assert event.odometer_km == pytest.approx(1609.344)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (XML_2003 % ('<!DOCTYPE a [<!ENTITY b "c">]>', 4), "DOCTYPE"),
        (XML_2003 % ("", 900_000_000), "stray cells"),
        ((XML_2003 % ("", 4))[:-30], "damaged"),
        ("<html><p>Please sign in", "no table"),
    ],
    ids=["entities", "far row", "cut", "no table"],
)
def test_markup_that_is_refused(refusal, write, text, cause):
    assert cause in refusal(write(text, "log.xls"))
