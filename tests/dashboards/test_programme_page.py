"""The programme page, on a menu that can be worked by hand.

100 vehicles have 36,525 vehicle-days. A type fails `slope` times its interval in a year, and takes
6 minutes, so that every 7 days it takes 522 hours.
"""

import re
from dataclasses import replace
from html import unescape

import pytest
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from playwright.sync_api import expect

from fleet.models import Depot
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.groups import Group, Members
from reliability.advice.programme.stored import store_proposal
from reliability.forms.programme import ProposalForm
from reliability.models import Run
from tests.dashboards.depot import HOSTILE
from tests.dashboards.reading import figures, trace, words
from tests.fixtures.browser import open_page
from tests.journeys.test_accessibility import serious_findings
from tests.programme.menus import held, menu, offer

DOUBT = {"code": "findings_dated_late", "message": "Faults are dated late."}


def propose(offers, days, **settings):
    """In place of the analysed run's own."""
    made, run = menu(offers, **settings), Run.objects.get()
    run.studies.all().delete()
    Run.objects.update(finished_at=timezone.now())
    store_proposal(run, Proposal(made, made.for_all(days), made.aim))


@pytest.fixture
def three(analysed):
    offers = [offer(1, 40, name=HOSTILE, minimum=2), offer(2, 2, mandatory=20), offer(3, 1)]
    propose(offers, [4, 12, 12])


def services(page):
    return [
        {each["service"]["every_days"]: each["service"]["equipment_ids"] for each in own["columns"]}
        for own in page.context["boards"]
    ]


def sent(page):
    form = re.search(r'<form id="adopt".*?</form>', page.text, re.S)[0]
    return {
        name: unescape(value) for name, value in re.findall(r'name="(\w+)" value="(.*?)"', form)
    }


def test_today_stands_beside_the_proposal(three, staff_client):
    page = staff_client.get("/programme/")
    said = words(page)

    # Failures go from 43 x 7 to 40 x 4 + 3 x 12, and hours from 3 x 522 to 913 + 2 x 304.
    assert "Change the programme: about 100 fewer line failures a year" in said
    assert re.search(r"Line failures 301 \(.*?\) 196 \(", said)
    assert "Inspection hours 1,565 (30 a week) 1,522 (29 a week) 43 fewer" in said
    assert "Visits 5,218 (100 a week) 9,131 (175 a week) 3,900 more" in said
    assert "Service A · 6 minutes" in said
    assert "Service B · 18 minutes" in said
    assert HOSTILE in said
    assert HOSTILE not in page.text
    assert "Review and approve" not in said
    today = trace(figures(page)["trade-off"], "Today")
    assert (today["x"], today["y"]) == ([pytest.approx(1565.4, abs=0.1)], [301])


def test_edits_build_on_each_other_and_reach_the_approval(three, planner_client):
    moved = planner_client.get("/programme/?move=0.2.4")
    with CaptureQueriesContext(connection) as queries:
        page = planner_client.get(f"/programme/{moved.context['address']}&every-0-1=8")

    assert services(page) == [{4: [1, 2], 8: [3]}]
    assert page.context["summary"]["proposed"]["line_failures"]["value"] == 42 * 4 + 8
    assert "Your programme: about 120 fewer line failures" in words(page)
    assert not any(re.search("fleet_(event|inspection)", each["sql"]) for each in queries)
    form = ProposalForm(sent(page))
    assert form.is_valid()
    assert form.proposal(Run.objects.get()).intervals.tolist() == [[4, 4, 8]]


def test_a_point_of_the_curve_is_the_programme_that_is_drawn(three, staff_client):
    curve = trace(figures(staff_client.get("/programme/"))["trade-off"], "Fewest failures")
    year = staff_client.get("/programme/?point=1").context["summary"]["proposed"]

    assert (year["hours"], year["line_failures"]["value"]) == (curve["x"][1], curve["y"][1])
    assert curve["x"] == sorted(curve["x"])
    assert curve["y"] == sorted(curve["y"], reverse=True)


@pytest.mark.parametrize(
    ("edit", "warning", "forbids"),
    [
        ("move=0.2.21", "E2 (20 days): longer than the mandatory maximum", True),
        ("move=0.1.1", "E1 (2 days): shorter than the minimum", True),
        ("move=0.1.5", "7 days is not a multiple of 5 days", True),
        ("move=0.3.14", "E3: safety-critical", False),
        ("move=0.4.14", "E4: the records cannot show what a longer interval does", False),
        ("move=0.4.1", "no saving is counted", False),
        ("move=0.1.21", "E1: over twice today's interval", False),
        ("plan=all_7-1.2.3.4&hours_per_week=39", "40.0 hours a week, which is over", False),
    ],
)
def test_a_move_that_needs_care_says_so(analysed, planner_client, edit, warning, forbids):
    limited = [offer(1, 9, minimum=2), offer(2, 9, mandatory=20), offer(3, 9, safety_critical=True)]
    propose([*limited, held(4, 7)], [7] * 4)
    page = planner_client.get(f"/programme/?{edit}")

    assert warning in words(page)
    assert bool(re.search(r"<button formaction[^>]* disabled", page.text)) == forbids
    assert ("Line failures: not known" in words(page)) == (edit == "move=0.4.14")
    assert not planner_client.get("/programme/").context["cautions"]


