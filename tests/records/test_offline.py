"""A phone in a real browser, behind a relay that cuts its line."""

import io
import json
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from uuid import uuid4

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.contrib.sessions.models import Session
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from fleet.models import Depot, Event, Inspection, VehicleModel
from reliability.models import Visit
from reliability.views import offline
from tests import factories
from tests.faults.relay import Relay
from tests.fixtures.accounts import PASSWORD
from tests.fixtures.browser import open_page
from tests.visits.conftest import NOW, state, visit

PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True}
DESK = {"viewport": {"width": 1280, "height": 800}}
CACHED = """async () => {
  const texts = [];
  for (const name of await caches.keys())
    for (const reply of await (await caches.open(name)).matchAll()) texts.push(await reply.text());
  return texts.join();
}"""


@pytest.fixture(autouse=True)
def clock(transactional_db, monkeypatch):
    """The server's. It is 08:00 on Tuesday 12 March at the depot."""
    clock = SimpleNamespace(now=NOW)
    monkeypatch.setattr(timezone, "now", lambda: clock.now)
    Depot.objects.create(name="North", time_zone="Pacific/Auckland")
    return clock


@pytest.fixture
def line(live_server, settings):
    # The server's clock is in the past, and a browser would drop a cookie with such a date.
    settings.SESSION_EXPIRE_AT_BROWSER_CLOSE = True
    with Relay((live_server.thread.host, live_server.thread.port)) as relay:
        yield relay


@contextmanager
def device(line, size, service_workers="allow"):
    """Its clock is years off the server's."""
    address = f"http://127.0.0.1:{line.port}"
    with open_page(base_url=address, service_workers=service_workers, **size) as page:
        stop_clock(page, datetime.now(UTC))
        page.on("dialog", lambda dialog: (page.asked.append(dialog.message), dialog.accept()))
        page.asked = []
        yield page
        page.problems[:] = [each for each in page.problems if "Failed to load" not in each]


def stop_clock(page, moment):
    page.started = moment
    page.clock.set_fixed_time(moment)


def wait_until_ready(page):
    """The worker's clock cannot be set, so the page's is set to it."""
    see(page, "This device is ready to work with no signal.")
    received = page.evaluate("caches.match('/kit').then((kit) => kit.json())")["receivedAt"]
    stop_clock(page, datetime.fromtimestamp(received / 1000, UTC))


def let_pass(page, clock, **time):
    clock.now += timedelta(**time)
    page.clock.set_fixed_time(page.started + (clock.now - NOW))


def log_in(page, name):
    page.goto("/login/?next=/today/")
    page.fill("[name=username]", name)
    page.fill("[name=password]", PASSWORD)
    press(page, "Log in")
    page.wait_for_url("/today/")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def log(page, equipment="TED", still_out=False):
    page.locator(".tiles label", has_text=equipment).click()
    page.get_by_text("It broke down").last.click()
    page.set_checked("[name=still_out]", still_out)
    press(page, "Save")


def see(page, words, where="main"):
    expect(page.locator(where)).to_contain_text(words, use_inner_text=True, timeout=30_000)


def check_looks(page):
    found = Axe().run(page).response["violations"]
    assert [each["id"] for each in found if each["impact"] in {"serious", "critical"}] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def photo():
    content = io.BytesIO()
    Image.new("RGB", (40, 30), "red").save(content, "JPEG")
    return {"name": "crack.jpg", "mimeType": "image/jpeg", "buffer": content.getvalue()}


