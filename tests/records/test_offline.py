"""A phone that loses its connection, in a real browser."""

from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from fleet.models import Event
from tests import factories
from tests.fixtures.browser import open_page

LABEL = "/events/add/?vehicle=1001"
COUNT_TAPS = "window.taps = 0; addEventListener('pointerdown', () => taps++)"


def log_in(page):
    page.fill("[name=username]", "staff")
    page.fill("[name=password]", "a test password")
    page.keyboard.press("Enter")
    expect(page.locator("[name=vehicle]")).to_have_value("1001")


def log(page, what):
    page.locator(".tiles label").first.tap()
    page.get_by_text(what).tap()
    page.get_by_role("button", name="Save", exact=True).tap()


def lose_the_reply(route):
    if route.request.method == "POST":
        route.fetch()
        route.abort()
    else:
        route.continue_()


def test_entries_wait_on_the_phone_and_arrive_once(live_server, staff, monkeypatch):
    staff.set_password("a test password")
    staff.save()
    factories.event()
    opened = timezone.now().replace(second=0, microsecond=0) - timedelta(hours=3)
    monkeypatch.setattr(timezone, "now", lambda: opened)
    phone = {"viewport": {"width": 360, "height": 640}, "has_touch": True}
    with open_page(base_url=live_server.url, **phone) as page:
        outbox = page.locator("#outbox").first
        page.add_init_script(f"delete Crypto.prototype.randomUUID; {COUNT_TAPS}")
        page.clock.install()
        page.goto(LABEL)
        log_in(page)
        page.wait_for_load_state()

        page.context.set_offline(True)
        page.clock.fast_forward("01:00:00")
        log(page, "It broke down")
        expect(outbox).to_contain_text("when the connection returns")
        assert page.evaluate("taps") == 3
        page.fill("[name=vehicle]", "9999")
        log(page, "It was caught")
        expect(outbox.locator(".notice")).to_have_count(2)

        # The page is closed, and the login ends with its CSRF token.
        page.goto("about:blank")
        page.context.clear_cookies()
        page.context.set_offline(False)
        monkeypatch.setattr(timezone, "now", lambda: opened + timedelta(hours=3))
        page.route(live_server.url + LABEL, lose_the_reply)
        page.goto(LABEL)
        with page.expect_event("requestfailed", lambda request: "/add/" in request.url):
            log_in(page)
        page.unroute_all(behavior="wait")
        assert Event.objects.count() == 2

        page.reload()
        expect(outbox).to_contain_text("Sent.")
        expect(outbox).to_contain_text("There is no vehicle “9999”")
        page.get_by_role("button", name="Correct it").tap()
        expect(page.locator("#id_vehicle")).to_have_value("9999")
        page.wait_for_load_state()
        page.fill("[name=vehicle]", "1001")
        page.get_by_role("button", name="Save", exact=True).tap()
        page.get_by_text("Saved: Fault").wait_for()
        assert page.evaluate("localStorage.length") == 0
        page.problems[:] = [problem for problem in page.problems if "net::ERR_" not in problem]

    logged = Event.objects.filter(logged_by=staff).order_by("pk")
    tapped = opened + timedelta(hours=1)
    assert list(logged.values_list("kind", "occurred_at")) == [
        ("failure", tapped),
        ("fault", tapped),
    ]
