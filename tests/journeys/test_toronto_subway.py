"""The installed command on a real log. The counts were made independently of Depotcast."""

import json

import pytest
from playwright.sync_api import expect

from tests.fixtures.command import Command
from tests.journeys.steps import add_account, log_in, printed_json


@pytest.fixture(scope="module")
def subway(shared_data, installed_program, tmp_path_factory):
    folder = shared_data / "toronto"
    files = sorted(folder.glob("ttc-subway-delay-data-202?.xlsx"))
    with Command(tmp_path_factory.mktemp("subway"), installed_program) as command:
        arguments = ("import", *files, "--profile", folder / "subway.toml", "--json")
        command.imports = [printed_json(command(*arguments)) for _ in range(2)]
        command.report = printed_json(command("report", "--json"))
        yield command


def test_the_counts_match_and_a_second_import_adds_nothing(subway):
    first, second = subway.imports
    (doors,) = (row for row in subway.report if row["equipment"] == "EUDO")

    assert (first["read"], first["added"], first["rejected"]) == (69_311, 2_862, 0)
    assert (second["added"], second["updated"], second["unchanged"]) == (0, 0, 2_862)
    assert (len(subway.report), doors["vehicles"]) == (29, 540)
    assert (doors["failures"], doors["faults"], doors["exposure_days"]) == (511, 54, 591_840)
    assert (doors["basis"], doors["optimal_interval_days"]) == ("target", None)


def test_the_report_the_api_and_the_dashboards_agree(subway, page):
    add_account(subway, "planner")
    token = subway("token", "planner").stdout.strip()
    with subway.serve() as site:
        reply = site.get("/api/v1/recommendations/", {"Authorization": f"Bearer {token}"})
        assert json.loads(reply.text)["results"] == subway.report

        log_in(page, site, "planner")
        for number, rows in [(2, subway.report[20:]), (1, subway.report[:20])]:
            page.goto(f"{site.url}/?page={number}")
            for column in ("failures", "faults"):
                counts = [str(row[column]) for row in rows]
                expect(page.locator(f".ranking .{column}")).to_have_text(counts)
        doors = page.locator("[data-equipment=EUDO]")
        expect(doors.locator(".rate")).to_contain_text("0.32 (0.29 to 0.34)")
        expect(page.locator(".headline")).to_contain_text("with 511 of 2,007")
        expect(page.locator(".recommended")).to_have_count(0)

        doors.get_by_role("link").click()
        expect(page.locator("#failure-rate")).to_have_text("0.32 (0.29 to 0.34)")
        for section in ("How long a repair lasts", "What the published formulas give"):
            page.get_by_role("heading", name=section).click()
        for chart in ("survival", "hazard", "hazard-laws", "states"):
            expect(page.locator(f"#chart-{chart} .scatterlayer .trace").last).to_be_attached()
