from datetime import date, timedelta

import pytest
from django.utils import timezone

from fleet.importing import import_files
from fleet.models import Depot, Event, Exclusion
from fleet.records.writing import create_record, void_record
from reliability.jobs import analyses, queue, step_work
from reliability.jobs import steps as drafts
from reliability.models import Analysis, Draft, Part, Run, Stage, Step
from reliability.scope import Scope
from reliability.simulation.files import write_tables
from reliability.simulation.trolleybus import demo_tables
from tests import factories
from tests.analysis.running import log_events

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(analyses, "MOST_RECORDS_FOR_ONE_TASK", 3)
    monkeypatch.setattr(drafts, "ROWS_IN_A_SLICE", 4)


@pytest.fixture
def analysis():
    log_events(5)
    log_events(3, number="2", code="DOOR")
    return queue.request_analysis(Scope())


def work(between_steps=lambda: None):
    step_work.work_on_drafts(lambda steps: None, between_steps)


def take_steps(count):
    """Each as by another worker."""
    for _ in range(count):
        step = drafts.claim_step()
        drafts.finish_step(step, step_work.StepInputs(step.draft).do(step))


def let_claims_lapse():
    for model in (Step, Analysis):
        model.objects.exclude(claimed_until=None).update(claimed_until=timezone.now())


def state():
    analysis = Analysis.find(Scope())
    return analysis.status, analysis.run and analysis.run.overview["failures"]


def stored(run):
    results = run.results.values_list("equipment", "rank", "recommendation", "details", "case")
    studies = {(each.topic, each.equipment_id): each.findings for each in run.studies.all()}
    return run.overview, list(results), studies


def test_a_worker_is_given_the_verdict_of_the_last_run(monkeypatch):
    factories.equipment(interval_days=30)
    log_events(12)
    log_events(6, kind="fault")
    analyses.refresh_default()
    given, summarise = [], step_work.summarise_equipment
    monkeypatch.setattr(
        step_work,
        "summarise_equipment",
        lambda log, last: given.append(last) or summarise(log, last),
    )
    queue.mark_stale()

    analyses.start(Analysis.of(Scope()).pk)
    work()

    assert [(last.grounds.events, last.standing.doubts) for last in given] == [
        (18, ["costs_not_set"])
    ]


def test_shared_runs_equal_those_of_one_process(tmp_path, monkeypatch):
    monkeypatch.setattr(drafts, "ROWS_IN_A_SLICE", 500)
    depot = create_record(Depot(name="North", time_zone="Europe/Berlin"))
    tables = demo_tables(date(2024, 6, 30), depot.time_zone)
    numbers, codes = tables["vehicles"]["vehicle"][:12], tables["equipment"]["code"][:3]
    for name, table in tables.items():
        for column, kept in {"vehicle": numbers, "equipment": codes, "code": codes}.items():
            if column in table:
                table = table[table[column].isin([*kept, ""]) | table[column].isna()]
        tables[name] = table.assign(depot=depot.name) if "depot" in table else table
    import_files(write_tables(tables, tmp_path))
    create_record(Exclusion(since=date(2024, 2, 1), until=date(2024, 3, 31), reason="Strike"))
    alone = [stored(analyses.refresh_scope(Scope(), part).run) for part in Part]
    queue.mark_stale()

    assert all(analyses.start(Analysis.of(Scope(), part).pk) > 3 for part in Part)
    work()

    shared = [Analysis.find(Scope(), part) for part in Part]
    assert [each.status for each in shared] == ["current", "current"]
    assert [stored(each.run) for each in shared] == alone
    assert (len(alone[0][1]), len(alone[1][2]), Step.objects.count()) == (3, 11, 0)


def test_a_small_site_takes_one_task():
    log_events(3)

    assert (analyses.start(Analysis.of(Scope()).pk), state()) == (0, ("current", 3))


def test_nothing_shows_until_every_step_is_done(analysis):
    analyses.start(analysis.pk)
    take_steps(Step.objects.filter(done=False).count() - 1)
    assert state() == ("running", None)

    take_steps(1)
    assert state() == ("current", 8)


def test_a_step_waits_for_the_reading_that_another_worker_has(analysis):
    analyses.start(analysis.pk)
    slow = drafts.claim_step()
    work()

    assert not Step.objects.filter(stage=Stage.WORK, claims__gt=0)
    assert drafts.finish_step(slow, step_work.StepInputs(slow.draft).do(slow)) == 2


def test_a_task_delivered_twice_makes_one_run(analysis):
    analyses.start(analysis.pk)
    take_steps(2)
    analyses.start(analysis.pk)
    work()
    analyses.start(analysis.pk)
    work()

    assert (state(), Run.objects.count(), Draft.objects.count()) == (("current", 8), 1, 0)


