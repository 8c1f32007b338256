"""The whole redirect flow, against a provider in a process of its own."""

import json
import socket
import subprocess
import sys
from datetime import timedelta
from io import StringIO
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
from django.utils import timezone
from playwright.sync_api import expect

from depotcast.accounts.depot_access import depots_allowed_to
from depotcast.accounts.models import Identity
from depotcast.accounts.roles import role_of
from depotcast.accounts.sso.setup import Grant, read_setup
from fleet.models import Depot
from tests.fixtures.accounts import PASSWORD, logged_in
from tests.fixtures.browser import open_page
from tests.fixtures.command import wait_until

pytestmark = [pytest.mark.django_db, pytest.mark.slow]
CLIENT_ID, SECRET = "depotcast", "a+b/c%41="
GROUPS = (
    "IT=admin; Planning=planner; Works=staff; North=planner:North; South=planner:south;"
    "cn=East,ou=Fleet=staff:South; Closed=planner:Atlantis"
)


class Provider:
    def __init__(self, issuer, folder):
        self.folder, self.people = folder, {}
        self.variables = {
            "ISSUER": issuer,
            "CLIENT_ID": CLIENT_ID,
            "CLIENT_SECRET": SECRET,
            "GROUPS": GROUPS,
        }

    def knows(self, name, groups, claims=None, **faults):
        claims = {"preferred_username": name, "groups": groups} | (claims or {})
        self.people[name] = {"claims": claims, **faults}
        (self.folder / "people.json").write_text(json.dumps(self.people))

    def answer(self, address, name):
        """Logs in there, and returns the address to which the browser is sent back."""
        with requests.Session() as browser:
            browser.trust_env = False
            form = browser.get(address)
            reply = browser.post(form.url, {"name": name}, allow_redirects=False)
            return browser.send(reply.next, allow_redirects=False).headers["Location"]

    def sign_on(self, name, groups, claims=None, client=None, start="/sso/start/", **faults):
        self.knows(name, groups, claims, **faults)
        client = client or Client()
        client.page = client.get(self.answer(client.get(start).url, name), follow=True)
        return client


@pytest.fixture(scope="module")
def running_provider(tmp_path_factory):
    folder = tmp_path_factory.mktemp("provider")
    # A loopback address matches on any port.
    callbacks = "http://testserver/sso/callback/ http://127.0.0.1/sso/callback/"
    script = Path(__file__).with_name("provider.py")
    words = [sys.executable, "-P", script, folder, CLIENT_ID, SECRET, callbacks]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        try:
            issuer = process.stdout.readline().strip()
            assert issuer, "The provider did not start."
            yield Provider(issuer, folder)
        finally:
            process.kill()


@pytest.fixture
def provider(running_provider, settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    settings.SSO = dict(running_provider.variables)
    for name in ("North", "South"):
        Depot.objects.create(name=name)
    return running_provider


def access(client):
    user = get_user(client)
    if not user.is_authenticated:
        return None
    allowed = depots_allowed_to(user.pk)
    names = allowed and sorted(str(depot) for depot in Depot.objects.filter(pk__in=allowed))
    return role_of(user), names


def password_works(name):
    return Client().post("/login/", {"username": name, "password": PASSWORD}).status_code == 302


def test_role_and_depots_follow_the_groups_at_each_sign_on(provider):
    for groups, expected in [
        (["North", "Canteen"], ("planner", ["North"])),
        (["North", "South"], ("planner", ["North", "South"])),
        (["North", "IT"], ("admin", None)),
        # Staff everywhere must not make a planner of the north a planner everywhere.
        (["North", "Works"], ("planner", ["North"])),
        (["North", "Planning"], ("planner", None)),
        (["Closed"], None),
        (["Closed", "cn=East,ou=Fleet"], ("staff", ["South"])),
        (["it", "admin"], None),
        ("Works", ("staff", None)),
    ]:
        assert access(provider.sign_on("ana", groups)) == expected, groups
    assert [user.username for user in User.objects.all()] == ["ana"]


def test_groups_may_come_from_the_user_info_or_a_nested_claim(provider, settings):
    assert access(provider.sign_on("ana", ["IT"], id_token={"groups": None})) == ("admin", None)
    settings.SSO["GROUPS_CLAIM"] = "realm_access.roles"
    nested = {"realm_access": {"roles": ["Works"]}}
    assert access(provider.sign_on("ana", ["IT"], nested)) == ("staff", None)


def test_no_known_group_makes_no_account(provider, caplog):
    client = provider.sign_on("ana", ["Canteen"], start="/sso/start/?next=/vehicles/")
    assert client.page.context["next"] == "/vehicles/"
    assert "prompt=login" in client.get("/sso/start/").url
    assert "None of your groups gives access" in client.page.text
    assert "Canteen" in caplog.text
    assert not User.objects.exists()


@pytest.mark.parametrize("verified", [False, True])
def test_no_name_or_address_leads_to_an_account(provider, admin, verified):
    User.objects.update(email="boss@example.org")
    claims = {"preferred_username": "Admin", "email": "boss@example.org"}
    claims["email_verified"] = verified
    first, second = (get_user(provider.sign_on(name, ["Works"], claims)) for name in "ab")
    assert [first.username, second.username] == ["Admin-2", "Admin-3"]
    assert first.email == ("boss@example.org" if verified else "")
    assert role_of(admin) == "admin"
    assert password_works("admin")
    assert get_user(provider.sign_on("a", ["Works"], {"preferred_username": "new"})) == first

    Identity.objects.update(issuer="https://former.example.org")
    assert get_user(provider.sign_on("a", ["Works"])) not in (first, second, admin)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({"id_token": {"iss": "https://other.example.org"}}, "iss"),
        ({"id_token": {"aud": "other", "azp": CLIENT_ID}}, "aud"),
        ({"id_token": {"exp": 1_000_000_000}}, "expired"),
        ({"id_token": {"nonce": "other"}}, "nonce"),
        ({"id_token": {"groups": None}, "userinfo": {"sub": "other"}}, "another subject"),
        ({"wrong_key": True}, "bad_signature"),
    ],
)
def test_a_wrong_token_is_refused(provider, caplog, faults, cause):
    client = provider.sign_on("ana", ["IT"], **faults)
    assert "The sign-on failed." in client.page.text
    assert cause in caplog.messages[-1].removeprefix("A single sign-on failed")
    assert not User.objects.exists()


