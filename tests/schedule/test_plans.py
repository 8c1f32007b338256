"""Drafting, editing, publishing and planning again."""

from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from fleet.models import Change, Depot, EquipmentType
from reliability.models import Plan, Visit
from reliability.scheduling.plans import editing, making, requests
from tests import factories
from tests.schedule.depot import day, drafted, published, small_fleet, visits

pytestmark = pytest.mark.django_db


def breaches(plan):
    return Plan.objects.get(pk=plan.pk).summary["breaches"]


def complete(visit):
    Visit.objects.filter(pk=visit.pk).update(
        state="done", done_on=day(0), changed_at=timezone.now()
    )


def test_a_second_delivery_changes_nothing():
    plan = requests.request_plan(small_fleet(), day(0), 28)
    making.run_plan(plan.pk)
    made = visits(plan)
    making.run_plan(plan.pk)
    assert len(made) >= 4
    assert visits(plan) == made


def test_an_older_run_does_not_answer_a_newer_request(monkeypatch):
    plan, make_draft = requests.request_plan(small_fleet(), day(0), 28), making.make_draft

    def overtaken(older):
        requests.request_plan(older.depot, day(0), 7)
        return make_draft(older)

    monkeypatch.setattr(making, "make_draft", overtaken)
    making.run_plan(plan.pk)
    assert (making.PLAN.waiting().get().is_leased, visits(plan)) == (False, [])


def test_a_failure_is_shown(monkeypatch, planner_client):
    monkeypatch.setattr(making, "make_draft", lambda plan: 1 / 0)
    making.run_plan(requests.request_plan(small_fleet(), day(0), 28).pk)
    assert "ZeroDivisionError" in planner_client.get("/schedule/").text


def test_a_move_past_a_limit_is_refused_or_stated_until_it_is_undone():
    small_fleet(1)
    plan = drafted(days=10)
    first, *later = visits(plan)
    Visit.objects.filter(pk__in=[visit.pk for visit in later]).delete()
    with pytest.raises(ValidationError, match=f"mandatory limit after {day(7)}"):
        editing.move(first, day(8), "planner")
    assert (visits(plan)[0].date, breaches(plan)) == (first.date, [])
    editing.move(first, day(8), "planner", anyway=True)
    assert [(each["deadline"], each["minutes"]) for each in breaches(plan)] == [(7, 5)]
    editing.move(first, day(7), "planner")
    assert breaches(plan) == []
    change = Change.objects.first()
    assert (change.made_by, change.before["date"], change.after["date"]) == (
        "planner",
        str(day(8)),
        str(day(7)),
    )


def test_a_move_to_a_full_closed_or_past_day_is_refused():
    small_fleet()
    Depot.objects.update(holidays=[str(day(6))])
    plan = drafted(days=7, minutes_per_day=5)
    full = visits(plan, "1002")[0].date
    for when, cause in ((full, "5 minutes over"), (day(6), "closed"), (day(-1), "Choose a day")):
        with pytest.raises(ValidationError, match=cause):
            editing.move(visits(plan)[0], when, "planner")


def test_planning_again_keeps_edits_uids_and_rows():
    small_fleet(max_interval_days=None)
    published()
    editing.move(visits()[0], day(6), "planner")
    editing.waive(visits()[2], "planner", "On loan")
    pinned, waived, untouched = visits()[0], visits()[2], visits(number="1002")
    drafted()
    published(drafted())
    now = {visit.uid: visit for visit in Visit.objects.all()}
    assert len(now) == Visit.objects.count()
    assert (now[pinned.uid].date, now[pinned.uid].pinned) == (day(6), True)
    assert (now[waived.uid].state, now[waived.uid].reason) == ("waived", "On loan")
    assert [now[visit.uid].pk for visit in untouched] == [visit.pk for visit in untouched]


def test_a_waiver_in_a_draft_reaches_staff_on_publishing():
    small_fleet(1, max_interval_days=None)
    published()
    waived = visits(drafted())[1]
    editing.waive(waived, "planner", "On loan")
    assert Visit.objects.get(draft=None, uid=waived.uid).state == "planned"
    published(drafted())
    assert Visit.objects.get(uid=waived.uid).state == "waived"


def test_a_visit_done_since_drafting_is_neither_lost_nor_repeated():
    small_fleet(1)
    published()
    plan, before = drafted(), visits()
    complete(before[0])
    published(plan)
    assert [(v.pk, v.state) for v in visits()] == [
        (before[0].pk, "done"),
        *((v.pk, "planned") for v in before[1:]),
    ]


def test_work_that_the_draft_added_to_a_done_visit_stays():
    small_fleet(1)
    published()
    doors = factories.equipment("DOOR", interval_days=7)
    plan = drafted()
    complete(visits()[0])
    published(plan)
    assert next(v for v in visits() if v.state == "planned").equipment_ids == [doors.pk]


def test_an_overdue_visit_stays_overdue():
    small_fleet(1)
    published()
    late = visits()[0]
    Visit.objects.filter(pk=late.pk).update(date=day(-1))
    published()
    assert (visits()[0].pk, visits()[0].date, visits()[0].state) == (late.pk, day(-1), "planned")


def test_a_preview_or_an_outdated_draft_is_not_published():
    small_fleet()
    with pytest.raises(ValidationError, match="preview"):
        published(drafted(recommended=True))
    seen, plan = drafted(), drafted()
    with pytest.raises(ValidationError, match="replaced"):
        published(seen)
    EquipmentType.objects.update(interval_days=5)
    with pytest.raises(ValidationError, match="have changed"):
        published(plan)
    assert visits() == []


def test_a_visit_done_in_part_since_drafting_leaves_the_rest_once():
    doors = factories.equipment("DOOR", interval_days=7)
    small_fleet(1)
    published()
    plan, before = drafted(), visits()
    rest = visits()[0]
    rest.pk, rest.uid, rest.equipment_ids, rest.changed_at = (
        None,
        uuid4(),
        [doors.pk],
        timezone.now(),
    )
    rest.save()
    before[0].equipment_ids.remove(doors.pk)
    before[0].save()
    complete(before[0])
    published(plan)
    assert {visit.pk for visit in visits()} == {rest.pk, *(visit.pk for visit in before)}


def test_a_pin_outlives_a_draft_that_started_after_it():
    small_fleet(1)
    published()
    editing.move(visits()[0], day(5), "planner")
    drafted(since=14)
    published(drafted())
    assert [visit.date for visit in visits() if visit.pinned] == [day(5)]


def test_a_visit_before_the_plan_starts_is_held_to_the_limits_too():
    small_fleet(1)
    published()
    assert breaches(published(drafted(since=6))) == []
    with pytest.raises(ValidationError, match="mandatory limit"):
        editing.waive(visits()[0], "planner", "On loan")