def test_services_that_do_not_nest_can_be_shortened_until_they_do(three, staff_client):
    page = staff_client.get("/programme/?every-0-0=5&nest=1")

    ((short, long),) = services(page)
    assert long % short == 0
    assert (short <= 5, long <= 12) == (True, True)


@pytest.mark.parametrize(
    "bad", ["every-0-0=0", "every-0-0=x", "plan=all_0-1", "move=1", "point=-1", "hours_per_week=-2"]
)
def test_what_cannot_be_read_is_named_and_the_other_edits_stay(three, staff_client, bad):
    page = staff_client.get(f"/programme/?every-0-1=8&{bad}")

    assert page.context["errors"][0] in words(page)
    assert services(page) == [{4: [1], 8: [2, 3]}]


def test_models_that_differ_are_edited_apart(analysed, staff_client):
    trams = Group([Members("North", 5, "Tram", 60)], [0.5, 1], 0, None, False)
    buses = Group([Members("North", 6, "Bus", 40)], [0.5, 0], 0, 200, True)
    propose([offer(1, 9), offer(2, 9)], [7, 14], groups=[trams, buses])
    page = staff_client.get("/programme/?every-6-0=5")
    again = staff_client.get(f"/programme/{page.context['address']}")

    assert services(page) == services(again) == [{7: [1], 14: [2]}, {5: [1]}]
    assert "Bus · 40 vehicles" in words(page)
    assert "Due every 1,000 km or 10 days, whichever comes first" in words(page)


def test_a_model_is_judged_against_its_own_interval(analysed, staff_client):
    trams = Group([Members("North", 5, "Tram", 60)], [0.5], 0, None, False)
    buses = Group([Members("North", 6, "Bus", 40)], [0.5], 0, None, False, today={"1": 4})
    propose([offer(1, 9, safety_critical=True)], [7], groups=[trams, buses])
    said = words(staff_client.get("/programme/"))

    assert "today 4 days · safety-critical needs an approver" in said
    assert said.count("needs an approver") == 1


def test_a_doubt_is_said_once_with_its_types(analysed, planner_client):
    propose([replace(held(pk, 7), doubts=[DOUBT], alone=7) for pk in (1, 2)], [7, 7])
    said = words(planner_client.get("/programme/"))

    assert "Keep today's programme, until a doubt is settled." in said
    assert said.count("Faults are dated late.") == 1
    assert "it limits the advice for: E1 ; E2 ." in said


def test_an_aim_is_tried_and_then_stored(analysed, planner_client):
    Depot.objects.create(name="South")
    members = [Members("Main depot", None, None, 75), Members("South", None, None, 25)]
    propose([offer(1, 40), offer(2, 2)], [7, 7], groups=[Group(members, [1, 1], 0, None, False)])
    aim = {"aim": "same-hours", "hours_per_week": 12}

    assert (
        planner_client.get("/programme/", aim).context["summary"]["proposed"]["hours"] <= 12 * 52.2
    )
    assert not Depot.objects.exclude(programme_aim="").exists()
    planner_client.post("/programme/aim/", aim)
    assert list(Depot.objects.values_list("programme_aim", "hours_per_week")) == [
        ("same-hours", 9),
        ("same-hours", 3),
    ]
    refused = planner_client.post("/programme/aim/", aim | {"hours_per_week": 0}, follow=True)
    assert "Inspection hours a week:" in words(refused)


def test_an_empty_site_says_what_to_do(planner_client):
    assert "There is no programme to propose yet." in words(planner_client.get("/programme/"))


def test_a_log_without_intervals_says_what_to_do(analysed, planner_client):
    propose([], [])
    said = words(planner_client.get("/programme/"))

    assert "no type has an inspection interval" in said
    assert "Enter today's programme" in said


def test_changes_are_priced_in_place(live_server, three, planner_client):
    name = settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}
    with open_page(base_url=live_server.url, viewport={"width": 1280, "height": 1800}) as page:
        page.context.add_cookies([session])
        page.goto("/programme/")
        failures = page.locator("#totals tbody tr:first-child td:nth-of-type(2) strong")

        page.get_by_role("button", name="Move to service A: E2").press("Enter")
        expect(failures).to_have_text("180")
        expect(page.get_by_role("button", name="Move to service B: E2")).to_be_focused()
        page.locator("[data-type='3']").drag_to(page.locator("[data-days='4']"))
        expect(failures).to_have_text("172")
        page.locator("#every-0-0").fill("1")
        page.keyboard.press("Enter")
        expect(page.locator("#tally")).to_contain_text("shorter than the minimum")
        expect(page.get_by_role("button", name="Review and approve")).to_be_disabled()
        page.go_back()
        expect(failures).to_have_text("172")

        page.get_by_role("slider").press("Home")
        expect(page.locator("#verdict")).to_have_attribute("data-point", "0")
        page.locator("#chart-trade-off .points .point").nth(2).click(force=True)
        expect(page.get_by_role("slider")).to_have_value("2")

        page.evaluate("() => { window.fetch = () => Promise.reject(new TypeError()); }")
        page.get_by_role("radio", name="same hours").check()
        expect(page.get_by_text("The server did not answer")).to_be_visible()

        page.set_viewport_size({"width": 360, "height": 640})
        assert serious_findings(page, "/programme/?every-0-0=5") == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
