import csv
import zipfile

import pytest
from django.utils import timezone
from python_calamine import CalamineWorkbook

from fleet.exporting.spreadsheets import csv_chunks
from fleet.importing.definitions import EVENTS
from fleet.models import Depot, Event
from tests import factories


def rows_of(path):
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as lines:
            return list(csv.DictReader(lines))
    headers, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    return [dict(zip(headers, row, strict=True)) for row in rows]


def test_csv_guards_text_that_looks_like_a_formula_and_leaves_numbers():
    cells = ["=1+1", "+1", "-1", "@a", "\tb", "''=c", "'d", "e=f", -1.0, 2.5, None]
    content = b"".join(csv_chunks((["=h"], [cells, ["\r"]])))
    assert content.decode() == (
        "\ufeff'=h\r\n'=1+1,'+1,'-1,'@a,'\tb,'''=c,'d,e=f,-1,2.5,\r\n\"'\r\"\r\n"
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_list_exports_what_its_filters_leave(staff_client, fetch, suffix):
    factories.event(kind="fault", description="kept")
    factories.event("2024-03-02", kind="fault", description="voided")
    factories.event("2024-03-03", description="a failure")
    Event.objects.filter(description="voided").update(voided_at=timezone.now())
    address = f"/exports/records/events.{suffix}"
    assert f"{address}?progress&amp;kind=fault" in staff_client.get("/events/?kind=fault").text
    rows = rows_of(fetch(address, kind="fault", voided="any"))
    assert [row["description"] for row in rows] == ["kept"]


def test_a_wrong_filter_or_scope_is_shown_and_not_ignored(staff_client):
    reply = staff_client.get("/exports/records/events.csv?since=soon", follow=True)
    assert "Correct the marked filter" in reply.text
    reply = staff_client.get("/exports/recommendations.csv?depot=nowhere", follow=True)
    assert "There is none named" in reply.text
    assert staff_client.get("/exports/records/users.csv").status_code == 404


@pytest.mark.parametrize("path", ["", "report/", "records.xlsx", "records/events.csv"])
def test_exports_need_an_account(client, staff_client, path):
    assert client.get(f"/exports/{path}").status_code == 302
    assert staff_client.get(f"/exports/{path}").status_code == 200


def test_a_template_has_a_note_on_each_column_and_text_for_vehicle_numbers(fetch):
    with zipfile.ZipFile(fetch("/exports/templates/events.xlsx")) as book:
        assert book.read("xl/comments1.xml").count(b"<comment ") == len(EVENTS.columns)
        assert b'numFmtId="49"' in book.read("xl/styles.xml")


@pytest.mark.parametrize(("suffix", "yes"), [("csv", "yes"), ("xlsx", True)])
def test_recommendations_carry_their_limits_basis_and_staleness(analysed, fetch, suffix, yes):
    factories.event("2023-12-30")
    rows = rows_of(fetch(f"/exports/recommendations.{suffix}"))
    doors, motor = sorted(rows, key=lambda row: row["equipment"])
    assert (doors["name"], float(doors["failures"]), doors["stale"]) == ("<b>Doors</b>", 14, yes)
    lower, rate, upper = (
        float(doors[f"failures_per_vehicle_year{end}"]) for end in ("_lower", "", "_upper")
    )
    assert lower < rate < upper
    assert rate == pytest.approx(14 / float(doors["exposure_days"]) * 365.25, rel=0.01)
    assert (motor["basis"], motor["recommended_interval_days"]) == ("too_few_events", "")
    assert motor["reason"]


def test_the_report_names_every_type_and_marks_stale_and_simulated_data(analysed, staff_client):
    page = staff_client.get("/exports/report/").text
    assert "&lt;b&gt;Doors" in page
    assert "<b>Doors" not in page
    assert "TED." in page.partition('id="no-data"')[2]
    assert "(default, in hours)" in page
    assert "out of date" not in page
    assert "Simulated" not in page
    factories.event("2023-12-30")
    Depot.objects.update(is_simulated=True)
    page = staff_client.get("/exports/report/").text
    assert "These figures are out of date" in page
    assert "do not plan real work on this report" in page
