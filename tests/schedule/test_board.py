"""The board's marks, filters and load, and the moves that its script asks for."""

import pytest
from django.urls import reverse

from fleet.models import Depot, Vehicle, VehicleModel
from fleet.records.writing import create_record
from reliability.models import Plan, Visit
from reliability.scheduling.plans import board, editing
from tests import factories
from tests.schedule.depot import day, drafted, published, small_fleet, visits

pytestmark = pytest.mark.django_db


def shown(client, address="/schedule/", **query):
    return client.get(address, {"weeks": 6} | query).context["board"]


def marks(drawn, number="1001"):
    (row,) = (row for row in drawn.rows if row.number == number)
    dates = zip(drawn.choice.dates, row.cells, strict=True)
    return {(when - day(0)).days: (m.text, m.style) for when, cell in dates for m in cell}


def move(client, visit, offset, **more):
    fields = {"move-day": day(offset), "seen": editing.visit_version(visit)} | more
    return client.post(reverse("schedule-move", args=[visit.pk]), fields).json()


def verdicts(client, visit):
    days = client.get(reverse("schedule-move", args=[visit.pk]), {"weeks": 6}).json()["days"]
    return {offset: days[str(day(offset))] for offset in range(30)}


def weekly(vehicles=1, **options):
    """Each vehicle's brakes on days 4, 11, 18 and 25, for five minutes."""
    small_fleet(vehicles)
    plan = drafted(**options)
    for number in range(vehicles):
        own = visits(plan, str(1001 + number))
        for visit, offset in zip(own, (4, 11, 18, 25), strict=False):
            Visit.objects.filter(pk=visit.pk).update(date=day(offset), due=day(offset))
        Visit.objects.filter(pk__in=[visit.pk for visit in own[4:]]).delete()
    return plan


def test_each_state_has_a_mark_of_its_own(staff_client):
    published(weekly())
    first, second, third, fourth = visits()
    editing.waive(second, "planner", "On loan", anyway=True)
    editing.move(fourth, day(24), "planner")
    job = {"equipment": first.equipment_ids[0], "minutes": 30, "fitted": 0}
    Visit.objects.filter(pk=first.pk).update(state="done", done_on=day(0), replacements=[job])
    third.pk, third.date = None, day(-1)
    third.save()
    assert marks(shown(staff_client, start=day(-1))) == {
        -1: ("A", "overdue"),
        0: ("A◆✓", "done"),
        11: ("A", "waived"),
        18: ("A!", "breaks"),
        24: ("A", "pinned"),
    }
    # Its limit passed on the eleventh day after day 4, and only the first visit since is late.
    later = shown(staff_client, start=day(25))
    assert "breaks" not in str(marks(later))
    assert (later.rows[0].overdue, later.rows[0].past_limit) == (day(-1), day(15))


def test_visits_with_no_stored_letter_get_one_from_their_work(staff_client):
    doors = factories.equipment("DOOR", interval_days=14)
    small_fleet(1)
    plan = published()
    brakes = plan.summary["levels"][0]["checks"]
    for level in plan.summary["levels"]:
        del level["name"]
    plan.save()
    for visit, work in zip(visits(), (brakes, [*brakes, doors.pk], [doors.pk]), strict=False):
        Visit.objects.filter(pk=visit.pk).update(service="", equipment_ids=work)
    drawn = shown(staff_client)
    assert [text for text, _style in marks(drawn).values()][:3] == ["A", "B", "b"]
    assert drawn.services == [
        ("A", "A service, every 7 days: BRK"),
        ("B", "B service, every 14 days: DOOR"),
    ]


def test_filters_and_pages_choose_rows_but_the_load_is_the_depots(staff_client, monkeypatch):
    monkeypatch.setattr(board, "VEHICLES_ON_A_PAGE", 2)
    published(weekly(3, minutes_per_day=12))
    tram = create_record(VehicleModel(name="Tram"))
    Vehicle.objects.filter(number="1002").update(model=tram)
    Visit.objects.filter(pk=visits(number="1003")[3].pk).update(date=day(-1))
    for query, numbers in [
        ({}, ["1001", "1002"]),
        ({"page": 2}, ["1003"]),
        ({"model": tram.pk}, ["1002"]),
        ({"vehicle": " 003"}, ["1003"]),
        ({"trouble": "on"}, ["1003"]),
        ({"vehicle": "%"}, []),
    ]:
        drawn = shown(staff_client, **query)
        assert [row.number for row in drawn.rows] == numbers
        assert [each[1:4] for each in drawn.days if each.date == day(4)] == [(3, 15, 3)]
    assert len(shown(staff_client, "/schedule/wall-sheet/", page=2).rows) == 3
    assert marks(shown(staff_client, equipment=factories.equipment("DOOR").pk)) == {}


