"""Small fleets whose answers can be worked out by hand, from 1 January to 10 April 2023."""

import json
import math
from datetime import date

import pytest
from django.urls import reverse

from fleet.models import Depot, Event, Inspection, VehicleModel
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history.arrays import read_history
from reliability.jobs import analyses
from reliability.models import Part
from reliability.scope import Scope
from reliability.studies.readiness.study import study_readiness
from tests import factories
from tests.dashboards.reading import figures, trace, words
from tests.fixtures.remembered import remembered

HOURS = 3 * 100 * 24


def study():
    history = read_history()
    fleet = watch_fleet(history, Scope(since=date(2023, 1, 1), until=date(2023, 4, 10)))
    found = study_readiness([EquipmentLog(fleet, item) for item in history.equipment])
    return json.loads(json.dumps(found, allow_nan=False))


@pytest.fixture
@remembered
def fleet(db):
    """On each of three vehicles: 20 hours out after failures, and 5 for planned work."""
    factories.equipment("TED", name="<b>Motor</b>", inspection_minutes=40)
    factories.equipment("DOOR", inspection_minutes=20)
    for number in "123":
        factories.inspection("2023-01-01 04:00", number)
        factories.event("2023-01-20 08:00", number, returned="2023-01-20 18:00")
        factories.event("2023-01-20 12:00", number, "DOOR", returned="2023-01-20 20:00")
        factories.inspection("2023-01-20 13:00", number)
        factories.event("2023-03-01 08:00", number, returned="2023-03-01 16:00")
        factories.event("2023-03-01 15:00", number, kind="replacement", returned="2023-03-01 19:00")
        factories.inspection("2023-04-10 04:00", number)


def test_overlapping_downtime_counts_once(fleet):
    found = study()
    assert found["operational_availability"]["value"] == pytest.approx(1 - 75 / HOURS)
    assert found["availability"]["value"] == pytest.approx((HOURS - 75) / (HOURS - 60))
    chance = math.exp(-9 / ((HOURS - 69) / 24))
    assert found["mission_chance"]["value"] == pytest.approx(chance)
    ready = found["operational_readiness"]["value"]
    assert ready == pytest.approx(chance * (HOURS - 75) / (HOURS - 60))
    motor, doors = found["repair_times"]
    assert (doors["mean_hours"], motor["mean_hours"]["value"]) == (None, pytest.approx(9))


def test_a_failure_with_no_return_is_no_quick_repair(fleet):
    factories.event("2023-02-01 08:00", "1", tracks_return=True)
    found = study()
    assert found["repair_times"][0]["mean_hours"]["value"] == pytest.approx(9)
    assert found["operational_availability"]["value"] == pytest.approx(1 - (15 + 600 / 9) / HOURS)
    assert "known for 9 of 10 failures" in found["notices"][0]


def test_unknown_downtime_is_not_full_availability(fleet):
    Event.objects.update(returned_at=None)
    found = study()
    assert found["availability"] is found["operational_availability"] is None
    assert found["operational_readiness"] is found["repair_times"][0]["mean_hours"] is None
    assert "not enough data" in found["conclusion"]


def test_no_planned_work_on_record_is_not_full_availability(fleet):
    Inspection.objects.all().delete()
    Event.objects.filter(kind="replacement").delete()
    found = study()
    assert found["availability"] is None
    assert "Failures alone" in found["conclusion"]


@pytest.mark.parametrize(
    ("target", "verdict", "motor"),
    [
        (0.999, "misses", (True, True)),
        (0.97, "unclear", (True, False)),
        (0.8, "meets", (False, True)),
    ],
)
def test_the_target_is_shared_out(fleet, target, verdict, motor):
    Depot.objects.update(mission_reliability=target)
    found = study()
    (system,) = found["systems"]
    allowed, first = -math.log(target) * 365.25, system["types"][0]
    assert (system["verdict"], found["target"]["defaults"]) == (verdict, ["mission_days"])
    assert system["equal_rate"] == pytest.approx(allowed / 2)
    assert first["proportional_rate"] == pytest.approx(allowed * 6 / 9)
    assert (first["exceeds_equal_share"], first["clear"]) == motor


def test_models_with_different_equipment_are_different_systems(fleet):
    tram = VehicleModel.objects.create(name="Tram")
    factories.vehicle("4", model=tram)
    assert [system["model"] for system in study()["systems"]] == [None]
    factories.equipment("PANTO").vehicle_models.set([tram])
    found = [
        (s["model"], s["vehicles"], len(s["types"]), s["failures"]) for s in study()["systems"]
    ]
    assert found == [("Model not known", 3, 2, 9), ("Tram", 1, 3, 0)]


def test_a_handbook_figure_stands_beside_the_records(fleet):
    Depot.objects.update(mission_reliability=0.8)
    before = study()["systems"][0]["mission_chance"]
    factories.equipment("NEW", handbook_failures_per_million_hours=20_000)
    (system,) = study()["systems"]
    assert system["mission_chance"] == before
    with_handbook = before["value"] * math.exp(-0.02 * 16)
    assert system["mission_chance_with_handbook"] == pytest.approx(with_handbook)
    assert (system["verdict"], system["types"][0]["clear"]) == ("unclear", False)


def test_a_type_with_no_records_at_all(db):
    factories.vehicle()
    factories.equipment(handbook_failures_per_million_hours=5)
    found = study()
    assert (found["systems"], found["mission_chance"], found["availability"]) == ([], None, None)


def test_the_page(fleet, planner_client):
    analyses.refresh_scope(Scope(), Part.STUDIES)
    page = planner_client.get(reverse("readiness"))
    assert "A vehicle is fit for service 98.96% of the time." in words(page)
    assert "95% (default)" in words(page)
    assert "<b>Motor" not in page.text
    equal = trace(figures(page)["shares-1"], "Equal share")["y"]
    assert equal == pytest.approx([-math.log(0.95) * 365.25 / 2] * 2)
