"""A log of failures alone leads with what it shows, and offers no horizon as advice."""

import re
from datetime import datetime, timedelta

import pytest
from django.core.management import call_command

from reliability.jobs import analyses
from reliability.models import Part, Result
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import log_events
from tests.dashboards.reading import words
from tests.fixtures.remembered import remembered


@pytest.fixture
@remembered
def doors(db):
    """Over 750 days the doors fail every 25 days, and in the last 300 every 5 on a second bus."""
    for number in range(1001, 1021):
        factories.vehicle(str(number), in_service="2020-01-01")
    doors = factories.equipment("DOOR", name="<b>Doors</b>")
    log_events(31, every=25, code="DOOR")
    log_events(13, every=60, code="FAN")
    for day in range(450, 750, 5):
        when = datetime(2023, 1, 1, 9) + timedelta(days=day)
        factories.event(f"{when:%Y-%m-%d %H:%M}", "1002", "DOOR")
    analyses.refresh_default()
    return doors


def test_the_overview_and_both_reports_lead_with_what_fails(doors, staff_client, capsys):
    pages = [staff_client.get(address) for address in ("/", "/exports/report/")]
    call_command("report")

    for said in (*map(words, pages), " ".join(capsys.readouterr().out.split())):
        assert "<b>Doors</b> leads the line failures, with 91 of 104 in 2.1 years." in said
        assert re.search(r"What is getting worse <b>Doors</b> ?: \d+ failures", said)
        assert re.search(r"Which vehicles to look at 1002 ?: 60 failures", said)
        assert not re.search(r"(every|at most|longer than) \d+ days", said)
    assert not any("<b>Doors" in page.text for page in pages)


def test_the_overview_and_the_report_give_the_same_first_steps(doors, staff_client):
    steps = words(staff_client.get("/")).split("Start here:")[1].split("What needs me today")[0]
    report = words(staff_client.get("/exports/report/"))
    signed = report.split("Do this first")[1].split("What it costs")[0]

    assert steps.replace(" .", ".").strip() == signed.strip()
    assert re.match(
        " Enter today's programme.*Record each inspection.*Find out why <b>Doors</b> fails more"
        ".*Check the vehicles that keep failing, first 1002",
        signed,
    )
    assert "No interval is on record, and this sets none." in report


def test_a_tile_says_whether_the_difference_from_last_year_is_usual(doors, staff_client):
    # December 2024 has the second bus's six failures and two more, and December 2023 has one.
    assert re.search("December 2023: .{1,20} Worse now, by more", words(staff_client.get("/")))


def test_the_horizon_stays_in_the_results_and_is_explained_beside_the_curve(doors, planner_client):
    row = Result.objects.get(equipment=doors).recommendation
    lead, rest = words(planner_client.get(f"/equipment/{doors.pk}/")).split("How often it fails")

    assert (row["basis"], row["clear_change"]) == ("target", False)
    assert "91 line failures in 2.1 years" in lead
    assert "Lately it has got worse" in lead
    assert "Approve" not in lead
    days = f"{row['recommended_interval_days']} days"
    assert days not in lead
    assert re.search(rf"P\(t\) is \d+% at {days}, and answers another question", rest)


def test_the_forecast_page_tests_the_one_whole_year_against_the_one_before(doors, staff_client):
    assert "still being worked out" in staff_client.get("/forecast/").text
    analyses.refresh_scope(Scope(), Part.STUDIES)
    said = words(staff_client.get("/forecast/"))

    # 2023 has 15 failures of doors and 7 of fans, and 2024 has 15, 6 and the second bus's 57.
    assert re.search(r"2024-01-01 \d+ \(\d+ to \d+\) 22 78", said)
    assert "the same as last year" in said
    assert "The last 12 whole months had" in said


def test_without_inspections_the_report_asks_for_steps_and_promises_no_saving(doors, staff_client):
    decision = words(staff_client.get("/exports/report/")).split("The evidence")[0]

    assert "Change no interval yet" in decision
    assert "Do this first Enter today's programme" in decision
    assert "keep failing, first 1002" in decision
    assert "No saving can be given" in decision
    assert "What could be wrong These records end on 2025-01-20" in decision
