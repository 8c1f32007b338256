import os
from datetime import date, timedelta

import pytest
from django.urls import reverse

from fleet.importing.inbox.folder import scan
from fleet.importing.inbox.jobs import INBOX
from fleet.importing.wizard.jobs import IMPORT
from fleet.models import InboxFile
from fleet.models.imports import SavedProfile
from tests.fixtures import jobs

# It needs PostgreSQL.
collect_ignore = [] if os.environ.get("TEST_DATABASE_URL") else ["test_month.py"]

MONDAY = date(2024, 3, 4)
HEADER = "Unit,Opened,Order,Job,Complaint,Hours\n"
PROFILE = """table = "work_orders"
[columns]
vehicle = "Unit"
occurred_at = "Opened"
reference = "Order"
labour_hours = "Hours"
[constants]
equipment = "Other"
[[rules]]
when = { Job = ["PM"] }
kind = "inspection"
[[rules]]
when = { Job = ["Repair"] }
kind = "failure"
[[rules]]
when = { Complaint = ["*brake*"] }
equipment = "Brakes"
"""


def orders(days, each=2, job="Repair", dates="%Y-%m-%d", hours=12):
    """So many orders on each of these days after a Monday, each with a complaint of its own."""
    return HEADER + "".join(
        f"{100 + n},{MONDAY + timedelta(day):{dates}},W{day}-{n},{job},noise {day} {n},{hours}\n"
        for day in days
        for n in range(each)
    )


class Inbox:
    def __init__(self, folder, client):
        self.folder, self.client = folder, client

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def look(self):
        for _seen_and_then_taken in range(2):
            scan(self.folder)
        jobs.work(INBOX)

    def put(self, name, content):
        """Gives the latest file that the site knows."""
        self.write(name, content)
        self.look()
        return InboxFile.objects.first()

    def decide(self, file, decision):
        sent = {"decision": decision, "cause": file.cause}
        reply = self.client.post(reverse("inbox-file", args=[file.pk]), sent)
        jobs.work(IMPORT, INBOX)
        file.refresh_from_db()
        return reply


@pytest.fixture
def inbox(planner_client, settings, tmp_path):
    settings.INBOX, settings.INBOX_SECONDS = tmp_path / "inbox", 0
    settings.INBOX.mkdir()
    SavedProfile.objects.create(name="Orders", text=PROFILE)
    return Inbox(settings.INBOX, planner_client)
