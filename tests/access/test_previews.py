"""A preview tells the advice behind it, so a limited account sees only that of its own depot."""

from datetime import timedelta

import pytest
from django.urls import reverse

from depotcast.accounts.service import create_account
from fleet.models import Depot
from fleet.records.writing import create_record
from reliability.jobs.analyses import refresh_scope
from reliability.models import Plan
from reliability.scheduling.plans.making import run_plan
from reliability.scope import Scope
from tests import factories
from tests.fixtures.accounts import logged_in

POOLED_DAYS, OWN_DAYS = 3, 11


@pytest.fixture
def north(db):
    """Its advice and the pooled advice are set far apart."""
    depot = create_record(Depot(name="North"))
    factories.equipment("BRK", interval_days=7)
    factories.vehicle("N-1", depot=depot)
    factories.event(f"{depot.today() - timedelta(days=30)} 08:00", "N-1", "BRK")
    for scope, days in ((Scope(), POOLED_DAYS), (Scope(depot.pk), OWN_DAYS)):
        proposal = refresh_scope(scope).run.studies.get(topic="proposal")
        proposal.findings["intervals"] = [[days]]
        proposal.save()
    return depot


@pytest.fixture
def northern(north):
    return logged_in(create_account("northern", "planner", depots=[north]))


def ask_for_preview(client, depot):
    client.post("/schedule/", {"since": depot.today(), "days": 28, "recommended": "on"})
    return Plan.objects.get()


def test_a_limited_planner_previews_the_depots_own_advice(north, northern, planner_client):
    run_plan(ask_for_preview(northern, north).pk)
    for client in (northern, planner_client):
        page = client.get("/schedule/").text
        assert f"every {OWN_DAYS} days: BRK" in page
        assert "records alone" in page


def test_a_preview_of_the_pooled_advice_is_withheld(north, northern, planner_client):
    plan = ask_for_preview(planner_client, north)
    run_plan(plan.pk)
    assert f"every {POOLED_DAYS} days: BRK" in planner_client.get("/schedule/").text

    visit = plan.visits.first()
    day = reverse("schedule-day", args=[visit.date]) + "?show=draft"
    visit_page = reverse("schedule-visit", args=[visit.pk])
    page = northern.get("/schedule/?show=draft").text
    assert "your account cannot see it" in page
    assert "BRK" not in page and "/schedule/days/" not in page
    assert [northern.get(url).status_code for url in (day, visit_page)] == [404, 404]

    # Nor does it show while the worker is making its successor.
    ask_for_preview(northern, north)
    assert "N-1" not in northern.get(day).text
    assert northern.get(visit_page).status_code == 404
