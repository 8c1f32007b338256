"""Running-in, the season, the forecast and the watch list, on depots whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

from reliability.advice.summary import analyse
from reliability.scope import Scope
from reliability.simulation import expected_cycle
from tests.analysis.simulated import DOORS, advice, analysed, history, is_failure, joined, keeping


def failures_only(truth, **plan):
    log = history(truth, **plan)
    return keeping(log, is_failure(log))


@pytest.mark.parametrize("dates_only", [False, True])
def test_running_in_after_a_repair_is_measured(dates_only):
    truth = replace(DOORS, repair_ratio=15, repair_running_in=3)
    found = advice(failures_only(truth, days=1095, dates_only=dates_only))

    assert found["running_in_days"]["value"] == pytest.approx(3, rel=0.25)
    assert "Look without adjusting" in found["reason"]


def test_running_in_after_an_inspection_is_measured():
    found = advice(history(replace(DOORS, induced=0.04, running_in=2)))[
        "running_in_after_inspection"
    ]
    cycle = expected_cycle(replace(DOORS, induced=0.04), 7)

    assert found["days"]["lower"] < 2 < found["days"]["upper"]
    assert found["share_of_failures"]["value"] == pytest.approx(0.04 / cycle.failures, rel=0.25)


def test_unequal_vehicles_and_rows_entered_twice_are_not_running_in():
    log = failures_only(replace(DOORS, vehicle_spread=1), days=1095, dates_only=True)
    assert advice(replace(log, events=joined(log.events, log.events)))["running_in_days"] is None


def test_a_season_is_found_and_shortens_the_interval_at_its_peak():
    truth = replace(DOORS, seasonal_amplitude=0.6, seasonal_peak_day=15)
    season = analysed(history(truth, days=1095)).details["season"]
    january, july = (season["months"][at]["optimal_interval_days"]["value"] for at in (0, 6))

    assert season["matters"]
    assert january < july


def test_events_that_are_logged_for_less_time_than_inspections_are_no_season():
    log = history(days=1095)
    assert analysed(keeping(log, log.events.time > 900)).details["season"]["matters"] is None


def test_the_forecast_is_for_the_vehicles_that_remain():
    log = history(days=730)
    retired = np.where(log.vehicles.id < 50, 500.0, np.nan)
    found = advice(replace(log, vehicles=replace(log.vehicles, retired=retired)))["forecast"]

    assert found["quarter"] == "1972-Q1"
    expected = expected_cycle(DOORS, 7).failures * 13 * 50
    assert found["failures"]["value"] == pytest.approx(expected, rel=0.15)


def test_a_vehicle_with_the_failures_of_four_is_the_only_one_listed():
    log = failures_only(DOORS, days=1095)
    events = replace(log.events, vehicle=np.maximum(log.events.vehicle, 3))
    listed = analysed(replace(log, events=events)).details["watch_list"]
    assert [vehicle["id"] for vehicle in listed] == [3]


def test_repeats_during_a_long_running_in_do_not_put_equal_vehicles_on_the_watch_list():
    truth = replace(
        DOORS, fault_rate=0.002, sudden_rate=0.001, repair_ratio=40, repair_running_in=14
    )
    summaries = [
        analyse(failures_only(truth, seed=seed, days=800, vehicles=50), Scope())
        for seed in range(20)
    ]
    # One list in 20 may be chance.
    assert sum(bool(s.equipment[0].details["watch_list"]) for s in summaries) <= 2
    assert sum(bool(s.overview["watch_list"]) for s in summaries) <= 2
