"""The real PostgreSQL, behind a relay that falls silent or refuses."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import repeat
from threading import Timer
from urllib.parse import quote, urlsplit

import psycopg
import pytest
from django.db import OperationalError
from django.db.utils import ConnectionHandler

from depotcast import environment
from tests.faults.relay import Relay
from tests.fixtures.command import SECONDS_TO_WAIT, Command, wait_until
from tests.fixtures.remote import Remote, new_failure, query

QUICK = {"DEPOTCAST_SILENCE_SECONDS": "1", "DEPOTCAST_CLAIM_SECONDS": "2"}


@pytest.fixture(scope="module")
def direct():
    with psycopg.connect(os.environ["TEST_DATABASE_URL"], autocommit=True) as connection:
        yield connection


def relay_to(direct):
    host, port = direct.info.host, direct.info.port
    return Relay(f"{host}/.s.PGSQL.{port}" if host.startswith("/") else (host, port))


def url_through(relay, direct, name):
    account = f"{quote(direct.info.user)}:{quote(direct.info.password)}"
    return f"postgresql://{account}@127.0.0.1:{relay.port}/{name}"


@pytest.fixture
def line(direct, settings, django_db_blocker):
    """A connection of the site's backend, which soon doubts the server."""
    settings.SILENCE_SECONDS = 0.1
    with relay_to(direct) as relay, django_db_blocker.unblock():
        config = environment.database(None, url_through(relay, direct, direct.info.dbname))
        config["OPTIONS"]["connect_timeout"] = 2
        with closing(ConnectionHandler({"default": config})["default"]) as connection:
            yield relay, connection.cursor()


def test_a_long_query_and_a_long_wait_for_a_lock_are_not_taken_for_silence(line, direct):
    _, cursor = line
    cursor.execute("SELECT 1 FROM pg_sleep(0.9)")
    assert cursor.fetchall() == [(1,)]

    direct.execute("SELECT pg_advisory_lock(%s)", [key := os.getpid()])
    Timer(0.9, direct.execute, ["SELECT pg_advisory_unlock_all()"]).start()
    cursor.execute("SELECT 2 FROM pg_advisory_lock(%s)", [key])
    assert cursor.fetchall() == [(2,)]


def test_a_line_that_dies_in_a_bulk_load_fails_and_frees_its_locks(line, direct):
    relay, cursor = line
    cursor.execute("SELECT pg_advisory_lock(%s)", [key := os.getpid()])
    cursor.execute("CREATE TEMPORARY TABLE loaded (words text)")
    with (
        pytest.raises(OperationalError, match="does not answer"),
        cursor.db.wrap_database_errors,
        cursor.copy("COPY loaded FROM STDIN") as copy,
    ):
        relay.forget_lines()
        for row in repeat(["word"], 100):
            copy.write_row(row)
    wait_until(lambda: direct.execute("SELECT pg_try_advisory_xact_lock(%s)", [key]).fetchone()[0])


def test_locks_left_behind_in_a_silence_are_freed_once_the_server_is_back(line, direct):
    relay, cursor = line
    cursor.execute("SELECT pg_advisory_lock(%s)", [key := os.getpid()])
    relay.fall_silent()
    with pytest.raises(OperationalError, match="does not answer"):
        cursor.execute("SELECT 1")
    relay.open()
    cursor.db.connect()
    wait_until(lambda: direct.execute("SELECT pg_try_advisory_xact_lock(%s)", [key]).fetchone()[0])


@pytest.fixture(scope="module")
def site(tmp_path_factory, site_with_accounts, direct):
    with (
        Command(tmp_path_factory.mktemp("site"), like=site_with_accounts) as command,
        relay_to(direct) as relay,
    ):
        name = urlsplit(command.env["DATABASE_URL"]).path[1:]
        env = QUICK | {"DATABASE_URL": url_through(relay, direct, name), "REDIS_URL": ""}
        with command.serve(env=env) as running:
            site = Remote(command, running.url)
            site.relay, site.running, site.env, site.database = relay, running, env, name
            site.add_fleet()
            yield site


def assert_try_later(answer, words):
    assert (answer.status_code, int(answer.headers["Retry-After"]) > 0) == (503, True)
    assert words in (answer.json()["detail"] if "/api/" in answer.url else answer.text)


@pytest.mark.parametrize("fault", [Relay.refuse, Relay.fall_silent])
def test_with_the_database_away_every_caller_is_told_and_work_goes_on_afterwards(site, fault):
    session = {"Cookie": f"depotcast_session={'s' * 32}", "Authorization": None}
    fault(site.relay)
    try:
        with ThreadPoolExecutor(6) as pool:
            # Every command, the worker and beat among them, opens the database as `serve` does.
            start = pool.submit(site.command, "serve", "--port", 0, env=site.env)
            ready = pool.submit(site.ask, "GET", "/ready/")
            answers = [
                pool.submit(site.ask, "POST", "events/", json=new_failure()),  # in authentication
                pool.submit(site.ask, "GET", "events/", headers=session),
                pool.submit(site.ask, "GET", "/", headers=session),  # in middleware
                pool.submit(site.ask, "GET", f"/calendar/{'s' * 32}.ics"),  # in the view
            ]
        for answer in answers:
            assert_try_later(answer.result(SECONDS_TO_WAIT), "The database does not answer")
        assert (ready.result().status_code, ready.result().json()["database"]) == (503, "down")
        assert start.result().stderr.startswith("CommandError: Cannot open the database")
        assert site.call("GET", "/health/") == {"alive": True}
    finally:
        site.relay.open()
    wait_until(lambda: site.is_ready() and site.ask("GET", "events/").ok)
    site.log_failure()
    assert site.fresh_failures() == site.events()
    assert "Traceback" not in site.running.stderr


def test_a_database_that_cannot_be_written_is_read_but_is_not_ready(site, direct):
    def set_read_only(value):
        direct.execute(f"ALTER DATABASE {site.database} SET default_transaction_read_only={value}")
        site.relay.refuse()  # Only a new connection takes the setting.
        site.relay.open()

    before = query(site.command, "SELECT id FROM fleet_event")
    set_read_only("on")
    try:
        wait_until(lambda: site.ask("GET", "/ready/").json()["storage"] == "read-only")
        assert not site.is_ready()
        assert_try_later(site.ask("POST", "events/", json=new_failure()), "cannot be written")
        assert site.call("GET", "events/")["count"] == len(before)
    finally:
        set_read_only("off")
    wait_until(lambda: site.is_ready())
