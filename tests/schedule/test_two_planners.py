"""A planner acts on a page that another's change has outdated."""

import pytest
from django.urls import reverse

from reliability.models import Plan
from reliability.scheduling.plans import editing
from reliability.scheduling.plans.publishing import discard
from tests.fixtures.page_forms import submit
from tests.schedule.depot import day, drafted, published, small_fleet, visits

pytestmark = pytest.mark.django_db
VISIT_CHANGED = "changed while you were editing it"
DRAFT_CHANGED = "the draft was changed or replaced"


@pytest.fixture
def draft():
    small_fleet(1)
    return drafted()


def visit_page(client, visit):
    return client.get(reverse("schedule-visit", args=[visit.pk]))


@pytest.mark.parametrize(
    ("action", "outcome"),
    [
        ("move", (6, True, "planned")),
        ("unpin", (5, False, "planned")),
        ("waive", (5, True, "waived")),
    ],
)
def test_a_visit_that_was_moved_is_changed_only_knowingly(planner_client, draft, action, outcome):
    published(draft)
    visit = visits()[0]
    typed = {"action": action, "move-day": day(6), "waive-reason": "On loan", "waive-anyway": "on"}
    page = visit_page(planner_client, visit)
    editing.move(visit, day(5), "other")

    told = submit(planner_client, page, **typed)
    visit.refresh_from_db()
    assert f"{VISIT_CHANGED}, and is now on {day(5)}" in told.text
    assert (visit.date, visit.pinned, visit.state) == (day(5), True, "planned")

    submit(planner_client, told, **typed)
    visit.refresh_from_db()
    assert ((visit.date - day(0)).days, visit.pinned, visit.state) == outcome


def test_a_mistyped_form_does_not_hide_a_change(planner_client, draft):
    visit = visits(draft)[0]
    page = visit_page(planner_client, visit)
    editing.move(visit, day(5), "other")
    page = submit(planner_client, page, action="move", **{"move-day": "soon"})
    assert VISIT_CHANGED in submit(planner_client, page, action="move", **{"move-day": day(6)}).text


def test_an_edit_meant_for_the_draft_does_not_reach_staff(planner_client, draft):
    page = visit_page(planner_client, visits(draft)[0])
    published(draft)
    assert VISIT_CHANGED in submit(planner_client, page, action="pin").text
    assert not visits()[0].pinned


@pytest.mark.parametrize("change", ["edited", "planned again", "discarded and made anew"])
def test_a_draft_that_was_not_seen_is_not_published_discarded_or_replaced(
    planner_client, draft, change
):
    page = planner_client.get("/schedule/")
    if change == "edited":
        editing.pin(visits(draft)[0], True, "other")
    else:
        if change != "planned again":
            discard(draft.depot)
        drafted(days=14)
    theirs = list(Plan.objects.values())

    seen = {"seen": page.context["seen"]}
    publishing = planner_client.post(reverse("schedule-publish", args=[1]), seen, follow=True)
    discarding = submit(planner_client, page, "discard")
    planning = submit(planner_client, page, "days", days=7)
    assert [DRAFT_CHANGED in each.text for each in (publishing, discarding, planning)] == [True] * 3
    assert list(Plan.objects.values()) == theirs

    submit(planner_client, planning, "days")
    assert Plan.objects.get().days == 7


def test_a_published_draft_is_not_called_discarded(planner_client, draft):
    page = planner_client.get("/schedule/")
    published(draft)
    assert "published or discarded meanwhile" in submit(planner_client, page, "discard").text


def test_a_second_click_asks_for_one_plan(planner_client):
    small_fleet(1)
    page = planner_client.get("/schedule/")
    for _ in range(2):
        assert DRAFT_CHANGED not in submit(planner_client, page, "days").text
    assert Plan.objects.get().revision == 1


def test_a_visit_that_a_new_draft_replaced_says_so_and_keeps_the_reason(planner_client, draft):
    page = visit_page(planner_client, visits(draft)[0])
    drafted()
    told = submit(planner_client, page, action="waive", **{"waive-reason": "<b>On loan"})
    assert told.status_code == 404
    assert "no longer planned" in told.text
    assert "<dd>&lt;b&gt;On loan<" in told.text


def test_a_visit_that_was_waived_offers_no_change(planner_client, draft):
    editing.waive(visits(draft)[0], "other", "On loan", anyway=True)
    page = visit_page(planner_client, visits(draft)[0]).text
    assert "Waived (other): On loan." in page
    assert 'name="action"' not in page
