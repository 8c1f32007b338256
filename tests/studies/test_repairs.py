import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.repaired_units import repaired_units
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history import tables
from reliability.scope import Scope
from reliability.stats.recurrence import histories
from reliability.studies.repairs.study import study_repairs
from reliability.studies.repairs.trend import later_to_earlier
from tests.analysis import simulated

VEHICLES, DAYS = 60, 1096
FLEET = simulated.history(vehicles=VEHICLES, days=DAYS)


def studied(vehicle, time, kind=tables.FAILURE, new=True, km_per_day=200.0, **scope):
    zeros = np.zeros(len(time), np.int64)
    times = np.asarray(time, float)
    events = tables.Events(
        np.asarray(vehicle, np.int64), times, zeros == 0, zeros, zeros + kind, zeros, times * np.nan
    )
    vehicles = replace(
        FLEET.vehicles, joined_new=np.full(VEHICLES, new), km_per_day=np.full(VEHICLES, km_per_day)
    )
    history = replace(FLEET, vehicles=vehicles, events=events)
    found = study_repairs(EquipmentLog(watch_fleet(history, Scope(**scope)), history.equipment[0]))
    return json.loads(json.dumps(found, allow_nan=False))


def failures(seed=1, days=DAYS, **truth):
    rng = np.random.default_rng(seed)
    vehicle, time, failed = repaired_units(rng, np.full(VEHICLES, float(days)), **truth)
    return vehicle[failed], time[failed]


@pytest.mark.parametrize(
    ("recovery", "verdict"), [(1, "as_new"), (0.5, "partly"), (0, "as_before")]
)
def test_it_tells_how_far_repairs_restore_unequal_vehicles(recovery, verdict):
    truth = {"shape": 3, "scale": 350, "recovery": recovery, "kind": 2, "spread": 0.7}
    fleets = [studied(*failures(seed, **truth)) for seed in range(3)]
    assert {found["days"]["recovery"]["verdict"] for found in fleets} == {verdict}
    factors = [found["days"]["recovery"]["factor"]["value"] for found in fleets]
    assert np.mean(factors) == pytest.approx(recovery, abs=0.1)
    found = fleets[0]
    days, km = (found[unit]["recovery"]["kijima_2"] for unit in ("days", "km"))
    assert km["scale"] == pytest.approx(200 * days["scale"], rel=0.01)


@pytest.mark.parametrize(
    ("shape", "scale", "place"),
    [(0.6, 50, "early_failures"), (1, 150, "useful_life"), (1.8, 400, "wear_out")],
)
def test_the_place_on_the_bathtub_curve(shape, scale, place):
    found = studied(*failures(shape=shape, scale=scale))["days"]
    assert found["bathtub"] == place
    assert found["power_law"]["shape"] == pytest.approx(shape, rel=0.1)


def test_wear_after_early_failures_is_wear_out():
    both = failures(shape=0.5, scale=60), failures(seed=2, shape=5, scale=900)
    assert studied(*np.concatenate(both, axis=1))["days"]["bathtub"] == "wear_out"


def test_unequal_vehicles_running_in_and_seasons_pass_for_neither_a_trend_nor_poor_repairs():
    alarms = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        vehicle, time = failures(seed, shape=1, scale=40, spread=1)
        kept = rng.random(len(time)) < 0.6 - 0.4 * np.sin(2 * np.pi * time / 365.25)
        vehicle, time = vehicle[kept], time[kept]
        again = (rng.random(len(time)) < 0.3) & (time < DAYS - 3)
        time = np.append(time, time[again] + rng.uniform(0, 3, again.sum()))
        found = studied(np.append(vehicle, vehicle[again]), time, km_per_day=np.nan)["days"]
        alarms += found["bathtub"] != "useful_life" or found["recovery"]["factor"] is not None
    assert alarms <= 2


def test_the_limits_of_the_later_half_over_the_earlier_cover():
    held = []
    for seed in range(100):
        vehicle, time = failures(seed, shape=1, scale=300, spread=1)
        units = histories(
            [*vehicle, *range(VEHICLES)],
            [*time, *[DAYS] * VEHICLES],
            [1] * len(time) + [0] * VEHICLES,
        )
        ratio = later_to_earlier(units, 0.9)
        held.append(ratio["lower"] <= 1 <= ratio["upper"])
    assert np.mean(held) >= 0.84


def test_a_rise_within_one_year_may_be_the_season():
    found = studied(*failures(days=365, shape=2, scale=150), until=date(1970, 12, 31))
    assert found["days"]["trend"]["direction"] == "rising"
    assert found["days"]["bathtub"] is None
    assert "season" in found["conclusion"]


def test_a_planned_replacement_resets_the_age():
    first, second = (failures(seed, days=548, shape=3, scale=300) for seed in (1, 2))
    vehicle = np.concatenate([first[0], second[0], np.arange(VEHICLES)])
    time = np.concatenate([first[1], second[1] + 548, np.full(VEHICLES, 548)])
    kind = np.where(time == 548, tables.REPLACEMENT, tables.FAILURE)
    found = studied(vehicle, time, kind)["days"]
    assert found["parts"] == 2 * VEHICLES
    assert found["power_law"] == pytest.approx({"shape": 3, "scale": 300}, rel=0.1)
    old = studied(vehicle, time, kind, new=False)["days"]
    assert (old["ages_known"], old["failures_left_out"]) == (True, len(first[0]))


def test_a_later_period_keeps_the_ages():
    vehicle, time = failures(shape=2, scale=300)
    found = studied(vehicle, time, since=date(1971, 1, 1))["days"]
    assert found["failures"] == (time >= 365).sum()
    assert found["mcf"][0]["time"] >= 365
    assert found["power_law"] == pytest.approx({"shape": 2, "scale": 300}, rel=0.15)


@pytest.mark.parametrize(("recovery", "verdict"), [(1, "as_new"), (0, "needs_ages")])
def test_without_ages_only_good_repairs_can_be_told(recovery, verdict):
    vehicle, time = failures(days=DAYS + 300, shape=3, scale=350, recovery=recovery)
    found = studied(vehicle[time > 300], time[time > 300] - 300, new=False)["days"]
    assert (found["ages_known"], found["recovery"]["verdict"]) == (False, verdict)


@pytest.mark.parametrize("times", [[0], [40, 40], [0, 0, 0, 5]])
def test_a_few_untidy_failures_all_count_and_conclude_nothing(times):
    found = studied([3] * len(times), times, km_per_day=np.nan)
    assert found["days"]["mcf"][-1]["value"] == pytest.approx(len(times) / VEHICLES)
    assert found["conclusion"].count("Not enough data") == 2
    assert found["km"] is None


def test_no_failures():
    assert studied([], [])["days"] is None