def test_a_silent_workers_step_is_taken_over_and_its_late_answer_is_dropped(analysis):
    analyses.start(analysis.pk)
    silent = drafts.claim_step()
    work()
    let_claims_lapse()

    assert analyses.start(analysis.pk) == 1
    take_steps(1)
    drafts.finish_step(silent, b"late")
    work()
    assert state() == ("current", 8)
    assert not drafts.fail_draft(silent.draft, ValueError())


def test_a_step_that_stops_every_worker_fails_the_run(analysis):
    analyses.start(analysis.pk)
    for _ in range(step_work.MOST_CLAIMS):
        drafts.claim_step()
        let_claims_lapse()
    work()

    assert state() == ("failed", None)
    assert "lack memory" in Analysis.find(Scope()).error


def test_a_failed_step_shows_its_cause_and_keeps_the_last_run(analysis, monkeypatch, caplog):
    analyses.refresh_default()
    factories.event()
    monkeypatch.setattr(step_work, "summarise_equipment", lambda log, last: 1 / 0)
    analyses.start(analysis.pk)
    work()

    assert (state(), Step.objects.count()) == (("failed", 8), 0)
    assert "division by zero" in Analysis.find(Scope()).error
    assert f"Analysis {analysis.pk} failed at" in caplog.text


def test_later_steps_see_the_records_that_were_read(analysis):
    analyses.start(analysis.pk)
    factories.event(number="3", code="NEW")
    take_steps(Step.objects.filter(stage=Stage.READ, done=False).count())
    void_record(Event.objects.earliest("pk"))
    work()

    assert state() == ("waiting", 8)
    assert sorted(row["failures"] for row in Run.objects.get().recommendations()) == [3, 5]


def test_a_draft_never_replaces_a_newer_run(analysis):
    analyses.start(analysis.pk)
    take_steps(Step.objects.filter(done=False).count() - 1)
    last = drafts.claim_step()
    factories.event()
    analyses.refresh_default()

    assert (step_work._attempt(step_work.StepInputs(last.draft), last), state()) == (
        0,
        ("current", 9),
    )
    assert not Draft.objects.exists()


def test_an_abandoned_draft_of_older_records_is_dropped(analysis):
    analyses.start(analysis.pk)
    drafts.claim_step()
    factories.event()
    let_claims_lapse()
    analyses.start(analysis.pk)
    work()

    assert (state(), Run.objects.count()) == (("current", 9), 1)


def test_the_studies_make_way_for_the_advice(monkeypatch):
    monkeypatch.setattr(analyses, "_SECONDS_BETWEEN_REPORTS", 0)
    monkeypatch.setattr(queue, "QUIET", timedelta(0))
    log_events(2)
    analyses.refresh_default()
    studies, seen = analyses.run_studies, []

    def interrupted(*args):
        factories.event()
        found = studies(*args)
        seen.append(state())
        return found

    monkeypatch.setattr(analyses, "run_studies", interrupted)
    analyses.start(Analysis.of(Scope(), Part.STUDIES).pk)

    assert seen == [("current", 3)]


@pytest.mark.parametrize(("new_event", "readings"), [(False, 1), (True, 2)])
def test_the_studies_reuse_the_advices_records_only_if_they_are_the_same(
    analysis, monkeypatch, new_event, readings
):
    seen, watch_fleet = [], step_work.watch_fleet
    monkeypatch.setattr(
        step_work, "watch_fleet", lambda *given: seen.append(1) or watch_fleet(*given)
    )
    studies = Analysis.of(Scope(), Part.STUDIES).pk

    def start_the_studies_late():
        if Run.objects.count() == 1 and not Draft.objects.exists():
            if new_event:
                factories.event("2023-02-20 08:00")
            analyses.start(studies)

    analyses.start(analysis.pk)
    work(start_the_studies_late)

    last_day = Analysis.find(Scope(), Part.STUDIES).run.overview["until"]
    assert (len(seen), last_day) == (readings, "2023-02-20" if new_event else "2023-02-10")


def test_a_worker_that_holds_the_records_waits_for_the_last_step(analysis, monkeypatch):
    analyses.start(analysis.pk)
    take_steps(Step.objects.filter(stage=Stage.READ, done=False).count())
    theirs, built = drafts.claim_step(), []
    output = step_work.StepInputs(theirs.draft).do(theirs)
    watch_fleet = step_work.watch_fleet
    monkeypatch.setattr(
        step_work, "watch_fleet", lambda *given: built.append(1) or watch_fleet(*given)
    )
    monkeypatch.setattr(step_work, "sleep", lambda seconds: drafts.finish_step(theirs, output))

    work()

    assert (state(), built) == (("current", 8), [1])