@pytest.mark.parametrize("size", [PHONE, DESK], ids=["360", "1280"])
def test_a_whole_day_with_no_connection(line, clock, staff, size):
    renewal = {"equipment": factories.equipment("TED").pk, "minutes": 1}
    first, tomorrows = visit(0, "TED CB"), visit(1, "CB", "1002", replacements=[renewal])
    tram = VehicleModel.objects.create(name="Tram")
    factories.equipment("PANTOGRAPH").vehicle_models.set([tram])
    factories.vehicle("B 7", model=VehicleModel.objects.create(name="Bus"), odometer_unit="mi")
    known = factories.event("2024-03-11 08:00", "1003", tracks_return=True)
    with device(line, size) as page:
        log_in(page, "staff")
        wait_until_ready(page)
        line.refuse()
        let_pass(page, clock, hours=1)

        page.goto("/events/add/?vehicle=B+7")
        expect(page.locator(".tiles label")).to_have_text(["CB", "TED"])
        expect(page.locator("[data-unit]")).to_have_text("miles")
        expect(page.locator("[name=time]")).to_have_value("09:00")
        page.set_input_files("[name=photos]", photo())
        log(page, still_out=True)
        see(page, "when the connection returns")
        check_looks(page)

        page.goto("/")
        see(page, "Vehicles due: 1")
        see(page, "60 minutes ago")
        page.get_by_role("link", name="Complete 1001").click()
        expect(page.locator(".to-check li")).to_have_text(["CB", "TED"])
        press(page, "Save only what is ticked")
        see(page, "Nothing is ticked")
        check_looks(page)
        press(page, "All checked, nothing found")
        see(page, "Vehicles due: 0")

        let_pass(page, clock, hours=2)
        page.get_by_role("link", name="Out of service").click()
        see(page, "B 7 is back in service now")
        check_looks(page)
        press(page, "B 7 is back in service now")
        see(page, "It is sent after the event")
        press(page, "1003 is back in service now")
        see(page, "no vehicle that is out of service")

        # The next morning, in a browser that has ended its worker.
        let_pass(page, clock, hours=21)
        tools = page.context.new_cdp_session(page)
        tools.send("ServiceWorker.enable")
        tools.send("ServiceWorker.stopAllWorkers")
        page.goto("/today/")
        see(page, "Wed 13 Mar")
        see(page, "Entered on this device since (4)")
        check_looks(page)
        page.get_by_role("link", name="Complete 1002").click()
        page.locator(".planned label").click()
        page.get_by_text("A fault was found", exact=True).click()
        page.locator(".faults label", has_text="CB").click()
        page.get_by_label("What was wrong").first.fill("Burnt contact")
        press(page, "All checked, save the faults")
        see(page, "Entered on this device since (5)")
        page.goto("/schedule/")
        see(page, "This page needs a connection")
        assert (Event.objects.count(), Inspection.objects.count()) == (1, 0)

        let_pass(page, clock, hours=5)
        line.open()
        page.reload()
        see(page, "5 entries were sent.")

    failure, fault, renewed = Event.objects.filter(logged_by=staff).order_by("pk")
    hours = [NOW + timedelta(hours=count) for count in range(25)]
    assert (failure.vehicle.number, failure.photos.count()) == ("B 7", 1)
    assert (failure.occurred_at, failure.returned_at) == (hours[1], hours[3])
    assert (fault.description, fault.occurred_at) == ("Burnt contact", hours[24])
    assert (renewed.kind, renewed.equipment.code) == ("replacement", "TED")
    assert Event.objects.get(pk=known.pk).returned_at == hours[3]
    assert [state(first), state(tomorrows)] == [("done", first.date), ("done", tomorrows.date)]
    assert set(Inspection.objects.values_list("vehicle__number", "performed_at", "logged_by")) == {
        ("1001", hours[1], staff.pk),
        ("1002", hours[24], staff.pk),
    }


def test_entries_stay_their_accounts_through_a_logout_with_no_connection(line, staff, planner):
    cancelled = visit(number="7351")
    with device(line, PHONE) as page:
        log_in(page, "staff")
        wait_until_ready(page)
        line.fall_silent()
        page.goto(f"/visits/{cancelled.pk}/complete/")
        line.refuse()
        press(page, "All checked, nothing found")
        see(page, "Vehicles due: 0")
        page.goto("/events/add/?vehicle=9999")
        log(page)
        see(page, "9999", "#outbox")
        assert "7351" in page.evaluate(CACHED)

        page.get_by_text("More", exact=True).click()
        press(page, "Log out")
        see(page, "This device holds no pages")
        assert "Visit of vehicle 7351" in page.asked[0]
        assert "7351" not in page.evaluate(CACHED) + page.content()
        check_looks(page)
        page.go_back()
        see(page, "This device holds no pages")

        Visit.objects.all().delete()
        line.open()
        page.goto("/today/")
        assert "/login/" in page.url
        assert not Session.objects.exists()
        log_in(page, "planner")
        see(page, "They are sent when this account logs in on it: staff")
        wait_until_ready(page)
        assert "9999" not in page.inner_text("main")

        log_in(page, "staff")
        see(page, "There is no vehicle “9999”")
        page.reload()
        see(page, "This visit is no longer planned.")
        check_looks(page)
        page.get_by_role("button", name="Correct it").last.click()
        expect(page.locator("#id_vehicle")).to_have_value("9999")
        page.wait_for_load_state()
        page.fill("[name=vehicle]", "7351")
        press(page, "Save")
        see(page, "Saved: Failure")
        press(page, "Discard")
        expect(page.locator("#outbox")).to_be_empty()
    assert list(Event.objects.values_list("logged_by", "occurred_at")) == [(staff.pk, NOW)]


