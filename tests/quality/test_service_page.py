from datetime import date

import pytest
from django.test import Client
from django.urls import reverse

from depotcast.accounts.service import create_account
from fleet.models import Change, Depot, Vehicle
from fleet.records.writing import create_record
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history.arrays import read_history
from reliability.jobs.analyses import refresh_scope
from reliability.models import Analysis, Part, ServiceStatement
from reliability.scope import Scope
from tests import factories
from tests.dashboards.reading import words
from tests.fixtures.remembered import remembered
from tests.quality.turnover import depot_with_turnover

pytestmark = pytest.mark.django_db
WHOLE = 358  # From the first Monday to the last


@pytest.fixture(autouse=True)
@remembered
def depot():
    depot = depot_with_turnover()
    refresh_scope(Scope(), Part.STUDIES)
    return depot


def days():
    history = read_history()
    return dict(
        zip(history.vehicles.number.tolist(), watch_fleet(history, Scope()).days, strict=True)
    )


def rows(client, name):
    page = client.get(reverse("service-spans"), {"list": name}).context["page"]
    return {row.vehicle.number: row for row in page}


def answer(client, name, action, *numbers, **dates):
    listed = rows(client, name)
    keys = [getattr(listed[number], "key", None) or listed[number].pk for number in numbers]
    values = {f"{field}-{keys[0]}": day for field, day in dates.items()}
    address = f"{reverse('service-answers')}?list={name}"
    return words(client.post(address, {"action": action, "rows": keys, **values}, follow=True))


def test_the_notice_and_data_quality_lead_to_the_lists(planner_client):
    refresh_scope(Scope())
    for page in ("overview", "data-quality"):
        assert f'href="{reverse("service-spans")}"' in planner_client.get(reverse(page)).text
    assert list(rows(planner_client, "gone")) == ["GONE-2", "GONE-1"]
    assert date(2023, 5, 15) <= rows(planner_client, "gone")["GONE-1"].day < date(2023, 5, 22)
    assert date(2023, 7, 24) < rows(planner_client, "joined")["LATE"].day <= date(2023, 7, 31)
    assert set(rows(planner_client, "parked")) == {"GONE-2", "PARKED"}


def test_confirming_all_writes_the_dates_with_history_and_moves_no_figure(planner_client, planner):
    before, address = days(), f"{reverse('service-answers')}?list=gone"
    seen = planner_client.get(reverse("service-spans")).context["seen"]
    planner_client.post(address, {"action": "confirm-all", "seen": "another list"})
    assert not Vehicle.objects.exclude(retired=None).exists()

    planner_client.post(address, {"action": "confirm-all", "seen": seen})

    assert [each.number for each in Vehicle.objects.exclude(retired=None)] == ["GONE-1", "GONE-2"]
    assert Change.of(Vehicle.named("GONE-1")).get().made_by == planner.username
    assert rows(planner_client, "gone") == {}
    assert days() == pytest.approx(before, abs=1)


def test_a_long_list_is_confirmed_in_steps(planner_client, monkeypatch):
    monkeypatch.setattr("reliability.views.quality.service._SECONDS_FOR_A_REQUEST", -1)
    assert "again for the other 1" in answer(planner_client, "gone", "confirm", "GONE-1", "GONE-2")
    assert len(rows(planner_client, "gone")) == 1


def test_the_second_date_keeps_a_vehicles_parking(planner_client):
    before = days()["GONE-2"]
    Vehicle.objects.filter(number="GONE-2").update(in_service="2020-01-01")
    answer(planner_client, "gone", "confirm", "GONE-2")
    assert days()["GONE-2"] == before


def test_another_date_is_stored_and_a_wrong_one_is_refused_alone(planner_client):
    said = answer(planner_client, "gone", "confirm", "GONE-1", "GONE-2", day="2023-03-01")
    assert "Vehicle GONE-1 is not saved. The vehicle has a later record, on 2023-05-15." in said
    assert "1 answer is saved" in said
    assert "Enter a valid date" in answer(planner_client, "gone", "confirm", "GONE-1", day="soon")

    answer(planner_client, "gone", "confirm", "GONE-1", day="2023-07-01")
    answer(planner_client, "joined", "confirm", "LATE", day="2023-07-01")

    assert (days()["GONE-1"], days()["LATE"]) == (181, 178)


@pytest.mark.parametrize(
    ("name", "number"), [("gone", "GONE-1"), ("joined", "LATE"), ("parked", "PARKED")]
)
def test_a_denial_wins_until_it_is_withdrawn(planner_client, name, number):
    inferred = days()[number]
    answer(planner_client, name, "deny", number)
    assert (days()[number], number in rows(planner_client, name)) == (WHOLE, False)
    assert Analysis.find(Scope(), Part.STUDIES).is_stale

    answer(planner_client, "answered", "withdraw", number)
    assert days()[number] == inferred


def test_a_parking_takes_other_dates_but_none_with_a_record(planner_client):
    said = answer(planner_client, "parked", "confirm", "PARKED", since="2023-03-06")
    assert "has a record on one of these days" in said
    answer(planner_client, "parked", "confirm", "PARKED", since="2023-04-01", until="2023-04-30")
    assert days()["PARKED"] == WHOLE - 30


def test_a_vehicle_with_no_records_needs_a_date(planner_client):
    factories.vehicle("NEW")
    refresh_scope(Scope(), Part.STUDIES)
    assert days()["NEW"] == 0
    assert "Give a date" in answer(planner_client, "unrecorded", "confirm", "NEW")
    answer(planner_client, "unrecorded", "deny", "NEW")
    assert days()["NEW"] == WHOLE


def test_a_planner_of_another_depot_can_neither_see_nor_answer(planner_client):
    answer(planner_client, "joined", "deny", "LATE")
    north, outsider = create_record(Depot(name="North")), Client()
    outsider.force_login(create_account("northern", "planner", depots=[north]))
    theirs = {"gone": Vehicle.named("GONE-1").pk, "answered": ServiceStatement.objects.get().pk}
    for name, action in (("gone", "confirm"), ("gone", "deny"), ("answered", "withdraw")):
        assert rows(outsider, name) == {}
        address = f"{reverse('service-answers')}?list={name}"
        outsider.post(address, {"action": action, "rows": theirs[name]})
    assert (ServiceStatement.objects.count(), Vehicle.named("GONE-1").retired) == (1, None)


def test_a_planner_limited_to_this_depot_can_answer(depot):
    refresh_scope(Scope(depot.pk), Part.STUDIES)
    own = Client()
    own.force_login(create_account("own", "planner", depots=[depot]))
    answer(own, "gone", "deny", "GONE-1")
    assert ServiceStatement.objects.get().made_by == "own"
