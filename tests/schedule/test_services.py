"""A programme, from the records to the visits that staff see."""

import json
from collections import Counter
from datetime import date

import pytest

from fleet.importing import import_files
from fleet.models import Depot, EquipmentType, Inspection
from reliability.models import Result
from reliability.scheduling.programmes.approving import approve
from reliability.simulation import DepotPlan, EquipmentTruth, simulate_depot
from reliability.simulation.files import depot_tables, write_tables
from tests import factories
from tests.adoption.depot import two_types, variant
from tests.programme.test_doors import printed
from tests.schedule.depot import day, published, visits
from tests.schedule.test_reading import schedule

pytestmark = pytest.mark.django_db


def test_each_visit_of_an_approved_programme_shows_its_service(planner_client, admin_user):
    two_types()
    factories.inspection(day(-1))
    approve([variant((5, "BRK"), (10, "DOOR"))], day(0), admin_user, "Fewer failures")
    published()

    assert [(visit.date, visit.service) for visit in visits()[:2]] == [(day(4), "A"), (day(9), "B")]
    assert planner_client.get("/api/v1/schedule/").json()["results"][1]["service"] == "B"
    assert "B service, every 10 days: DOOR" in planner_client.get("/schedule/").text
    assert "<td>B</td>" in planner_client.get(f"/schedule/days/{day(9)}/").text
    assert "1001: B service" in planner_client.get("/schedule/job-sheets/", {"until": day(9)}).text


def test_the_recommended_schedule_is_the_recommended_programme(tmp_path, capsys):
    truths = [
        EquipmentTruth(code="COL", fault_rate=0.08, mean_delay=4),
        EquipmentTruth(code="DOOR", fault_rate=0.02, mean_delay=60),
    ]
    depot = simulate_depot(DepotPlan(vehicles=28, days=364), truths, seed=1)
    import_files(write_tables(depot_tables(depot, date(2023, 1, 2)), tmp_path))
    EquipmentType.objects.update(failure_cost=5, inspection_cost=0.5)
    Inspection.objects.update(equipment=EquipmentType.named("COL"))
    Inspection.objects.bulk_create(
        Inspection(vehicle_id=pk, performed_at=when, equipment=door)
        for door in [EquipmentType.named("DOOR")]
        for pk, when in Inspection.objects.values_list("vehicle", "performed_at")
    )
    Depot.objects.update(working_days=[1, 2, 3, 4, 5], programme_aim="cheapest")
    for month in range(1, 13):  # Failures alone give it a horizon, and no place in the programme.
        for number in Depot.objects.get().vehicles.values_list("number", flat=True)[:3]:
            factories.event(f"2023-{month:02}-15 08:00", number, "SEAT")
    (programme,) = json.loads(printed(capsys, "--json"))
    plan = json.loads(schedule("--recommended", "--since=2024-01-01", "--days=91", "--json")[0])

    assert Result.objects.get(equipment__code="SEAT").recommendation["recommended_interval_days"]
    held, wanted = [], {}
    for service in programme["services"]:
        wanted[service["name"]] = held = sorted(held + service["equipment"])
    assert (len(wanted), held) == (2, ["COL", "DOOR"])
    assert all(visit["equipment"] == wanted[visit["service"]] for visit in plan)
    assert max(Counter((visit["vehicle"], visit["date"]) for visit in plan).values()) == 1
    promised = programme["proposed"]
    assert 4 * len(plan) == pytest.approx(promised["visits"], rel=0.05)
    assert sum(visit["minutes"] for visit in plan) / 15 == pytest.approx(
        promised["hours"], rel=0.05
    )
