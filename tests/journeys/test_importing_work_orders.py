"""A real server, worker and browser, and a planner who has never seen a profile."""

from playwright.sync_api import expect

from tests.journeys.steps import follow, log_in, printed_json
from tests.uploads.test_rules import ORDERS

PATIENCE = 120_000
BY_DEPOT = """
import json
print(json.dumps({
    depot.name: [
        *(Event.objects.filter(vehicle__depot=depot, kind=k).count() for k in ("failure", "fault")),
        Inspection.objects.filter(vehicle__depot=depot).count(),
        Vehicle.objects.filter(depot=depot).count(),
    ]
    for depot in Depot.objects.all()
    if Vehicle.objects.filter(depot=depot).exists()
}))
"""


def upload(page, site, file):
    page.set_default_timeout(PATIENCE)
    log_in(page, site, "planner")
    follow(page, "Import")
    page.get_by_label("Files").set_input_files(file)
    press(page, "Upload")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sees(part, text):
    expect(part).to_contain_text(text, timeout=PATIENCE)


def test_cincinnatis_export_needs_no_written_profile(ready_command, page, shared_data):
    """The counts are those in the data's README."""
    conclusion = page.get_by_role("region", name="Conclusion")
    with ready_command.serve() as site:
        upload(page, site, shared_data / "cincinnati" / "work-orders.zip")
        press(page, "Next: values and rows")
        press(page, "Next: job types")
        page.get_by_label("repair_reason_desc: NORMAL WEAR (TARGET)").select_option("Fault")
        for kind, rows in {"inspection": "26,013", "failure": "7,937", "fault": "56,062"}.items():
            sees(page.locator(f"[data-kind={kind}]"), rows)
        press(page, "Check the files")
        sees(conclusion, "Of the rows read (125,220)")
        sees(page.locator("main"), "whole vehicle")
        press(page, "Import")
        sees(conclusion, "this import added")
    assert printed_json(ready_command("shell", "-v0", "--command", BY_DEPOT)) == {
        "FIRE DEPARTMENT RESPONSE": [6_389, 13_893, 4_311, 539],
        "POLICE": [1_548, 42_169, 21_663, 1_327],
    }


def test_free_text_gets_rules_that_are_changed_afterwards(ready_command, page, tmp_path):
    (orders := tmp_path / "orders.csv").write_text(ORDERS)
    conclusion = page.get_by_role("region", name="Conclusion")
    with ready_command.serve() as site:
        upload(page, site, orders)
        press(page, "Next: values and rows")
        page.get_by_role("heading", name="Which rows to keep").wait_for()
        page.go_back()
        press(page, "Next: values and rows")
        page.get_by_text("Status", exact=True).click()
        page.get_by_label("Status: leave out Cancelled").check()
        press(page, "Next: job types")
        page.get_by_label("Reason: Wear").select_option("Fault")
        press(page, "Next: equipment")
        sees(page.get_by_role("group", name="Rule 1"), "Catches 2 rows")
        sees(page.locator("#leftovers"), "cabs (2)")
        page.get_by_role("group", name="Rule 1").get_by_label("Words").fill("abs")
        page.keyboard.press("Tab")
        sees(page.locator("#leftovers"), "No rule catches 3 events")
        press(page, "Check the files")
        press(page, "Import")
        sees(conclusion, "(9), this import added 7")

        press(page, "Change the rules")
        press(page, "Next: equipment")
        new = page.get_by_role("group", name="New rule")
        new.get_by_label("Equipment").fill("Cabs")
        new.get_by_label("Words").fill("cab*")
        press(page, "Add the rule")
        sees(page.get_by_role("group", name="Rule 5"), "Catches 2 rows")
        press(page, "Check the files")
        expect(page.get_by_role("row", name="Other 3 1")).to_be_visible(timeout=PATIENCE)
        press(page, "Apply the new rules")
        sees(conclusion, "the new rules added 7")
    codes = "print(*sorted(Event.objects.values_list('equipment__code', flat=True)))"
    assert ready_command("shell", "-v0", "--command", codes).stdout.split() == [
        *("Brakes", "Cabs", "Cabs", "Doors", "Other")
    ]
