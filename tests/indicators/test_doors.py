"""The command, the route and the pages, on two depots over 2022 and 2023."""

import json
from datetime import date, timedelta

import pytest
from django.conf import settings
from django.core.management import CommandError, call_command

from fleet.importing import import_files
from fleet.models import Depot, Vehicle
from reliability.jobs import analyses
from reliability.models import Run
from tests import factories
from tests.dashboards.reading import figures, trace, words
from tests.fixtures.browser import open_page
from tests.fixtures.remembered import remembered
from tests.journeys.test_accessibility import serious_findings

NORTH = "<b>North</b>"


def store(folder):
    """Each of 4 vehicles runs 100 km a day, and fails on the 10th of each month for 6 hours.

    The first also fails every day of June 2023. The log ends on 10 January 2024.
    """
    vehicles = [f"{n},{NORTH if n < 3 else 'South'},M{n % 2},2021-01-01,100" for n in range(1, 5)]
    months = [f"{year}-{month:02}" for year in (2022, 2023) for month in range(1, 13)]
    days = [(n, f"{month}-10") for month in (*months, "2024-01") for n in range(1, 5)]
    days += [(1, f"2023-06-{day:02}") for day in range(1, 31) if day != 10]
    visits = [date(2022, 1, 1) + timedelta(day) for day in range(0, 735, 14)]
    tables = {
        "vehicle,depot,model,in_service,km_per_day": vehicles,
        "code,interval_days": ["TED,14"],
        "vehicle,equipment,occurred_at,returned_at": [
            f"{n},TED,{day} 08:00,{day} 14:00" for n, day in days
        ],
        "vehicle,performed_at": [f"{n},{day}" for day in visits for n in range(1, 5)],
    }
    paths = [folder / f"{number}.csv" for number in range(len(tables))]
    for path, (header, rows) in zip(paths, tables.items(), strict=True):
        path.write_text("\n".join([header, *rows]))
    import_files(paths)
    Depot.objects.update(km_between_failures_target=20_000)
    assert not analyses.refresh_default().error


@pytest.fixture
@remembered
def depots(db, tmp_path_factory):
    store(tmp_path_factory.mktemp("depots"))


def printed(capsys, *arguments):
    call_command("indicators", *arguments)
    return capsys.readouterr().out


def test_the_command_prints_what_the_route_sends(depots, api, staff, capsys):
    months = json.loads(printed(capsys, "--json"))
    page = api(staff).get("/api/v1/indicators/").json()

    assert (page["results"], page["count"], page["next"]) == (months, 25, None)
    assert Run.objects.count() == 1
    march = months[2]
    assert (march["month"], march["failures"], march["distance_km"]) == ("2022-03", 4, 12_300)
    assert (march["km_between_failures"]["value"], march["on_time"]) == (pytest.approx(3075), 1)
    assert march["availability"] == pytest.approx(1 - 1 / 124)
    assert [m["month"] for m in months if m["unusual"]["failures"]] == ["2023-06"]
    assert "2024-01 (part)" in printed(capsys)


def test_a_breakdown_equals_the_depots_own_analysis(depots, api, staff, capsys):
    split = api(staff).get("/api/v1/indicators/?by=depot").json()["results"]
    own = json.loads(printed(capsys, "--depot", "south", "--json"))
    assert split[25:] == [{"depot": "South", **month} for month in own]
    assert api(staff).get("/api/v1/indicators/?depot=South").json()["results"] == own
    assert printed(capsys, "--by", "model").startswith("M0\nMonth")


def test_bad_options_are_named(depots, api, staff, capsys):
    with pytest.raises(CommandError, match="none named"):
        printed(capsys, "--depot", "West")
    for query in ("by=colour", "sinse=2023-01-01", "since=yesterday"):
        assert api(staff).get(f"/api/v1/indicators/?{query}").status_code == 400


def test_an_empty_site(db, planner_client, capsys):
    assert json.loads(printed(capsys, "--json")) == []
    assert "depotcast import" in printed(capsys)
    assert figures(planner_client.get("/indicators/")) == {}


def test_the_page(depots, planner_client):
    page = planner_client.get("/indicators/")
    text, chart = words(page), figures(page)["failures"]
    assert "December 2023 , the latest whole month" in text
    assert "Misses the target of 20,000 km." in text
    assert "December 2022: 3,000 km" in text
    assert "No target yet." in text
    assert "June 2023 Unusually bad Distance between line failures" in text
    assert NORTH not in page.text
    assert trace(chart, "Distance between line failures")["x"][-1] == "2023-12"
    assert trace(chart, "A year before")["y"][14] == pytest.approx(3075)
    assert trace(chart, "Unusually bad")["x"] == ["2023-06"]
    south = planner_client.get(f"/indicators/?show=depot{Depot.named('South').pk}")
    assert "How South is doing" in words(south)
    assert "None. No month stands out" in words(south)


def test_a_log_of_failures_alone_says_what_would_give_the_rest(db, planner_client):
    for day in ("01-01", "01-20", "02-27"):
        factories.event(f"2023-{day} 08:00")
    analyses.refresh_default()
    text = words(planner_client.get("/indicators/"))
    assert "Line failures per 100 vehicles" in text
    assert "add odometer readings" in text
    assert "No inspections are logged" in text
    assert "Record when each vehicle is back" in text


def test_a_log_with_no_failures_is_not_a_perfect_month(db, planner_client):
    factories.inspection("2023-01-01")
    factories.inspection("2023-01-31")
    Vehicle.objects.update(km_per_day=100)
    analyses.refresh_default()
    assert "Not known No line failures are logged" in words(planner_client.get("/indicators/"))


def test_a_target_is_set_through_the_api_and_checked(depots, api, planner):
    address = f"/api/v1/depots/{Depot.named('South').pk}/"
    assert api(planner).patch(address, {"availability_target": 95}).status_code == 400
    assert (
        api(planner).patch(address, {"availability_target": 0.95}).json()["on_time_target"] == 0.8
    )
    found = analyses.refresh_default().run.findings("indicators")
    assert found["groups"][1]["targets"]["availability"] == 0.95


def test_in_a_browser_on_a_desk_and_a_phone(live_server, planner_client, tmp_path):
    store(tmp_path)
    name = settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}
    with open_page(base_url=live_server.url, viewport={"width": 1280, "height": 800}) as page:
        page.context.add_cookies([session])
        page.goto("/")
        assert page.locator(".indicators").bounding_box()["height"] <= 280
        assert page.locator(".indicators svg").count() == 3
        page.get_by_role("link", name="All months, by depot and model").click()
        page.wait_for_url("**/indicators/")
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert serious_findings(page, "/indicators/") == []
            page.locator("#chart-availability .scatterlayer .trace").first.wait_for(
                state="attached"
            )
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.get_by_role("link", name="South").press("Enter")
        page.get_by_role("heading", name="How South is doing").wait_for()
