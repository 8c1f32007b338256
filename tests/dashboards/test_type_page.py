"""The top of a type's page: the advice, P(t), λ(t) and the coming visits."""

from datetime import timedelta
from itertools import combinations

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from depotcast.accounts.service import create_account
from fleet.models import Depot, EquipmentType, Vehicle
from reliability.jobs import analyses
from reliability.models import Analysis, Plan, Result, Visit
from reliability.scheduling.plans.summary import rules_of
from reliability.scheduling.visits import of_type
from reliability.scope import Scope
from tests import factories
from tests.dashboards.depot import store_depot
from tests.dashboards.reading import figures, words
from tests.fixtures.accounts import logged_in
from tests.fixtures.browser import open_page


def plan(state="published", depot=None):
    depot, summary = depot or Depot.default(), {"rules": rules_of(EquipmentType.objects.all())}
    return Plan.objects.create(
        depot=depot, since=depot.today(), days=30, state=state, summary=summary
    )


def visit(number, days, ids, **values):
    vehicle = factories.vehicle(number, depot=Depot.oldest())
    day = vehicle.depot.today() + timedelta(days)
    return Visit.objects.create(
        vehicle=vehicle, date=day, due=day, equipment_ids=ids, minutes=5, interval_days=30, **values
    )


def coming(client, equipment, query=""):
    said = words(client.get(f"/equipment/{equipment.pk}/{query}"))
    return said.split("Coming visits")[1].split("How often it fails")[0]


def flags(figure):
    return {each["text"]: each["x"] for each in figure["layout"]["annotations"]}


def test_the_marks_follow_the_unit_and_the_caption_reads_the_curve_there(analysed, staff_client):
    row = Result.objects.get(equipment=analysed)
    row.recommendation |= {"recommended_interval_days": 20, "action": "shorten"}
    row.recommendation |= {"clear_change": True}
    row.save()
    in_days, in_km = (staff_client.get(f"/equipment/{analysed.pk}/?unit={u}") for u in ("x", "km"))

    for chart in ("survival", "hazard"):
        assert flags(figures(in_days)[chart]) == {"Advised: 20 days": 20, "Today: 30 days": 30}
        in_both = {"Advised: 2,000 km": 2000, "Today: 3,000 km": 3000}
        assert flags(figures(in_km)[chart]) == pytest.approx(in_both)
    # All 13 repairs lasted 28 days: 0.05^(1/13) is 0.794.
    assert "at least 79 in 100 run 20 days with no line failure" in words(in_days)
    assert "The records do not reach 30 days" in words(in_days)


def test_equal_intervals_share_one_mark(analysed, staff_client):
    row = Result.objects.get(equipment=analysed)
    row.recommendation |= {"recommended_interval_days": 30, "action": "keep"}
    row.save()

    drawn = figures(staff_client.get(f"/equipment/{analysed.pk}/"))

    assert flags(drawn["survival"]) == {"Today and advised: 30 days": 30}


def test_what_the_records_lack_is_said_and_not_drawn(analysed, staff_client):
    Vehicle.objects.update(km_per_day=None)
    Analysis.objects.update(revision=99)
    analyses.refresh_default()

    in_km = staff_client.get(f"/equipment/{analysed.pk}/?unit=km")
    uninspected = staff_client.get(f"/equipment/{analysed.pk}/?from=inspection")

    assert "In days only" in in_km.text
    assert figures(in_km)["survival"]["layout"]["xaxis"]["title"]["text"].startswith("Days")
    assert "Not enough data for P(t) and λ(t) from an inspection" in uninspected.text
    assert "survival" not in figures(uninspected)


def test_only_the_types_own_open_visits_are_listed(analysed, staff_client):
    pk = analysed.pk
    plan()
    visit("alone", 0, [pk])
    visit("among", 1, [900, pk, 901])
    visit("renewed", 1, [], replacements=[{"equipment": pk, "minutes": 5, "fitted": 0}])
    visit("lookalike", 1, [int(f"{pk}{pk}"), int(f"9{pk}")])
    visit("waived", 2, [pk], state="waived")
    visit("drafted", 2, [pk], draft=plan("draft"))
    visit("missed", -3, [pk])

    said = coming(staff_client, analysed)

    assert "Published" in said
    assert "1 left today alone" in said
    assert "2 vehicles among, renewed (replace)" in said
    assert "Overdue: 1" in said
    assert not any(word in said for word in ("lookalike", "waived", "drafted", "missed", "changed"))
    EquipmentType.objects.update(interval_days=20)
    assert "have changed since: plan again" in coming(staff_client, analysed)


