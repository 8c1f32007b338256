import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.models import Depot, VehicleModel
from fleet.records.writing import void_record
from reliability.models import Plan, Visit
from reliability.scheduling.plans.reading import read_inputs
from tests import factories
from tests.schedule.depot import day, published, small_fleet, visits

pytestmark = pytest.mark.django_db


def inputs(since=0):
    return read_inputs(Plan(depot=Depot.default(), since=day(since), days=28))


def schedule(*arguments):
    out, errors = StringIO(), StringIO()
    call_command("schedule", *arguments, stdout=out, stderr=errors)
    return out.getvalue(), errors.getvalue()


def test_the_last_live_inspection_before_the_start_counts():
    factories.equipment("BRK", interval_days=7)
    factories.equipment("DOOR", interval_days=7)
    factories.inspection(day(-20))
    factories.inspection(day(-15), code="DOOR")
    void_record(factories.inspection(day(-12)))
    factories.inspection(day(-5))
    assert [duty.last_done for duty in inputs(-10).problem.vehicles[0].duties] == [-10, -5]


def test_only_vehicles_in_the_fleet_get_the_types_that_they_carry():
    bus, tram = (VehicleModel.objects.create(name=name) for name in ("Bus", "Tram"))
    factories.equipment("BRK", interval_days=7)
    factories.equipment("PAN", interval_days=7).vehicle_models.set([tram])
    factories.vehicle("1", model=bus, retired=day(5))
    factories.vehicle("2", model=tram, in_service=day(4))
    factories.vehicle("3", retired=day(-1))
    found = [(len(v.duties), v.first_day, v.last_day) for v in inputs().problem.vehicles]
    assert found == [(1, 0, 5), (2, 4, None)]


def test_distance_comes_from_the_odometer():
    small_fleet(1, max_interval_km=1000)
    factories.reading(day(-100), 0)
    factories.reading(day(0), 20_000)
    [vehicle] = inputs().problem.vehicles
    assert (vehicle.km_per_day, vehicle.duties[0].km_since) == pytest.approx((200, 600))


def test_what_cannot_be_planned_is_named():
    small_fleet(1, interval_days=None, max_interval_km=1000)
    factories.equipment("SEAT")
    found = inputs()
    assert [check.interval for check in found.problem.checks.values()] == [10]
    assert "km limit of BRK is not checked" in found.notices[0]
    assert found.notices[1] == "Left out for want of an interval: SEAT."


def test_a_published_visit_before_the_start_counts_unless_it_is_overdue():
    small_fleet(1)
    published()
    first, *later = visits()
    Visit.objects.filter(pk__in=[visit.pk for visit in later]).delete()
    for offset, last_done in ((2, -4), (-1, -9)):
        Visit.objects.filter(pk=first.pk).update(date=day(offset))
        assert inputs(6).problem.vehicles[0].duties[0].last_done == last_done


def test_the_queries_do_not_grow_with_the_fleet():
    counts = []
    for size in (1, 6):
        for number in range(size):
            factories.equipment(f"E{size}{number}", interval_days=7, max_interval_km=900)
            factories.inspection(day(-2), f"{size}{number}")
        with CaptureQueriesContext(connection) as queries:
            inputs()
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_command_prints_visits_and_stores_no_plan():
    small_fleet(1)
    out, errors = schedule("--days", "14", "--json")
    first = json.loads(out)[0]
    assert first == {
        "vehicle": "1001",
        "date": first["date"],
        "equipment": ["BRK"],
        "minutes": 5,
        "service": "A",
        "replacements": [],
    }
    assert str(day(0)) <= first["date"] <= str(day(4))
    assert (errors, Plan.objects.count(), Visit.objects.count()) == ("", 0, 0)


def test_the_command_says_who_is_short():
    # Three vehicles must come in today, and there is time for two.
    small_fleet(3, interval_days=3, max_interval_days=3)
    out, errors = schedule("--days", "2", "--minutes-per-day", "10")
    assert "1 vehicle passes a mandatory limit: 5 minutes are short." in errors
    assert f"needs 5 minutes for BRK by {day(0)}" in errors
    assert out.count(f"{day(0)}  100") == 2


@pytest.mark.parametrize(
    "option", ["--days=0", "--since=3/4/2024", "--minutes-per-day=nan", "--depot=Nowhere"]
)
def test_the_command_names_a_bad_option(option):
    with pytest.raises(CommandError, match=option.partition("=")[0]):
        schedule(option)


def test_a_limit_passed_before_the_plan_is_no_shortage_of_minutes():
    small_fleet(1, interval_days=2, max_interval_days=2)
    errors = schedule("--days", "5")[1]
    assert f"passed its limit for BRK after {day(-1)}, and is booked" in errors
    assert "short" not in errors


def test_the_command_says_what_capacity_the_intervals_need():
    # Six vehicles take 5 minutes every 2 days.
    small_fleet(6, interval_days=2, max_interval_days=None)
    errors = schedule("--days", "10", "--minutes-per-day", "5")[1]
    assert "take about 15 minutes on each working day" in errors
