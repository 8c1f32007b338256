import re
from itertools import product

import pytest
from django.db import transaction

from depotcast.accounts.service import create_account
from fleet.importing.definitions import DEFINITIONS
from reliability.jobs.analyses import refresh_default
from tests import factories
from tests.access.depots import MARKER, two_depots
from tests.access.expectations import EXPECTED, NOT_FOUND, ROLES
from tests.access.walk import METHODS, Visitor, arguments, lowest_roles, route_names, text_of

pytestmark = pytest.mark.django_db
OF_ONE_DEPOT = {
    *("depot", "vehicle", "event", "inspection", "reading", "visit", "feed", "analysis", "merge"),
    *("trial", "photo"),
}
# Form tokens, submission ids and clock times differ from one request to the next.
CHANGING = re.compile(r"[a-z0-9]{64}|[0-9a-f-]{36}|\d\d:\d\d(:\d\d)?|\d+\sminutes?")


@pytest.fixture(scope="module")
def site(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        yield two_depots()
        transaction.set_rollback(True)


@pytest.fixture
def northern(site):
    return Visitor(create_account("northern", "planner", depots=[site.north.depot]))


def test_every_route_has_an_expectation():
    assert set(route_names()) == set(EXPECTED)


def outcome(reply):
    to_login = reply.get("Location", "").startswith("/login/?next=")
    named = {401: "log in", 403: "forbidden", 404: "not found", 405: "no such method"}
    return "log in" if to_login else named.get(reply.status_code, "answered")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("role", "rank"),
    [(None, "anyone"), ("staff", "staff"), ("planner", "fleet"), ("admin", "admin")],
)
def test_each_role_gets_what_the_table_says(site, admin, role, rank):
    visitor = Visitor(role and create_account("walker", role))
    values, wrong = arguments(site, site.south), []
    for name, method in product(route_names(), METHODS):
        lowest = lowest_roles(name).get(method)
        if lowest is None:
            # One role that may do everything shows that a method is not offered.
            if role != "admin":
                continue
            wanted = {"no such method", *(["not found"] if name in NOT_FOUND else [])}
        elif ROLES.index(rank) >= ROLES.index(lowest):
            wanted = {"not found" if name in NOT_FOUND else "answered"}
        else:
            wanted = {"forbidden" if role else "log in"}
        reply = visitor.send(method, visitor.address(name, values))
        if outcome(reply) not in wanted or reply.status_code >= 500:
            wrong.append((method, name, reply.status_code, wanted))
    assert wrong == []


@pytest.mark.slow
def test_a_limited_planner_works_in_its_depot_and_sees_nothing_of_the_other(site, northern):
    values, wrong = arguments(site, site.north), []
    for name in route_names():
        for method, lowest in lowest_roles(name).items():
            reply = northern.send(method, northern.address(name, values))
            wanted = "not found" if name in NOT_FOUND else "answered"
            if lowest in ("fleet", "admin"):
                wanted = "forbidden"
            if outcome(reply) != wanted or MARKER in text_of(reply):
                wrong.append((method, name, reply.status_code, MARKER in text_of(reply)))
    assert wrong == []


def test_the_other_depots_records_are_not_found(site, northern):
    values, wrong = arguments(site, site.south), []
    for name in (name for name in route_names() if OF_ONE_DEPOT & {*EXPECTED[name][1]}):
        for method, lowest in lowest_roles(name).items():
            reply = northern.send(method, northern.address(name, values))
            if reply.status_code != (403 if lowest == "fleet" else 404) or MARKER in text_of(reply):
                wrong.append((method, name, reply.status_code))
    assert wrong == []
    for address in ("/analyses/{}/status/", "/api/v1/analyses/{}/"):
        assert northern.send("GET", address.format(site.pooled.pk)).status_code == 404


@pytest.mark.parametrize(
    ("address", "refusal"),
    [
        *product(["/schedule/?depot={pk}", "/schedule/draft/progress/?depot={pk}"], [404]),
        *product(["/today/?depot={pk}", "/schedule/excel/?depot={pk}"], [400]),
        *product(["/schedule/feeds/?depot={pk}", "/schedule/job-sheets/?depot={pk}"], [400]),
        *product(["/api/v1/recommendations/?depot={name}", "/api/v1/events/?depot={name}"], [400]),
        *product(["/?depot={name}", "/vehicles/labels/?depot={name}"], [200]),
        *product(["/vehicles/numbers/?text=-", "/events/?vehicle=zebra-1"], [200]),
    ],
)
def test_asking_for_the_other_depot_shows_nothing_of_it(site, northern, address, refusal):
    reply = northern.send("GET", address.format(pk=site.south.depot.pk, name="zebra yard"))
    assert reply.status_code == refusal
    assert "zebra-2" not in text_of(reply)
    assert "3 vehicles" not in text_of(reply)


def test_every_file_holds_the_own_depot_alone(site, northern, planner):
    tables = [each.name for each in DEFINITIONS if each.name != "equipment"]
    files = [f"/exports/records/{t}.{suffix}" for t, suffix in product(tables, ["csv", "xlsx"])]
    everyone = Visitor(planner)
    for address in [*files, "/exports/records.xlsx", "/schedule/excel/"]:
        own = text_of(northern.send("GET", address))
        assert "n-2" in own, address
        assert MARKER not in own, address
        assert MARKER in text_of(everyone.send("GET", address)), address


def test_counts_and_results_are_the_own_depots(northern, planner):
    """North has 2 vehicles and 11 failures. South has 3 and 16."""
    for visitor, vehicles, failures in ((northern, 2, 11), (Visitor(planner), 5, 27)):
        assert visitor.send("GET", "/api/v1/vehicles/").json()["count"] == vehicles
        assert visitor.send("GET", "/api/v1/events/").json()["count"] == failures
        assert visitor.send("GET", "/").context["results"][0].recommendation["failures"] == failures
        for page in ("/", "/exports/report/", "/data-quality/", "/availability/", "/indicators/"):
            assert f"· {vehicles} vehicles" in text_of(visitor.send("GET", page)), page


@pytest.mark.slow
def test_no_reply_changes_with_the_other_depots_records(site, northern):
    """So no count or figure holds any of them."""

    def replies():
        values, found = arguments(site, site.north), {}
        for name in route_names():
            if lowest_roles(name).get("GET") in ("staff", "planner") and name != "api:schema":
                reply = northern.send("GET", northern.address(name, values))
                found[name] = CHANGING.sub("", text_of(reply, headers=False))
        # A cursor is a place among the whole site's changes, as an id is among its records.
        found["api:change-list"] = re.sub(r"[0-9a-f]{16}\.[\w.-]+", "", found["api:change-list"])
        return found

    before = replies()
    factories.vehicle("ZEBRA-4", depot=site.south.depot, model=site.model)
    factories.event("2020-01-01 08:00", "ZEBRA-4", "DOOR", tracks_return=True)
    factories.inspection("2020-01-02", "ZEBRA-4")
    factories.reading("2020-01-03", 5, "ZEBRA-4")
    refresh_default()
    assert [name for name, text in replies().items() if text != before[name]] == []
