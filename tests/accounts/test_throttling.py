from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client, RequestFactory
from django.utils import timezone

from depotcast.accounts import throttling
from depotcast.accounts.models import LoginTries
from depotcast.accounts.throttling import client_address
from tests.fixtures.accounts import PASSWORD


def log_in(name, password="wrong", address="192.0.2.1"):
    return Client().post("/login/", {"username": name, "password": password}, REMOTE_ADDR=address)


def guess(name, times=10):
    return {log_in(name).status_code for _ in range(times)}


def test_a_pause_holds_for_one_name_at_one_address_and_lapses(staff, planner, monkeypatch):
    start = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: start)
    assert guess("staff") == guess("nobody") == {200}
    for name in ("staff", "nobody", " ｓtaff "):
        paused = log_in(name, PASSWORD)
        assert (paused.status_code, paused["Retry-After"]) == (429, "600")
        assert "Too many failed logins with this name. Try again in 10 minutes." in paused.text
    assert log_in("planner", PASSWORD).status_code == 302
    assert log_in("staff", PASSWORD, "192.0.2.2").status_code == 302
    assert "staff" not in str(LoginTries.objects.values())

    monkeypatch.setattr(timezone, "now", lambda: start + timedelta(minutes=9, seconds=30))
    assert "in 1 minute." in log_in("staff", PASSWORD).text
    monkeypatch.setattr(timezone, "now", lambda: start + timedelta(minutes=10))
    assert log_in("staff", PASSWORD).status_code == 302
    assert not LoginTries.objects.exists()


@pytest.mark.parametrize(
    ("has_proxy", "forwarded", "address"),
    [
        (False, "198.51.100.7", "192.0.2.1"),
        (True, "198.51.100.7", "198.51.100.7"),
        (True, "203.0.113.9, nonsense,198.51.100.7", "198.51.100.7"),
        (True, "198.51.100.7:50123", "198.51.100.7"),
        (True, "::ffff:198.51.100.7", "198.51.100.7"),
        (True, "2001:DB8:0:1:a:b:c:d", "2001:db8:0:1::/64"),
        (True, "[2001:db8:0:1::5]:50123", "2001:db8:0:1::/64"),
        (True, "203.0.113.9, unknown", "192.0.2.1"),
        (True, "", "192.0.2.1"),
    ],
)
def test_only_the_address_that_a_known_proxy_added_counts(settings, has_proxy, forwarded, address):
    settings.HTTPS = has_proxy
    request = RequestFactory().get("/", HTTP_X_FORWARDED_FOR=forwarded, REMOTE_ADDR="192.0.2.1")
    assert client_address(request) == address


def test_a_login_starts_the_count_again(staff):
    guess("staff", 9)
    assert log_in("staff", PASSWORD).status_code == 302
    assert guess("staff", 2) == {200}


def test_many_names_neither_fill_the_table_nor_end_a_pause(staff, monkeypatch):
    monkeypatch.setattr(throttling, "MOST_ROWS", 3)
    guess("staff")
    for number in range(6):
        log_in(f"name{number}")
    assert LoginTries.objects.count() == 3
    assert log_in("staff", PASSWORD).status_code == 429


@pytest.mark.django_db(transaction=True)
def test_tries_at_once_all_count():
    def attempt(_):
        try:
            return throttling.count_try("staff", "192.0.2.1")
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(attempt, range(16))).count(None) == 10
