import pytest
from django.urls import reverse

from fleet.models import Change, EquipmentType, IntervalChange
from reliability.jobs import analyses
from tests import factories
from tests.analysis.running import log_events
from tests.fixtures.remembered import remembered


@pytest.fixture
@remembered
def doors(db):
    """They fail every ten days, so the reliability target asks for daily inspection."""
    equipment = factories.equipment("DOOR", interval_days=7, max_interval_days=30)
    log_events(12, code="DOOR")
    analyses.refresh_default()
    return equipment


@pytest.fixture
def send(doors, client, planner):
    client.force_login(planner)
    url = reverse("equipment-interval", args=[doors.pk])
    return lambda **values: client.post(url, {"seen": 7, **values}, follow=True)


def interval():
    return EquipmentType.objects.get().interval_days


def history():
    return list(IntervalChange.objects.values_list("before_days", "after_days", "made_by"))


def test_advice_changes_nothing_until_it_is_approved(send, doors):
    assert interval() == 7

    send(days=1)
    page = send(days=1)

    assert (interval(), history()) == (1, [(7, 1, "planner")])
    (change,) = Change.of(doors)
    assert (change.before, change.after) == ({"interval_days": 7}, {"interval_days": 1})
    assert "As recommended" in page.text


def test_another_interval_needs_a_reason_which_stays_text(send):
    assert "Give a reason" in send(days=5).text
    assert interval() == 7

    assert "&lt;b&gt;Winter" in send(days=5, reason="<b>Winter").text
    assert interval() == 5


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"days": 0}, "greater than or equal to 1"),
        ({"days": 31}, "mandatory maximum is 30"),
        ({"days": 5, "seen": 14}, "just changed this interval, to 7"),
    ],
)
def test_a_bad_interval_is_refused(send, values, cause):
    assert cause in send(reason="Why not", **values).text
    assert (interval(), history()) == (7, [])


def test_staff_cannot_approve(doors, client, staff):
    client.force_login(staff)

    assert client.post(f"/equipment/{doors.pk}/interval/", {"days": 1}).status_code == 403
    assert "Approve" not in client.get("/").text


def test_a_correction_is_logged_but_starts_no_new_period(send, doors):
    send(days=14, reason="Typed wrongly", all_along=True)

    assert (interval(), history(), Change.of(doors).count()) == (14, [], 1)
