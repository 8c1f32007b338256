import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.access import limited_to
from fleet.db import paging
from fleet.forms import filters
from fleet.models import Depot, Event
from fleet.records.writing import create_record, void_record
from fleet.views import lists
from tests import factories


@pytest.fixture
def log(db, planner):
    """Nine events on 1 to 9 March. The odd days are the north's, and the 1st and 2nd are voided."""
    factories.vehicle("S1")
    factories.vehicle("N1", depot=create_record(Depot(name="North")))
    for day in range(1, 10):
        event = factories.event(f"2024-03-0{day} 08:00", "N1" if day % 2 else "S1")
        if day <= 2:
            void_record(event, planner, "Entered twice")


@pytest.fixture
def small_pages(monkeypatch):
    monkeypatch.setattr(paging, "MOST_COUNTED", 4)
    monkeypatch.setattr(lists, "PAGE_SIZE", 2)


def days(rows):
    return [event.moment.astimezone(event.zone).day for event in rows]


def test_a_long_list_says_over_and_has_no_last_page(log, small_pages, planner_client):
    text = planner_client.get("/events/").text

    assert "Over 4 found." in text
    assert ">Page 1<" in text
    assert ">Next<" in text
    assert ">Last<" not in text


def test_a_list_of_just_the_cap_is_counted(log, small_pages, planner_client):
    text = planner_client.get("/events/?depot=North").text

    assert "4 found." in text
    assert "Over 4" not in text
    assert "Page 1 of 2" in text


@pytest.mark.parametrize(
    ("asked", "expected", "has_next"),
    [
        ("2", [7, 6], True),
        ("3", [5, 4], True),
        ("4", [3], False),
        ("9" * 30, [3], False),
        ("-1", [9, 8], True),
        ("soon", [9, 8], True),
    ],
)
def test_pages_past_the_cap_stay_in_reach(
    log, small_pages, planner_client, asked, expected, has_next
):
    page = planner_client.get("/events/", {"page": asked}).context["page"]

    assert (days(page), page.has_next()) == (expected, has_next)


def test_counting_the_open_events_uses_their_index(log):
    factories.event("2024-03-10 08:00", "S1", tracks_return=True)
    void_record(factories.event("2024-03-11 08:00", "S1", tracks_return=True))
    rows = filters.EventFilter({"open": "true"}, Event.objects.all()).qs

    with CaptureQueriesContext(connection) as queries:
        assert paging.exact_count(rows) == 1

    if connection.vendor == "sqlite":
        plan = connection.cursor().execute(f"EXPLAIN QUERY PLAN {queries[0]['sql']}").fetchall()
        assert "event_still_out" in str(plan)


def test_a_large_depots_own_account_reads_its_page_by_time(log, monkeypatch):
    monkeypatch.setattr(filters, "FEW_VEHICLES", 0)
    north = frozenset([Depot.named("North").pk])
    with limited_to(lambda: north):
        rows = filters.EventFilter({}, Event.objects.all()).qs

        assert (days(rows[:3]), paging.exact_count(rows)) == ([9, 7, 5], 4)
        assert connection.vendor != "sqlite" or "event_by_time" in rows[:3].explain()


@pytest.mark.parametrize("few_vehicles", [0, 100])
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, [9, 8, 7, 6, 5, 4, 3]),
        ({"voided": "any"}, [9, 8, 7, 6, 5, 4, 3, 2, 1]),
        ({"voided": "true"}, [2, 1]),
        ({"voided": "false", "depot": "North"}, [9, 7, 5, 3]),
        ({"search": "s1 ted", "until": "2024-03-06"}, [6, 4]),
        ({"open": "false", "until": "2024-03-03"}, [3]),
    ],
)
def test_the_exact_count_matches_the_rows(log, monkeypatch, few_vehicles, query, expected):
    monkeypatch.setattr(filters, "FEW_VEHICLES", few_vehicles)
    rows = filters.EventFilter(query, Event.objects.all()).qs

    assert paging.exact_count(rows) == len(expected)
    assert days(rows[:50]) == days(rows) == expected
