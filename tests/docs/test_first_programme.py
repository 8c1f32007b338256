"""The manual's path from an export to a signed programme, on a real site in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.docs import manual
from tests.fixtures.command import CHECKOUT, wait_until
from tests.journeys.steps import follow, log_in

PATIENCE = 120_000


def named(words):
    assert words in " ".join(manual.text("docs/first-programme.md").split())
    return words


@pytest.mark.slow
def test_the_example_ends_in_a_clear_programme_to_sign(ready_command, page):
    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def see(words):
        expect(page.locator("main")).to_contain_text(words, timeout=PATIENCE)
        page.wait_for_load_state()

    def is_current():
        analysis = page.request.get(f"{site.url}/api/v1/programmes/").json()["analysis"]
        return analysis and analysis["analysed_revision"] == analysis["revision"]

    def open_when_current(path):
        # A page that waits for the analysis would reload itself under the next click.
        page.goto("about:blank")
        wait_until(is_current)
        page.goto(site.url + path)

    page.set_default_timeout(PATIENCE)
    with ready_command.serve() as site:
        log_in(page, site, "planner")
        follow(page, named("Import"))
        page.get_by_label("Files").set_input_files(CHECKOUT / "docs/examples/work-orders.csv")
        press("Upload")
        for step in ("values and rows", "job types", "equipment"):
            press(f"Next: {step}")
        press(named("Check the files"))
        press("Import")
        see("this import added")

        open_when_current("/programme/")
        page.get_by_role("link", name=named("Today's programme"), exact=True).click()
        press(named("Accept the likely programme"))
        see("Today's programme is stored")
        open_when_current("/")
        page.get_by_role("link", name=named("costs and times")).first.click()
        page.get_by_label(named("Set-up cost of a visit")).fill(named("0.5"))
        press(named("Accept these figures"))
        see("Saved for 4 equipment types")

        open_when_current("/exports/")
        press(named("Printable report"))
        see("Signature")
        see("Change the programme")

        follow(page, "Programme")
        press(named("Review and approve"))
        see("This is the recommended programme")
        # In the example, a fault becomes a failure in about 14, 20 and 200 days.
        for code, is_sooner in {"Doors": True, "Brakes": True, "Lights": False}.items():
            row = page.get_by_role("row").filter(has_text=code).last
            before, after = (int(cell.split()[0]) for cell in row.locator("td").all_inner_texts())
            assert (before, after < before) == (28, is_sooner)
        press(named("Approve"))
        see("The programme is approved")

        open_when_current("/exports/report/")
        see("Today's programme was approved on")