def test_a_draft_is_marked_and_shown_to_planners_alone(analysed, staff_client, planner_client):
    assert "There is no schedule yet. Plan the visits" in coming(planner_client, analysed)
    visit("drafted", 2, [analysed.pk], draft=plan("draft"))

    assert "Draft, not published" in coming(planner_client, analysed)
    assert "drafted" in coming(planner_client, analysed)
    assert "There is no schedule yet. A planner can" in coming(staff_client, analysed)


def test_each_depot_has_its_visits_and_a_limited_account_sees_its_own(analysed, staff_client):
    home, north = Depot.default(), Depot.objects.create(name="North")
    factories.vehicle("northern", depot=north)
    plan(depot=home)
    plan(depot=north)
    visit("northern", 1, [analysed.pk])
    limited = logged_in(create_account("limited", "planner", depots=[home]))
    analyses.refresh_scope(Scope(home.pk))

    assert "northern" not in coming(staff_client, analysed)
    assert "northern" in coming(staff_client, analysed, f"?visits_at={north.pk}")
    assert "orth" not in coming(limited, analysed, f"?visits_at={north.pk}")


def test_more_visits_take_no_more_queries(analysed, staff_client):
    def queries():
        with CaptureQueriesContext(connection) as made:
            said = coming(staff_client, analysed)
        return len(made), said

    plan()
    for index in range(10):
        factories.vehicle(str(index))
    for day in range(5):
        visit("1001", day, [analysed.pk])
    few, _ = queries()
    for index in range(80):
        visit(str(index % 10), index // 10, [analysed.pk])
    many, said = queries()

    assert many <= few
    assert [said.count(each) for each in ("11 left today", "11 vehicles")] == [1, 4]
    assert said.count("and 3 more") == 5


def test_a_search_that_stops_short_says_where(analysed, staff_client, monkeypatch):
    monkeypatch.setattr(of_type, "_MOST_SEARCHED", 2)
    plan()
    *_, last = (visit("1001", day, [900]) for day in range(3))
    visit("1001", 5, [analysed.pk])

    assert f"no visit up to {last.date.day} {last.date:%b %Y}" in coming(staff_client, analysed)


def serious_here(page):
    """At the top alone: the whole page is checked with the site's others."""
    found = Axe().run(page, context=".lead, #curves, #coming").response["violations"]
    return [each["id"] for each in found if each["impact"] in {"serious", "critical"}]


def overlap(one, other):
    return all(
        one[start] < other[start] + other[size] and other[start] < one[start] + one[size]
        for start, size in (("x", "width"), ("y", "height"))
    )


def test_the_top_of_the_page_in_a_browser(live_server, planner_client, tmp_path):
    address, name = store_depot(tmp_path), settings.SESSION_COOKIE_NAME
    plan()
    for index in range(50):
        visit(f"Bus {index % 10}", index // 10, [EquipmentType.objects.get().pk])
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}

    def check_flags(unit):
        for chart in ("survival", "hazard"):
            labels = page.locator(f"#chart-{chart} .annotation-text")
            expect(labels).to_contain_text([unit, unit])
            boxes = [each.bounding_box() for each in labels.all()]
            assert not any(overlap(*pair) for pair in combinations(boxes, 2))
            width = page.viewport_size["width"]
            assert all(0 <= box["x"] <= width - box["width"] for box in boxes)

    with open_page(base_url=live_server.url, viewport={"width": 1280, "height": 800}) as page:
        page.context.add_cookies([session])
        page.goto(address)
        check_flags("days")
        advice, survival, hazard, visits = (
            page.locator(part).bounding_box()
            for part in (".headline", "#chart-survival", "#chart-hazard", "#coming")
        )
        assert advice["y"] < survival["y"] == hazard["y"] < visits["y"]
        assert visits["y"] + visits["height"] <= 1200
        expect(page.locator("#curves h3")).to_contain_text(["P(t)", "λ(t)"])
        expect(page.locator(".coming-days li")).to_have_count(5)
        assert serious_here(page) == []

        page.set_viewport_size({"width": 360, "height": 640})
        page.get_by_role("link", name="From an inspection").press("Enter")
        expect(page.locator("#curves-title")).to_have_text("After an inspection")
        page.get_by_role("link", name="Km", exact=True).click()
        expect(page.locator("#chart-hazard .xtitle")).to_have_text("Km since an inspection")
        check_flags("km")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert serious_here(page) == []
