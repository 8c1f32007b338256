"""Two people open one form. The first saves, then the second."""

import pytest
from django.contrib.auth import authenticate
from django.urls import reverse

from depotcast.accounts.depot_access import depots_allowed_to
from depotcast.accounts.roles import role_of
from depotcast.accounts.service import create_account, find_account
from fleet.models import Depot, VehicleModel
from fleet.records.snapshots import column_values
from fleet.records.writing import create_record
from tests import factories
from tests.fixtures.accounts import PASSWORD, logged_in
from tests.fixtures.page_forms import submit

pytestmark = pytest.mark.django_db
TOLD = "was changed while you were editing it"
CONDITIONS = {"humidity_percent": 70, "air_temperature_c": 12}
RECORDS = {
    "depot-edit": Depot.default,
    "repeat-reports": Depot.default,
    "equipment-edit": factories.equipment,
    "vehicle-edit": factories.vehicle,
    "event-edit": factories.event,
}


def password(text):
    return {"password": text, "password_again": text}


@pytest.mark.parametrize(
    ("route", "first", "second", "stored"),
    [
        ("depot-edit", {"visit_cost": 3}, CONDITIONS, {}),
        ("depot-edit", CONDITIONS, {"name": "North"}, {}),
        ("depot-edit", {"working_days": [1, 2]}, {"confidence": 0.8}, {}),
        ("depot-edit", {"holidays": ["2025-12-25"]}, {"name": "North"}, {}),
        ("repeat-reports", {"repeat_hours": 3}, {"repeat_hours": 5}, {}),
        ("equipment-edit", {"failure_cost": 40}, {"name": "Motor"}, {}),
        ("equipment-edit", {"interval_days": 9}, {"name": "Motor"}, {}),
        ("vehicle-edit", {"factors": "a = b"}, {"km_per_day": 90}, {"factors": {"a": "b"}}),
        ("event-edit", {"description": "Smoke"}, {"reference": "W-1"}, {}),
    ],
)
def test_the_second_is_told_and_saving_again_keeps_both(
    planner_client, admin_client, route, first, second, stored
):
    record = RECORDS[route]()
    url = reverse(route, args=[record.pk])
    page = planner_client.get(url)
    assert submit(admin_client, admin_client.get(url), **first).redirect_chain
    record.refresh_from_db()
    theirs = column_values(record)

    told = submit(planner_client, page, **second)
    record.refresh_from_db()
    assert (TOLD in told.text, column_values(record)) == (True, theirs)

    assert submit(planner_client, told).redirect_chain
    record.refresh_from_db()
    assert (first | second | stored).items() <= column_values(record).items()


def test_a_change_to_a_list_of_ticks_counts(planner_client):
    equipment, tram = factories.equipment(), create_record(VehicleModel(name="Tram"))
    page = planner_client.get(reverse("equipment-edit", args=[equipment.pk]))
    submit(planner_client, page, vehicle_models=[tram.pk])
    assert TOLD in submit(planner_client, page).text
    assert list(equipment.vehicle_models.all()) == [tram]


@pytest.fixture
def deputy(db):
    return logged_in(create_account("deputy", "admin", PASSWORD))


@pytest.fixture
def pages(staff, admin_client, deputy):
    return [each.get(f"/accounts/{staff.pk}/") for each in (admin_client, deputy)]


def account():
    user = find_account("staff")
    return role_of(user), user.is_active, depots_allowed_to(user.pk)


def test_a_second_admin_does_not_bring_back_a_closed_account(admin_client, deputy, pages):
    submit(admin_client, pages[0], active=None)
    told = submit(deputy, pages[1], role="planner")
    assert TOLD in told.text
    assert "Active: changed from <b>yes</b> to <b>no</b>." in told.text
    assert account() == ("staff", False, None)
    submit(deputy, told)
    assert account() == ("planner", False, None)


def test_a_second_admin_does_not_lift_a_limit(admin_client, deputy, pages):
    depot = Depot.default()
    submit(admin_client, pages[0], limited="on", depots=[depot.pk])
    told = submit(deputy, pages[1], **password("the second one"))
    assert "Type the new password again." in told.text
    assert authenticate(username="staff", password=PASSWORD)
    submit(deputy, told, **password("the second one"))
    assert account() == ("staff", True, {depot.pk})
    assert authenticate(username="staff", password="the second one")


def test_a_new_password_is_replaced_only_knowingly(admin_client, deputy, pages):
    submit(admin_client, pages[0], **password("the first one"))
    told = submit(deputy, pages[1], **password("the second one"))
    assert "It has just been changed." in told.text
    assert authenticate(username="staff", password="the first one")
    submit(deputy, told, **password("the second one"))
    assert authenticate(username="staff", password="the second one")


def test_what_undoes_nothing_is_no_conflict(admin_client, deputy, pages):
    submit(admin_client, pages[0], role="planner", **password("the first one"))
    assert "is saved" in submit(deputy, pages[1], role="planner").text
    assert authenticate(username="staff", password="the first one")


def test_an_admin_who_sets_their_own_password_stays_logged_in(admin, admin_client):
    page = admin_client.get(f"/accounts/{admin.pk}/")
    assert "is saved" in submit(admin_client, page, **password("a new password")).text
    assert admin_client.get("/accounts/").status_code == 200
