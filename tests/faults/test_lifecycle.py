"""The rules that every kind of job shares, tried on each."""

from dataclasses import replace
from datetime import timedelta
from threading import Thread

import pytest
from django.db import OperationalError, connection, transaction
from django.utils import timezone

from depotcast.accounts.service import create_account
from fleet.exporting.jobs import EXPORT, request_export
from fleet.importing.inbox.jobs import INBOX
from fleet.importing.wizard import service
from fleet.importing.wizard.jobs import IMPORT
from fleet.importing.wizard.progress import progress_of, reporting
from fleet.jobs import heartbeat, lifecycle, news
from fleet.models import InboxFile
from fleet.tasks import run_next_job
from fleet.views.exports import every_table
from reliability.jobs import analyses
from reliability.jobs.requests import request_analysis
from reliability.models import Adoption
from reliability.scheduling.plans.making import PLAN
from reliability.scheduling.plans.requests import request_plan
from reliability.scheduling.programmes.starting import START
from reliability.scheduling.trials.following import TRIAL
from reliability.scope import Scope
from tests import factories
from tests.fixtures.command import wait_until
from tests.fixtures.jobs import lease_next, let_leases_run_out, work
from tests.schedule.depot import day, small_fleet
from tests.trials.fleet import analysed_fleet, offered
from tests.uploads.conftest import STANDARD, file


def arrived_file():
    file = InboxFile.objects.create(name="e.csv", digest="e")
    file.pieces.create(content=STANDARD.encode())
    return file


ASKING = {
    "inbox": (INBOX, arrived_file),
    "import": (IMPORT, lambda: service.upload([file("e.csv", STANDARD)], "planner")),
    "analysis": (analyses.ADVICE, lambda: request_analysis(Scope())),
    "plan": (PLAN, lambda: request_plan(small_fleet(1), day(0), 7)),
    "programme": (START, lambda: Adoption.objects.create(kind="approved", starts_on=day(0))),
    "trial": (TRIAL, lambda: offered(analysed_fleet(2))),
    "export": (
        EXPORT,
        lambda: request_export(create_account("a", "staff").pk, every_table, {}, "a.xlsx"),
    ),
}


@pytest.fixture(params=ASKING)
def job(request, db):
    kind, ask = ASKING[request.param]
    return kind, ask()


def raising(kind, error):
    def fail(row):
        raise error

    return replace(kind, work=fail)


def test_a_leased_job_waits_for_its_worker_and_then_goes_to_another(job):
    kind, row = job
    lease_next(kind)
    assert work(kind) == 0

    let_leases_run_out(type(row))
    assert work(kind) > 0
    row.refresh_from_db()
    assert (row.error, row.attempts, row.lease_until) == ("", 0, None)


def test_a_job_that_stops_three_workers_fails_and_says_why(job):
    kind, row = job
    for _ in range(3):
        lease_next(kind)
        let_leases_run_out(type(row))

    assert work(raising(kind, AssertionError("It ran a fourth time"))) == 1
    row.refresh_from_db()
    assert "stopped several times" in row.error


@pytest.mark.parametrize(
    ("error", "shown"), [(KeyError("x"), "KeyError: 'x'"), (MemoryError(), "ran out of memory")]
)
def test_an_error_is_shown_and_not_tried_again(job, error, shown):
    kind, row = job
    assert work(raising(kind, error)) == 1
    row.refresh_from_db()
    assert shown in row.error


def test_a_database_outage_gets_three_attempts(job):
    kind, row = job
    away = raising(kind, OperationalError("database is locked"))
    for _ in range(2):
        with pytest.raises(OperationalError):
            work(away)
        let_leases_run_out(type(row))

    assert work(away) == 1
    row.refresh_from_db()
    assert "database is locked" in row.error


