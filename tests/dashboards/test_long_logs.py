"""What years of work orders bring: falls in the logging, old troubles, and nothing entered."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from fleet.models.equipment import WHOLE_VEHICLE
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.failures.falls import doubted_falls
from reliability.advice.intervals.doubts import paperwork_notes
from reliability.advice.summary import analyse
from reliability.jobs import analyses
from reliability.models import Run
from reliability.scope import Scope
from reliability.stats.unusual import against_year_before
from tests import factories
from tests.analysis.running import log_events, summary
from tests.analysis.simulated import DOORS, history, is_failure, joined, keeping
from tests.dashboards.reading import words
from tests.fixtures.remembered import remembered


@pytest.fixture
@remembered
def orders(db):
    """Three buses, serviced every 60 days. 72 failures in 2022, and 4 in 2023. A fourth left."""
    factories.vehicle("9", in_service="2020-01-01", retired="2022-06-01")
    for at, number in enumerate("123"):
        factories.vehicle(number, in_service="2020-01-01")
        log_events(24, f"2022-01-0{at + 1}", 15, number=number, code=WHOLE_VEHICLE)
        for day in range(10, 730, 60):
            when = date(2022, 1, 1) + timedelta(day)
            factories.inspection(f"{when} 04:00", number)
            factories.event(f"{when} 04:10", number, WHOLE_VEHICLE, kind="fault")
    log_events(4, "2023-04-05", 90, number="1", code=WHOLE_VEHICLE)
    analyses.refresh_default()
    return factories.equipment(WHOLE_VEHICLE)


def test_a_forecast_that_follows_a_doubted_fall_says_so_and_is_not_signed_for(orders, staff_client):
    for address in ("/forecast/", "/programme/", f"/equipment/{orders.pk}/season/"):
        assert "follow a steep fall in those logged" in words(staff_client.get(address))
    sheet = words(staff_client.get("/exports/report/")).split("Signature")[0]
    assert "gives no forecast of line failures" in sheet
    assert "to expect" not in sheet


def test_a_fall_is_told_in_one_measure(orders, staff_client):
    # 72 failures in 3 × 365 + 152 vehicle-days, at which 3 × 365 more would have 63.
    for address in ("/", "/exports/report/"):
        said = words(staff_client.get(address))
        assert "4 line failures in the last 12 whole months, against 63" in said
        assert not re.search(r"% (fewer line failures are|of the earlier)", said)


def test_inferred_intervals_are_offered_for_confirming(orders, planner_client):
    said = words(planner_client.get("/"))
    assert "Confirm them to get this figure" in said
    assert "No interval is known" not in said
    assert "3 vehicles still in service, of 4 in these records" in said


def test_a_whole_service_is_not_shown_as_five_minutes(orders, planner_client):
    said = words(planner_client.get("/programme/"))
    assert "Inspection hours not known" in said
    assert "5 minutes" not in said
    assert Run.objects.get().overview["programme"]["today"]["hours"] > 0

    orders.inspection_minutes = 120
    orders.save()
    assert not summary().overview["programme"]["is_untimed"]


def test_a_late_fall_in_a_long_log_is_not_diluted():
    log = history(DOORS, days=12 * 365, vehicles=20)
    lost = is_failure(log) & (log.events.time > 10.8 * 365) & (np.arange(len(log.events)) % 10 > 0)
    assert doubted_falls(watch_fleet(log, Scope())) == []

    fleet = watch_fleet(keeping(log, ~lost), Scope())
    (fall,) = doubted_falls(fleet)
    assert fall["failures"] < fall["expected_failures"] / 4
    assert "failures_fell" in [note["code"] for note in paperwork_notes(fleet)]


@pytest.mark.parametrize(("first_day", "listed"), [(5, []), (1700, [1])])
def test_only_recent_failures_put_a_vehicle_on_the_watch_list(first_day, listed):
    log = history(DOORS, days=6 * 365, vehicles=20)
    log = keeping(log, is_failure(log))
    bad = np.arange(first_day, first_day + 400.0, 8)
    more = replace(log.events.take(slice(len(bad))), vehicle=np.full(len(bad), 1), time=bad)
    found = analyse(replace(log, events=joined(log.events, more)), Scope()).overview
    assert [each["id"] for each in found["watch_list"]] == listed


def test_the_difference_from_last_year_allows_for_months_that_swing():
    random, days = np.random.default_rng(1), np.ones(36)
    swinging = random.poisson(50 * random.gamma(16, 1 / 16, (400, 36)))
    assert np.mean([against_year_before(each, days) != 0 for each in swinging]) < 0.08
    swinging[:, -1] *= 4
    assert np.mean([against_year_before(each, days) == 1 for each in swinging]) > 0.9
    assert against_year_before(swinging[0, :12], days[:12]) is None
