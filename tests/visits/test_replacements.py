from collections import Counter

import pytest
from django.core.management import call_command

from fleet.models import Event, Inspection, Vehicle
from fleet.records.writing import void_record
from reliability.models import ReplacementAge, Visit
from reliability.scheduling.orders.ages import stop_replacing
from reliability.scheduling.plans import editing
from tests import factories
from tests.schedule.depot import drafted, published
from tests.visits.conftest import TODAY, day


def fleet(*ages, age=30, unit="days", every=7):
    """Each vehicle's pump has one of these ages in days. Its brakes were inspected today."""
    factories.equipment("BRK", interval_days=every)
    pump = factories.equipment("PUMP")
    for number, days in enumerate(ages, 1001):
        factories.inspection(TODAY, str(number), "BRK")
        if days is not None:
            factories.event(day(-days), str(number), "PUMP")
    made = {"age": age, "unit": unit, "minutes": 40, "advised": age, "made_at": "2024-01-01T00:00Z"}
    ReplacementAge.objects.create(equipment=pump, **made)
    return pump


def replacing(number="1001", draft=None):
    visits = Visit.objects.filter(draft=draft, vehicle__number=number, state="planned")
    return [visit for visit in visits if visit.replacements]


def days(number="1001", draft=None):
    return [(visit.date - TODAY).days for visit in replacing(number, draft)]


def test_each_part_goes_on_the_last_visit_before_its_age_and_shows_everywhere(staff_client, capsys):
    fleet(12, None)
    plan = published(drafted(60))
    assert days() == [14, 42]
    assert [visit.minutes for visit in replacing()] == [45, 45]
    assert "is unknown, so no replacement is planned (vehicles: 1002)" in str(plan.summary)
    assert days("1002") == []
    listed = staff_client.get(f"/api/v1/schedule/{replacing()[0].pk}/").json()
    assert (listed["equipment"], listed["replacements"]) == (["BRK"], ["PUMP"])
    for address in (
        "/today/",
        f"/schedule/job-sheets/?since={day(14)}",
        f"/schedule/days/{day(14)}/",
    ):
        assert "PUMP" in staff_client.get(address).text.split("Replace")[1]
    call_command("schedule", days="20")
    assert "BRK, replace PUMP" in capsys.readouterr().out


def test_an_age_in_km_follows_each_vehicles_pace():
    fleet(10, 10, 10, age=6000, unit="km")
    Vehicle.objects.filter(number="1001").update(km_per_day=150)
    factories.reading(day(-40), 1000, "1002")
    factories.reading(TODAY, 13_000, "1002")
    plan = drafted(35)
    # They reach it on days 30 and 10, and the second vehicle's next part lasts 20 days.
    assert 30 - 7 < days("1001", plan)[0] <= 30
    assert 10 - 7 < days("1002", plan)[0] <= 10
    assert len(days("1002", plan)) >= 2
    assert "PUMP is unknown, so no replacement is planned (vehicles: 1003)" in str(plan.summary)


def test_a_backlog_is_spread_within_the_capacity_and_said():
    fleet(*range(200, 212), age=100, every=365)
    plan = drafted(60, minutes_per_day=60)
    first = [days(str(number), plan) for number in range(1001, 1013)]
    assert first == [[offset] for offset in range(11, -1, -1)]
    assert set(Counter(visit.date for visit in plan.visits.all()).values()) == {1}
    assert "12 parts are over their age already" in str(plan.summary)


def test_a_visit_of_its_own_records_the_replacement_and_can_be_voided(api, staff):
    fleet(30, every=365)
    published(drafted(20))
    [visit], inspections = replacing(), Inspection.objects.count()
    address = f"/api/v1/schedule/{visit.pk}/"
    reply = api(staff).post(f"{address}complete/", {"odometer_km": 5}, "json")
    assert (reply.json()["state"], reply.json()["replacements"]) == ("done", ["PUMP"])
    assert Event.objects.get(kind="replacement").odometer_km == 5
    assert (Inspection.objects.count(), days()) == (inspections, [])
    api(staff).post(f"{address}void/", {}, "json")
    assert replacing() == [visit]


def test_a_replacement_that_was_not_done_stays_due(staff_client):
    fleet(22, 22)
    published(drafted(14))
    visit, brakes = replacing()[0], factories.equipment("BRK")
    staff_client.post(f"/visits/{visit.pk}/complete/", {"checked": [brakes.pk]})
    [rest] = replacing()
    assert (rest.equipment_ids, rest.minutes, rest.date) == ([], 40, visit.date)
    Visit.objects.filter(pk=replacing("1002")[0].pk).update(date=TODAY)
    factories.inspection(f"{TODAY} 07:00", "1002")
    [moved] = replacing("1002")
    assert moved.date <= day(8)


def test_a_part_that_is_replaced_earlier_drops_out_until_that_is_voided():
    pump = fleet(12)
    published(drafted(60))
    failure = factories.event(f"{TODAY} 06:00", code="PUMP")
    assert days() == [28, 56]
    assert Visit.objects.get(date=day(14)).minutes == 5
    void_record(failure)
    assert days() == [14, 42]
    stop_replacing(pump, "planner")
    assert {visit.minutes for visit in Visit.objects.all()} == {5}


@pytest.mark.parametrize("meanwhile", ["pinned", "renewed"])
def test_planning_again_never_books_a_part_twice(meanwhile):
    fleet(12)
    published(drafted(35))
    if meanwhile == "pinned":
        editing.move(replacing()[0], day(12), "planner")
    draft = drafted(35)
    if meanwhile == "renewed":
        factories.event(f"{TODAY} 06:00", code="PUMP")
    published(draft)
    assert days() == {"pinned": [12], "renewed": [28]}[meanwhile]
