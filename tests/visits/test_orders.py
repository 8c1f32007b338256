from itertools import pairwise

import pytest

from fleet.records.merging import merge
from reliability.models import Plan, ReplacementAge, ShorterInterval
from reliability.scheduling.orders import ages
from reliability.scheduling.orders.shorter import shorten
from reliability.scheduling.plans.assignments import assignments_for
from reliability.scheduling.plans.publishing import obstacle
from tests import factories
from tests.schedule.depot import drafted, visits
from tests.visits.conftest import TODAY, day


@pytest.fixture
def office(client, planner):
    client.force_login(planner)
    return client


def test_a_vehicle_goes_on_a_shorter_interval_and_off_it(office, depot):
    doors, bus = factories.equipment("DOOR", interval_days=28), factories.vehicle()
    factories.equipment("BRK", interval_days=14)
    address = f"/vehicles/{bus.pk}/shorter-interval/"
    form = office.get(f"{address}?equipment=DOOR").context["form"]
    assert [days for days, _label in form.fields["every_days"].choices] == [14, 7, 4, 2, 1]
    assert (form.initial["equipment"], form.initial["every_days"]) == ([doors], 14)
    asked = {"equipment": [doors.pk], "every_days": 7, "until": day(30), "reason": "<b>Sticks"}
    brakes = {"equipment": [factories.equipment("BRK").pk], "every_days": 14}
    for wrong in ({"until": day(3)}, {"reason": ""}, {"every_days": 5}, brakes):
        assert "Not saved" in office.post(address, asked | wrong).text
    draft = Plan.objects.create(
        depot=depot, since=TODAY, days=60, state="draft", drafted_at="2024-03-01T00:00Z"
    )
    for _twice in range(2):
        page = office.post(address, asked, follow=True).text
    assert "every 7 days, from 2024-03-12 to 2024-04-11" in page
    assert "&lt;b&gt;Sticks" in page
    [one] = assignments_for(draft)
    assert (one.vehicle_ids, one.until, one.only_shortens) == ({bus.pk}, day(30), True)
    assert "Plan again" in obstacle(draft)
    ended = office.post(address, {"end": ShorterInterval.objects.get().pk}, follow=True)
    assert "Ended early on 2024-03-12" in ended.text
    assert assignments_for(draft) == []


def test_an_age_is_approved_only_where_it_pays(office, monkeypatch):
    pump = factories.equipment("PUMP")
    address, asked = f"/equipment/{pump.pk}/replacement/", {"unit": "km", "minutes": 45}
    assert "No age is offered" in office.post(address, asked | {"age": 9000}).text
    monkeypatch.setattr(ages, "advised_ages", lambda equipment: {"km": 9000, "days": 50})
    for wrong in ({"age": 8000}, {"age": 9000, "unit": "days", "reason": "Slip"}):
        assert "Not saved" in office.post(address, asked | wrong).text
    office.post(address, asked | {"age": 9000})
    office.post(address, asked | {"age": 8000, "reason": "The maker says so"})
    page = office.get(address).text
    assert "replace it at 8,000 km" in page
    assert "9,000 km, when the advice was 9,000" in page
    office.post(address, {"stop": ""})
    assert [bool(each.ended_at) for each in ReplacementAge.objects.all()] == [True, True]


def test_orders_follow_a_merge(planner):
    doors, typo = factories.equipment("DOOR"), factories.equipment("DOR")
    bus, twin = factories.vehicle("12"), factories.vehicle("012")
    days = {"every_days": 7, "since": TODAY, "until": day(30)}
    ShorterInterval.objects.create(vehicle=twin, equipment_ids=[typo.pk], **days)
    ReplacementAge.objects.create(equipment=typo, age=9, unit="days", minutes=5, advised=9)
    merge(twin, bus, planner)
    assert "by age stops" in " ".join(merge(typo, doors, planner).sentences)
    order, age = ShorterInterval.objects.get(), ReplacementAge.objects.get()
    assert (order.vehicle, order.equipment_ids, age.equipment) == (bus, [doors.pk], doors)


@pytest.mark.parametrize(("usual", "short"), [(28, 7), (7, 4)])
def test_the_plan_follows_a_shorter_interval_for_that_vehicle_and_time_alone(usual, short):
    doors = factories.equipment("DOOR", interval_days=usual)
    for number in ("1001", "1002"):
        factories.inspection(TODAY, number)
    shorten(factories.vehicle(), [doors], short, day(30), "Sticks", "planner")
    plan = drafted(90)
    watched, other = ([plan.day_of(v.date) for v in visits(plan, n)] for n in ("1001", "1002"))
    gaps = [(start, end - start) for start, end in pairwise([0, *watched])]
    assert max(gap for start, gap in gaps if start + short <= 30) <= short
    assert min(gap for start, gap in gaps if start > 37) > short
    assert len(other) <= 90 // usual + 1
