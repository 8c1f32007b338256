"""Choosing notes, and setting a lost password by mail."""

import logging

from django.contrib.auth.models import User
from django.test import Client

from depotcast.logs import WithoutSecrets
from depotcast.notes.models import Note
from depotcast.notes.readers import stop_secret
from depotcast.notes.sending import MAIL
from tests.fixtures.accounts import PASSWORD, logged_in
from tests.fixtures.jobs import work
from tests.notes.conftest import paths_in, reader

NEW = dict.fromkeys(["password", "password_again"], "pantograph-750")


def ask(address, **headers):
    return Client().post("/password-reset/", {"email": address}, follow=True, **headers)


def test_choices_are_free_but_a_new_address_needs_the_password(db):
    ann = reader()
    page = logged_in(ann)
    assert page.get("/account/").text.count(" checked") == 5
    page.post("/account/notes/", {"address": ann.email, "limit": "on"})
    refused = page.post("/account/notes/", {"address": "new@example.org", "password": "guess"})
    assert "Type your current password" in refused.text
    ann.refresh_from_db()
    assert ann.email == "ann@example.org"
    assert [topic for topic, on in ann.subscription.choices.items() if on] == ["limit"]

    page.post("/account/notes/", {"address": "new@example.org", "password": PASSWORD})
    assert User.objects.get().email == "new@example.org"
    staff = logged_in(reader("sam", "staff")).get("/account/").text
    assert " checked" not in staff
    assert 'name="file"' not in staff


def test_a_mailed_link_sets_a_password_once(smtp):
    ann, browser = reader(), Client()
    old_login = logged_in(ann)
    ask("ANN@example.org", headers={"Host": "localhost"}), work(MAIL)
    (link,) = paths_in(smtp.mails[0])
    assert "You have no notes" in old_login.get("/notes/").text

    form = browser.get(link).url
    assert "too common" in browser.post(form, dict.fromkeys(NEW, "password")).text
    assert browser.post(form, NEW).url == "/login/"
    assert User.objects.get().check_password(NEW["password"])
    assert old_login.get("/notes/").status_code == 302
    assert "has been used" in browser.get(link).text
    for secret in (link, f"/notes/stop/{stop_secret(ann, 'feed')}/"):
        assert WithoutSecrets().format(logging.makeLogRecord({"msg": secret})).endswith("[hidden]/")


def test_the_reply_names_no_account_and_asking_is_throttled(smtp):
    reader("ann"), reader("program", password=None), reader("left")
    User.objects.filter(username="left").update(is_active=False)
    for name in ("ann", "program", "left", "nobody", "ann") * 2:
        reply = ask(f"{name}@example.org")
        assert (reply.redirect_chain, "a link is on its way" in reply.text) == (
            [("/login/", 302)],
            True,
        )
        work(MAIL)
    assert [mail["To"] for mail in smtp.mails] == ["ann@example.org"]
    assert ask("nobody@example.org").status_code == 429


def test_a_waiting_link_does_not_follow_a_changed_address(smtp):
    reader(), ask("ann@example.org")
    User.objects.update(email="other@example.org")
    work(MAIL)
    assert (smtp.mails, Note.objects.get().state) == ([], "not_mailed")
