from datetime import timedelta

import pytest
from django.utils import timezone

from fleet.models import Depot
from fleet.records.writing import correct_record, create_record, void_record
from reliability.jobs import analyses, requests
from reliability.models import Analysis, Part, Run
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import log_events
from tests.fixtures import jobs

pytestmark = pytest.mark.django_db


@pytest.fixture
def wait(monkeypatch):
    """Stops the clock, and moves it on when called."""
    now = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: now[0])
    return lambda seconds: now.insert(0, now[0] + timedelta(seconds=seconds))


def default():
    return Analysis.find(Scope())


def failures():
    return default().last_good_run.recommendations()[0]["failures"]


def work(part=Part.ADVICE):
    return jobs.work(analyses.ADVICE if part == Part.ADVICE else analyses.STUDIES)


def test_a_burst_of_changes_makes_one_run(wait):
    for day in range(10, 20):
        factories.event(f"2023-01-{day}")
        wait(0.2)
        assert work() == 0
    wait(1)

    assert (work(), work(), Run.objects.count(), failures()) == (1, 0, 1, 10)


def test_the_studies_follow_the_advice_after_a_longer_pause(wait):
    factories.event()
    wait(1)
    assert (work(), work(Part.STUDIES)) == (1, 1)

    factories.event("2024-03-02")
    wait(1)
    assert (work(), work(Part.STUDIES)) == (1, 0)
    wait(4)
    assert work(Part.STUDIES) == 1
    assert Analysis.find(Scope(), Part.STUDIES).last_good_run.overview["until"] == "2024-03-02"


def test_changes_that_never_pause_still_get_a_run(wait):
    factories.event()
    runs = 0
    for _ in range(160):
        requests.mark_stale()
        wait(0.2)
        runs += work()

    assert runs == 1


@pytest.mark.parametrize("change", ["correct", "void", "interval"])
def test_every_kind_of_change_makes_the_results_stale(change):
    event = factories.event()
    assert analyses.refresh_default().status == "current"

    if change == "void":
        void_record(event)
    elif change == "correct":
        event.kind = "fault"
        correct_record(event)
    else:
        event.equipment.interval_days = 7
        correct_record(event.equipment)

    assert default().status == "waiting"


def test_a_change_at_one_depot_leaves_anothers_analysis_alone():
    factories.event()
    south = create_record(Depot(name="South"))
    own, other = (
        analyses.refresh_scope(Scope(depot_id=d.pk)).scope for d in (Depot.default(), south)
    )

    factories.event()

    assert (Analysis.find(own).is_stale, Analysis.find(other).is_stale) == (True, False)


def test_a_failed_run_keeps_its_cause_and_the_last_good_results(wait, monkeypatch):
    factories.event()
    analyses.refresh_default()
    factories.event()
    wait(1)
    with monkeypatch.context() as broken:
        broken.setattr(analyses, "analyse", lambda *args: 1 / 0)
        work()

    assert (default().status, failures()) == ("failed", 1)
    assert "division by zero" in default().error
    assert work() == 0
    requests.request_analysis(Scope())
    assert (work(), default().status, default().error, failures()) == (1, "current", "", 2)


def test_a_change_during_a_run_gets_a_run_of_its_own(wait, monkeypatch):
    factories.event()
    analyse = analyses.analyse

    def interrupted(*args):
        factories.event()
        return analyse(*args)

    with monkeypatch.context() as busy:
        busy.setattr(analyses, "analyse", interrupted)
        analyses.refresh_default()

    assert (default().is_stale, failures()) == (True, 1)
    wait(1)
    assert (work(), failures()) == (1, 2)


def test_an_older_run_never_replaces_a_newer_one(monkeypatch):
    factories.event()
    analyse = analyses.analyse

    def overtaken(*args):
        monkeypatch.setattr(analyses, "analyse", analyse)
        factories.event()
        analyses.refresh_default()
        return analyse(*args)

    monkeypatch.setattr(analyses, "analyse", overtaken)
    analyses.refresh_default()

    assert (default().status, failures()) == ("current", 2)


def test_results_of_another_format_are_worked_out_again(wait):
    factories.event()
    analyses.refresh_default()
    Run.objects.update(result_format=0)
    wait(1)

    assert default().last_good_run is None
    assert (work(), failures()) == (1, 1)


def test_old_runs_and_forgotten_scopes_are_pruned():
    for _ in range(4):
        factories.event()
        analyses.refresh_default()
    for level in range(60, 80):
        requests.request_analysis(Scope(confidence=level / 100))

    assert (Run.objects.count(), failures()) == (2, 4)
    assert Analysis.objects.filter(part="advice").count() == requests.MOST_CHOSEN_SCOPES + 1
    assert Analysis.find(Scope(confidence=0.79))


def test_reading_the_history_takes_the_same_queries_for_any_log(django_assert_num_queries):
    for number in range(5):
        log_events(3, number=str(number), code=f"E{number}")

    with django_assert_num_queries(14):
        assert len(analyses.read_history().events) == 15


def test_the_scope_of_a_whole_depot_is_never_pruned():
    depots = [
        create_record(Depot(name=f"Depot {n}")) for n in range(requests.MOST_CHOSEN_SCOPES + 2)
    ]
    for depot in depots:
        requests.request_analysis(Scope(depot_id=depot.pk))
        requests.request_analysis(Scope(depot_id=depot.pk, confidence=0.8))

    assert all(Analysis.find(Scope(depot_id=d.pk), part) for d in depots for part in Part)
    assert not Analysis.find(Scope(depot_id=depots[0].pk, confidence=0.8))


def test_one_accounts_choices_never_push_out_anothers():
    shared = Scope(confidence=0.5)
    for scope in (shared, Scope(confidence=0.55)):
        requests.request_analysis(scope, "planner")
    for level in range(50, 90, 2):
        requests.request_analysis(Scope(confidence=level / 100), "limited")

    assert list(Analysis.find(shared).askers) == ["planner"]
    assert Analysis.find(Scope(confidence=0.55))
    assert not Analysis.find(Scope(confidence=0.52))


@pytest.mark.django_db
def test_the_log_names_the_analysis_that_failed(monkeypatch, caplog):
    monkeypatch.setattr(analyses, "analyse", lambda *given: 1 / 0)
    analysis = analyses.refresh_default()

    assert f"Analysis {analysis.pk} failed" in caplog.text
    assert "ZeroDivisionError" in caplog.text
