import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.utils import timezone

from depotcast.accounts.models import Token
from depotcast.accounts.service import create_account, find_account
from tests.fixtures.accounts import PASSWORD, logged_in

pytestmark = pytest.mark.django_db
NEW = {"password": "a new password", "password_again": "a new password"}


def test_the_list_shows_each_accounts_tokens_and_depots(admin_client, staff):
    Token.issue(staff)
    page = admin_client.get("/accounts/").text
    assert page.count("1 API token<") == 1
    assert page.count("All depots") == 2


def test_logging_in_leads_back_to_the_page_and_out_to_the_login(client, staff):
    login = client.get("/account/").url
    wrong = client.post(login, {"username": "staff", "password": "wrong"})
    assert "name or the password is wrong" in wrong.text
    assert client.post(login, {"username": "staff", "password": PASSWORD}).url == "/account/"
    assert client.post("/logout/").url == "/login/"
    assert client.get("/account/").status_code == 302


def test_a_login_clears_the_lapsed_ones_away(client, staff, planner, admin_client):
    lapsed = logged_in(planner).session.session_key
    Session.objects.filter(pk=lapsed).update(expire_date=timezone.now())
    client.post("/login/", {"username": "staff", "password": PASSWORD})
    kept = {each.session.session_key for each in (client, admin_client)}
    assert set(Session.objects.values_list("pk", flat=True)) == kept


def test_the_login_page_says_how_to_start_until_there_is_an_admin(client):
    assert "no accounts yet" in client.get("/login/").text
    create_account("staff", "staff", PASSWORD)
    assert "no admin yet" in client.get("/login/").text
    create_account("admin", "admin", PASSWORD)
    assert "one-time link" not in client.get("/login/").text


@pytest.mark.parametrize("demo", [True, False])
def test_only_the_demo_lists_its_accounts(client, settings, demo):
    settings.DEMO = demo
    assert ("<b>planner</b>" in client.get("/login/").text) is demo


def test_changing_a_password_needs_the_old_one_and_ends_other_sessions(staff, staff_client):
    elsewhere = logged_in(staff)
    refused = staff_client.post("/account/password/", NEW | {"old_password": "wrong"})
    assert list(refused.context["form"].errors) == ["old_password"]
    staff_client.post("/account/password/", NEW | {"old_password": PASSWORD})
    assert authenticate(username="staff", password="a new password") == staff
    assert [each.get("/account/").status_code for each in (staff_client, elsewhere)] == [200, 302]


def test_only_admins_manage_accounts(client, staff, staff_client, planner_client, admin_client):
    clients = (client, staff_client, planner_client, admin_client)
    for path in ("/accounts/", "/accounts/add/", f"/accounts/{staff.pk}/"):
        assert [each.get(path).status_code for each in clients] == [302, 403, 403, 200]
    promotion = {"role": "admin", "active": "on"}
    assert staff_client.post(f"/accounts/{staff.pk}/", promotion).status_code == 403
    links = ['href="/accounts/"' in each.get("/account/").text for each in clients[1:]]
    assert links == [False, False, True]


def test_an_admin_adds_an_account_once(admin_client):
    admin_client.post("/accounts/add/", NEW | {"name": "night", "role": "planner"})
    assert authenticate(username="night", password="a new password").has_perm("fleet.add_vehicle")
    again = admin_client.post("/accounts/add/", NEW | {"name": "Night", "role": "staff"})
    assert list(again.context["form"].errors) == ["name"]


def test_an_admin_changes_role_password_and_activity(admin_client, planner):
    path = f"/accounts/{planner.pk}/"
    admin_client.post(path, {"role": "staff", "active": "on"})
    assert not authenticate(username="planner", password=PASSWORD).has_perm("fleet.add_vehicle")
    admin_client.post(path, NEW | {"role": "staff", "active": "on"})
    session = logged_in(authenticate(username="planner", password="a new password"))
    admin_client.post(path, {"role": "staff"})
    assert session.get("/account/").status_code == 302


def test_a_refused_password_undoes_the_whole_edit(admin_client, staff):
    weak = {"role": "admin", "active": "on", "password": "short", "password_again": "short"}
    assert "too short" in admin_client.post(f"/accounts/{staff.pk}/", weak).text
    assert not find_account("staff").has_perm("auth.add_user")


@pytest.mark.parametrize("edit", [{"role": "planner", "active": "on"}, {"role": "admin"}])
def test_the_last_admin_who_can_log_in_stays(admin, admin_client, edit):
    create_account("program", "admin")
    assert "no active admin" in admin_client.post(f"/accounts/{admin.pk}/", edit).text
    assert User.objects.get(pk=admin.pk).has_perm("auth.add_user")


def test_an_admin_steps_down_once_there_is_another(admin, admin_client):
    create_account("deputy", "admin", PASSWORD)
    edit = {"role": "planner", "active": "on"}
    assert admin_client.post(f"/accounts/{admin.pk}/", edit).url == "/account/"
    assert admin_client.get("/accounts/").status_code == 403
