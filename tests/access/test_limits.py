from io import StringIO

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from depotcast.accounts.depot_access import depots_allowed_to
from depotcast.accounts.roles import role_of
from depotcast.accounts.service import change_account, create_account, find_account
from fleet.access import limited_to
from fleet.models import Depot, Event, Vehicle
from fleet.records.merging import merge
from fleet.records.writing import create_record, delete_record
from reliability.jobs.requests import MOST_CHOSEN_SCOPES, request_analysis
from reliability.models import Analysis, Part, Visit
from reliability.scheduling.visits.feeds import issue_feed
from reliability.scope import Scope
from tests import factories
from tests.fixtures.accounts import PASSWORD, logged_in


@pytest.fixture
def south(db):
    depot = create_record(Depot(name="South"))
    factories.vehicle("S-1", depot=depot)
    return depot


@pytest.fixture
def north(south):
    return create_record(Depot(name="North"))


@pytest.fixture
def northern(north):
    return create_account("northern", "planner", depots=[north])


def edit(client, user, **values):
    return client.post(f"/accounts/{user.pk}/", {"role": "planner", "active": "on"} | values)


def test_no_limit_leaves_no_trace_in_the_sql():
    for model in (Depot, Vehicle, Event, Visit):
        assert str(model.objects.all().query) == str(model._base_manager.all().query)


def test_a_queryset_made_earlier_obeys_the_limit(north, south):
    factories.event(number="S-1")
    events = Event.objects.all()
    for depots, count in (([north.pk], 0), ([south.pk], 1), ([], 0)):
        with limited_to(lambda ids=depots: frozenset(ids)):
            assert events.count() == events.update(description="Seen") == count


def test_nothing_is_moved_to_or_logged_in_another_depot(api, northern, north, south):
    factories.equipment()
    program, browser = api(northern), logged_in(northern)
    own = program.post("/api/v1/vehicles/", {"vehicle": "N-1"}).json()
    assert own["depot"] == "North"
    moved = program.patch(f"/api/v1/vehicles/{own['id']}/", {"depot": "South"})
    assert list(moved.json()) == ["depot"]
    logged = program.post("/api/v1/inspections/", {"vehicle": "S-1", "performed_at": "2024-03-01"})
    assert list(logged.json()) == ["vehicle"]
    values = {"number": "N-1", "depot": south.pk, "odometer_unit": "km"}
    assert "depot" in browser.post(f"/vehicles/{own['id']}/edit/", values).context["form"].errors
    assert "vehicle" in browser.post("/events/add/", {"vehicle": "S-1"}).context["form"].errors
    merging = browser.post("/data-quality/merge-vehicles/", {"source": "N-1", "target": "S-1"})
    assert list(merging.context["form"].errors) == ["target"]
    assert Vehicle.named("N-1").depot == north


def test_a_number_of_another_depot_is_taken(api, northern, planner, south):
    merge(factories.vehicle("S-0", depot=south), Vehicle.named("S-1"), planner)
    for number in ("S-1", "S-0"):
        reply = api(northern).post("/api/v1/vehicles/", {"vehicle": number})
        assert reply.json() == {"vehicle": [f"“{number}” exists already."]}


def test_losing_the_last_depot_opens_no_other(api, admin_client, northern, north):
    delete_record(north)
    form = admin_client.get(f"/accounts/{northern.pk}/").context["form"]
    assert (form["limited"].value(), form["depots"].value()) == (True, [])
    assert edit(admin_client, northern, limited="on").status_code == 302
    program = api(northern)
    assert program.get("/api/v1/vehicles/").json()["count"] == 0
    assert "no depot" in program.get("/api/v1/recommendations/").json()["depot"][0]
    assert "no depot" in program.post("/api/v1/vehicles/", {"vehicle": "7"}).json()["depot"][0]
    assert "Your account has no depot" in logged_in(northern).get("/").text
    assert Depot.objects.count() == 1


