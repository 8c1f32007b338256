"""Log, analyse, approve, schedule, inspect and log again: a real server, worker and browser."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.fixtures.browser import open_page
from tests.journeys.steps import follow, log_in, printed_json

PATIENCE = {"timeout": 60_000}


def write_log(folder):
    """Nine door failures: one short of what advice needs. Each vehicle is due for inspection."""
    today = datetime.now(UTC).date()
    files = {
        "equipment.csv": ["code,name,interval_days,reliability_target", "DOOR,Doors,60,0.95"],
        "events.csv": ["vehicle,equipment,occurred_at"]
        + [f"{1001 + n % 2},DOOR,{today - timedelta(20 + n * 40)}" for n in range(9)],
        "inspections.csv": ["vehicle,performed_at"]
        + [f"{number},{today - timedelta(50)}" for number in (1001, 1002)],
    }
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines))
    return list(files)


def test_a_failure_leads_to_a_new_interval_and_to_an_inspection(ready_command):
    width = 360
    assert ready_command("import", *write_log(ready_command.cwd)).returncode == 0

    with ready_command.serve() as site, open_page(viewport={"width": width, "height": 800}) as page:
        log_in(page, site, "planner")
        page.goto(f"{site.url}/events/add/?vehicle=1001")
        page.get_by_role("radio", name="Doors").check()
        page.check("[name=kind][value=failure]")
        page.get_by_role("button", name="Save", exact=True).click()
        page.get_by_text("Saved:").wait_for()

        follow(page, "Advice")
        page.locator("[data-equipment=DOOR] a").click(**PATIENCE)
        # Ten failures in 682 vehicle-days are at most 16.96, and (1 - e^-x)/x is 0.95 at 0.1035.
        page.get_by_role("button", name="Approve 4 days").click(**PATIENCE)
        expect(page.get_by_text("60 days → 4 days")).to_be_visible()

        # The message and its link outlast the analysis that the approval starts.
        expect(page.locator("#analysis-status .notice")).to_have_count(0, **PATIENCE)
        page.get_by_role("link", name="Plan again").click()
        page.get_by_role("button", name="Draft a plan").click()
        page.get_by_role("button", name="Publish").click(**PATIENCE)
        expect(page.locator(".lead")).to_contain_text("Published")

        follow(page, "Today")
        page.get_by_role("link", name="Complete").first.click()
        page.get_by_label("Odometer, km").fill("120000")
        page.get_by_text("A fault was found", exact=True).click()
        page.check("[name=faults]")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.get_by_role("button", name="All checked, save the faults").click()
        expect(page.get_by_role("heading", name="Done today")).to_be_visible()

        follow(page, "Advice")
        expect(page.locator("[data-equipment=DOOR] .faults")).to_have_text("1", **PATIENCE)

    (doors,) = printed_json(ready_command("report", "--json"))
    assert (doors["failures"], doors["faults"], doors["current_interval_days"]) == (10, 1, 4)


def number_in(text):
    return int(re.search(r"\d[\d,]*", text)[0].replace(",", ""))


def test_the_demo_leads_to_a_programme_a_schedule_and_a_trial(command):
    with (
        command.serve("--demo") as site,
        open_page(viewport={"width": 1280, "height": 800}) as page,
    ):
        log_in(page, site, "planner", site.demo_accounts["planner"])
        expect(page.locator(".moves")).to_contain_text("days instead of 7", **PATIENCE)
        expect(page.locator(".needs")).to_contain_text("out of service")
        expect(page.locator(".is-urgent")).to_have_count(0)
        page.get_by_role("button", name="Open the programme").click()
        expect(page.locator(".headline")).to_contain_text("Change the programme")
        visits = page.locator("#totals tr", has_text="Visits").locator("td").nth(1)
        promised = number_in(visits.inner_text())
        page.get_by_role("button", name="Review and approve").click()
        expect(page.get_by_text("This is the recommended programme.")).to_be_visible()
        page.get_by_role("button", name="Approve").click()

        follow(page, "Schedule")
        page.get_by_role("button", name="Draft a plan").click()
        page.get_by_role("button", name="Publish").click(**PATIENCE)
        expect(page.get_by_text("The schedule is published.")).to_be_visible()
        # The demo's weekly plan was published, and its dates must not add to the new ones.
        published = number_in(page.locator(".lead .headline").inner_text())
        assert published == pytest.approx(promised * 90 / 365.25, rel=0.05)

        follow(page, "Programme")
        expect(page.locator("#analysis-status .notice")).to_have_count(0, **PATIENCE)
        page.goto(f"{site.url}/programme/")
        assert number_in(page.locator("#totals tr", has_text="Visits").inner_text()) == promised
        page.get_by_role("slider").press("End")
        expect(page.locator(".headline")).to_contain_text("Your programme")
        page.get_by_role("button", name="Test it in a trial").click()
        page.get_by_role("button", name="Start the trial").click(**PATIENCE)
        expect(page.locator(".headline")).to_contain_text("The trial is running.")