def test_an_answer_works_once_and_only_in_the_browser_that_asked(provider, client):
    provider.knows("ana", ["Planning"])
    asked = client.get("/sso/start/?next=/vehicles/").url
    assert parse_qs(urlsplit(asked).query)["code_challenge_method"] == ["S256"]
    back, other = provider.answer(asked, "ana"), Client()
    assert "began in another browser" in other.get(back, follow=True).text
    assert access(other) is None
    assert client.get(back).url == "/vehicles/"
    assert client.session.get_expiry_date() <= timezone.now() + timedelta(hours=12)
    assert "too old" in client.get(back, follow=True).text

    elsewhere = provider.sign_on("ana", ["Works"], start="/sso/start/?next=//example.org/")
    assert elsewhere.page.redirect_chain[0] == ("/today/", 302)


def test_logins_and_tokens_end_with_the_groups(provider, api):
    phone = provider.sign_on("ana", ["Planning"])
    program = api(get_user(phone))
    assert program.get("/api/v1/depots/").status_code == 200
    provider.sign_on("ana", [])
    assert phone.get("/vehicles/").url.startswith("/login/")
    assert program.get("/api/v1/depots/").status_code == 401
    assert role_of(User.objects.get()) is None

    provider.sign_on("ana", ["Planning"])
    assert program.get("/api/v1/depots/").status_code == 200
    Identity.objects.update(confirmed_at=timezone.now() - timedelta(days=31))
    assert "once its owner has logged in" in program.get("/api/v1/depots/").json()["detail"]


def test_an_admin_can_shut_an_account_but_not_give_it_a_role_or_password(provider, admin_client):
    user = get_user(provider.sign_on("ana", ["Works"]))
    form = {"role": "admin", "password": PASSWORD, "password_again": PASSWORD}
    assert "single sign-on" in admin_client.post(f"/accounts/{user.pk}/", form, follow=True).text
    user.refresh_from_db()
    assert (role_of(user), user.has_usable_password(), user.is_active) == ("staff", False, False)
    client = provider.sign_on("ana", ["IT"])
    assert "made your account inactive" in client.page.text
    assert access(client) is None


def test_the_providers_admins_cannot_touch_a_local_admin(provider, admin, staff):
    client = provider.sign_on("ana", ["IT"])
    password = dict.fromkeys(["password", "password_again"], "another-long-one")
    for address, form in [
        (f"/accounts/{admin.pk}/", {"role": "admin", "active": "on", **password}),
        (f"/accounts/{admin.pk}/", {"role": "staff"}),
        (f"/accounts/{staff.pk}/", {"role": "admin", "active": "on"}),
        ("/accounts/add/", {"name": "mine", "role": "admin", **password}),
    ]:
        assert "Only an admin who logs in with a password" in client.post(address, form).text
    assert password_works("admin")
    assert client.post(f"/accounts/{staff.pk}/", {"role": "planner"}).status_code == 302
    assert logged_in(admin).post("/sso/connect/", {"old_password": PASSWORD}).status_code == 404


