"""Who may open which page."""

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import URLPattern

from fleet.models import VehicleModel
from fleet.records.writing import create_record, void_record
from fleet.urls import urlpatterns
from tests import factories
from tests.fixtures.accounts import logged_in
from tests.records.helpers import url

LOGS = ("event", "inspection", "reading")
FOR_PLANNERS = {
    f"{prefix}-{page}"
    for prefix in ("vehicle", "equipment", "model", "depot")
    for page in ("add", "edit", "delete")
}


@pytest.fixture
def pages():
    records = {
        "event": factories.event(),
        "inspection": factories.inspection(),
        "reading": factories.reading(),
        "vehicle": factories.vehicle(),
        "equipment": factories.equipment(),
        "model": create_record(VehicleModel(name="Trolza")),
        "depot": factories.vehicle().depot,
    }
    return {
        route.name: url(route.name, route.pattern.converters and records[route.name.split("-")[0]])
        for route in urlpatterns
        if isinstance(route, URLPattern)  # tests/access walks the imports and exports.
    }


def refused(send, pages):
    return {name for name, address in pages.items() if send(address).status_code == 403}


def test_a_stranger_is_sent_to_log_in(client, pages):
    for address in pages.values():
        assert client.get(address).url.endswith(f"?next={address}")


def test_an_account_without_a_role_is_refused_everything(pages):
    client = logged_in(User.objects.create_user("outsider"))
    # This one tells an account only its own name.
    del pages["outbox-session"]
    assert refused(client.get, pages) == refused(client.post, pages) == set(pages)


def test_staff_keep_the_log_but_not_the_fleet(staff_client, pages):
    assert refused(staff_client.get, pages) == refused(staff_client.post, pages) == FOR_PLANNERS


@pytest.mark.parametrize("role", ["planner_client", "admin_client"])
def test_planners_and_admins_open_every_page_and_a_get_changes_nothing(request, role, pages):
    client = request.getfixturevalue(role)
    with CaptureQueriesContext(connection) as queries:
        statuses = {name: client.get(address).status_code for name, address in pages.items()}
    post_only = ["vehicle-return", "out-of-service-return", *(f"{log}-restore" for log in LOGS)]
    assert statuses == dict.fromkeys(pages, 200) | dict.fromkeys(post_only, 405)
    assert not {query["sql"].split()[0] for query in queries} & {"INSERT", "UPDATE", "DELETE"}


def test_buttons_show_only_to_those_who_may_use_them(staff_client, planner_client, pages):
    for page, button in [
        ("vehicle-list", "vehicle-add"),
        ("vehicle-detail", "vehicle-edit"),
        ("equipment-list", "equipment-edit"),
        ("depot-list", "depot-edit"),
    ]:
        assert pages[button] in planner_client.get(pages[page]).text
        assert pages[button] not in staff_client.get(pages[page]).text


def test_a_reader_gets_no_buttons_on_a_record(staff):
    [role] = staff.groups.all()
    role.permissions.set(role.permissions.filter(codename__startswith="view_"))
    live, voided = factories.event(), factories.event()
    void_record(voided)
    for event in (live, voided):
        text = logged_in(staff).get(url("event-detail", event)).text
        for page in ("event-edit", "event-void", "event-restore"):
            assert url(page, event) not in text


@pytest.mark.parametrize("number", [999, 10**30])
def test_a_missing_record_is_not_found(staff_client, number):
    assert staff_client.get(f"/events/{number}/edit/").status_code == 404
