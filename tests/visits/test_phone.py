"""Completing a visit and adding photos, in a browser."""

from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from playwright.sync_api import expect

from fleet.models import Event, Inspection, Photo
from tests.fixtures.browser import open_page
from tests.fixtures.pictures import from_a_phone, is_upright, picture
from tests.visits.conftest import TODAY, visit


def file(content, name="IMG_1.jpg"):
    return {"name": name, "mimeType": "image/jpeg", "buffer": content}


def check_page(page):
    found = Axe().run(page).response["violations"]
    assert [each["id"] for each in found if each["impact"] in {"serious", "critical"}] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def inspected(number):
    return list(Inspection.objects.filter(vehicle__number=number).values_list("equipment__code"))


def clean_visit(page, number):
    page.goto(f"/visits/{visit(number=number).pk}/complete/")
    assert page.locator("#completion :checked").count() == 0
    page.get_by_label("Odometer").press("Enter")
    tap(page, "Save only what is ticked")
    expect(page.get_by_role("alert")).to_contain_text("Nothing is ticked")
    assert inspected(number) == []
    button = page.get_by_role("button", name="All checked, nothing found")
    assert button.bounding_box()["height"] >= 60
    button.click()
    page.wait_for_url("**/today/*")
    assert inspected(number) == [(None,)]


def start_with_a_fault(page, number, photo):
    page.goto(f"/visits/{visit(number=number).pk}/complete/")
    page.get_by_text("A fault was found", exact=True).click()
    page.locator(".faults").get_by_role("checkbox", name="TED").check()
    finding = page.get_by_role("group", name="TED", exact=True)
    finding.get_by_label("What was wrong").fill("Worn")
    finding.get_by_label("Photos").set_input_files(file(photo))


def visit_with_findings(page, number, photo):
    start_with_a_fault(page, number, photo)
    expect(page.locator(".chosen-photos img")).to_have_count(1)
    assert (
        page.evaluate("document.querySelector('.finding:has(img) [type=file]').files[0].size") < 1e6
    )
    check_page(page)
    page.get_by_label("Odometer").fill("-5")
    tap(page, "All checked, save the faults")
    expect(page.locator("#id_odometer_error")).to_be_visible()
    expect(page.locator(".chosen-photos img")).to_have_count(1)
    page.get_by_label("Odometer").fill("5")
    tap(page, "All checked, save the faults")
    page.wait_for_url("**/today/*")
    event = Event.objects.get(vehicle__number=number)
    assert (event.description, event.found_on_visit) == ("Worn", TODAY)
    assert is_upright(event.photos.get().content)


def visit_done_in_part(page, number):
    page.goto(f"/visits/{visit(number=number).pk}/complete/")
    page.get_by_text("Only some of it was checked").click()
    page.get_by_label("Tick all").check()
    page.locator(".partly").get_by_label("CB").uncheck()
    expect(page.get_by_role("button", name="All checked")).to_have_count(0)
    tap(page, "Save only what is ticked")
    expect(page.get_by_text("Still to check: CB.")).to_be_visible()


def finding_added_later(page, number):
    page.get_by_role("link", name=f"Add a finding {number}").click()
    page.get_by_role("radio", name="CB").check()
    page.get_by_label("Photos").set_input_files(file(picture()))
    tap(page, "Save")
    expect(page.get_by_text(f"On the visit of {TODAY}")).to_be_visible()
    page.get_by_label("Add photos").set_input_files(file(picture("blue")))
    tap(page, "Save the photos")
    expect(page.locator(".photos img")).to_have_count(2)
    check_page(page)
    page.get_by_text("Remove photo 1").click()
    tap(page, "Remove for good")
    expect(page.locator(".photos img")).to_have_count(1)


def test_a_mechanic_completes_visits(live_server, staff_client):
    name, photo = settings.SESSION_COOKIE_NAME, from_a_phone()
    session = {"name": name, "value": staff_client.cookies[name].value, "url": live_server.url}
    with open_page(base_url=live_server.url) as page:
        page.context.add_cookies([session])
        for width in (360, 1280):
            page.set_viewport_size({"width": width, "height": 640})
            clean_visit(page, f"A{width}")
            visit_done_in_part(page, f"P{width}")
            visit_with_findings(page, f"B{width}", photo)
            finding_added_later(page, f"B{width}")

        options = {"viewport": {"width": 360, "height": 640}, "java_script_enabled": False}
        plain = page.context.browser.new_page(base_url=live_server.url, **options)
        plain.context.add_cookies([session])
        clean_visit(plain, "C")
        start_with_a_fault(plain, "D", photo)
        tap(plain, "Save only what is ticked")
        expect(plain.get_by_text("Still to check: CB.")).to_be_visible()
        assert inspected("D") == [("TED",)]
        assert is_upright(Photo.objects.get(event__vehicle__number="D").content)
