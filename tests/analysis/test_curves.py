"""P(t) and λ(t) on each clock, against simulated truth, and what their captions say."""

from dataclasses import replace

import numpy as np
import pytest

from reliability.advice.explaining.curve_captions import hazard_caption, survival_caption
from reliability.advice.explaining.curve_reading import read_curves
from reliability.advice.failures import clocks
from reliability.simulation import EquipmentTruth
from tests import factories
from tests.analysis.running import log_events, result
from tests.analysis.simulated import DOORS, analysed, history, without_inspections

AT_RANDOM = EquipmentTruth(code="FAN", fault_rate=0, mean_delay=1, sudden_rate=0.02)
# Limits this wide hold the truth at every point that a test reads.
SURE = 0.999


def read(found, start="repair", unit="days"):
    return read_curves(found.recommendation, found.details, start, unit)


def holds(limits, truth):
    return limits["lower"] <= truth <= limits["upper"]


def failures_by(days):
    """Expected since an inspection that finds every fault: the delay-time model's integral."""
    surfaced = days - DOORS.mean_delay * (1 - np.exp(-days / DOORS.mean_delay))
    return DOORS.sudden_rate * days + DOORS.fault_rate * surfaced


@pytest.mark.parametrize(
    ("unit", "day", "per", "plan", "most_cycles"),
    [
        ("days", 1, 365.25, {}, 60_000),
        ("km", 180, 1000, {}, 60_000),
        ("days", 1, 365.25, {"dates_only": True, "inspection_hour": 0}, 60_000),
        ("days", 1, 365.25, {}, 1000),
    ],
)
def test_the_curves_from_an_inspection_hold_the_truth(
    monkeypatch, unit, day, per, plan, most_cycles
):
    monkeypatch.setattr(clocks, "_MOST_CYCLES", most_cycles)
    found = analysed(history(days=730, inspection_interval=21, **plan), confidence=SURE)
    reading = read(found, "inspection", unit)

    assert reading.clock["runs"] == pytest.approx(3500 if most_cycles > 3500 else 875, rel=0.05)
    for days in (5, 10, 20):
        assert holds(reading.survival_at(days * day), np.exp(-failures_by(days)))
    assert min(reading.clock["failures"]) >= 8
    for step in reading.steps:
        expected = failures_by(step.end / day) - failures_by(step.start / day)
        assert holds(step.rate, per * expected / (step.end - step.start))
    if most_cycles > 3500:
        assert hazard_caption(reading).startswith("It rises from")


@pytest.fixture(scope="module")
def at_random():
    return analysed(without_inspections(history(AT_RANDOM, days=730)), confidence=SURE)


def test_failures_at_random_give_the_exponential_law_and_no_trend(at_random):
    reading, sketch = read(at_random), at_random.sketch

    assert [each["start"] for each in at_random.details["clocks"]] == ["repair", "repair"]
    assert holds(reading.survival_at(30), np.exp(-0.6))
    assert "no clear rise or fall" in hazard_caption(reading)
    assert read(at_random, "inspection").is_empty
    assert not sketch["is_steady"]
    survival, hazard = sketch["survival"], sketch["hazard"]
    truth = np.exp(-0.02 * np.array(sketch["days"]))
    assert ((survival["lower"] <= truth) & (truth <= survival["upper"])).all()
    assert max(hazard["lower"]) <= 0.02 * 365.25 <= min(hazard["upper"])


def test_repairs_that_do_not_hold_are_named():
    truth = replace(AT_RANDOM, repair_ratio=10, repair_running_in=2)
    found = analysed(without_inspections(history(truth)))

    assert hazard_caption(read(found)).startswith("It starts high")


def test_running_in_and_then_new_faults_are_both_named():
    found = analysed(history(replace(DOORS, induced=0.08, running_in=2), inspection_interval=21))

    said = hazard_caption(read(found, "inspection"))

    assert said.startswith("It starts high")
    assert "It rises from" in said


def test_a_dip_is_named_though_the_two_halves_are_alike(at_random):
    reading = replace(read(at_random), confidence=0.9)
    steps = {"edges": [0, 1, 2, 3, 4], "failures": [60, 30, 30, 60], "at_risk": [3652.5] * 4}

    assert hazard_caption(replace(reading, clock=reading.clock | steps)) == (
        "It starts at 6.0 failures per vehicle-year, dips to 3.0, and climbs to 6.0 after 3 days."
    )


def test_a_long_fall_is_told_by_rates_that_the_chart_shows(at_random):
    reading = replace(read(at_random), confidence=0.9)
    steps = {"edges": [0, 1, 2, 3, 4], "failures": [800] * 4}
    steps["at_risk"] = [365.25 * 800 / rate for rate in (8, 7, 5, 4)]

    assert hazard_caption(replace(reading, clock=reading.clock | steps)).startswith(
        "It falls from 8.0 failures per vehicle-year at first to 4.0 after 3 days."
    )


def test_km_are_each_vehicles_own_and_not_the_fleets_average(db):
    for number, pace in (("1", 100), ("2", 300)):
        factories.vehicle(number, km_per_day=pace)
        log_events(5, every=10, number=number)

    reading = read(result(), unit="km")

    # Of eight runs, four end at 1,000 km and four at 3,000. The average pace would give 2,000.
    assert [reading.survival_at(km)["value"] for km in (999, 1000, 2999)] == [1, 0.5, 0.5]


def test_no_failure_yet_among_few_repairs_is_no_certainty(db):
    log_events(7, every=40)

    # No failure in 30 days among 6 runs: 0.05^(1/6) is 0.607.
    assert "at least 61 in 100 run 30 days" in survival_caption(read(result()))


def test_failures_that_never_repeat_give_the_steady_curve_and_say_so(db):
    for index in range(6):
        factories.vehicle(str(index), in_service="2020-01-01")
        factories.event(f"2023-{2 * index + 1:02}-01 08:00", str(index))
    found = result(since="2023-01-01", until="2023-12-31")
    reading, days = read(found), found.recommendation["exposure_days"]

    assert found.sketch["is_steady"]
    assert reading.survival["value"] == pytest.approx(
        np.exp(-6 / days * np.array(reading.ages)), rel=1e-3
    )
    assert "assumes a steady rate" in survival_caption(reading)
    assert "Too few repairs" in hazard_caption(reading)
