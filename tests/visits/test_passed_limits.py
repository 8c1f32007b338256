import pytest

from fleet.models import Vehicle
from fleet.records.signals import announce_change
from fleet.records.writing import correct_record, void_record
from reliability.models import Plan
from reliability.scheduling.plans.publishing import obstacle
from reliability.scheduling.visits import passed_limits as finding
from reliability.scheduling.visits.passed_limits import passed_limits
from tests import factories
from tests.visits.conftest import TODAY, day, visit


@pytest.fixture(autouse=True)
def plan(depot):
    planned = {str(factories.vehicle(number).pk): [] for number in ("1001", "1002")}
    return Plan.objects.create(
        depot=depot, since=day(-8), days=30, state="published", limits=planned
    )


def passed(depot):
    return [
        (vehicle.number, each.equipment.code, each.since, each.km and round(each.km))
        for vehicle in passed_limits(depot)
        for each in vehicle.limits
    ]


def test_a_limit_in_days_passes_on_the_day_after_its_last(depot, staff_client):
    factories.equipment("BRAKE", max_interval_days=10)
    factories.inspection(day(-14))
    factories.inspection(day(-2), code="TED")
    factories.inspection(day(-10), number="1002")
    factories.inspection(day(-400), number="gone")
    visit(-4, "BRAKE", state="waived")
    assert passed(depot) == [("1001", "BRAKE", day(-3), None)]
    for address in ("/today/", "/schedule/"):
        Plan.objects.update(summary={"breaches": [], "delays": {"vehicles": 0}, "levels": []})
        assert "BRAKE, past its 10-day limit since 9 Mar 2024" in staff_client.get(address).text
    assert "1 vehicle at North is past a mandatory limit: 1001." in staff_client.get("/").text
    done = factories.inspection(TODAY, code="BRAKE")
    assert passed(depot) == []
    void_record(done)
    assert passed(depot) == [("1001", "BRAKE", day(-3), None)]
    Vehicle.objects.update(retired=day(-1))
    announce_change()
    assert passed(depot) == []


def test_a_vehicle_that_runs_further_passes_its_limit_in_km(depot):
    factories.equipment("BRAKE", max_interval_km=2500)
    # 100 km a day, with the last reading long before the inspection.
    for number in ("1001", "1002"):
        factories.reading(day(-200), 50_000, number)
        factories.reading(day(-100), 60_000, number)
    factories.inspection(day(-10), odometer_km=69_000)
    factories.inspection(day(-10), "1002")
    assert passed(depot) == []
    factories.reading(TODAY, 73_000)
    factories.reading(TODAY, 90_000, "1002")
    assert passed(depot) == [("1001", "BRAKE", day(-4), 4000), ("1002", "BRAKE", day(-2), 3000)]


def test_a_slip_of_the_finger_is_no_distance_and_an_estimate_says_that_it_is_one(depot):
    factories.equipment("BRAKE", max_interval_km=2500)
    for offset, km in [(-30, 180_000), (-20, 181_000), (-10, 182_000), (-1, 1_829_000)]:
        factories.reading(day(offset), km)
    factories.inspection(day(-10))
    factories.inspection(day(-10), "1002")
    Vehicle.objects.filter(number="1002").update(km_per_day=400)
    [vehicle] = passed_limits(depot)
    assert (vehicle.number, vehicle.since, vehicle.limits[0].is_estimate) == ("1002", day(-4), True)


def test_only_the_vehicles_whose_logs_changed_are_read_again(depot, monkeypatch):
    factories.equipment("BRAKE", max_interval_days=10)
    first = factories.inspection(day(-14))
    factories.inspection(day(-12), number="1002")
    assert [row[0] for row in passed(depot)] == ["1001", "1002"]
    read, read_facts = [], finding.read_facts
    monkeypatch.setattr(finding, "read_facts", lambda *of: read.append(of[1]) or read_facts(*of))

    assert len(passed(depot)) == 2
    done = factories.inspection(TODAY)
    assert passed(depot) == [("1002", "BRAKE", day(-1), None)]
    done.vehicle = factories.vehicle("1002")
    correct_record(done)
    assert passed(depot) == [("1001", "BRAKE", day(-3), None)]
    assert read == [[first.vehicle_id], [first.vehicle_id, done.vehicle_id]]

    # A wide change between two narrow ones, and more narrow ones than are noted.
    for changes in ([[1], [], [1]], [[10**17]] * 80):
        for vehicle_ids in changes:
            announce_change([depot.pk], vehicle_ids)
        assert len(passed(depot)) == 1
    assert read[2:] == [None, None]


def test_a_vehicle_that_the_plan_left_out_counts_once_it_is_booked(depot):
    factories.equipment("BRAKE", max_interval_days=10)
    factories.inspection(day(-400), number="parked")
    assert passed(depot) == []
    visit(2, "BRAKE", number="parked")
    assert passed(depot) == [("parked", "BRAKE", day(-389), None)]


def test_a_draft_with_no_visits_cannot_be_published(depot):
    draft = Plan.objects.create(depot=depot, since=TODAY, days=7, state="draft")
    assert "no visits" in obstacle(draft)
    visit(draft=draft)
    assert obstacle(draft) == ""
