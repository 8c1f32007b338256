"""A note reaches a real SMTP server, whatever happens on the way."""

import smtplib
import socket

import pytest
from aiosmtpd.smtp import AuthResult
from django.core.exceptions import ImproperlyConfigured
from django.core.mail.backends.smtp import EmailBackend

from depotcast import mail_settings
from depotcast.notes.models import Note
from depotcast.notes.sending import MAIL
from depotcast.notes.tasks import write_notes
from tests.fixtures.accounts import logged_in
from tests.fixtures.command import wait_until
from tests.fixtures.jobs import lease_next, let_leases_run_out, work
from tests.fixtures.mail import MailServer
from tests.notes.conftest import body, held_file, reader, sweep, use


def test_a_crash_after_sending_repeats_the_mail_with_its_message_id(smtp, monkeypatch):
    reader(), held_file(), write_notes()
    stored, send = Note.objects.get().message_id, EmailBackend.send_messages

    def send_and_die(*args):
        send(*args)
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(EmailBackend, "send_messages", send_and_die)
        work(MAIL)
    assert work(MAIL) == 0
    let_leases_run_out(Note)
    sweep(), sweep()

    assert [mail["Message-ID"].strip() for mail in smtp.mails] == [stored, stored]
    assert smtp.mails[0].as_bytes() == smtp.mails[1].as_bytes()


def test_a_failed_goodbye_repeats_nothing(smtp, monkeypatch):
    def refuse(connection):
        connection.close()
        raise smtplib.SMTPResponseException(421, b"Closing")

    monkeypatch.setattr(smtplib.SMTP, "quit", refuse)
    reader(), held_file(), sweep()
    assert (len(smtp.mails), Note.objects.get().state) == (1, "sent")


def test_an_outage_of_months_loses_nothing_and_costs_one_try_at_a_time(smtp, clock):
    reader("ann"), reader("bob"), held_file()
    smtp.stop()
    write_notes()
    pauses = []
    for _ in range(10):
        assert work(MAIL) == 1
        (next_try,) = {note.next_try_at for note in Note.objects.all()}
        pauses.append((next_try - clock.now).total_seconds())
        clock.passes(days=10)
    assert pauses == [10, 20, 40, 80, 160, 320, 640, 900, 900, 900]
    assert f"127.0.0.1:{smtp.port}" in logged_in(reader("eve", "admin")).get("/accounts/mail/").text

    smtp.start()
    sweep()
    assert sorted(mail["To"] for mail in smtp.mails) == ["ann@example.org", "bob@example.org"]


def test_a_silent_server_and_dying_workers_only_put_a_mail_off(smtp, settings):
    reader(), held_file(), write_notes()
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = silent.getsockname()[1], 0.05
        work(MAIL)
    assert "timed out" in Note.objects.get().error

    settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = smtp.port, 60
    Note.objects.update(next_try_at=Note.objects.get().made_at)
    for _ in range(3):
        lease_next(MAIL), let_leases_run_out(Note)
    work(MAIL)
    Note.objects.update(next_try_at=Note.objects.get().made_at)
    work(MAIL)
    assert len(smtp.mails) == 1


def test_a_refusal_is_shown_told_once_and_can_be_tried_again(smtp):
    admin, ann, _bob = reader("eve", "admin"), reader("ann"), reader("bob")
    smtp.replies = {
        "ann@example.org": "550 No such user",
        "bob@example.org": "451 Try later",
        "eve@example.org": "550 No such admin",
    }
    held_file()
    for _ in range(4):
        sweep()
    assert list(Note.objects.order_by("pk").values_list("reader__username", "topic", "state")) == [
        ("eve", "file", "refused"),
        ("ann", "file", "refused"),
        ("bob", "file", "waiting"),
        ("eve", "job", "refused"),
    ]
    page = logged_in(admin)
    assert "550 No such user" in logged_in(ann).get("/notes/").text
    assert "451 Try later" in page.get("/accounts/mail/").text

    smtp.replies = {}
    page.post("/accounts/mail/", {"again": ""})
    work(MAIL)
    assert len(smtp.mails) == 4


def test_a_wrong_login_at_the_server_loses_nothing(db, settings):
    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == b"right", handled=False)

    page = logged_in(reader("eve", "admin"))
    with MailServer(authenticator=check, auth_require_tls=False) as server:
        use(server, settings)
        settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "depotcast", "wrong"
        page.post("/accounts/mail/")
        work(MAIL)
        assert "535" in page.get("/accounts/mail/").text
        settings.EMAIL_HOST_PASSWORD = "right"
        page.post("/accounts/mail/", {"again": ""})
        work(MAIL)
    assert [mail["Subject"] for mail in server.mails] == ["[Depotcast] A test"]


def test_with_no_server_nothing_connects_and_notes_show_in_the_site(db, settings, monkeypatch):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    monkeypatch.setattr(smtplib.SMTP, "connect", lambda *args: pytest.fail("It tried to connect"))
    page = logged_in(reader("eve", "admin"))
    held_file("<b>.csv"), sweep()
    page.post("/accounts/mail/"), page.post("/password-reset/", {"email": "eve@example.org"})
    assert work(MAIL) == 0
    assert "Ask one of its admins" in page.get("/password-reset/").text

    assert "&lt;b&gt;.csv: It has far fewer rows." in page.get("/notes/").text
    assert "Notes (1 unread)" in page.get("/account/").text
    shown = Note.objects.get()
    held_file("later.csv"), sweep()
    page.post("/notes/", {"newest": shown.pk})
    assert list(Note.objects.filter(read_at=None)) == list(Note.objects.exclude(pk=shown.pk))
    assert "Notes (1 unread)" in page.get("/account/").text


def test_the_settings_follow_the_environment_and_a_slip_is_named(monkeypatch):
    assert mail_settings.mail().host == ""
    for name, value in MailServer().environment.items():
        monkeypatch.setenv(name, value)
    assert mail_settings.mail().security == "none"
    monkeypatch.setenv("DEPOTCAST_EMAIL_HOST", "mail.example.org")
    monkeypatch.setenv("DEPOTCAST_EMAIL_PORT", "")
    assert mail_settings.mail()[:3] == ("mail.example.org", 587, "starttls")
    slips = {"URL": "example.org", "EMAIL_FROM": "", "EMAIL_PORT": "x", "EMAIL_SECURITY": "yes"}
    for name, value in (slips | {"EMAIL_USER": "a", "EMAIL_HOST": "a:25"}).items():
        with monkeypatch.context() as patch, pytest.raises(ImproperlyConfigured, match=name):
            patch.setenv(f"DEPOTCAST_{name}", value)
            mail_settings.mail()


@pytest.mark.slow
def test_a_running_site_writes_and_mails_by_itself(ready_command):
    prepare = (
        "from django.contrib.auth.models import User; from fleet.models import Import;"
        "User.objects.filter(username='planner').update(email='ann@example.org');"
        "Import.objects.create(state='failed', file_names=['a.csv'], error='No date column.')"
    )
    assert ready_command("shell", "--no-imports", "--command", prepare).returncode == 0
    quick = {"DEPOTCAST_CLAIM_SECONDS": "1"}
    with MailServer() as server, ready_command.serve(env=server.environment | quick):
        wait_until(lambda: server.mails)
    assert server.mails[0]["Subject"] == "[Depotcast] Not imported: a.csv"
    assert "No date column.\n\nhttps://depotcast.example.org/imports/1/" in body(server.mails[0])
