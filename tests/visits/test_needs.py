"""What needs someone today, each cause in turn."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from depotcast.accounts.models import DepotLimit
from fleet.models import Depot, EquipmentType, Import
from reliability.jobs.analyses import refresh_default
from reliability.models import Adoption, Plan, Trial
from reliability.scheduling.needs import needs_today
from reliability.scheduling.plans.summary import rules_of
from tests import factories
from tests.visits.conftest import NOW, day, visit


def said(user, depot=None):
    return [need.text for need in needs_today(user, depot)]


def publish(depot, since, days=30):
    summary = {"rules": rules_of(EquipmentType.objects.all())}
    limits = {str(factories.vehicle().pk): []}
    return Plan.objects.create(
        depot=depot, since=day(since), days=days, state="published", summary=summary, limits=limits
    )


@pytest.fixture(autouse=True)
def recent(depot):
    factories.equipment(interval_days=10)
    factories.event(day(-20))


def test_the_most_pressing_comes_first_and_every_link_opens(depot, planner, planner_client, staff):
    factories.equipment("BRAKE", max_interval_days=10)
    factories.inspection(day(-12))
    publish(depot, -8)
    for offset, number in [(-3, "1001"), (-1, "1001"), (-2, "1002"), (0, "1003")]:
        visit(offset, number=number)
    factories.event(day(-1), "1003", tracks_return=True)
    Plan.objects.create(depot=depot, since=day(1), days=7, state="waiting")
    for state in ("uploaded", "importing", "failed"):
        Import.objects.create(state=state, file_names=[f"{state}.csv"])
    needs = needs_today(planner)

    assert [need.text for need in needs] == [
        "1 vehicle at North is past a mandatory limit: 1001.",
        "2 vehicles at North are overdue for a visit, one since 9 Mar 2024.",
        "1 vehicle at North is still due for a visit today.",
        "1 vehicle is out of service: 1003.",
        "Imports are not finished: failed.csv, uploaded.csv.",
    ]
    assert [need.is_urgent for need in needs] == [True, False, False, False, False]
    assert {planner_client.get(need.address).status_code for need in needs} == {200}
    assert said(staff) == said(planner)[:4]


def test_a_schedule_needs_planning_publishing_and_planning_again(depot, planner):
    assert said(planner) == ["No schedule is published for North."]
    publish(depot, -40)
    assert said(planner) == ["The schedule for North ended on 1 Mar 2024."]
    publish(depot, -23)
    assert said(planner) == ["The schedule for North ends on 18 Mar 2024."]
    publish(depot, -22)
    assert said(planner) == []
    EquipmentType.objects.update(interval_days=5)
    assert said(planner) == ["Intervals or limits have changed since North was planned."]
    draft = Plan.objects.create(depot=depot, since=day(0), days=7, state="draft")
    assert said(planner) == ["A draft schedule for North waits to be published."]
    Plan.objects.filter(pk=draft.pk).update(state="failed")
    assert said(planner) == ["The schedule for North could not be planned."]


def test_a_verdict_waits_until_it_is_acted_on_or_is_old(depot, planner):
    publish(depot, 0)
    numbers = dict.fromkeys(["expected_ratio", "bar", "confidence", "first_cycle_days", "seed"], 1)
    lists = {name: [] for name in ("changes", "trial_variants", "control_variants")}
    new, _old = (
        Trial.objects.create(state="adopt", ended_at=NOW - timedelta(days=age), **numbers, **lists)
        for age in (2, 40)
    )
    assert said(planner) == [f"Trial {new.pk} has its result: “Adopt”."]
    Adoption.objects.create(kind="approved", starts_on=day(0), made_at=NOW)
    assert said(planner) == []


def test_each_depot_has_its_own_needs_and_an_account_hears_only_of_its_own(depot, staff):
    south = Depot.objects.create(name="South")
    factories.vehicle("2001", depot=south)
    factories.event(day(-50), "2001", tracks_return=True)
    refresh_default()
    silent = "The records of South end on 22 Jan 2024. Nothing since then is counted."

    assert said(staff, depot) == []
    assert said(staff, south) == ["1 vehicle is out of service: 2001.", silent]
    staff.groups.set(staff.groups.model.objects.filter(name="depot staff"))
    DepotLimit.objects.create(user=staff).depots.add(depot)
    limited = type(staff).objects.get(pk=staff.pk)
    assert limited.has_perm("fleet.view_event")
    assert said(limited) == said(limited, south) == []


def test_more_depots_cost_no_more_queries(depot, planner):
    def queries():
        needs_today(planner)
        with CaptureQueriesContext(connection) as captured:
            needs_today(planner)
        return len(captured)

    factories.equipment("BRAKE", max_interval_days=10)
    publish(depot, 0)
    before = queries()
    for name in "ABC":
        other = Depot.objects.create(name=name, time_zone=depot.time_zone)
        factories.vehicle(name, depot=other)
        publish(other, 0)
    assert queries() == before