def test_an_admin_sets_and_lifts_the_limit(admin_client, planner, north, south):
    assert "depots" in edit(admin_client, planner, limited="on").context["form"].errors
    assert "depots" in edit(admin_client, planner, depots=[north.pk]).context["form"].errors
    edit(admin_client, planner, limited="on", depots=[north.pk, south.pk])
    assert depots_allowed_to(planner.pk) == {north.pk, south.pk}
    assert role_of(planner) == "planner"
    assert "North, South" in admin_client.get("/accounts/").text
    page = logged_in(planner).get("/")
    assert page.context["analysis"].depot == north
    assert "/?depot=South" in page.text
    assert "/imports/" not in page.text
    refused = edit(admin_client, planner, role="admin", limited="on", depots=[north.pk])
    assert "cannot be limited" in refused.text
    assert depots_allowed_to(planner.pk) == {north.pk, south.pk}
    edit(admin_client, planner, depots=[north.pk])
    assert depots_allowed_to(planner.pk) is None
    assert logged_in(planner).get("/imports/").status_code == 200


def test_limited_staff_keep_the_role_of_staff(api, admin_client, north):
    values = {"password": PASSWORD, "password_again": PASSWORD, "depots": [north.pk]}
    admin_client.post("/accounts/add/", {"name": "sam", "role": "staff", "limited": "on"} | values)
    program = api(find_account("sam"))
    assert program.get("/api/v1/vehicles/").json()["count"] == 0
    assert program.post("/api/v1/vehicles/", {"vehicle": "7"}).status_code == 403


def test_the_command_takes_depots_by_name(north, south):
    add, out = ["user", "add", "gate", "--role", "staff", "--no-password", "--depot"], StringIO()
    with pytest.raises(CommandError, match="no depot named “East”"):
        call_command(*add, "East")
    call_command(*add, "north", "--depot", "South", stdout=out)
    assert "limited to North, South" in out.getvalue()
    assert depots_allowed_to(find_account("gate").pk) == {north.pk, south.pk}


def test_the_depots_analysis_is_there_and_stays(northern, north):
    for step in range(MOST_CHOSEN_SCOPES + 1):
        request_analysis(Scope(confidence=0.8 + step / 100))
    assert all(Analysis.find(Scope(north.pk), part) for part in Part)
    browser = logged_in(northern)
    with CaptureQueriesContext(connection) as queries:
        assert browser.get("/").context["analysis"].depot == north
    # PostgreSQL declares a cursor to read a long list.
    assert {query["sql"].split()[0] for query in queries} - {"DECLARE"} == {"SELECT"}


def test_a_feed_stops_with_its_accounts_depot_or_activity(admin_client, planner, north, south):
    other = create_account("other", "planner")
    secrets = [issue_feed(north, planner), issue_feed(south, planner), issue_feed(south, other)]

    def answers():
        return [Client().get(f"/calendar/{secret}.ics").status_code for secret in secrets]

    assert answers() == [200, 200, 200]
    edit(admin_client, planner, limited="on", depots=[north.pk])
    assert answers() == [200, 404, 200]
    edit(admin_client, planner, limited="on", depots=[north.pk], active="")
    assert answers() == [404, 404, 200]


@pytest.mark.parametrize(
    "change",
    [
        lambda user: change_account(user, "staff", active=True),
        lambda user: user.groups.clear(),
        lambda user: user.depot_limit.depots.clear(),
        lambda user: User.objects.filter(pk=user.pk).update(is_active=False),
        lambda user: user.delete(),
    ],
)
def test_a_feed_follows_its_maker_and_not_the_name(client, admin, north, change):
    maker = create_account("maker", "planner", depots=[north])
    address = f"/calendar/{issue_feed(north, maker)}.ics"
    maker.username = "renamed"
    maker.save()
    create_account("maker", "planner")
    assert client.get(address).status_code == 200
    change(maker)
    assert client.get(address).status_code == 404
