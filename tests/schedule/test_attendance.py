from datetime import date

import pytest

from fleet.models import Vehicle
from reliability.models import Plan, ServiceStatement
from reliability.scheduling.plans.sentences import Printout
from tests import factories
from tests.quality.turnover import WEEKS, depot_with_turnover

pytestmark = pytest.mark.django_db


@pytest.fixture
def plan():
    depot = depot_with_turnover()

    def plan(since="2025-06-02", days=14):
        printout = Printout(Plan(depot=depot, since=date.fromisoformat(since), days=days))
        visits = {}
        for visit in printout.visits:
            visits.setdefault(visit["vehicle"], []).append(visit["date"])
        return visits, " ".join(printout.warnings())

    return plan


def test_a_plan_years_after_the_log_is_for_the_fleet_at_its_end(plan):
    factories.vehicle("NEW")
    visits, said = plan()
    assert set(visits) == {*WEEKS, "NEW"} - {"GONE-1", "GONE-2"}
    assert "seem gone: 2 vehicles (GONE-1, GONE-2)" in said
    assert "The records end on 2023-12-25" in said


def test_a_plan_in_the_past_keeps_to_each_vehicles_span(plan):
    visits, said = plan("2023-05-01", 56)
    assert set(visits) - {"GONE-2"} == set(WEEKS) - {"LATE", "PARKED", "GONE-2"}
    assert max(visits["GONE-1"]) < "2023-05-22"
    assert "begin only later: 1 vehicle (LATE)" in said
    assert "parked throughout: 1 vehicle (PARKED)" in said
    assert min(plan("2023-07-10", 42)[0]["PARKED"]) > "2023-07-24"


def test_a_planners_word_or_a_new_record_brings_a_vehicle_back(plan):
    days = {"since": date(2023, 5, 20), "until": date(2025, 6, 1)}
    ServiceStatement.objects.create(vehicle=Vehicle.named("GONE-1"), parked=False, **days)
    factories.reading("2025-05-30", 1000, "GONE-2")
    assert set(plan()[0]) == set(WEEKS)
