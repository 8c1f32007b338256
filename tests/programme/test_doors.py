"""The command and the route."""

import json

import pytest
from django.core.management import CommandError, call_command

from fleet.models import Depot
from tests import factories
from tests.analysis.running import log_events

pytestmark = pytest.mark.django_db


def printed(capsys, *options):
    call_command("programme", *options)
    return capsys.readouterr().out


def test_with_too_few_events_todays_services_stay(capsys, staff_client):
    factories.equipment("TED", interval_days=7, inspection_minutes=30)
    factories.equipment("DOOR", interval_days=28, inspection_minutes=15)
    log_events(3)
    (found,) = json.loads(printed(capsys, "--json"))

    services = [
        (s["name"], s["every_days"], s["equipment"], s["minutes"]) for s in found["services"]
    ]
    assert services == [("A", 7, ["TED"], 30), ("B", 28, ["DOOR"], 45)]
    assert (found["model"], found["vehicles"], found["clear_change"]) == (None, 1, False)
    assert found["proposed"] == found["today"]
    assert found["today"]["hours"] == pytest.approx(365.25 * (0.5 / 7 + 0.25 / 28))
    assert staff_client.get("/api/v1/programmes/").json()["results"] == [found]
    assert "B  every 28 days, 45 minutes: adds DOOR" in printed(capsys)


def test_a_log_of_failures_alone_gets_no_programme_of_horizons(capsys):
    log_events(30)
    (found,) = json.loads(printed(capsys, "--json"))
    assert (found["services"], found["doubts"][0]["code"]) == ([], "no_fitted_types")


def test_the_aim_is_the_one_asked_for_or_else_the_depots(capsys, staff_client):
    log_events(3)
    Depot.objects.update(programme_aim="same-failures")
    assert json.loads(printed(capsys, "--json"))[0]["aim"] == "same-failures"
    assert (
        staff_client.get("/api/v1/programmes/?aim=cheapest").json()["results"][0]["aim"]
        == "cheapest"
    )


@pytest.mark.parametrize(
    "options",
    [
        "--hours-per-week=0",
        "--hours-per-week=nan",
        "--hours-per-week=9 --aim=same-failures",
        "--depot=Nowhere",
        "--own-records",
    ],
)
def test_a_refusal_names_the_option(options):
    with pytest.raises(CommandError, match=options.partition("=")[0]):
        call_command("programme", *options.split())


def test_an_empty_site_says_what_to_do(capsys):
    assert "depotcast import FILE" in printed(capsys)
    assert json.loads(printed(capsys, "--json")) == []
