"""Every tab of an equipment type, and the forecast, on each basis."""

import json
import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import plotly.graph_objects as go
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.jobs.lifecycle import run_now
from fleet.models import Event, Vehicle
from reliability.jobs import analyses
from reliability.models import Analysis, Part
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import log_events
from tests.dashboards.depot import COLLECTOR, HOSTILE, store_depot
from tests.dashboards.reading import TABS, figures, trace, words


def read_all(client, address):
    """The words of each page by its tab, and all of their figures by name."""
    pages = {tab: client.get(address + tab) for tab in TABS}
    pages |= {fleet: client.get(fleet) for fleet in ("/", "/forecast/")}
    drawn = {name: figure for page in pages.values() for name, figure in figures(page).items()}
    said = {tab: words(page) for tab, page in pages.items()}
    assert not re.search(r"\bNone\b(?! found)|\bnan\b|\binf\b", " ".join(said.values()))
    assert not re.search("<img|<b>", json.dumps(drawn) + "".join(p.text for p in pages.values()))
    return said, drawn


def test_a_fitted_type_has_every_finding(db, staff_client, tmp_path):
    said, drawn = read_all(staff_client, store_depot(tmp_path, fault_cost=None))

    assert all(HOSTILE in text for text in said.values())
    for figure in drawn.values():
        go.Figure(figure)
    assert re.search(r"Recommended more often \d days about [\d,]+ km", said[""])
    assert re.search(r"Line failures \d+ fewer \(\d+ to \d+ fewer\)", said[""])
    assert "An inspection 0.1 A fault 1 default, in hours A line failure 10 Its" in said[""]
    change = r"\d+ fewer line failures [\d,]+ expected with no change \d+ more inspection hours"
    assert re.search(rf"now: \d.* {change}", said["/"])
    assert "best:" not in said["/"]  # The programme moved it, and one interval is enough
    for chart in ("after-repair", "after-inspection", "season", "backtest", "surface-published"):
        assert chart in drawn
    assert "Just after a repair it fails about" in said["running-in/"]
    assert "Some repairs do not hold" in said["/"]
    assert "Against its own usual rate" in said[""]
    assert "After an inspection None found" in said["running-in/"]
    assert "no clear season" in said["season/"]
    assert "does not follow the season" not in said["season/"]
    assert "Every recommendation rests on" in said["/"]
    assert "Rests on" not in said["/"]
    assert drawn["cost"]["layout"]["yaxis"]["title"]["text"] == "Cost a year, partly from defaults"

    quarters = [(f"{3 * n + 1:02}", f"{3 * n + 3:02}") for n in range(4)]
    failures = Event.objects.filter(kind="failure", occurred_at__year=2024)
    counted = [failures.filter(occurred_at__month__range=months).count() for months in quarters]
    assert trace(drawn["backtest"], "What happened")["y"] == counted
    assert re.search(rf"October to December 2024 \d+ {counted[3]} . of 1", said["/forecast/"])
    assert "line failures in January to March 2025" in said["/forecast/"]


def test_an_assumed_type_says_so_and_marks_two_intervals_on_its_curves(db, staff_client, tmp_path):
    address = store_depot(tmp_path, leave_out=["inspections"])
    said, _ = read_all(staff_client, address)

    assert "From the share of faults" in said[""]
    assert "rests on the share of faults" in said["what-if/"]
    assert "It takes recorded inspections" in said["running-in/"]
    drawn = figures(staff_client.get(address))
    for figure in (drawn["cost"], drawn["line-failures"]):
        curve, *marks = figure["data"][2:]
        assert [mark["name"].split(":")[0] for mark in marks[1:]] == ["Recommended"]
        assert marks[0]["name"] == "Today's interval: 14 days"
        on_the_curve = dict(zip(curve["x"], curve["y"], strict=True))
        assert [mark["y"][0] for mark in marks] == [on_the_curve[mark["x"][0]] for mark in marks]


def test_a_real_season_gets_an_interval_for_each_month(db, staff_client, tmp_path):
    address = store_depot(tmp_path, truth=replace(COLLECTOR, seasonal_amplitude=0.9))

    said = words(staff_client.get(address + "season/"))

    assert "The season matters" in said
    # The simulated rate peaks on 1 January.
    assert re.search("highest from (November to January|December to February)", said)
    assert re.search("lowest from (May to July|June to August)", said)
    assert "a quarter need not be a fourth of the year" in said
    best = dict(re.findall(r"(January|July) \d+ \d+ (\d+) \(", said))
    assert "Best interval, days" in said
    assert int(best["January"]) < int(best["July"])


