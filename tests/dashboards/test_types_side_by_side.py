"""The ranking and its small charts, with a few types, with one and with 200."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from playwright.sync_api import expect

from fleet.models import Depot, EquipmentType, Event
from reliability.charts.sketches import SMALL, CommonAxes
from reliability.jobs import analyses
from reliability.models import Result
from tests import factories
from tests.analysis.running import log_events
from tests.dashboards.depot import store_depot
from tests.dashboards.reading import words
from tests.fixtures.browser import open_page


def ranked(client, order):
    page = client.get("/", {"rank": order})
    return re.findall(r'data-equipment="(\w+)"', page.text), words(page)


def test_each_order_goes_by_its_own_records(db, staff_client):
    factories.vehicle(in_service="2020-01-01")
    for code, failures, faults in [("DOOR", 8, 24), ("FAN", 6, 6), ("HORN", 1, 0)]:
        log_events(failures, every=9, code=code)
        log_events(faults, every=7, code=code, kind="fault")
    Event.objects.filter(equipment__code="DOOR").update(delay_minutes=0, cost=10)
    Event.objects.filter(equipment__code="FAN", kind="failure").update(delay_minutes=5, cost=100)
    Event.objects.filter(equipment__code="HORN").update(delay_minutes=45, cost=0)
    factories.event("2023-02-02", code="DOOR", kind="replacement", cost=9000)
    Depot.objects.update(currency="EUR")
    analyses.refresh_default()

    assert ranked(staff_client, "nonsense")[0] == ["DOOR", "FAN", "HORN"]
    order, said = ranked(staff_client, "returns")
    assert order == ["FAN", "DOOR", "HORN"]
    assert "FAN 50% 6 of 12" in said
    assert "HORN too few to rank 1 of 1" in said
    order, said = ranked(staff_client, "delay")
    assert order == ["HORN", "FAN", "DOOR"]
    assert "FAN 30 min 6 records" in said
    assert "DOOR not recorded" in said
    assert "recorded for 7 of the 45 failures and faults" in said
    order, said = ranked(staff_client, "cost")
    assert order == ["FAN", "DOOR", "HORN"]
    assert "DOOR €320 32 records" in said


@pytest.mark.parametrize(("order", "cause"), [("delay", "No delay"), ("cost", "No cost")])
def test_nothing_is_ranked_on_nothing(analysed, staff_client, order, cause):
    assert re.search(f"{cause} .* ranked by line failures instead", ranked(staff_client, order)[1])


def test_the_small_charts_share_their_axes():
    def sketch(days, shares, rate):
        survival, hazard = ({"value": v, "lower": v, "upper": v} for v in (shares, [rate] * 3))
        return {"is_steady": False, "days": days, "survival": survival, "hazard": hazard}

    def points(drawing):
        return [tuple(map(float, point.split(","))) for point in drawing.line.split()]

    short, long = sketch([0, 5, 10], [1, 0.5, 0], 100), sketch([0, 10, 20], [1, 0.5, 0], 1)
    middling = sketch([0, 10, 20], [1, 1, 1], 10)
    axes = CommonAxes.of([short, None, long, middling], SMALL)
    (left, top), (middle, half), (right, bottom) = points(axes.survival(long))

    assert (middle, half) == ((left + right) / 2, (top + bottom) / 2)
    assert points(axes.survival(short))[-1] == (middle, bottom)
    heights = [{y for _x, y in points(axes.hazard(each))} for each in (short, middling, long)]
    assert heights == [{top}, {half}, {bottom}]


def copy_the_type(count):
    """Type number n has n failures, and a delay that falls as n rises."""
    source = Result.objects.get()
    for number in range(1, count + 1):
        code = f"T{number}"
        delay = {"total": 1000 - number, "records": 1}
        own = {"equipment": code, "name": code, "failures": number, "recorded_delay_minutes": delay}
        yield Result(
            run=source.run,
            equipment=EquipmentType.objects.create(code=code),
            rank=number,
            recommendation=source.recommendation | own,
            details={},
            sketch=source.sketch,
        )


def test_the_page_reads_with_one_type_and_with_200(live_server, planner_client, tmp_path):
    store_depot(tmp_path)
    name = settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}

    def check(width, charts):
        page.set_viewport_size({"width": width, "height": 800})
        page.reload()
        expect(page.locator(".sketch")).to_have_count(charts)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        cut_off = "(all) => all.filter((box) => box.scrollWidth > box.clientWidth)"
        assert page.locator(".scroll").evaluate_all(f"{cut_off}.map((box) => box.innerText)") == []
        found = Axe().run(page).response["violations"]
        assert [each["id"] for each in found if each["impact"] in {"serious", "critical"}] == []

    with open_page(base_url=live_server.url) as page:
        page.context.add_cookies([session])
        page.goto("/")
        parts = ["How are we doing", "What should change", "What needs me today"]
        expect(page.locator(".part > h2")).to_have_text(parts)
        expect(page.get_by_text("Rank by")).to_have_count(0)
        check(1280, charts=2)
        assert page.locator("#today").bounding_box()["y"] < 800

        Result.objects.bulk_create(list(copy_the_type(199)))
        page.goto("/")
        page.get_by_role("link", name="Delay", exact=True).press("Enter")
        rows = page.locator("[data-equipment] th")
        expect(rows.first).to_have_text("T1")
        page.get_by_role("link", name="Next", exact=True).press("Enter")
        expect(rows.first).to_have_text("T21")
        for width in (1280, 360):
            check(width, charts=40)
