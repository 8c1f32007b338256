import re

import plotly.graph_objects as go
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.jobs.lifecycle import run_now
from fleet.models import Depot, Event
from reliability.jobs import analyses
from reliability.models import Analysis
from tests import factories
from tests.analysis.running import log_events
from tests.dashboards.reading import figures, trace


def test_the_overview_leads_with_the_change_and_ranks_every_type(analysed, staff_client):
    Event.objects.filter(kind="fault").update(kind="replacement")  # So only the target is left.
    factories.event("2023-06-01", code="DOOR", kind="replacement")
    Depot.objects.update(reliability_target_entered=True)
    analyses.refresh_default()
    page = staff_client.get("/")

    # At most 21.9 failures in 365 days, and x = 0.1035 for 95%: 1.7 days.
    assert "inspect every day instead of every 30" in page.text
    assert re.findall(r'data-equipment="(\w+)"', page.text) == ["DOOR", "TED"]
    assert "not the best ones" in page.text
    assert "1 of 2 types causes 93% of the line failures" in page.text
    assert len(trace(figures(page)["months"], "Failure rate")["x"]) == 12


def test_the_equipment_page_draws_valid_figures_with_the_peak_marked(analysed, staff_client):
    drawn = figures(staff_client.get(f"/equipment/{analysed.pk}/"))

    assert {"survival", "hazard", "failure-probability", "density", "states"} <= set(drawn)
    for figure in drawn.values():
        assert go.Figure(figure).layout.yaxis.title.text
    # reference.json: a fault share of 0.3 peaks at 0.1305, after 1.1889 mean gaps.
    peak = trace(drawn["states"], "Peak")
    assert (*peak["x"], *peak["y"]) == pytest.approx((1.18892 * 365 / 20, 0.130522), rel=1e-4)
    assert trace(drawn["hazard-laws"], "Exponential law")["y"][0] == pytest.approx(
        14 * 365.25 / 365
    )


def test_a_type_with_one_event_says_that_it_has_too_little(analysed, staff_client):
    page = staff_client.get(f"/equipment/{factories.equipment().pk}/")

    assert "not enough data for an interval" in page.text
    assert "They need 5 line failures, and this type has had 1." in page.text
    assert "survival" not in figures(page)


def test_names_stay_text_in_pages_and_charts(analysed, staff_client):
    overview = staff_client.get("/")

    assert "<b>" not in overview.text + staff_client.get(f"/equipment/{analysed.pk}/").text
    assert "&lt;b&gt;Doors&lt;/b&gt;" in overview.text


def test_a_page_has_a_title_and_marks_its_place_in_the_navigation(analysed, planner_client):
    for address, title, marked in [
        ("/", "Advice", {"Advice"}),
        ("/availability/", "Availability", set()),
        ("/data-quality/", "Data quality", set()),
        ("/today/", "Today", {"Today"}),
    ]:
        page = planner_client.get(address).text
        assert f"<title>{title} · Depotcast<" in page
        assert set(re.findall(r'aria-current="true">([^<]+)', page)) == marked


def test_an_empty_site_says_what_to_do(staff_client):
    assert "depotcast import" in staff_client.get("/").text


def test_a_simulated_depot_is_marked(analysed, staff_client):
    assert "Simulated data" not in staff_client.get("/").text
    Depot.objects.update(is_simulated=True)
    assert "Simulated data" in staff_client.get("/").text


def test_stale_and_failed_results_stay_on_the_page(analysed, staff_client, monkeypatch):
    assert "out of date" not in staff_client.get("/").text
    factories.event("2023-06-01")
    assert "out of date" in staff_client.get("/").text

    monkeypatch.setattr(analyses, "analyse", lambda *args: 1 / 0)
    banner = f"/analyses/{analyses.refresh_default().pk}/status/"

    assert "division by zero" in staff_client.get(banner).text
    assert "division by zero" in staff_client.get("/").text
    assert 'data-equipment="DOOR"' in staff_client.get("/").text


def test_a_planner_chooses_the_scope_and_staff_can_read_it(analysed, planner_client, staff_client):
    chosen = {"until": "2023-02-28", "depot": "MAIN DEPOT", "confidence": "0.95"}
    assert "not been analysed" in staff_client.get("/", chosen).text
    assert staff_client.post("/", chosen).status_code == 403
    assert Analysis.objects.filter(part="advice").count() == 1

    address = planner_client.post("/", chosen).url
    assert "waiting for the worker" in staff_client.get(address).text
    run_now(analyses.ADVICE, Analysis.objects.filter(part="advice").latest("pk").pk)

    page = staff_client.get(address)
    assert "2023-01-01 to 2023-02-28" in page.text
    assert "95% limits" in page.text
    assert re.findall(r'class="failures">(\d+)', page.text) == ["3", "0"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("since=yesterday", "Enter a date such as"),
        ("since=2023-02-01&until=2023-01-01", "cannot end before"),
        ("depot=Nowhere", "none named"),
        ("confidence=90", "0.999"),
        ("until=9999-12-31", "2200"),
    ],
)
def test_a_bad_scope_names_its_cause_and_shows_no_figures(analysed, staff_client, query, cause):
    page = staff_client.get(f"/?{query}")

    assert cause in page.text
    assert "data-equipment" not in page.text


def test_strangers_are_sent_to_log_in(analysed, client):
    for address in ("/", f"/equipment/{analysed.pk}/", "/analyses/1/status/"):
        assert "login" in client.get(address).url


def test_the_overview_only_reads_and_more_types_cost_no_more_queries(analysed, staff_client):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            staff_client.get("/")
        return [query["sql"].split()[0] for query in captured]

    before = queries()
    for code in "ABCDE":
        log_events(2, code=code)
    analyses.refresh_default()

    assert queries() == before == ["SELECT"] * len(before)
