"""The manual's other blocks. Its commands run in this process, which saves a second on each."""

import io
import json
import subprocess
import sys

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command

from fleet.importing import import_files, load_profile
from fleet.importing.profile import parse_profile
from fleet.models import Depot, Event, OdometerReading
from tests import factories
from tests.docs import manual, reader
from tests.fixtures.accounts import PASSWORD
from tests.fixtures.command import CHECKOUT

ON_A_REAL_SITE = ("docs/api.md", "docs/installing.md", "docs/nightly.md")
PAGES = sorted({block.page for block in manual.blocks("sh")} - {*ON_A_REAL_SITE})
# The shell expands each command, and prints its standard input and arguments.
RECORDER = r"""depotcast() { read -r given || true; printf '%s\0' "$given" "$@"; echo; }"""


@pytest.fixture
def follow(db, tmp_path, monkeypatch):
    """Runs the commands of a page, and returns what each printed."""
    reader.write_files(tmp_path)
    monkeypatch.chdir(tmp_path)

    def run(given, *arguments):
        typed = io.BytesIO(f"{given or PASSWORD}\n".encode())
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(typed))
        call_command(*arguments, stdout=(out := io.StringIO()), stderr=io.StringIO())
        return out.getvalue()

    def follow(page):
        script = "\n".join([RECORDER, *(block.text for block in manual.blocks("sh", page))])
        # With no programs on the path, a block that needs another one fails.
        lines = reader.run_in_shell(script, tmp_path, {"PATH": str(tmp_path)}).splitlines()
        return [run(*line.split("\0")[:-1]) for line in lines]

    return follow


def check_readme(follow):
    _, report = follow()
    assert "Vehicles: 2. Failures: 1. Faults: 1." in report


def check_accounts(follow):
    for name in ("North", "East"):
        Depot.objects.create(name=name)
    [added] = follow()
    assert "limited to North, East" in added
    assert User.objects.get().check_password(PASSWORD)


def check_calculators(follow):
    rate, life, system = map(json.loads, follow())
    assert rate["rate"] == pytest.approx(12 / 120)
    assert (life["runs"], life["failures"]) == (3, 1)
    assert system["reliability"] == pytest.approx(0.99 * (1 - 0.1 * 0.2))


def check_importing(follow):
    follow()
    assert sorted(Event.objects.values_list("vehicle__number", "kind", "occurred_at__day")) == [
        ("1001", "failure", 1),
        ("5001", "failure", 2),
        ("5002", "fault", 3),
    ]


def check_life(follow):
    follow()
    assert Event.objects.get().odometer_km == pytest.approx(90_000 * 1.609344)
    assert OdometerReading.objects.count() == 2


def check_scheduling(follow):
    factories.equipment("TED", interval_days=7)
    factories.inspection("2024-01-05")
    [visits] = map(json.loads, follow())
    [[shown]] = [json.loads(block.text) for block in manual.blocks("json", "docs/scheduling.md")]
    assert visits[0].keys() == shown.keys()
    assert "2024-01-08" <= visits[0]["date"] <= "2024-01-12"


CHECKS = {
    "README.md": check_readme,
    "docs/accounts.md": check_accounts,
    "docs/calculators.md": check_calculators,
    "docs/importing.md": check_importing,
    "docs/methods.md": check_life,
    "docs/scheduling.md": check_scheduling,
}


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_do_what_the_page_says(page, follow):
    assert page in CHECKS, "Check this page's commands here, or list the block in NOT_RUN."
    CHECKS[page](lambda: follow(page))


def test_the_import_from_python_stores_nothing(follow):
    [block] = manual.blocks("python", "docs/importing.md")
    exec(block.text, names := {})
    assert (names["summary"].added, Event.objects.count()) == (2, 0)


def test_the_profile_for_work_orders_sorts_them(db, tmp_path):
    orders = """Order,Opened,Unit,Job,Reason,Complaint,Status,Hours
1,2024-03-01,7,PM,,,Done,2
2,2024-03-02,7,Repair,Road call,ABS lamp on,Done,1
3,2024-03-03,7,Repair,Road call,seat,Cancelled,
"""
    (path := tmp_path / "orders.csv").write_text(orders)
    summary = import_files(
        [path], parse_profile(manual.blocks("toml", "docs/importing.md")[1].text)
    )
    assert (summary.added, summary.filtered, str(Event.objects.get().equipment)) == (2, 1, "Brakes")


def test_the_notebook_needs_no_django():
    [block] = [each for each in manual.blocks("python") if each.page != "docs/importing.md"]
    script = f"import sys; sys.modules['django'] = None\n{block.text}"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=CHECKOUT, text=True)
    # χ²(0.05; 24) = 13.848 and χ²(0.95; 26) = 38.885, over twice the exposure
    expected = [12 / 120, 13.848 / 240, 38.885 / 240]
    assert list(map(float, printed.split()[:3])) == pytest.approx(expected, rel=1e-4)


def test_the_error_is_the_one_that_the_api_gives(api, planner):
    [block] = manual.blocks("json", "docs/api.md")
    factories.equipment("TED")
    event = {"vehicle": "1O01", "equipment": "TED", "occurred_at": "2024-03-01"}
    reply = api(planner).post("/api/v1/events/", event)
    assert (reply.status_code, reply.json()) == (400, json.loads(block.text))


def test_every_example_profile_is_shown_in_use():
    commands = "".join(block.text for block in manual.blocks("sh"))
    for path in CHECKOUT.glob("docs/examples/**/*.toml"):
        assert load_profile(path).table
        assert f"--profile {path.relative_to(CHECKOUT)}" in commands


def test_no_block_is_overlooked():
    """The tests take every `sh` and `python` block. These are the rest."""
    assert [
        (block.page, block.language)
        for block in manual.blocks()
        if block.language not in ("sh", "python")
    ] == [
        ("README.md", "csv"),
        ("docs/api.md", "json"),
        ("docs/importing.md", "toml"),
        ("docs/importing.md", "toml"),
        ("docs/scheduling.md", "json"),
    ]


@pytest.mark.parametrize(("page", "start"), manual.NOT_RUN)
def test_each_exception_names_one_block(page, start):
    assert sum(block.is_listed_as(page, start) for block in manual.all_blocks()) == 1
