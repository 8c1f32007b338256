"""The server's side of a day with no connection: the kit, and the entries that arrive late."""

from datetime import timedelta
from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.models import Event, Inspection
from fleet.records.writing import void_record
from reliability.views import offline
from tests import factories
from tests.visits.conftest import NOW, visit

AN_HOUR_AGO = NOW - timedelta(hours=1)


def send(client, address, values, account="staff"):
    return client.post(
        address, values | {"entered_by": account}, headers={"Outbox": "later"}
    ).json()


@pytest.fixture
def failure():
    values = {"vehicle": factories.vehicle().number, "equipment": factories.equipment().pk}
    values |= {"kind": "failure", "date": "2024-03-12", "time": "05:00", "still_out": "on"}
    return values | {"submission": uuid4()}


@pytest.fixture
def entries(failure):
    out, due = factories.event("2024-03-11 08:00", tracks_return=True), visit(codes="TED")
    return {
        "/events/add/": failure,
        f"/visits/{due.pk}/complete/": {"all_checked": due.equipment_ids[0]},
        f"/vehicles/{out.vehicle_id}/return/": {"event": out.pk},
    }


def stored():
    return Inspection.objects.count(), list(Event.objects.values_list("returned_at", flat=True))


def test_no_entry_is_stored_under_another_account(planner_client, entries):
    for address, values in entries.items():
        assert send(planner_client, address, values) == {"state": "login"}
        assert planner_client.post(address, values | {"entered_by": "staff"}).status_code == 403
    assert stored() == (0, [None])


def test_a_lost_permission_is_a_refusal_with_its_reason(staff, staff_client, entries):
    staff.groups.clear()
    for address, values in entries.items():
        answer = send(staff_client, address, values)
        assert answer["state"] == "refused"
        assert "Your account may not do this" in answer["note"]
    assert stored() == (0, [None])


def test_a_failure_and_its_return_may_both_come_twice(staff_client, failure):
    back = {"logged": failure["submission"], "entered_at": AN_HOUR_AGO.isoformat()}
    assert "was not saved" in send(staff_client, "/out-of-service/return/", back)["note"]
    for address, values in [("/events/add/", failure), ("/out-of-service/return/", back)] * 2:
        assert send(staff_client, address, values)["state"] == "sent"
    assert stored() == (0, [AN_HOUR_AGO])


def test_a_late_return_says_what_happened_meanwhile(staff_client):
    returned = factories.event("2024-03-11 08:00", returned="2024-03-11 09:30")
    voided, still_out = (factories.event(f"2024-03-0{day}", tracks_return=True) for day in (8, 9))
    void_record(voided)
    for event, entered_at, reason in [
        (returned, AN_HOUR_AGO, "entered already, as 2024-03-11 09:30"),
        (voided, AN_HOUR_AGO, "voided"),
        (still_out, NOW + timedelta(days=1), "in the future"),
        (still_out, "9999-12-31T23:59-12:00", "in the future"),
        (still_out, "soon", "valid date"),
    ]:
        values = {"event": event.pk, "entered_at": str(entered_at)}
        answer = send(staff_client, f"/vehicles/{event.vehicle_id}/return/", values)
        assert answer["state"] == "refused"
        assert reason in answer["note"]
    assert Event.objects.get(pk=still_out.pk).is_open


def test_each_kept_day_lists_what_will_be_due_by_then(staff_client):
    for offset, codes, number in [(0, "TED", "1"), (1, "CB", "1"), (3, "CB", "2"), (9, "CB", "3")]:
        visit(offset, codes, number)
    data = staff_client.get("/offline/kit/").json()["data"]
    due = [[data["jobs"][place] for place in day["due"]] for day in data["days"]]
    checks = [{job["number"]: len(job["checked"]) for job in jobs} for jobs in due]
    assert checks == [{"1": 1}, {"1": 2}, {"1": 2}, {"1": 2, "2": 1}]
    assert "Overdue since 12 Mar" in due[1][0]["row"]
    assert [len(day["upcoming"]) for day in data["days"]] == [3, 2, 2, 1]


def test_the_kit_is_bounded_and_asks_no_more_for_a_larger_fleet(staff_client, monkeypatch):
    monkeypatch.setattr(offline, "MOST_VISITS", 5)
    counts = []
    for numbers in (range(2), range(2, 8)):
        for number in numbers:
            visit(number=str(number))
            factories.event("2024-03-11 08:00", str(number), tracks_return=True)
        with CaptureQueriesContext(connection) as queries:
            kit = staff_client.get("/offline/kit/").json()
        counts.append(len(queries))
    assert counts[1] <= counts[0]
    assert (len(kit["data"]["vehicles"]), len(kit["data"]["days"][0]["due"])) == (8, 5)
    assert "only the first 5 open visits" in kit["pages"]["today"]


def test_the_kit_leaves_a_message_for_the_page_that_someone_sees(staff_client, failure):
    page = staff_client.post("/events/add/", failure).url
    assert "Saved: " not in staff_client.get("/offline/kit/").text
    assert "Saved: " in staff_client.get(page).text