@pytest.mark.parametrize("query", ["start=9999-12-31", "weeks=500", "page=0", "model=x"])
def test_a_bad_filter_is_named_and_left_out(staff_client, query):
    published(weekly())
    for address in ("/schedule/", "/schedule/wall-sheet/"):
        page = staff_client.get(f"{address}?{query}")
        assert "shown without it" in page.text
        assert 4 in marks(page.context["board"])


def test_the_verdict_before_a_drop_is_the_answer_to_it(planner_client):
    plan = weekly(2, minutes_per_day=10)
    Depot.objects.update(holidays=[day(13).isoformat()])
    Visit.objects.filter(pk=visits(plan, "1002")[1].pk).update(date=day(9), minutes=7)
    visit = visits(plan)[1]
    told = verdicts(planner_client, visit)
    # Between days 4 and 18, a limit of ten days leaves days 8 to 14.
    assert [n for n in told if told[n]["kind"] == "fits"] == [8, 10, 12, 14]
    for offset, kind, words in [
        (7, "breaks", f"limit after {day(17)}. The limit is 10 days."),
        (15, "breaks", f"limit after {day(14)}."),
        (9, "breaks", "2 minutes over its capacity"),
        (13, "refused", "closed"),
        (18, "refused", "already"),
        (28, "refused", "Choose a day"),
    ]:
        assert told[offset] == move(planner_client, visit, offset)
        assert told[offset]["kind"] == kind and words in told[offset]["text"]
    assert "3 days after it falls due" in told[14]["text"]
    assert visits(plan)[1].date == day(11)


def test_a_limit_in_km_is_judged_at_the_vehicles_pace(planner_client):
    small_fleet(1, max_interval_days=None, max_interval_km=1000)
    Vehicle.objects.update(km_per_day=100)
    first, second, *_rest = visits(drafted())
    last_allowed = (first.date - day(0)).days + 10
    told = verdicts(planner_client, second)
    assert told[last_allowed]["kind"] == "fits"
    assert "The limit is 1,000 km." in told[last_allowed + 1]["text"]


def test_an_undo_puts_back_the_day_the_pin_and_the_breaches(planner_client):
    published(weekly())
    visit = visits()[1]
    undo = move(planner_client, visit, 16, **{"move-anyway": "on"})["undo"]["token"]
    assert len(Plan.objects.get().summary["breaches"]) == 1
    assert move(planner_client, visits()[0], 5, undo=undo)["kind"] == "refused"
    assert move(planner_client, visit, 11, undo=undo)["kind"] == "moved"
    assert (visits()[1].date, visits()[1].pinned) == (day(11), False)
    assert Plan.objects.get().summary["breaches"] == []


def test_an_undo_may_make_a_visit_overdue_again(planner_client):
    published(weekly())
    Visit.objects.filter(pk=visits()[0].pk).update(date=day(-2))
    undo = move(planner_client, visits()[0], 2)["undo"]["token"]
    assert move(planner_client, visits()[0], -2, undo=undo)["kind"] == "breaks"
    move(planner_client, visits()[0], -2, undo=undo, **{"move-anyway": "on"})
    assert visits()[0].date == day(-2)


def test_neither_a_move_nor_an_undo_overwrites_another_planners(planner_client):
    plan = weekly()
    as_seen = visits(plan)[1]
    undo = move(planner_client, as_seen, 12)["undo"]["token"]
    editing.move(as_seen, day(13), "other")
    assert move(planner_client, as_seen, 10)["kind"] == "changed"
    assert move(planner_client, visits(plan)[1], 11, undo=undo)["kind"] == "changed"
    assert visits(plan)[1].date == day(13)


def test_only_a_planner_is_offered_moves_and_only_of_the_plan_shown(planner_client, staff_client):
    published(weekly())
    link = f'href="{reverse("schedule-visit", args=[visits()[0].pk])}"'
    assert f"{link} data-seen" in planner_client.get("/schedule/").text
    assert "data-seen" not in staff_client.get("/schedule/").text
    drafted(since=6)
    assert f"{link}>" in planner_client.get("/schedule/", {"show": "draft", "start": day(4)}).text
