import re
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from depotcast.accounts.service import create_account
from depotcast.notes.sending import MAIL
from depotcast.notes.tasks import write_notes
from fleet.models import Depot, InboxFile
from tests.fixtures.accounts import PASSWORD
from tests.fixtures.jobs import work
from tests.fixtures.mail import MailServer

SITE = "https://depotcast.example.org"


class Clock:
    # 08:00 on Tuesday 12 March in Auckland.
    now = datetime(2024, 3, 11, 19, tzinfo=UTC)

    def passes(self, **time):
        self.now += timedelta(**time)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", lambda: clock.now)
    return clock


@pytest.fixture
def north(db):
    return Depot.objects.create(name="North", time_zone="Pacific/Auckland")


@pytest.fixture
def smtp(db, settings):
    with MailServer() as server:
        use(server, settings)
        yield server


@pytest.fixture(autouse=True)
def no_step_fails(caplog):
    yield
    assert [r.exc_info for r in caplog.get_records("call") if "be written" in r.message] == []


def use(server, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    settings.SITE_URL, settings.DEFAULT_FROM_EMAIL = SITE, "depotcast@example.org"


def reader(name="ann", role="planner", depots=None, password=PASSWORD):
    user = create_account(name, role, password, depots)
    user.email, user.date_joined = f"{name}@example.org", timezone.now()
    user.save()
    return user


def held_file(name="orders.csv", error="It has far fewer rows."):
    return InboxFile.objects.create(
        name=name, digest=name, state="waiting", cause="unlike", error=error
    )


def sweep():
    write_notes()
    work(MAIL)


def body(mail):
    return mail.get_content().replace("\r\n", "\n")


def paths_in(mail):
    return re.findall(rf"{SITE}(\S+)", body(mail))
