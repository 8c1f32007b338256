import re
from datetime import date

import pytest

from fleet.importing import import_files
from fleet.jobs import lifecycle
from fleet.models import Depot, Event, Exclusion
from fleet.records.writing import create_record, void_record
from reliability.jobs import analyses, requests, steps
from reliability.models import Analysis, Part, Run, SplitRun, Stage, Step
from reliability.scope import Scope
from reliability.simulation.files import write_tables
from reliability.simulation.trolleybus import demo_tables
from tests import factories
from tests.analysis.running import log_events
from tests.fixtures import jobs

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(analyses, "MOST_RECORDS_FOR_ONE_TASK", 3)
    monkeypatch.setattr(steps, "ROWS_IN_A_SLICE", 4)
    steps._memory.forget()


@pytest.fixture
def analysis():
    log_events(5)
    log_events(3, number="2", code="DOOR")
    return requests.request_analysis(Scope())


def start(part=Part.ADVICE):
    """Gives the number of steps."""
    lifecycle.run_now(
        analyses.ADVICE if part == Part.ADVICE else analyses.STUDIES, Analysis.of(Scope(), part).pk
    )
    return Step.objects.filter(run__analysis__part=part).count()


def work():
    jobs.work(steps.STEP)


def do(step):
    steps.finish(step, steps.StepInputs(step.run).do(step))


def take_steps(count):
    """Each as by another worker."""
    for _ in range(count):
        do(jobs.lease_next(steps.STEP))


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
    given, summarise = [], steps.summarise_equipment
    monkeypatch.setattr(
        steps,
        "summarise_equipment",
        lambda log, last: given.append(last) or summarise(log, last),
    )
    requests.mark_stale()

    start()
    work()

    assert [(last.grounds.events, last.standing.doubts) for last in given] == [
        (18, ["costs_not_set"])
    ]


@pytest.mark.slow
def test_shared_runs_equal_those_of_one_process(tmp_path, monkeypatch):
    monkeypatch.setattr(steps, "ROWS_IN_A_SLICE", 500)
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
    Run.objects.all().delete()  # Or the second run would start from the first one's verdicts.

    assert all(start(part) > 3 for part in Part)
    work()

    shared = [Analysis.find(Scope(), part) for part in Part]
    assert [each.status for each in shared] == ["current", "current"]
    assert [stored(each.run) for each in shared] == alone
    assert (len(alone[0][1]), len(alone[1][2]), Step.objects.count()) == (3, 11, 0)


def test_a_small_site_takes_one_task():
    log_events(3)

    assert (start(), state()) == (0, ("current", 3))


def test_nothing_shows_until_every_step_is_done(analysis):
    start()
    take_steps(Step.objects.filter(done=False).count() - 1)
    assert state() == ("running", None)

    take_steps(1)
    assert state() == ("current", 8)


def test_a_step_waits_for_the_reading_that_another_worker_has(analysis):
    start()
    slow = jobs.lease_next(steps.STEP)
    work()

    assert not Step.objects.filter(stage=Stage.WORK, done=True)
    do(slow)
    assert steps.STEP.waiting().count() == 2


def test_a_task_delivered_twice_makes_one_run(analysis):
    start()
    take_steps(2)
    start()
    work()
    start()
    work()

    assert (state(), Run.objects.count(), SplitRun.objects.count()) == (("current", 8), 1, 0)


def test_a_silent_workers_step_is_taken_over_and_its_late_answer_is_dropped(analysis):
    start()
    silent = jobs.lease_next(steps.STEP)
    work()
    jobs.let_leases_run_out(Step)

    take_steps(1)
    steps.finish(silent, b"late")
    work()
    steps.STEP.fail(silent, "late")
    assert (state(), Analysis.find(Scope()).error) == (("current", 8), "")


def test_a_step_that_stops_every_worker_fails_the_run(analysis):
    start()
    for _ in range(lifecycle.MOST_ATTEMPTS):
        jobs.lease_next(steps.STEP)
        jobs.let_leases_run_out(Step)
    work()

    assert state() == ("failed", None)
    assert "lack memory" in Analysis.find(Scope()).error


def test_a_failed_step_shows_its_cause_and_keeps_the_last_run(analysis, monkeypatch, caplog):
    analyses.refresh_default()
    factories.event()
    monkeypatch.setattr(steps, "summarise_equipment", lambda log, last: 1 / 0)
    start()
    work()

    assert (state(), Step.objects.count()) == (("failed", 8), 0)
    assert "division by zero" in Analysis.find(Scope()).error
    assert re.search(r"Analysis step \d+ failed", caplog.text)


def test_later_steps_see_the_records_that_were_read(analysis):
    start()
    factories.event(number="3", code="NEW")
    take_steps(Step.objects.filter(stage=Stage.READ, done=False).count())
    void_record(Event.objects.earliest("pk"))
    work()

    assert state() == ("waiting", 8)
    assert sorted(row["failures"] for row in Run.objects.get().recommendations()) == [3, 5]


def test_a_split_run_never_replaces_a_newer_run(analysis):
    start()
    take_steps(Step.objects.filter(done=False).count() - 1)
    last = jobs.lease_next(steps.STEP)
    factories.event()
    analyses.refresh_default()

    steps.STEP.work(last)
    assert (state(), SplitRun.objects.count()) == (("current", 9), 0)


def test_the_advice_does_not_wait_for_the_studies_steps(analysis):
    start(Part.STUDIES)
    take_steps(start() - 1)

    assert (state(), Analysis.find(Scope(), Part.STUDIES).status) == (("current", 8), "running")


@pytest.mark.parametrize(("new_event", "readings"), [(False, 1), (True, 2)])
def test_the_studies_reuse_the_advices_records_only_if_they_are_the_same(
    analysis, monkeypatch, new_event, readings
):
    seen, watch_fleet = [], steps.watch_fleet
    monkeypatch.setattr(steps, "watch_fleet", lambda *given: seen.append(1) or watch_fleet(*given))
    start()
    work()
    if new_event:
        factories.event("2023-02-20 08:00")
    start(Part.STUDIES)
    work()

    last_day = Analysis.find(Scope(), Part.STUDIES).run.overview["until"]
    assert (len(seen), last_day) == (readings, "2023-02-20" if new_event else "2023-02-10")