def test_on_plain_http_an_open_form_and_an_earlier_releases_entry_arrive_once(line, clock, staff):
    values = {"vehicle": factories.vehicle().number, "equipment": factories.equipment().pk}
    values |= {"kind": "fault", "date": "2024-03-11", "submission": uuid4().hex}
    earlier = {"id": values["submission"], "user": "staff", "address": "/events/add/", "keptAt": 1}
    earlier |= {"values": [[name, str(value)] for name, value in values.items()], "state": "login"}
    with device(line, PHONE, service_workers="block") as page:
        page.add_init_script("delete Navigator.prototype.locks")
        page.add_init_script("Object.defineProperty(window, 'isSecureContext', {value: false})")
        log_in(page, "staff")
        page.goto("/events/add/?vehicle=1001")
        page.locator("[data-readiness=insecure] summary").click()
        see(page, "a browser keeps pages only for an HTTPS address")
        line.refuse()
        let_pass(page, clock, hours=1)
        log(page)
        see(page, "when the connection returns")
        stored = [f"depotcast-outbox:{earlier['id']}", json.dumps(earlier)]
        page.evaluate("([key, value]) => localStorage.setItem(key, value)", stored)

        # The login ends with its CSRF token. Then the first reply is lost.
        page.goto("about:blank")
        page.context.clear_cookies()
        let_pass(page, clock, hours=2)
        line.open()
        line.cut_at = b'"state": "sent"'
        with page.expect_event("requestfailed", lambda request: "/add/" in request.url):
            log_in(page, "staff")
        assert Event.objects.count() == 1
        page.reload()
        see(page, "2 entries were sent.")
        assert page.evaluate("localStorage.length") == 0
    assert list(Event.objects.order_by("pk").values_list("kind", "occurred_at")) == [
        ("fault", factories.instant("2024-03-11", factories.vehicle())),
        ("failure", NOW + timedelta(hours=1)),
    ]


def test_a_new_release_replaces_the_kept_files_and_a_proxys_error_is_no_connection(
    line, staff, monkeypatch
):
    visit()
    with device(line, DESK) as page:
        log_in(page, "staff")
        wait_until_ready(page)
        before = set(page.evaluate("caches.keys()"))
        content_of = offline._content_of
        monkeypatch.setattr(offline, "_content_of", lambda name: content_of(name) + b"\n")
        page.reload()
        wait_until_ready(page)
        after = set(page.evaluate("caches.keys()"))
        assert (len(after), before & after) == (2, {"depotcast-pages"})

        line.answer_with(b"HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\n\r\n")
        page.reload()
        see(page, "No connection.")
        see(page, "Vehicles due: 1")


def test_a_finding_and_its_photo_outlast_the_login_and_a_lost_reply(line, clock, staff, planner):
    faulty, taken = visit(0, "TED CB"), visit(0, "CB", "1002")
    with device(line, PHONE) as page:
        log_in(page, "staff")
        wait_until_ready(page)
        line.refuse()
        let_pass(page, clock, hours=1)
        for each in (faulty, taken):
            page.goto(f"/visits/{each.pk}/complete/")
            page.get_by_text("A fault was found", exact=True).click()
            page.locator(".faults label", has_text="CB").click()
            page.locator(".finding:visible textarea").fill(f"Crack on {each.vehicle.number}")
            page.locator(".finding:visible [type=file]").set_input_files(photo())
            press(page, "All checked, save the faults")
            page.wait_for_url("/today/")
        page.reload()
        see(page, "Entered on this device since (2)")

        # The login runs out, and another account completes one of the visits.
        Session.objects.all().delete()
        let_pass(page, clock, hours=2)
        line.open()
        log_in(page, "planner")
        see(page, "They are sent when this account logs in on it: staff")
        page.get_by_role("link", name="Complete 1002").click()
        press(page, "All checked, nothing found")
        see(page, "Saved: the visit of vehicle 1002")
        assert not Event.objects.exists()

        line.cut_at = b'"state": "sent"'
        with page.expect_event("requestfailed", lambda request: "/complete/" in request.url):
            log_in(page, "staff")
        page.reload()
        see(page, "Not saved", "#outbox")
        wait_until_ready(page)
        line.refuse()
        page.reload()
        see(page, "No connection.")
        see(page, "Visit of vehicle 1002", "#outbox")
        line.open()
        press(page, "Correct it")
        page.wait_for_url(f"/visits/{taken.pk}/complete/")
        press(page, "Save only the faults")
        see(page, "Saved: the faults of vehicle 1002")
        expect(page.locator("#outbox")).to_be_empty()

    found = Event.objects.order_by("pk")
    assert [(each.description, each.photos.count()) for each in found] == [
        ("Crack on 1001", 1),
        ("Crack on 1002", 1),
    ]
    assert set(found.values_list("logged_by", "occurred_at", "found_on_visit")) == {
        (staff.pk, NOW + timedelta(hours=1), faulty.date)
    }
    assert set(Inspection.objects.values_list("vehicle__number", "logged_by")) == {
        ("1001", staff.pk),
        ("1002", planner.pk),
    }
