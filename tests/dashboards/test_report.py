import json

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from fleet.models.equipment import WHOLE_VEHICLE
from reliability.jobs import analyses
from reliability.models import Run
from tests import factories
from tests.analysis.running import log_events


def report(capsys, *arguments):
    call_command("report", *arguments)
    return capsys.readouterr()


def test_json_is_what_the_api_sends_and_needs_no_second_run(analysed, api, staff, capsys):
    printed = json.loads(report(capsys, "--json").out)

    assert printed == api(staff).get("/api/v1/recommendations/").json()["results"]
    assert Run.objects.count() == 1


def test_it_analyses_first_if_records_changed(analysed, capsys):
    factories.event("2023-07-07", "new", "DOOR")

    output = report(capsys)

    assert output.out.splitlines()[4].split()[:3] == ["DOOR", "15", "6"]
    assert "no joining date" in output.err


def test_dates_are_inclusive(analysed, capsys):
    rows = json.loads(report(capsys, "--since=2023-12-31", "--until=2023-12-31", "--json").out)

    assert {(row["failures"], row["exposure_days"]) for row in rows} == {(1, 1)}


def test_an_empty_site_says_what_to_do(db, capsys):
    assert "depotcast import" in report(capsys).out
    assert json.loads(report(capsys, "--json").out) == []


def test_refusals_name_their_cause(analysed, monkeypatch):
    with pytest.raises(CommandError, match="--since: Enter a date"):
        call_command("report", "--since=01/02/2023")
    monkeypatch.setattr(analyses, "analyse", lambda *args: 1 / 0)
    with pytest.raises(CommandError, match="division by zero"):
        call_command("report", "--confidence=0.8")


@pytest.mark.django_db
def test_records_that_name_no_equipment_are_said_to_be_for_the_whole_vehicle(
    planner_client, capsys
):
    log_events(12, code=WHOLE_VEHICLE)
    call_command("report")
    said = "The records name no equipment, so the figures are for the whole vehicle."
    assert said in " ".join(capsys.readouterr().out.split())
    own_page = reverse("equipment-analysis", args=[factories.equipment(WHOLE_VEHICLE).pk])
    for address in (reverse("overview"), own_page):
        assert planner_client.get(address).text.count(said) == 1
