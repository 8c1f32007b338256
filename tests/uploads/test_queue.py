from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connections, transaction
from django.utils import timezone

from fleet.importing import kept_files
from fleet.importing.wizard import jobs, service
from fleet.importing.wizard.progress import progress_of, reporting
from fleet.models import Event, Import, Vehicle
from fleet.models.imports import FilePiece
from tests import factories
from tests.uploads.conftest import STANDARD, file, work


@pytest.fixture
def started(db):
    record = service.upload([file("e.csv", STANDARD + "103,DOOR,soon\n")], "planner")
    work()
    record.refresh_from_db()
    service.start(record, "planner", skip_bad_rows=True)
    return record


def test_a_step_that_is_taken_twice_or_late_does_nothing(started):
    first, second, late = (Import.objects.get() for _ in range(3))
    jobs.IMPORT.work(first)
    jobs.IMPORT.work(second)
    started.refresh_from_db()
    assert (started.summary["added"], Event.objects.count()) == (2, 2)
    assert kept_files.rejected_file(started).exists()
    service.undo(started, "planner")
    jobs.IMPORT.work(late)
    assert Event.objects.count() == 2


def test_an_import_that_advances_is_not_handed_out_again(started):
    with reporting(started.pk) as report:
        report(0.5)
        assert work() == 0
    assert work() == 1


def test_others_see_progress_while_the_transaction_is_open(transactional_db):
    def look():
        try:
            return progress_of(1).share, Vehicle.objects.count()
        finally:
            connections.close_all()

    with reporting(1) as report, transaction.atomic(), ThreadPoolExecutor(1) as other:
        factories.vehicle("7")
        report(0.4)
        assert other.submit(look).result() == (0.4, 0)
    assert progress_of(1) is None


def test_only_old_unfinished_uploads_are_removed(started):
    old, new = (service.upload([file("e.csv", STANDARD)], "planner") for _ in range(2))
    work()
    Import.objects.exclude(pk=new.pk).update(made_at=timezone.now() - timedelta(days=8))
    jobs.remove_abandoned()
    assert set(Import.objects.all()) == {started, new}
    assert not FilePiece.objects.filter(record_id=old.pk).exists()


def test_files_come_back_whole_and_under_distinct_names(db, monkeypatch):
    monkeypatch.setattr(kept_files, "PIECE_BYTES", 7)
    record = service.upload([file("a.csv", STANDARD), file("A.csv", "x" * 15)], "planner")
    with kept_files.on_disk(record) as paths:
        found = {path.name: path.read_text() for path in paths}
    assert found == {"a.csv": STANDARD, "A (2).csv": "x" * 15}