def test_the_advice_points_to_wear_once_the_study_has_found_it(db, planner_client):
    draws = np.random.default_rng(1)
    for number in ("1001", "1002", "1003"):
        for age in np.cumsum(60 * draws.weibull(4, 12)):
            factories.event(f"{date(2023, 1, 1) + timedelta(age)} 08:00", number=number)
    address = f"/equipment/{factories.equipment().pk}/"
    analyses.refresh_default()
    assert "wears out" not in words(planner_client.get(address))

    analyses.refresh_scope(Scope(), Part.STUDIES)

    assert "This part wears out" in words(planner_client.get(address))
    conclusion, folded = planner_client.get(address + "life/").text.split('class="section"', 1)
    assert "When to replace it" in conclusion
    assert "Weibull shape" not in conclusion
    assert "Weibull shape" in folded


@pytest.mark.parametrize(
    ("code", "basis"), [("FAN", "failure counts only"), ("TED", "Not enough data")]
)
def test_a_log_that_cannot_be_priced_is_told_what_to_record(analysed, staff_client, code, basis):
    log_events(12, every=30, code="FAN")
    analyses.refresh_default()

    said, drawn = read_all(staff_client, f"/equipment/{factories.equipment(code).pk}/")

    assert basis in said[""]
    assert basis in said["/"]
    assert "Paper's interval" not in said["season/"]
    assert "What to record" in said[""]
    assert "cost" not in drawn
    assert "Cost of a failure" not in said["what-if/"]
    assert "too early to say whether the season matters" in said["season/"]
    assert "cannot be tested yet" in said["/forecast/"]


def test_a_type_that_no_vehicle_carries_says_so(analysed, staff_client):
    unused = factories.equipment("RAMP")
    unused.vehicle_models.create(name="Not bought yet")
    analyses.refresh_default()

    said, _ = read_all(staff_client, f"/equipment/{unused.pk}/")

    for tab in ("", "what-if/", "season/", "group-reliability/"):
        assert "was in service in this period" in said[tab]
    assert "Not enough data to look for running-in" in said["running-in/"]
    assert "1 type has too little time in service" in said["/forecast/"]


def test_the_type_is_placed_on_the_curves_and_the_surface(analysed, staff_client):
    page = staff_client.get(f"/equipment/{analysed.pk}/group-reliability/")

    # 14 failures in 365 days are at most 21.886: an MTBF of 16.68, so x = 1.799 at 30 days.
    flat, solid = (
        trace(figures(page)[name], "Today: 30 days") for name in ("family-exact", "surface-exact")
    )
    assert flat["x"] + flat["y"] == pytest.approx([16.677, 0.4639], rel=1e-3)
    assert solid["x"] + solid["y"] + solid["z"] == pytest.approx([16.677, 30, 0.4639], rel=1e-3)
    # With one unit, eq. 11 is (1 + e^-x) / 2.
    assert re.findall(r"Today, every 30 days (\S+)", words(page)) == ["46.4%", "58.3%"]


def test_the_watch_list_links_to_the_vehicle(analysed, staff_client):
    for number in range(2001, 2011):
        factories.event("2023-06-01", str(number), "DOOR")
    analyses.refresh_default()

    for address in ("/forecast/", f"/equipment/{analysed.pk}/season/"):
        links = re.findall(r'href="/vehicles/(\d+)/"', staff_client.get(address).text)
        assert links == [str(Vehicle.named("1001").pk)]


def test_the_tabs_and_the_what_if_keep_the_scope(analysed, planner_client):
    address, query = f"/equipment/{analysed.pk}/", "?until=2023-09-30"
    planner_client.post(address, {"until": "2023-09-30"})
    run_now(analyses.ADVICE, Analysis.objects.filter(part="advice").latest("pk").pk)

    page = planner_client.get(f"{address}what-if/{query}&interval=5")

    assert all(f'href="{address}{tab}{query}"' in page.text for tab in TABS)
    assert f'what-if/{query}" aria-current="page"' in page.text
    assert '<input type="hidden" name="until" value="2023-09-30">' in page.text


def test_the_pages_only_read_and_more_records_cost_no_more_queries(analysed, staff_client, client):
    tabs = [f"/equipment/{analysed.pk}/{tab}" for tab in [*TABS, "what-if/answer/?interval=9"]]

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert {staff_client.get(page).status_code for page in [*tabs, "/forecast/"]} == {200}
        return [query["sql"].split()[0] for query in captured]

    before = queries()
    for code in "ABCDE":
        log_events(2, code=code, number=code)
    analyses.refresh_default()

    assert queries() == before == ["SELECT"] * len(before)
    assert all("login" in client.get(page).url for page in [*tabs, "/forecast/"])


def test_an_empty_site_has_no_forecast(staff_client):
    assert "Not enough data for a forecast" in words(staff_client.get("/forecast/"))


def test_the_overview_does_not_offer_what_was_just_approved(planner_client, tmp_path):
    address = store_depot(tmp_path)
    offer = dict(re.findall(r'name="(days|seen)" value="(\d+)"', planner_client.get("/").text))
    planner_client.post(f"{address}interval/", offer)

    page = planner_client.get("/")
    assert "a year. approved" in words(page)
    assert 'class="notice stays success"' in page.text
    assert 'name="days"' not in page.text
