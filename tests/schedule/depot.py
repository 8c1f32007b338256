"""A small depot, with days counted from today."""

from datetime import timedelta

from fleet.models import Depot
from reliability.models import Plan, Visit
from reliability.scheduling.plans.making import run_plan
from reliability.scheduling.plans.publishing import publish
from reliability.scheduling.plans.requests import request_plan
from tests import factories


def day(offset):
    return Depot.default().today() + timedelta(days=offset)


def small_fleet(vehicles=2, **brakes):
    """Brakes every 7 days and at most every 10, last inspected 3 days ago."""
    factories.equipment("BRK", **{"interval_days": 7, "max_interval_days": 10} | brakes)
    for number in range(vehicles):
        factories.inspection(day(-3), str(1001 + number))
    return Depot.default()


def drafted(days=28, since=0, **options):
    plan = request_plan(Depot.default(), day(since), days, **options)
    run_plan(plan.pk)
    plan = Plan.objects.get(pk=plan.pk)
    assert plan.state == "draft", plan.error
    return plan


def published(plan=None):
    plan = plan or drafted()
    return publish(plan.depot, plan.revision, "planner")


def visits(plan=None, number="1001"):
    return list(Visit.objects.filter(draft=plan, vehicle__number=number))
