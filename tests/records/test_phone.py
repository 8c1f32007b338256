"""The pages in a real browser, at the width of a small phone."""

from django.conf import settings

from fleet.models import Event
from tests import factories
from tests.fixtures.browser import open_page
from tests.records.helpers import url


def test_a_fault_is_logged_from_the_keyboard_and_no_page_is_too_wide(live_server, planner_client):
    earlier = factories.event(description="x" * 300, tracks_return=True)
    name = settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}
    addresses = [
        "/events/?vehicle=unknown",
        url("event-list"),
        url("event-detail", earlier),
        url("event-edit", earlier),
        url("vehicle-detail", earlier.vehicle),
        url("equipment-list"),
        url("equipment-edit", earlier.equipment),
    ]
    # A query made while the page is open would leave a second database connection behind.
    with open_page(base_url=live_server.url, viewport={"width": 360, "height": 640}) as page:
        page.context.add_cookies([session])
        page.goto(url("event-add"))
        page.get_by_label("Vehicle", exact=True).focus()
        # The vehicle's own tiles arrive while one of the first ones is being pressed.
        held = []
        page.route("**/hints/?vehicle=1001", lambda route: held.append(route))
        with page.expect_request("**/hints/?vehicle=1001"):
            page.keyboard.type("1001")
        page.keyboard.press("Tab")
        page.keyboard.down("Space")
        with page.expect_request_finished(lambda request: request.url.endswith("=1001")):
            held[0].continue_()
        page.evaluate("new Promise(requestAnimationFrame)")
        page.keyboard.up("Space")
        for key in ("Tab", "ArrowDown", "Enter"):
            page.keyboard.press(key)
        page.get_by_text("Saved: Fault, TED, vehicle 1001").wait_for()
        for address in addresses:
            page.goto(address)
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
    assert Event.objects.filter(kind="fault").count() == 1
