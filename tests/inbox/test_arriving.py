"""From the folder to the records, with nobody asked."""

import io
import os
from dataclasses import replace
from datetime import timedelta
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command
from django.db.models import F
from django.urls import reverse

from fleet.importing import undo_import
from fleet.importing.inbox import copies, folder
from fleet.importing.inbox import jobs as inbox_jobs
from fleet.importing.wizard import service
from fleet.importing.wizard.jobs import IMPORT
from fleet.models import Event, Import, InboxFile, Vehicle
from fleet.models.imports import SavedProfile
from fleet.models.inbox import InboxPiece, InboxSighting
from fleet.records.writing import void_record
from tests.fixtures import jobs
from tests.inbox.conftest import HEADER, PROFILE, orders
from tests.uploads.conftest import STANDARD


def pass_seconds(seconds):
    InboxSighting.objects.update(since=F("since") - timedelta(seconds=seconds))


def zipped(text):
    out = io.BytesIO()
    with ZipFile(out, "w") as archive:
        archive.writestr("orders.csv", text)
    return out.getvalue()


def test_a_file_is_read_once_it_has_stopped_growing_by_our_clock(inbox, settings):
    settings.INBOX_SECONDS = 30
    inbox.write("log.csv", STANDARD[:-20])
    os.utime(inbox.folder / "log.csv", (0, 0))
    inbox.look()
    pass_seconds(25)
    assert inbox.put("log.csv", STANDARD) is None
    pass_seconds(25)
    inbox.look()
    assert not InboxFile.objects.exists()
    pass_seconds(6)
    inbox.look()
    assert (Event.objects.count(), Import.objects.get().made_by) == (2, "Inbox")


def test_a_file_that_never_settles_holds_the_others_up_only_briefly(inbox, settings):
    settings.INBOX_SECONDS = 30
    inbox.put("log.csv", STANDARD)
    pass_seconds(31)
    assert inbox.put("busy.csv", "a") is None
    pass_seconds(31)
    assert inbox.put("busy.csv", "ab").name == "log.csv"


def test_a_file_that_changes_during_the_copy_is_left_for_later(inbox, monkeypatch):
    def copy_and_grow(source, target, copy=folder._copy):
        digest = copy(source, target)
        inbox.write("log.csv", STANDARD + "103,DOOR,2024-03-03\n")
        return digest

    with monkeypatch.context() as patch:
        patch.setattr(folder, "_copy", copy_and_grow)
        assert inbox.put("log.csv", STANDARD) is None
    inbox.look()
    assert (Event.objects.count(), InboxFile.objects.count()) == (3, 1)


def test_temporary_files_and_folders_are_passed_over(inbox):
    (inbox.folder / "old").mkdir()
    for name in ("a.csv.part", "a.TMP", "~$a.xlsx", ".a.csv.x81", "old/a.csv"):
        assert inbox.put(name, STANDARD) is None


def test_one_content_is_imported_once_and_stays_undone(inbox):
    first = inbox.put("a.csv", STANDARD)
    undo_import(first.record)
    InboxSighting.objects.all().delete()  # as after a restore
    assert inbox.put("b.csv", STANDARD) == first
    assert (Event.objects.count(), Import.objects.count()) == (0, 1)
    assert [path.read_text() for path in inbox.folder.iterdir()] == [STANDARD] * 2


def test_lists_go_before_logs_and_older_exports_before_newer(inbox):
    inbox.write("a.csv", orders(range(7), hours=3))
    inbox.write("b.csv", orders(range(6), hours=1))
    inbox.put("c.csv", "vehicle,depot\n100,North\n101,South\n")
    assert [str(one) for one in Import.objects.order_by("pk")] == ["c.csv", "b.csv", "a.csv"]
    assert set(Event.objects.values_list("labour_hours", flat=True)) == {3}
    assert Vehicle.objects.get(number="101").depot.name == "South"


def test_a_nightly_file_keeps_only_its_latest_copies(inbox, monkeypatch):
    monkeypatch.setattr(copies, "KEPT_BYTES", 1000)
    for night in range(5, 9):
        inbox.put("orders.csv", orders(range(night)))
    assert Event.objects.count() == 16
    assert [one.has_files for one in Import.objects.all()] == [True, False, False, False]
    assert not InboxPiece.objects.exists()
    undo_import(Import.objects.first())
    assert Event.objects.count() == 14


@pytest.mark.parametrize(("first_day", "kind"), [(0, "fault"), (1, "failure")])
def test_rules_can_be_changed_if_the_kept_copies_hold_every_record(
    inbox, monkeypatch, first_day, kind
):
    monkeypatch.setattr(copies, "KEPT_BYTES", 0)
    inbox.put("orders.csv", orders(range(7)))
    void_record(Event.objects.get(reference="W2-0"), None, "Twice")
    latest = inbox.put("orders.csv", orders(range(first_day, 8))).record
    change = service.reapply(latest, "planner", PROFILE.replace('"failure"', '"fault"'))
    jobs.work(IMPORT)
    change.refresh_from_db()
    if kind == "fault":
        service.start(change, "planner", skip_bad_rows=False)
        jobs.work(IMPORT)
    else:
        assert "no longer kept" in change.error
    assert (Event.objects.count(), Event.objects.live().count()) == (16, 15)
    assert set(Event.objects.live().values_list("kind", flat=True)) == {kind}


