import re
from io import BytesIO
from zipfile import ZipFile

import icalendar
import pytest
from python_calamine import CalamineWorkbook

from fleet.exporting.spreadsheets import workbook
from reliability.models import Feed
from tests import factories
from tests.visits.conftest import TODAY, day, visit


def rows_of(content):
    return CalamineWorkbook.from_filelike(BytesIO(content)).get_sheet_by_index(0).to_python()


def test_text_stays_text_in_a_workbook():
    texts = ["=1+1", "{=A1}", "https://example.org", "007", "<r>a & b</r>"]
    content = workbook({"Sheet": (texts, [texts])})
    assert rows_of(content) == [texts, texts]
    assert not re.search(
        b"<f|hyperlink", ZipFile(BytesIO(content)).read("xl/worksheets/sheet1.xml")
    )


def test_the_workbook_and_the_sheets_hold_what_is_overdue(staff_client):
    visit(-3, "TED")
    visit(2)
    rows = rows_of(staff_client.get("/schedule/excel/").getvalue())
    assert [row[:6] for row in rows[1:]] == [
        [day(-3), "1001", "North", "TED", 5, "Overdue"],
        [day(2), "1001", "North", "CB, TED", 10, "Planned"],
    ]
    for query, sheets in [("", 1), (f"until={day(2)}", 2), (f"since={day(1)}", 0)]:
        assert staff_client.get(f"/schedule/job-sheets/?{query}").text.count('"sheet"') == sheets


@pytest.mark.parametrize("query", ["depot=99", "since=soon", "since=2024-03-02&until=2024-03-01"])
def test_a_bad_choice_is_refused(staff_client, query):
    assert staff_client.get(f"/schedule/excel/?{query}").status_code == 400


def test_a_feed_needs_no_login_until_it_is_revoked(client, staff_client, planner_client):
    factories.equipment("TED", name="a;b,\rEND:VEVENT")
    planned = visit(codes="TED")
    assert staff_client.post("/schedule/feeds/").status_code == 403
    address = planner_client.post("/schedule/feeds/").context["address"]
    assert address not in planner_client.get("/schedule/feeds/").text
    feed = Feed.objects.get()
    assert feed.digest not in address
    [event] = icalendar.Calendar.from_ical(client.get(address).content).walk("VEVENT")
    assert (event["uid"], event.start, event.end) == (str(planned.uid), TODAY, day(1))
    assert event["description"] == "a;b, END:VEVENT (TED)\n5 min"
    assert "dtstamp" in event
    assert staff_client.post(f"/schedule/feeds/{feed.pk}/revoke/").status_code == 403
    planner_client.post(f"/schedule/feeds/{feed.pk}/revoke/")
    assert client.get(address).status_code == 404


def test_a_feed_with_no_visits_holds_a_component_as_rfc_5545_demands(client, planner_client):
    factories.vehicle("1001")
    address = planner_client.post("/schedule/feeds/").context["address"]
    [zone] = icalendar.Calendar.from_ical(client.get(address).content).subcomponents
    # Section 3.6.5 lists what a time zone must have.
    assert (zone.name, set(zone)) == ("VTIMEZONE", {"TZID"})
    assert set(zone.standard[0]) == {"DTSTART", "TZOFFSETFROM", "TZOFFSETTO"}
