import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fleet.importing.wizard import jobs, queue
from fleet.models import Import

STANDARD = "vehicle,equipment,occurred_at\n101,DOOR,2024-03-01\n102,DOOR,2024-03-02\n"


def work():
    """What beat and the worker would do."""
    while due := queue.claim_due():
        for request in due:
            jobs.run(*request)


def file(name, content):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


class Planner:
    """Goes through the pages, and sends each form as it is shown but for the given changes."""

    def __init__(self, client):
        self.client = client

    def upload(self, *files):
        reply = self.client.post(reverse("imports"), {"uploads": list(files)})
        self.pk = int(reply.url.split("/")[-2])
        return self.look()

    def look(self, name="import"):
        work()
        return self.client.get(reverse(name, args=[self.pk]), follow=True)

    @property
    def record(self):
        return Import.objects.get(pk=self.pk)

    def send(self, step, /, **changes):
        shown = {"revision": self.record.revision}
        if step in ("columns", "values"):
            form = self.look(f"import-{step}").context["form"]
            for part in (form, *getattr(form, "filters", ())):
                shown |= {field.html_name: field.value() for field in part if field.value()}
        changes = {name.replace("__", "-"): value for name, value in changes.items()}
        reply = self.client.post(reverse(f"import-{step}", args=[self.pk]), shown | changes)
        return self.look() if reply.status_code == 302 else reply


@pytest.fixture
def pages(planner_client):
    return Planner(planner_client)
