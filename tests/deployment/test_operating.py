import logging

import pytest
import requests
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError
from django.db.migrations.recorder import MigrationRecorder
from django.urls import reverse
from redis import exceptions

from depotcast import environment, health
from depotcast.logs import Outages, WithoutSecrets
from fleet.values.digests import new_secret
from tests.fixtures.command import SECONDS_TO_WAIT
from tests.fixtures.remote import query

ASK_THROUGH_A_PROXY = """
from django.test import Client
get = Client(headers={"Host": "localhost"}).get
page = get("/login/", headers={"X-Forwarded-Proto": "https"})
print(get("/login/")["Location"], get("/health/").status_code, page.status_code)
print(page.cookies["csrftoken"]["secure"], page["Strict-Transport-Security"])
from django.core.management import call_command
call_command("check", "--deploy", "--fail-level", "WARNING")
"""


def test_health_needs_no_login_and_no_database(client):
    assert client.get("/health/").json() == {"alive": True}


def test_a_site_is_ready_only_with_its_database_migrated(client, db, monkeypatch):
    def state():
        answer = client.get("/ready/")
        return answer.status_code, answer.json()["database"]

    def refuse(self):
        raise OperationalError

    health.give_workers_time()
    assert state() == (200, "ok")
    MigrationRecorder.Migration.objects.filter(app="fleet").delete()
    assert state() == (503, "not migrated")
    monkeypatch.setattr(MigrationRecorder, "applied_migrations", refuse)
    assert state() == (503, "down")


def test_one_variable_turns_https_on_and_passes_djangos_checks(ready_command):
    arguments = ["shell", "--no-imports", "--command", ASK_THROUGH_A_PROXY]
    result = ready_command(*arguments, env={"DEPOTCAST_HTTPS": "1"})
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("https://localhost/login/ 200 200\nTrue max-age=31536000")


@pytest.mark.parametrize(
    ("text", "is_on"), [("", False), ("0", False), ("Off", False), ("1 ", True)]
)
def test_a_switch_is_on_or_off_and_a_slip_is_not_taken_for_off(monkeypatch, text, is_on):
    monkeypatch.setenv("DEPOTCAST_HTTPS", text)
    assert environment.flag("DEPOTCAST_HTTPS") is is_on
    monkeypatch.setenv("DEPOTCAST_HTTPS", f"{text}ture")
    with pytest.raises(ImproperlyConfigured, match="DEPOTCAST_HTTPS must be 1"):
        environment.flag("DEPOTCAST_HTTPS")


def test_a_backup_of_a_damaged_database_names_the_cause(command):
    command.data.mkdir()
    (command.data / "depotcast.sqlite3").write_text("junk" * 1000)
    result = command("backup", "depot.backup", env={"DATABASE_URL": ""})
    assert result.stderr == "CommandError: Cannot read the database: file is not a database\n"
    assert (result.returncode, list(command.cwd.iterdir())) == (1, [])


def test_behind_a_proxy_failed_logins_count_for_the_address_that_it_added(ready_command):
    token = "t" * 32
    query(ready_command, "DELETE FROM auth_user_groups")  # With no admin, it prints a link.
    with ready_command.serve(env={"DEPOTCAST_HTTPS": "1"}) as site, requests.Session() as proxy:
        # Its own address would redirect to HTTPS, which only the proxy speaks.
        assert "at your site's HTTPS address, followed by /first-account/" in site.stdout
        proxy.trust_env = False
        proxy.headers = {
            "X-Forwarded-Proto": "https",
            "Origin": site.url.replace("http:", "https:"),
            "Cookie": f"csrftoken={token}",
        }
        for addresses in ("192.0.2.1", "203.0.113.9, 192.0.2.1", "192.0.2.1, 192.0.2.2"):
            answer = proxy.post(
                f"{site.url}/login/",
                {"username": "staff", "password": "wrong", "csrfmiddlewaretoken": token},
                headers={"X-Forwarded-For": addresses},
                allow_redirects=False,
                timeout=SECONDS_TO_WAIT,
            )
            assert "name or the password is wrong" in answer.text
    assert query(ready_command, "SELECT count FROM accounts_logintries ORDER BY id") == [(2,), (1,)]


@pytest.mark.parametrize("place", ["schedule-feed", "first-account", "dc_{}", "redis://:{}@redis"])
def test_the_log_holds_no_secret(place):
    secret = new_secret()
    text = place.format(secret) if "{}" in place else reverse(place, args=[secret])
    failure = (ValueError, ValueError(text), None)
    record = logging.makeLogRecord({"msg": "At %s", "args": (text,), "exc_info": failure})
    assert WithoutSecrets().format(record).count(text.replace(secret, "[hidden]")) == 2


def test_an_outage_is_told_once_a_minute_and_hides_nothing_else():
    outage = Outages()

    def told(second, error, name="celery.beat"):
        fields = {"name": name, "msg": "%s", "args": (error,), "created": second}
        return outage.filter(logging.makeLogRecord(fields))

    refused = exceptions.ConnectionError("Connection refused")
    assert [second for second in range(150) if told(second, refused)] == [0, 60, 120]
    assert [told(at, OperationalError(), "celery.app.trace") for at in (150, 151)] == [True, False]
    assert not told(150, refused, "celery.worker.request")
    assert told(150, KeyError()) and told(150, refused, "django.request")