WHOLE = orders(range(8)).encode()
PAGE = b"<table>%b</table>" % b"".join(
    b"<tr><td>%b</td></tr>\n" % line.replace(b",", b"</td><td>") for line in WHOLE.splitlines()
)
WIDE = WHOLE.decode().encode("utf-16")


@pytest.mark.parametrize(
    ("name", "whole", "cut"),
    [
        ("o.csv", WHOLE, WHOLE[:-2]),  # 12 hours would be 1
        ("o.csv", WHOLE, WHOLE[:-25]),
        ("o.csv", WHOLE, WHOLE[:9]),
        ("o.csv", WHOLE, b""),
        ("o.csv", WHOLE, WHOLE[:-41].ljust(len(WHOLE), b"\0")),
        ("o.csv", WIDE, WIDE[:-4]),
        ("o.zip", zipped(WHOLE), zipped(WHOLE)[:-30]),
        ("o.xls", PAGE, PAGE[:-8]),
    ],
    ids=["cell", "row", "header", "empty", "reserved", "utf-16", "zip", "page"],
)
def test_a_first_copy_that_is_cut_short_waits_until_the_whole_arrives(inbox, name, whole, cut):
    waiting = inbox.put(name, cut)
    assert (waiting.state, Event.objects.count()) == ("waiting", 0)
    assert "cut short" in waiting.error or not cut
    inbox.put(name, whole)
    waiting.refresh_from_db()
    assert (waiting.state, Event.objects.filter(labour_hours=12).count()) == ("overtaken", 16)
    assert not InboxPiece.objects.exists()


def test_the_start_of_an_earlier_file_waits(inbox):
    inbox.put("a.csv", orders(range(9)))
    assert "only the start of “a.csv”" in inbox.put("b.csv", orders(range(8))).error


def test_the_next_day_does_not_overtake_a_cut_day(inbox):
    cut = inbox.put("today.csv", orders([0], 9)[:-2])
    assert inbox.put("today.csv", orders([1], 9)).state == "done"
    assert list(InboxFile.held()) == [cut]


def test_daily_files_with_quiet_weekends_raise_no_alarm(inbox):
    for day, count in enumerate([30, 24, 33, 19, 28, 3, 0, 35, 22, 27, 16, 25, 1, 4]):
        assert inbox.put(f"orders-{day:04}.csv", orders([day], count)).state == "done"
    assert "far fewer rows" in inbox.put("orders-0015.csv", orders([15], 2)).error


def test_two_depots_may_send_files_of_very_different_sizes(inbox):
    inbox.put("south.csv", orders(range(6), 1))
    inbox.put("north.csv", orders(range(9), 9))
    assert inbox.put("south.csv", orders(range(7), 1, hours=2)).state == "done"
    assert inbox.put("north.csv", orders(range(10), 2)).state == "waiting"


def test_dates_that_fit_either_order_take_that_of_the_earlier_files(inbox):
    inbox.write("a.csv", orders([29], dates="%d/%m/%Y"))
    inbox.put("b.csv", orders([14], dates="%d/%m/%Y"))
    assert f"{Event.objects.get(reference='W29-0').occurred_at:%d %b}" == "02 Apr"


def test_a_worker_that_dies_after_storing_leaves_one_import(inbox, monkeypatch):
    def die(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(inbox_jobs, "_finish", die)
        inbox.put("a.csv", orders([0]))
    jobs.let_leases_run_out(InboxFile)
    inbox.look()
    assert (InboxFile.objects.get().state, Import.objects.get().has_files) == ("done", True)
    assert Event.objects.count() == 2


def test_a_file_that_failed_does_not_hold_up_the_next(inbox):
    inbox.write("a.csv", orders([0]))
    for _ in range(2):
        folder.scan(inbox.folder)
    jobs.work(replace(inbox_jobs.INBOX, work=lambda file: 1 / 0))
    assert inbox.put("b.csv", orders([1])).state == "done"
    assert "ZeroDivisionError" in InboxFile.held().get().error


def test_a_missing_folder_is_told_for_as_long_as_it_is_missing(inbox, settings):
    inbox.folder.rmdir()
    inbox.look()
    assert "folder cannot be read: No such file" in InboxFile.held().get().error
    inbox.folder.mkdir()
    settings.INBOX_SECONDS = 30
    inbox.look()
    assert InboxFile.held().update(checked_at=F("checked_at") - timedelta(minutes=2)) == 1
    inbox.look()
    assert not InboxFile.objects.exists()


def test_a_file_waits_for_one_profile_and_then_goes_in_by_itself(inbox, tmp_path):
    SavedProfile.objects.all().delete()
    assert "No saved profile fits" in inbox.put("a.csv", orders([0])).error
    (path := tmp_path / "orders.toml").write_text(PROFILE)
    call_command("profile", path)
    inbox.look()
    assert (Event.objects.count(), Import.objects.get().profile_name) == (2, "orders")

    path.write_text(PROFILE.replace("Other", "Rest"))
    call_command("profile", path, name="second")
    assert "Several saved profiles fit" in inbox.put("b.csv", orders([1])).error
    path.write_text(HEADER)
    with pytest.raises(CommandError, match="not TOML"):
        call_command("profile", path)


def test_our_own_workbook_of_every_table_needs_no_profile(inbox):
    first = inbox.put("a.csv", orders([0]) + "100,2024-03-04,P1,PM,,1\n")
    workbook = inbox.client.get(reverse("export-all")).getvalue()
    undo_import(first.record)
    assert (inbox.put("all.xlsx", workbook).state, Event.objects.count()) == ("done", 2)
