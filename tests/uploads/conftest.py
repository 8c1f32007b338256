import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fleet.importing.wizard.jobs import IMPORT
from fleet.models import Import
from tests.fixtures import jobs

STANDARD = "vehicle,equipment,occurred_at\n101,DOOR,2024-03-01\n102,DOOR,2024-03-02\n"


def work():
    return jobs.work(IMPORT)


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
        page = self.client.get(reverse(name, args=[self.pk]), follow=True)
        if page.context and page.context.get("must_start"):
            self.client.post(reverse("import-count", args=[self.pk]), {"step": name})
            return self.look(name)
        return page

    @property
    def record(self):
        return Import.objects.get(pk=self.pk)

    def shown(self, step):
        """What the browser would send from that step's page."""
        if step == "start":
            page = self.look()
            name = page.context["saving"]["name"].value() if 'name="name"' in page.text else ""
            return {"revision": self.record.revision, "name": name}
        if step not in ("columns", "values", "job-types", "free-text"):
            return {}
        form = self.look(f"import-{step}").context["form"]
        parts = (form, *getattr(form, "filters", ()), *getattr(form, "rules", ()))
        return {f.html_name: f.value() for part in parts for f in part if f.value() is not None}

    def send(self, step, /, shown=None, **changes):
        """Gives the page that follows."""
        changes = {name.replace("__", "-"): value for name, value in changes.items()}
        data = (shown or self.shown(step)) | changes
        data = {name: value for name, value in data.items() if value is not False}
        reply = self.client.post(reverse(f"import-{step}", args=[self.pk]), data)
        if reply.status_code != 302:
            return reply
        work()
        if found := re.fullmatch(r"/imports/(\d+)/.*", reply.url):
            self.pk = int(found[1])
        return self.client.get(reply.url, follow=True)

    def answer(self, answers, **changes):
        """On the page of job types, by the labels of the answers, such as "Type: PM"."""
        form = self.look("import-job-types").context["form"]
        names = {field.field.widget.attrs.get("aria-label"): field.name for field in form}
        return self.send("job-types", **{names[k]: kind for k, kind in answers.items()}, **changes)

    def go_on(self):
        """Through every step as it is shown, to the check."""
        page = self.look("import-columns")
        while (step := page.context["step"]) != "import":
            page = self.send(step.removeprefix("import-"), onward="")
            assert page.context["step"] != step, page.context["form"].errors
        return page


@pytest.fixture
def pages(planner_client):
    return Planner(planner_client)
