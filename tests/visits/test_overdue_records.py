"""Records become overdue as time passes, by each depot's own pace and arrivals."""

from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from depotcast.accounts.models import DepotLimit
from fleet.models import Depot, Event, Exclusion, Import, Inspection
from reliability.advice.exposure.log_ends import LogEnd
from reliability.jobs.analyses import refresh_default, refresh_scope
from reliability.jobs.inflows import last_day_to_wait, with_arrival
from reliability.jobs.requests import mark_stale
from reliability.models import Part
from reliability.scheduling.needs import needs_today
from reliability.scheduling.overdue import overdue_records
from reliability.scheduling.visits.on_time import on_time_share
from reliability.scope import Scope
from tests import factories
from tests.visits.conftest import NOW, day, visit


@pytest.fixture
def go_to(monkeypatch):
    return lambda offset: monkeypatch.setattr(timezone, "now", lambda: NOW + timedelta(offset))


def log(first, last, number="1001", model=Event):
    """One record a day, analysed."""
    owner = factories.vehicle(number)
    values = {"equipment": factories.equipment(), "kind": "failure"} if model is Event else {}
    model.objects.bulk_create(
        model(vehicle=owner, **{model.time_fields[0]: NOW + timedelta(offset)}, **values)
        for offset in range(first, last + 1)
    )
    mark_stale()
    refresh_default()


def overdue():
    found = overdue_records(Depot.objects.all())
    return [(each.depot.name, each.log, each.last_day, each.is_old) for each in found]


def test_time_alone_makes_records_overdue_and_a_new_one_ends_that_at_once(go_to):
    log(-60, 0)
    go_to(8)
    assert overdue() == []
    go_to(9)
    assert overdue() == [("North", "records", day(0), False)]
    go_to(200)
    assert overdue() == [("North", "records", day(0), True)]
    go_to(9)
    factories.event(day(9))
    mark_stale()
    assert overdue() == []


def test_one_depot_of_two_is_named_everywhere_and_only_to_those_who_see_it(
    depot, planner, planner_client, staff, staff_client
):
    factories.vehicle()
    factories.vehicle("2001", depot=Depot.objects.create(name="South", time_zone=depot.time_zone))
    log(-120, -60, "2001")
    log(-60, 0)
    text = "Records are overdue from South: the last is of 12 Jan 2024."
    route, printed = reverse("api:overdue-records-list"), StringIO()
    call_command("report", stdout=StringIO(), stderr=printed)

    assert printed.getvalue().startswith(text)
    for page in ("/", reverse("data-quality")):
        assert text in planner_client.get(page).text
    (row,) = planner_client.get(route).json()["results"]
    assert row.pop("message").startswith(text)
    assert row == {"depot": "South", "log": "records", "last_day": "2024-01-12", "is_old": False}
    staff.groups.set(staff.groups.model.objects.filter(name="depot staff"))
    DepotLimit.objects.create(user=staff).depots.add(depot)
    assert staff_client.get(route).json()["results"] == []


def test_visits_in_the_silence_are_not_counted_as_late(depot, planner):
    log(-80, -20)
    visit(-30), visit(-10)

    assert on_time_share(depot).counted == 1
    assert needs_today(planner)[1].text.endswith("may be done already, since records are missing.")


def test_an_old_log_is_said_calmly(planner):
    log(-120, -60)
    (need,) = needs_today(planner)
    assert need.is_calm
    assert need.text == "The records of North end on 12 Jan 2024. Nothing since then is counted."


def test_failures_that_stop_beside_inspections_count_again_once_they_are_filled_in(staff_client):
    log(-90, 0, model=Inspection)
    log(-90, -30)
    assert overdue() == [("North", "failures", day(-30), False)]
    assert refresh_default().run.recommendations()[0]["exposure_days"] == 61
    refresh_scope(Scope(), Part.STUDIES)
    assert "no line failures from 2024-02-12 to" in staff_client.get(reverse("data-quality")).text
    log(-29, 0)
    assert overdue() == []
    assert refresh_default().run.recommendations()[0]["exposure_days"] == 91


def test_a_closure_that_a_planner_left_out_is_not_overdue(go_to):
    Exclusion.objects.create(since=day(1), until=day(30))
    log(-60, 0)
    go_to(33)
    assert overdue() == []
    go_to(40)
    assert overdue() == [("North", "records", day(0), False)]


def test_earlier_monthly_imports_show_the_pace_of_a_site_that_was_just_upgraded(go_to):
    for offset in (-60, -30, 0):
        Import.objects.create(state="done", made_at=NOW + timedelta(offset))
    log(-90, -1)
    go_to(33)
    assert overdue() == []
    go_to(45)
    assert overdue() == [("North", "records", day(-1), False)]


def wait_after(arrived):
    """In days, for a depot with records every day, of which three may be a holiday."""
    arrivals = []
    for today, newest in arrived:
        arrivals = with_arrival(arrivals, today, newest)
    return last_day_to_wait(LogEnd(newest, newest + 3, {}), arrivals) - newest


def test_late_typing_is_learned_but_one_outage_and_an_undone_import_are_not():
    nightly = [(today, today - 1) for today in range(10)]

    assert wait_after(nightly) == 5
    assert wait_after([(today, today - 10) for today in range(10)]) == 14
    assert wait_after([*nightly, (40, 39)]) == 5
    assert wait_after([*nightly, (40, 39), (70, 69), (71, 8)]) == 5
