from axe_playwright_python.sync_playwright import Axe
from django.conf import settings

from fleet.models import Vehicle
from reliability.jobs.analyses import refresh_scope
from reliability.models import Part
from reliability.scope import Scope
from tests.fixtures.browser import open_page
from tests.quality.turnover import depot_with_turnover


def test_a_planner_retires_a_page_of_vehicles_on_a_phone(live_server, planner_client):
    depot_with_turnover()
    refresh_scope(Scope(), Part.STUDIES)
    name = settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}
    with open_page(base_url=live_server.url, viewport={"width": 360, "height": 640}) as page:
        page.context.add_cookies([session])
        page.goto("/data-quality/")
        page.get_by_role("link", name="See which vehicles were there").click()
        page.get_by_label("Last day").last.fill("2023-06-30")
        assert page.get_by_role("checkbox", name="GONE-1").is_checked()
        impacts = {each["impact"] for each in Axe().run(page).response["violations"]}
        assert not impacts & {"serious", "critical"}
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

        page.get_by_label("All on this page").check()
        page.get_by_role("button", name="Confirm the dates").click()
        page.get_by_text("2 answers are saved").wait_for()
    assert str(Vehicle.named("GONE-1").retired) == "2023-06-30"
    assert Vehicle.named("GONE-2").retired
