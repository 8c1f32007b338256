"""Files that are unlike the earlier ones, and what a planner does with them."""

import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from fleet.importing.wizard import service
from fleet.importing.wizard.jobs import IMPORT
from fleet.models import Event, Import, InboxFile
from fleet.models.inbox import InboxPiece
from reliability.scheduling.needs import needs_today
from tests.fixtures import jobs
from tests.inbox.conftest import orders

DAY_FIRST = "%d/%m/%Y"


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"each": 1}, "far fewer rows than the earlier files like it: 6, against 36"),
        ({"job": "Recall"}, "new job codes under “job”: “recall”"),
        ({"dates": "%m/%d/%Y"}, "month first, where the earlier files had the day first"),
    ],
)
def test_an_unlike_file_waits_and_teaches_its_layout_once_accepted(inbox, changes, reason):
    usual = {"each": 6, "dates": DAY_FIRST}
    inbox.put("w1.csv", orders(range(7, 13), **usual))
    odd = inbox.put("w2.csv", orders(range(14, 20), **usual | changes))
    later = inbox.put("w3.csv", orders(range(21, 27), **usual | changes))
    assert (reason in odd.error, later.state, Event.objects.count()) == (True, "waiting", 36)
    assert reason in inbox.client.get(reverse("imports")).text
    needs = [need.text for need in needs_today(User.objects.get())]
    assert any("w2.csv" in text and "w3.csv" in text for text in needs)

    inbox.decide(odd, "accept")
    assert list(InboxFile.objects.values_list("state", flat=True)) == ["done"] * 3


def test_new_vehicles_new_free_text_and_codes_that_a_rule_names_are_no_reason(inbox):
    inbox.put("a.csv", orders([0], 20))
    assert inbox.put("b.csv", orders([1], 30, job="PM")).state == "done"


def test_an_older_export_does_not_put_back_old_values(inbox):
    inbox.put("orders.csv", orders(range(30), hours=2))
    assert "older export" in inbox.put("orders.csv", orders(range(29), hours=1)).error
    assert not Event.objects.filter(labour_hours=1).exists()


def test_each_night_takes_the_place_of_the_last_and_bad_rows_are_asked_about_once(inbox):
    def night(days, bad="100,soon,X1,Repair,,1\n"):
        return inbox.put("orders.csv", orders(range(days), hours=days) + bad)

    night(6)
    second = night(7)
    assert (list(InboxFile.held()), Import.objects.count()) == ([second], 0)
    assert "row 16, column “Opened”" in second.error
    inbox.decide(second, "accept")
    assert inbox.client.get(reverse("import-rejected", args=[second.record_id])).status_code == 200
    assert night(8).state == "done"
    assert night(9, "100,later,X2,Repair,,1\n").cause == "bad_rows"
    assert (Event.objects.count(), Import.objects.count()) == (16, 2)


def test_other_orders_of_the_same_days_do_not_take_the_place_of_a_waiting_file(inbox):
    waiting = inbox.put("closed.csv", orders([2, 9]) + "100,soon,X1,Repair,,1\n")
    assert inbox.put("closed.csv", orders([1, 10], 5)).state == "done"
    assert list(InboxFile.held()) == [waiting]


def test_a_system_that_never_ends_its_last_line_is_asked_about_once(inbox):
    inbox.decide(inbox.put("a.csv", orders([0]).rstrip()), "accept")
    assert (inbox.put("b.csv", orders([1]).rstrip()).state, Event.objects.count()) == ("done", 4)


def test_a_dismissed_file_stays_in_the_folder_and_cannot_be_accepted_from_an_old_page(inbox):
    file = inbox.put("a.csv", orders([0])[:-2])
    inbox.decide(file, "dismiss")
    inbox.decide(file, "accept")
    assert (file.state, Event.objects.count(), InboxPiece.objects.count()) == ("dismissed", 0, 0)
    assert (inbox.folder / "a.csv").exists()


def test_a_file_can_go_through_the_wizard_and_waits_again_if_that_is_given_up(inbox):
    inbox.put("a.csv", orders([0]))
    file = inbox.put("b.csv", orders([1]) + "100,2024-03-05,X,Recall,,1\n")
    assert inbox.decide(file, "open").url == reverse("import", args=[file.record_id])
    assert not InboxFile.held().exists()
    service.discard(file.record)
    inbox.decide(InboxFile.held().get(), "open")

    service.start(Import.objects.first(), "planner", skip_bad_rows=False)
    jobs.work(IMPORT)
    assert inbox.put("c.csv", orders([2], job="Recall")).state == "done"
    assert (Event.objects.count(), InboxPiece.objects.count()) == (4, 0)
