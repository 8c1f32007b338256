from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from fleet.models import Depot, Event, OdometerReading
from fleet.records.writing import correct_record, void_record
from reliability.jobs.analyses import refresh_scope
from reliability.models import Part
from reliability.scope import Scope
from tests import factories
from tests.fixtures.remembered import remembered

pytestmark = pytest.mark.django_db


def findings():
    return refresh_scope(Scope(), Part.STUDIES).run.findings("quality")


@pytest.fixture
@remembered
def untidy():
    """Two vehicles for the 90 days to 31 March, with one fault of each kind in the records."""
    for when in ("01-01 08:00", "01-01 08:30", "01-20 08:00", "03-31 08:00"):
        factories.event(f"2023-{when}", number="4401")
    factories.event("2023-03-23 00:00", number="4410", tracks_return=True)
    for day, km in ((1, 1000), (2, 1100), (3, 12000), (4, 1300), (5, 1400)):
        factories.reading(f"2023-03-0{day}", km, "4401")


def test_each_finding_has_its_effect_on_the_rates(untidy):
    found = findings()
    assert [part["count"] for part in found.values()] == [1] * 5
    assert found["duplicates"]["overstated"] == pytest.approx(1 / 4)
    (gap,) = found["gaps"]["listed"]
    assert (gap["since"], gap["until"], gap["vehicle_days"]) == ("2023-02-01", "2023-02-28", 56)
    assert gap["expected_events"] == pytest.approx(5 * 56 / 124)
    assert found["gaps"]["understated"] == pytest.approx(56 / 180)
    (lone,) = found["lone_vehicles"]["listed"]
    assert (lone["number"], [each["number"] for each in lone["candidates"]]) == ("4410", ["4401"])
    assert found["lone_vehicles"]["understated"] == pytest.approx(1 / 2)
    (conflict,) = found["odometers"]["listed"]
    assert (conflict["previous_km"], conflict["km"], conflict["next_km"]) == (1100, 12000, 1300)
    assert found["open_events"]["vehicle_days"] == pytest.approx(9)


def test_a_vehicle_that_has_just_come_in_is_no_finding(untidy):
    factories.event(Depot.default().today() - timedelta(1), number="4401", tracks_return=True)

    assert findings()["open_events"]["count"] == 1


def test_fixed_items_leave_at_once_and_the_counts_follow(
    untidy, planner, planner_client, send, merge
):
    findings()
    page = planner_client.get(reverse("data-quality"))
    assert "5 things in the records need a look" in page.text
    assert "up to 50% too low" in page.text
    assert all(len(rows) == 1 for rows in page.context["listed"].values())

    void_record(page.context["listed"]["duplicates"][0][1])
    send("exclude-period", since="2023-02-01", until="2023-02-28")
    merge("4410", "4401")
    reading, event = (
        OdometerReading.objects.get(odometer_km=12000),
        Event.objects.get(tracks_return=True),
    )
    reading.odometer_km, event.returned_at = 1200, event.occurred_at
    for record in (reading, event):
        correct_record(record, planner)
    page = planner_client.get(reverse("data-quality"))
    assert not any(page.context["listed"].values())
    assert "out of date" in page.text
    findings()
    assert "nothing to fix" in planner_client.get(reverse("data-quality")).text


def test_repeats_that_count_as_one_are_no_longer_duplicates(untidy, send):
    send("repeat-reports", Depot.default().pk, repeat_hours=2)
    assert findings()["duplicates"]["count"] == 0


def test_the_lists_are_bounded_and_the_queries_fixed(untidy, planner_client):
    def queries():
        findings()
        with CaptureQueriesContext(connection) as made:
            page = planner_client.get(reverse("data-quality"))
        return len(made), len(page.context["listed"]["open_events"])

    before, _ = queries()
    like = Event.objects.values("vehicle_id", "equipment_id", "occurred_at").get(tracks_return=True)
    Event.objects.bulk_create(Event(**like, sequence=n, tracks_return=True) for n in range(1, 120))
    factories.event("2023-03-10 08:00", number="7")
    assert queries() == (before, 5)

    summary = planner_client.get(reverse("data-quality")).text
    assert 'href="?check=open_events"' in summary
    assert "?check=gaps" not in summary
    pages = [
        planner_client.get(reverse("data-quality"), {"check": "open_events", "page": number})
        for number in range(1, 8)
    ]
    shown = [event.pk for page in pages for event in page.context["listed"]["open_events"]]
    assert len(shown) == len(set(shown)) == 100
    assert "Events left open: 120" in pages[0].text
    assert "These pages hold the first 100" in pages[0].text
    assert "Possible duplicates" not in pages[0].text


def test_a_full_list_says_when_its_page_is_fixed_and_an_unknown_one_shows_all(
    untidy, planner_client
):
    findings()
    void_record(Event.objects.get(tracks_return=True))
    address = reverse("data-quality")
    assert "has been fixed" in planner_client.get(address, {"check": "open_events"}).text
    assert len(planner_client.get(address, {"check": "x", "page": "y"}).context["listed"]) == 5


def test_staff_read_but_do_not_fix(untidy, staff_client, client):
    findings()
    page = staff_client.get(reverse("data-quality"))
    assert "Perhaps 4401" in page.text
    assert "Merge into" not in page.text
    pages = ["merge-vehicles", "merge-codes", "exclude-period", "exclude-code"]
    urls = [*map(reverse, pages), *(reverse(n, args=[1]) for n in ("put-back", "repeat-reports"))]
    assert {staff_client.post(url).status_code for url in urls} == {403}
    assert client.get(reverse("data-quality")).status_code == 302


def test_an_empty_site_says_what_to_do(planner_client):
    assert findings() is None
    assert "logged or imported" in planner_client.get(reverse("data-quality")).text