def test_a_local_account_moves_to_the_provider_and_back(provider, staff, monkeypatch):
    spare = get_user(provider.sign_on("ana", ["North"]))
    client = logged_in(staff)
    assert "/sso/connect/" in client.get("/account/").text
    assert "not your current password" in client.post("/sso/connect/", {"old_password": "x"}).text

    def connect(groups):
        provider.knows("ana", groups)
        address = client.post("/sso/connect/", {"old_password": PASSWORD}).context["address"]
        client.get(provider.answer(address, "ana"))

    connect([])
    assert password_works("staff")
    connect(["North"])
    assert (get_user(client), access(client)) == (staff, ("planner", ["North"]))
    assert not password_works("staff")
    assert not User.objects.get(pk=spare.pk).is_active
    assert get_user(provider.sign_on("ana", ["North"])) == staff

    monkeypatch.setattr(sys, "stdin", StringIO(PASSWORD))
    call_command("user", "password", "staff")
    assert password_works("staff")
    assert not Identity.objects.exists()


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        ({"CLIENT_ID": "", "GROUPS": " "}, "Set DEPOTCAST_SSO_CLIENT_ID, DEPOTCAST_SSO_GROUPS."),
        ({"ISSUER": "http://id.example.org"}, "starts with https://"),
        ({"GROUPS": "IT=admin; Works=boss"}, "Entry 2 of"),
        ({"GROUPS": "Works=staff, IT=admin"}, "semicolons separate"),
        ({"GROUPS": "Works=staff:"}, "Entry 1 of"),
        ({"GROUPS": "IT=admin:North"}, "limits an admin"),
        ({}, "depotcast[sso]"),
    ],
)
def test_a_faulty_setup_is_named_and_passwords_work(provider, settings, admin, variables, said):
    settings.SSO |= variables
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "authlib", None)
        assert said in Client().get("/sso/start/", follow=True).text
        assert said in call_prepare()
        assert password_works("admin")


def call_prepare():
    call_command("prepare", stdout=(output := StringIO()))
    return output.getvalue()


def test_a_directorys_group_names_are_read_whole(provider, settings):
    settings.SSO["GROUPS"] = "cn=staff,ou=planner,dc=x = planner : Hill, upper;\n/a/b=staff;"
    assert read_setup().grants == [
        Grant("cn=staff,ou=planner,dc=x", "planner", "Hill, upper"),
        Grant("/a/b", "staff", None),
    ]


def test_a_provider_that_fails_is_explained_and_passwords_work(provider, settings, admin, caplog):
    settings.SSO["CLIENT_SECRET"] = "mistyped"
    assert "The sign-on failed." in provider.sign_on("ana", ["IT"]).page.text
    assert "invalid_client" in caplog.text
    assert "mistyped" not in caplog.text

    settings.SILENCE_SECONDS = 0.1
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.SSO["ISSUER"] = f"http://127.0.0.1:{silent.getsockname()[1]}"
        assert "does not answer" in Client().get("/sso/start/", follow=True).text
        assert password_works("admin")


def test_without_it_the_login_page_is_as_before(client):
    assert "sign-on" not in client.get("/login/").text
    assert not client.post("/logout/").cookies


def test_two_people_share_a_phone(running_provider, ready_command):
    provider = running_provider
    provider.knows("ana", ["Planning"])
    provider.knows("ben", ["Works"])
    variables = {f"DEPOTCAST_SSO_{name}": text for name, text in provider.variables.items()}
    has_pages = "caches.match('/kit', {cacheName: 'depotcast-pages'}).then(Boolean)"
    with (
        ready_command.serve(env=variables | {"no_proxy": "127.0.0.1"}) as site,
        open_page(service_workers="allow") as page,
    ):
        for name in ("ana", "ben"):
            page.goto(f"{site.url}/account/")
            page.get_by_role("button", name="Log in with single sign-on").click()
            # The provider remembers the first person, and must ask all the same.
            page.get_by_label("Who are you?").fill(name)
            page.get_by_role("button", name="Enter").click()
            expect(page.locator("dl.facts")).to_contain_text(name, timeout=60_000)
            wait_until(lambda: page.evaluate(has_pages))
            page.locator("form[data-logout] button").dispatch_event("click")
            page.wait_for_url("**/login/")
            assert not page.evaluate(has_pages)
    assert site.complaints == ""
