"""A depot's habits are named, and the fit under them finds the simulation's truth."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.histories import history_of
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.failures.running_in import after_inspection
from reliability.advice.inspections.evidence import inspection_evidence
from reliability.advice.intervals.doubts import describe, paperwork_notes
from reliability.history import tables
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, Habits, simulate_depot
from reliability.stats.delay_time import outcomes
from tests.analysis.simulated import advice, in_two_depots, is_failure, keeping, with_facts

RATE, DELAY, SUDDEN = 0.012, 25, 0.002
TRUTH = EquipmentTruth(code="A", fault_rate=RATE, mean_delay=DELAY, sudden_rate=SUDDEN)


def simulated(cycle=30, timed=False, noticed=0.0, **habits):
    plan = DepotPlan(days=730, inspection_interval=cycle, dates_only=not timed)
    types = [replace(TRUTH, code=code, noticed_share=noticed) for code in "ABCD"]
    return history_of(simulate_depot(plan, types, 1, Habits(gap_spread=0.15, **habits)))


def read(history):
    fleet = watch_fleet(history, Scope())
    log = EquipmentLog(fleet, history.equipment[0])
    notes = paperwork_notes(fleet)
    json.dumps(notes, allow_nan=False)
    assert all(len(n["labels"]) == len(n["observed"]) == len(n["expected"]) > 1 for n in notes)
    return log, inspection_evidence(log), [note["code"] for note in notes]


def prevented(models):
    """Failures a day that inspecting every 15 days saves over every 60."""
    return float(np.diff(outcomes(models, [15, 60]).failures).mean())


def truly_prevented():
    found = [RATE * DELAY * -np.expm1(-days / DELAY) / days for days in (15, 60)]
    return found[0] - found[1]


@pytest.mark.parametrize(
    ("habits", "codes"),
    [
        ({}, []),
        ({"late_findings": 0.5}, ["findings_dated_late"]),
        ({"late_findings": 0.8, "late_weekday": 1}, ["findings_on_one_weekday"]),
        ({"late_findings": 0.8, "late_weekday": 1, "cycle": 14}, ["findings_on_one_weekday"]),
        ({"late_inspections": 0.7}, ["findings_dated_early"]),
        ({"at_breakdown": 1}, ["services_at_breakdowns"]),
        ({"at_breakdown": 1, "timed": True}, ["services_at_breakdowns"]),
        ({"unlogged_visits": 0.3}, ["visits_not_logged"]),
        ({"minor_ratio": 3, "minor_delay": 3}, []),
        ({"use_spread": 0.5}, []),
    ],
    ids=str,
)
def test_a_mendable_habit_is_named_and_does_not_move_the_fit(habits, codes):
    _, evidence, seen = read(simulated(**habits))

    assert (seen, evidence.doubts, evidence.readings) == (codes, [], {})
    assert prevented(evidence.fit.models) == pytest.approx(truly_prevented(), rel=0.25)
    assert after_inspection(evidence, 0.9)[0] is None


def at_month_end(history):
    return replace(history, events=replace(history.events, time=history.events.time // 30 * 30))


@pytest.mark.parametrize(
    ("make", "code", "remedy"),
    [
        (lambda: simulated(noticed=0.3, unlogged_findings=1), "findings_not_logged", "Log every"),
        (lambda: simulated(cycle=7, at_breakdown=1), "services_at_breakdowns", "time of day"),
        (lambda: at_month_end(simulated()), "dated_in_batches", "day that it happened"),
    ],
)
def test_a_habit_that_cannot_be_mended_is_a_doubt_with_its_remedy(make, code, remedy):
    log, evidence, seen = read(make())

    assert seen == evidence.doubts == [code]
    assert remedy in describe(code, log)["message"]


def with_events(history, **columns):
    return replace(history, events=replace(history.events, **columns))


def by_chance(history, chance):
    return np.random.default_rng(1).random(len(history.events)) < chance


def fading(history, rows):
    return keeping(history, ~(rows & by_chance(history, history.events.time / 730)))


def without_empty_visits(history):
    faults, visits = history.events.take(~is_failure(history)), history.inspections
    found, visited = (log.vehicle * 1000 + log.time // 1 for log in (faults, visits))
    return keeping(history, inspections=np.isin(visited, found))


def visits_dated_as_planned(history):
    visits = history.inspections
    sooner = (visits.vehicle + visits.time // 1) % 14
    return replace(history, inspections=replace(visits, time=visits.time - sooner))


def unnamed(history, rows):
    whole = replace(history.equipment[0], id=4, code="ALL", is_whole_vehicle=True)
    equipment = np.where(rows & by_chance(history, 0.5), whole.id, history.events.equipment)
    return replace(with_events(history, equipment=equipment), equipment=(*history.equipment, whole))


def findings_as_failures(history):
    kind = np.where(by_chance(history, 0.6), tables.FAILURE, history.events.kind)
    return with_events(history, kind=kind)


def priced(history, inspection_cost):
    costs = {"inspection_cost": inspection_cost, "fault_cost": 1, "failure_cost": 10}
    return advice(with_facts(history, max_interval_days=240, **costs))


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (without_empty_visits, "empty_visits_not_logged"),
        (lambda log: fading(log, ~is_failure(log)), "findings_logged_unevenly"),
        (lambda log: fading(log, True), "failures_fell"),
        (visits_dated_as_planned, "visits_dated_as_planned"),
        (lambda log: unnamed(log, ~is_failure(log)), "records_without_equipment"),
        (lambda log: unnamed(log, is_failure(log)), "records_without_equipment"),
        (findings_as_failures, "failures_on_visit_days"),
    ],
)
def test_a_habit_that_hides_what_inspections_prevent_bars_a_longer_interval(spoil, code):
    history = spoil(simulated())
    row = priced(history, inspection_cost=5)

    assert code in read(history)[2]
    assert (row["recommended_interval_days"], row["clear_change"]) == (30, False)
    assert [doubt["code"] for doubt in row["doubts"]] == [code]


def test_only_the_habit_bars_it_and_a_shorter_interval_is_still_advised():
    history = simulated()
    assert priced(history, inspection_cost=5)["recommended_interval_days"] == 60

    row = priced(unnamed(history, ~is_failure(history)), inspection_cost=0.01)
    assert row["clear_change"]
    assert row["recommended_interval_days"] < 30


def test_a_strong_season_is_not_a_fall_in_failures():
    types = [replace(TRUTH, code=c, seasonal_amplitude=0.8, seasonal_peak_day=90) for c in "ABCD"]
    assert read(history_of(simulate_depot(DepotPlan(days=730), types, 1)))[2] == []


def test_one_order_for_all_of_a_visits_findings_is_not_a_lack_of_empty_visits():
    history = simulated()
    events = history.events
    visit = np.where(
        is_failure(history), -np.arange(len(events)), events.vehicle * 1000 + events.time
    )
    assert read(keeping(history, np.sort(np.unique(visit, return_index=True)[1])))[2] == []


def test_one_type_whose_findings_go_unlogged_is_doubted_alone():
    history = simulated()
    lost = ~is_failure(history) & (history.events.equipment == 0)
    _, evidence, seen = read(keeping(history, ~lost))
    assert (seen, evidence.doubts) == ([], ["findings_not_logged"])


def test_findings_spread_over_a_whole_weekly_cycle_give_both_readings():
    _, evidence, _ = read(simulated(cycle=7, late_findings=0.5, late_days=14))
    rival = evidence.readings["faults_without_place"]
    assert prevented(rival) == pytest.approx(truly_prevented(), rel=0.3)


def test_each_depot_has_its_own_habits():
    history = in_two_depots(simulated())
    events = history.events
    late = ~is_failure(history) & (events.vehicle % 2 == 1)
    log, evidence, _ = read(replace(history, events=replace(events, time=events.time + 3 * late)))

    notes = [(note["depot"], note["code"]) for note in paperwork_notes(log.fleet)]
    assert notes == [("North", "findings_dated_late")]
    assert prevented(evidence.fit.models) == pytest.approx(truly_prevented(), rel=0.25)


def test_a_recorded_place_wins_over_the_habit():
    history = simulated(late_findings=0.5)
    events = history.events
    placed = ~is_failure(history) & (events.equipment == 0)
    found_at = np.where(placed, tables.ELSEWHERE, events.found_at)
    _, evidence, seen = read(replace(history, events=replace(events, found_at=found_at)))
    assert (seen, evidence.counts.found.sum()) == (["findings_dated_late"], 0)


def test_a_fit_that_misses_the_failures_is_a_doubt():
    """Failures are far more common after the last recorded inspection than the fit has seen."""
    history = simulated(cycle=7)
    _, evidence, _ = read(history)
    assert evidence.doubts == []

    late = history.events.time > 240
    thinned = ~is_failure(history) | late | (np.arange(len(late)) % 5 == 0)
    _, evidence, _ = read(keeping(history, thinned, history.inspections.time < 240))
    assert evidence.doubts == ["fit_misses_failures"]
