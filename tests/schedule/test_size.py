import pytest
from django.core.management import CommandError, call_command

from fleet.models import Depot, Vehicle
from reliability.models import Plan
from reliability.scheduling.plans import size
from reliability.scheduling.plans.making import run_plan
from reliability.scheduling.plans.requests import request_plan
from tests import factories
from tests.schedule.depot import day, drafted, small_fleet

pytestmark = pytest.mark.django_db


def error_of(days):
    plan = request_plan(Depot.default(), day(0), days)
    run_plan(plan.pk)
    return Plan.objects.get().error


def test_the_page_the_command_and_the_job_refuse_what_is_over_the_limit(planner_client):
    depot = Depot.default()
    for number in range(20):
        factories.equipment(f"E{number}", interval_days=1 + number)
    Vehicle.objects.bulk_create(Vehicle(number=n, key=n, depot=depot) for n in range(2000))
    size.check_request(depot, day(0), 490, recommended=False)

    # 2,000 vehicles have 491 visits and 20 halves each.
    refusal = "its size is 1,002,000, and the limit is 1,000,000. Plan at most 490 days"
    assert refusal in planner_client.post("/schedule/", {"since": day(0), "days": 491}).text
    assert not Plan.objects.exists()
    with pytest.raises(CommandError, match=refusal):
        call_command("schedule", "--days", "491")
    assert refusal in error_of(491)


def test_a_km_limit_counts_and_a_retired_vehicle_does_not(monkeypatch):
    monkeypatch.setattr(size, "LARGEST_SIZE", 15)
    small_fleet(1, max_interval_km=200)
    factories.vehicle("old", retired=day(-1))
    assert drafted(days=70)

    Vehicle.objects.update(km_per_day=100)  # A visit every second day.
    assert "Plan at most 29 days" in error_of(70)
