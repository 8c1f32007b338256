"""The messages about an analysis, on a page that stays open."""

from django.conf import settings
from playwright.sync_api import expect

from reliability.jobs import analyses
from tests import factories
from tests.fixtures.browser import open_page


def test_one_message_shows_at_a_time(live_server, analysed, planner_client):
    name = settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": planner_client.cookies[name].value, "url": live_server.url}
    factories.event("2023-06-01")
    with open_page(base_url=live_server.url) as page:
        page.context.add_cookies([session])
        page.goto("/exports/")
        messages = page.locator(":is(#analysis-status p, #new-results):visible")
        expect(messages).to_contain_text(["These figures are out of date"])
        expect(messages).to_have_count(1)

        # Someone is reading when new results come, and these are soon out of date too.
        page.evaluate("document.dispatchEvent(new Event('wheel'))")
        analyses.refresh_default()
        factories.event("2023-06-02")
        expect(messages).to_have_text(["New results are ready. Show them"], timeout=30_000)
