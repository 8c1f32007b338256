from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.views.defaults import permission_denied, server_error

from depotcast.accounts.authentication import BearerTokenAuthentication


def test_the_500_page_needs_no_database(rf):
    assert b"Something went wrong" in server_error(rf.get("/")).content


def test_the_403_page_says_who_can_help(rf, staff):
    request = rf.get("/")
    request.user = staff
    assert b"An admin can change" in permission_denied(request, PermissionDenied()).content


def test_an_expired_form_says_what_to_do(db):
    response = Client(enforce_csrf_checks=True).post(reverse("login"))
    assert response.status_code == 403
    assert b"reload the page" in response.content


def test_a_faulty_query_is_no_outage_and_the_api_says_so_in_json(db, monkeypatch):
    def broken(*args):
        connection.cursor().execute("SELECT * FROM no_such_table")

    monkeypatch.setattr(BearerTokenAuthentication, "authenticate", broken)
    response = Client(raise_request_exception=False).get("/api/v1/events/")
    assert (response.status_code, "Retry-After" in response) == (500, False)
    assert "no_such_table" not in response.json()["detail"]
