"""Logs in which nothing differs in truth, or too little is known, must yield no firm finding."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.failures.before_after import compare_changes
from reliability.history import tables
from reliability.scope import Scope
from reliability.studies.run import combine_studies, study
from tests.analysis.simulated import DOORS, history, in_two_depots, is_failure, keeping, with_facts

SUDDEN = replace(DOORS, fault_rate=0, sudden_rate=0.012)


def studied(log, topic, equipment_id=None):
    return study(log, watch_fleet(log, Scope()), topic, equipment_id)


def verdict_on_a_change(log, day):
    log = with_facts(log, interval_steps=(tables.IntervalStep(1, day, 7, 14),))
    [change] = compare_changes(EquipmentLog(watch_fleet(log, Scope()), log.equipment[0]))
    return change["verdict"]


@pytest.fixture(scope="module")
def three_years():
    return history(SUDDEN, days=1095)


def test_years_of_inspections_with_no_failure_log_are_no_time_without_failures(three_years):
    log = keeping(three_years, three_years.events.time > 730)

    rate = studied(log, "readiness")["systems"][0]["failure_rate"]
    assert rate["lower"] < 0.012 * 365.25 < rate["upper"]
    assert "getting worse or better" in studied(log, "repairs", 0)["conclusion"]
    assert verdict_on_a_change(log, 600) == "too_early"
    assert combine_studies(watch_fleet(log, Scope()), {}).overview["notices"]
    assert not combine_studies(watch_fleet(three_years, Scope()), {}).overview["notices"]


def test_a_depot_that_began_its_failure_log_later_is_no_better(three_years):
    events = three_years.events
    log = in_two_depots(keeping(three_years, (events.vehicle % 2 == 0) | (events.time > 730)))

    assert "analysed together" in studied(log, "comparisons")["conclusion"]


def test_small_depots_are_not_called_alike_when_one_fails_twice_as_often():
    said = []
    for seed in range(10):
        log = history(replace(SUDDEN, sudden_rate=0.004), seed, vehicles=20)
        half = np.random.default_rng(seed).random(len(log.events)) < 0.5
        log = in_two_depots(keeping(log, half | (log.events.vehicle % 2 == 0)))
        said.append(studied(log, "comparisons")["conclusion"])

    assert not any("analysed together" in each for each in said)
    assert any("too few to rule out" in each for each in said)


def test_a_season_seldom_passes_for_the_effect_of_a_change_and_a_halved_rate_still_shows():
    seasonal, halved = Counter(), Counter()
    for seed in range(20):
        log = history(replace(SUDDEN, seasonal_amplitude=0.3), seed, days=730)
        seasonal[verdict_on_a_change(log, 660)] += 1
        half = np.random.default_rng(seed).random(len(log.events)) < 0.5
        halved[verdict_on_a_change(keeping(log, half | (log.events.time < 365)), 365)] += 1

    # Limits at 90% allow 2 in 20, and chance gives up to 4.
    assert seasonal["unclear"] >= 16
    assert halved["lower"] >= 18


def test_a_log_of_faults_alone_does_not_meet_the_vehicles_target():
    log = history()
    found = studied(keeping(log, ~is_failure(log)), "readiness")

    assert found["systems"][0]["verdict"] == "unclear"
    assert found["target_conclusion"].startswith("No line failure is recorded.")
