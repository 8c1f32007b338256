"""Moving visits by mouse and keyboard, and the wall sheet, in Chromium."""

import re

from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from playwright.sync_api import expect

from reliability.models import Visit
from reliability.scheduling.plans import editing
from tests import factories
from tests.fixtures.browser import open_page
from tests.schedule.depot import day, published, visits
from tests.schedule.test_board import weekly

SERIOUS = {"serious", "critical"}


def cell(page, offset):
    column = page.locator(f'[data-day="{day(offset)}"]').evaluate("(th) => th.cellIndex")
    return page.locator("tbody tr").first.locator("th, td").nth(column)


def second_visit():
    visit = visits()[1]
    return (visit.date - day(0)).days, visit.pinned


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    assert [(f["id"], f["nodes"][0]["html"]) for f in found if f["impact"] in SERIOUS] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def by_keyboard(page, status):
    page.get_by_role("link", name="Wall sheet").focus()
    for key in ("Tab", *["ArrowRight"] * 11, "Enter", *["ArrowRight"] * 4):
        page.keyboard.press(key)
    expect(status).to_contain_text("would pass a mandatory limit")
    expect(cell(page, 14)).to_have_attribute("data-verdict", "fits")
    assert_accessible(page)
    page.keyboard.press("Escape")
    expect(cell(page, 11)).to_be_focused()
    for key in ("Enter", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(status).to_contain_text("is moved to")
    expect(cell(page, 10)).to_be_focused()
    assert second_visit() == (10, True)
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Undo")).to_be_focused()
    page.keyboard.press("Enter")
    expect(status).to_contain_text("is back on")
    assert second_visit() == (11, False)


def by_mouse(page, status):
    cell(page, 11).locator("a").drag_to(cell(page, 12))
    expect(cell(page, 12).locator(".pinned")).to_be_visible()
    expect(page.locator("tfoot .load td", has_text="5")).to_have_count(2)  # Days 11 and 12

    cell(page, 12).click()
    cell(page, 15).click()
    expect(status).to_contain_text("Not moved. BRK would pass a mandatory limit")
    assert second_visit() == (12, True)
    page.get_by_label("Reason, if any").fill("No pit")
    page.get_by_role("button", name="Move anyway").click()
    expect(cell(page, 15)).to_have_text("A!")
    expect(page.locator(".headline")).to_contain_text("1 vehicle passes a mandatory limit")
    expect(page.locator("#plan-changes")).to_contain_text("No pit")

    editing.move(visits()[1], day(11), "other", pinned=False)
    cell(page, 15).click()
    expect(status).to_contain_text("was changed while you were editing it")
    expect(cell(page, 11)).to_have_text("A")


def test_a_planner_moves_visits_and_prints_the_sheet(live_server, planner_client):
    published(weekly(2))
    name = settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}
    with open_page(base_url=live_server.url) as page:
        page.context.add_cookies([session])
        status = page.locator("#board-move [role=status]")
        for width in (360, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            page.goto("/schedule/?weeks=6")
            by_keyboard(page, status)
            by_mouse(page, status)

        visit = visits()[0]
        for number in range(40):
            visit.pk, visit.vehicle = None, factories.vehicle(f"T{number}")
            Visit.objects.bulk_create([visit])
        page.get_by_role("link", name="Wall sheet").click()
        expect(page.locator("tbody tr")).to_have_count(42)
        assert_accessible(page)
        sheets = re.findall(
            rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(format="A4", landscape=True)
        )
        assert [float(width) > float(height) for width, height in sheets] == [True, True]