def test_only_a_person_restarts_an_analysis_that_kept_stopping_workers(db, monkeypatch):
    monkeypatch.setattr(analyses, "PATIENCE_SECONDS", 0)
    analysis = request_analysis(Scope())
    for _ in range(3):
        lease_next(analyses.ADVICE)
        let_leases_run_out(type(analysis))
    work(analyses.ADVICE)

    factories.event()
    work(analyses.ADVICE)
    assert type(analysis).find(Scope()).status == "failed"
    request_analysis(Scope())
    work(analyses.ADVICE)
    assert type(analysis).find(Scope()).status == "current"


def test_news_is_sent_only_once_a_change_is_committed(transactional_db, settings, monkeypatch):
    settings.SENDS_JOB_NEWS, sent = True, []
    monkeypatch.setattr(news._sender, "add", lambda queues, due: sent.extend(queues))
    with transaction.atomic():
        factories.event()
        transaction.set_rollback(True)
    with transaction.atomic():
        factories.event()
        assert sent == []

    assert set(sent) == {"quick", "long"}


def test_a_lease_is_renewed_during_long_work(transactional_db, settings):
    settings.LEASE_SECONDS, renewed = 0.2, []

    def slow(row):
        stored = type(row).objects.filter(pk=row.pk, lease_until__gt=row.lease_until)
        renewed.append(wait_until(stored.exists))

    lifecycle.run_now(replace(analyses.ADVICE, work=slow), request_analysis(Scope()).pk)
    assert renewed == [True]


def test_an_import_in_a_long_silent_step_is_not_taken_for_dead(transactional_db, settings):
    settings.LEASE_SECONDS = 0.2
    with reporting(1) as report:
        report(0.5)
        first = timezone.now()
        wait_until(lambda: (progress_of(1).noted_at - first).total_seconds() > 0.2)
        assert progress_of(1).share == 0.5
    assert progress_of(1) is None


def test_the_workers_count_as_alive_only_if_both_queues_gave_a_sign(db, settings, tmp_path):
    settings.DATA_FOLDER, settings.SWEEP_SECONDS = tmp_path, 0
    run_next_job("quick")
    assert not heartbeat.workers_are_alive()
    run_next_job("long")
    assert heartbeat.workers_are_alive()
    settings.LEASE_SECONDS = 0
    assert not heartbeat.workers_are_alive()


def test_commands_that_overlap_or_are_interrupted_use_up_no_attempts(db):
    analysis = request_analysis(Scope())
    for _ in range(4):
        with pytest.raises(KeyboardInterrupt):
            lifecycle.run_now(raising(analyses.ADVICE, KeyboardInterrupt()), analysis.pk)
    assert analyses.refresh_default().status == "current"


def test_a_lease_that_waited_for_a_lock_has_not_run_out(db):
    def after_a_wait(execute, sql, *more):
        if sql.startswith("UPDATE") and not waited:
            waited.append(clock.setattr(timezone, "now", lambda: later))
        return execute(sql, *more)

    analysis, waited, later = request_analysis(Scope()), [], timezone.now() + timedelta(minutes=1)
    with pytest.MonkeyPatch.context() as clock, connection.execute_wrapper(after_a_wait):
        assert lifecycle.take_lease(analyses.ADVICE.waiting(), analysis.pk).lease_until > later


def test_long_work_pauses_until_the_quick_job_has_ended(db, monkeypatch):
    monkeypatch.setattr(lifecycle, "_MOST_SECONDS_TO_GIVE_WAY", 60)
    request_analysis(Scope())
    long_work, was_paused = Thread(target=lifecycle.give_way, daemon=True), []

    def quick(row):
        long_work.start()
        long_work.join(0.1)
        was_paused.append(long_work.is_alive())
        analyses.ADVICE.work(row)

    work(replace(analyses.ADVICE, work=quick))
    long_work.join(30)
    assert (was_paused, long_work.is_alive()) == ([True], False)


def test_a_stopping_worker_starts_no_job(db, monkeypatch):
    row = ASKING["import"][1]()
    monkeypatch.setattr("celery.worker.state.should_stop", 0)
    run_next_job("long")
    assert list(IMPORT.waiting()) == [row]
    assert type(row).objects.get().revision == row.revision
