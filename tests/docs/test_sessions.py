"""The manual's curl session and its backup, typed into a shell beside one real site."""

import json
import re
import shlex
import shutil

import pytest

from tests.docs import manual, reader
from tests.fixtures.command import Command, wait_until

ADDRESS = "http://127.0.0.1:8000"
FAILURES = 24
SEED = """
from fleet.importing import import_files
from fleet.models import Depot
from reliability.scheduling.plans import making, publishing, requests
import_files(["types.csv", "year.csv"])
depot = Depot.default()
plan = requests.request_plan(depot, depot.today(), 28)
making.run_plan(plan.pk)
plan.refresh_from_db()
publishing.publish(depot, plan.revision, who="")
"""
ORDERS = """table = "work_orders"
columns = { reference = "Order", vehicle = "Unit", kind = "Job", occurred_at = "Closed" }
constants = { equipment = "TED" }
"""


class Programmer:
    """Types each block, carrying over the definitions and the ids that the page says to."""

    def __init__(self, command, site):
        self.command, self.site = command, site
        self.replies, self._last = {}, None
        self._defined = ['curl() { command curl --noproxy "*" --fail-with-body "$@" && echo; }']

    def get_token(self, block):
        self.token = typed(self.command, block.text + 'echo "$TOKEN"').splitlines()[-1]
        self._defined.append(f"TOKEN={shlex.quote(self.token)}")

    def follow(self, block):
        assert set(re.findall(r"https?://[^/\s]+", block.text)) <= {ADDRESS}
        script = block.text.replace(ADDRESS, self.site.url)
        script = re.sub(r"(?m)^([A-Z]+)=ID +#.*", lambda line: f"{line[1]}={self._id()}", script)
        printed = typed(self.command, "\n".join([*self._defined, script]))
        self._defined += re.findall(r"(?m)^(?:API=|call\(\)).*", script)
        self._last = self.replies[block.heading] = list(map(json.loads, printed.splitlines()))

    def exchange(self):
        """Last night, a visit's work order was done and vehicle 1002 broke down."""
        folder, [block] = self.command.cwd, manual.blocks("sh", "docs/nightly.md")
        visit = self.get("schedule/?state=planned&vehicle=1003")["results"][-1]
        (folder / "orders.toml").write_text(ORDERS)
        (folder / "last-night.csv").write_text(
            f"Order,Unit,Job,Closed\n{visit['reference']},1003,PM,2024-12-30\n"
            "W-881,1002,Road call,2024-12-30\n"
        )
        before = self.get("programmes/")["analysis"]["revision"]
        script = block.text.replace(ADDRESS, self.site.url)
        typed(self.command, f"export no_proxy='*' TOKEN={shlex.quote(self.token)}\n{script}")
        return before, self.get(f"schedule/{visit['id']}/")

    def get(self, path):
        answer = self.site.get(f"/api/v1/{path}", {"Authorization": f"Bearer {self.token}"})
        assert answer.status == 200, answer.text
        return json.loads(answer.text)

    def wait_for_imports(self):
        busy = {"reading", "checking", "importing"}
        wait_until(lambda: not busy & {each["state"] for each in self.get("imports/")["results"]})

    def _id(self):
        reply = self._last[-1]
        return reply.get("results", [reply])[0]["id"]


def typed(command, script):
    program = f'depotcast() {{ {shlex.join(map(str, command.program))} "$@"; }}\n'
    return reader.run_in_shell(program + script, command.cwd, command.env)


@pytest.fixture(scope="module")
def command(tmp_path_factory, site_with_accounts):
    """Like the demo, it has the vehicle 1001, the type TED and a published schedule."""
    with Command(tmp_path_factory.mktemp("site"), like=site_with_accounts) as command:
        reader.write_files(command.cwd)
        rows = [f"{1001 + n % 3},TED,2024-{1 + n % 12:02}-{1 + n:02}" for n in range(FAILURES)]
        (command.cwd / "year.csv").write_text("\n".join(["vehicle,equipment,occurred_at", *rows]))
        (command.cwd / "types.csv").write_text("code,interval_days\nTED,7\n")
        seeded = command("shell", "--no-imports", "--command", SEED)
        assert seeded.returncode == 0, seeded.stderr
        yield command


@pytest.fixture(scope="module")
def session(command):
    if not shutil.which("curl"):
        pytest.skip("There is no curl on PATH.")
    first, *rest = manual.blocks("sh", "docs/api.md")
    with command.serve() as site:
        programmer = Programmer(command, site)
        programmer.get_token(first)
        wait_until(lambda: programmer.get("recommendations/")["results"])
        for block in rest:
            programmer.follow(block)
            programmer.wait_for_imports()
        programmer.replies["faults"] = programmer.get("events/?kind=fault")["results"]
        if shutil.which("jq"):
            programmer.replies["nightly"] = programmer.exchange()
    assert site.complaints == ""
    return programmer.replies


def test_a_programmer_pulls_the_recommendations(session):
    [page] = session["Pull the recommendations"]
    [advice] = page["results"]
    assert (advice["equipment"], advice["failures"]) == ("TED", FAILURES)
    assert {"failure_rate", "recommended_interval_days", "headline", "clear_change"} <= {*advice}


def test_a_programmer_posts_an_event_and_corrects_it(session):
    [posted] = session["Post an event"]
    returned, listed, voided = session["Correct it"]
    assert (posted["vehicle"], posted["kind"], posted["open"]) == ("1001", "failure", True)
    assert (returned["id"], returned["open"]) == (posted["id"], False)
    assert listed["results"][0]["id"] == posted["id"]
    assert voided["id"] == posted["id"]
    assert voided["voided_at"]


def test_a_programmer_completes_a_visit(session):
    [visit] = session["Completing a visit"]
    assert (visit["vehicle"], visit["state"]) == ("1001", "done")
    assert "Worn brush" in [fault["description"] for fault in session["faults"]]


def test_a_programmer_imports_a_file_with_the_manuals_profile(session):
    checked, _ = session["Starting an import"]
    assert (checked["summary"]["added"], checked["summary"]["filtered"]) == (2, 2)
    assert "5002" in [fault["vehicle"] for fault in session["faults"]]


def test_a_script_pushes_last_nights_orders_and_pulls_the_programme(command, session):
    if "nightly" not in session:
        pytest.skip("There is no jq on PATH.")
    revision_before, visit = session["nightly"]
    pulled = json.loads((command.cwd / "programme.json").read_text())
    assert pulled["analysis"]["analysed_revision"] > revision_before
    assert pulled["results"][0]["services"]
    assert (visit["state"], visit["done_on"]) == ("done", "2024-12-30")
    orders = (command.cwd / "work-orders.csv").read_text()
    assert "DCV" in orders
    assert visit["reference"] not in orders


def test_a_backup_is_made_and_restored(command, session):
    [block] = manual.blocks("sh", "docs/installing.md")
    assert "Restored" in typed(command, block.text)
    assert (command.cwd / "depot.backup").stat().st_size
