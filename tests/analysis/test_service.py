"""Service spans, on simulated fleets whose true days in service are known."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.advice.turnover import LOGS, Fleet, draw, turnover_figures, undated_history
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.summary import analyse
from reliability.history import tables
from reliability.history.days import day_of
from reliability.scope import Scope
from tests.analysis.simulated import joined, keeping
from tests.claims.goals import assert_met

DAYS = 730


@pytest.fixture(scope="module")
def steady():
    """20 vehicles, all there for two years and inspected weekly."""
    return undated_history(draw(Fleet(2, 6, every=7, size=20), seed=1))


def silent(log, vehicle, start=-np.inf, end=np.inf):
    def kept(rows):
        return ~(np.isin(rows.vehicle, vehicle) & (rows.time >= start) & (rows.time < end))

    return keeping(log, kept(log.events), kept(log.inspections))


def stated(log, vehicle, **days):
    own = log.vehicles.id == vehicle
    columns = {name: np.where(own, day, getattr(log.vehicles, name)) for name, day in days.items()}
    return replace(log, vehicles=replace(log.vehicles, **columns))


def with_readings(log, vehicle, days, km):
    days, km = np.array(days, float), np.array(km, float)
    return replace(
        log, readings=tables.Readings(np.full(len(km), vehicle), days, km, km < 0, km * np.nan)
    )


def days_of(log, **scope):
    return watch_fleet(log, Scope(**scope)).days


@pytest.mark.parametrize(
    "name", [name for name in LOGS if "weekly" in name or "parked" in name or "5 failures" in name]
)
def test_the_rate_is_within_5_percent_with_and_without_turnover(name):
    assert_met(turnover_figures(LOGS[name], range(3)))


@pytest.mark.parametrize(
    "fleet", [Fleet(3, 1), Fleet(3, 2, spread=1.2, repeats=0.4), Fleet(1, 3, size=15)]
)
def test_a_sparse_log_with_no_turnover_loses_no_exposure(fleet):
    for seed in range(10):
        assert len(set(days_of(undated_history(draw(fleet, seed))))) == 1


def test_vehicles_that_join_leave_or_stand_count_for_their_own_days(steady):
    log = silent(silent(silent(steady, 0, end=300), 1, start=500), 2, 200, 400)
    fleet = watch_fleet(log, Scope())
    assert fleet.days[:3] == pytest.approx([430, 500, 530], abs=8)
    assert set(fleet.days[3:]) == {DAYS}
    assert np.flatnonzero(~fleet.active).tolist() == [1]
    said = analyse(log, Scope()).overview["notices"][0]
    assert "1 vehicle joined late, 1 vehicle has gone and 1 vehicle was parked" in said


def test_a_stated_date_wins(steady):
    log = silent(silent(silent(steady, 0, end=300), 1, start=500), 2, 200, 400)
    log = stated(stated(stated(log, 0, joined=100), 1, retired=599), 2, joined=0, retired=900)
    assert days_of(log)[:3].tolist() == [630, 600, DAYS]


def test_chosen_dates_cut_the_spans_of_the_whole_history(steady):
    log = silent(steady, 1, start=200)
    assert days_of(log, since=day_of(400), until=day_of(409))[:2].tolist() == [10, 0]
    assert days_of(log, since=day_of(0), until=day_of(189))[1] == 190


@pytest.mark.parametrize("gap", [(300, 380), (300, 500), (500, 720)])
def test_a_silence_of_the_whole_depot_is_no_vehicles_own(steady, gap):
    assert len(set(days_of(silent(steady, np.arange(20), *gap)))) == 1


def test_nobody_has_gone_when_inspections_are_no_longer_logged(steady):
    assert len(set(days_of(keeping(steady, inspections=steady.inspections.time < 250)))) == 1


def test_one_record_years_after_the_log_retires_nobody(steady):
    late = replace(steady.events.take(slice(1)), time=np.array([2000.0]))
    fleet = watch_fleet(replace(steady, events=joined(steady.events, late)), Scope())
    assert fleet.active.all()
    assert set(fleet.days) == {DAYS + 1}


def test_a_vehicle_with_one_record_or_none_adds_little_to_a_dense_log(steady):
    log = silent(silent(silent(steady, [0, 1], end=300), 0, start=306), 1)
    fleet = watch_fleet(log, Scope())
    assert (0 < fleet.days[0] < 30, fleet.days[1]) == (True, 0)
    assert fleet.service.gone[:2].tolist() == [True, False]
    assert days_of(stated(log, 1, joined=700))[1] == 30


def test_odometer_readings_are_signs_of_life(steady):
    months = np.arange(0, DAYS, 30)
    assert days_of(with_readings(silent(steady, 1, start=400), 1, months, months * 100))[1] == DAYS


@pytest.mark.parametrize(("km_meanwhile", "days"), [(20_000, DAYS), (2000, 530)])
def test_the_odometer_tells_parked_from_unlogged_and_no_km_are_lost(steady, km_meanwhile, days):
    km = np.cumsum([0, 19_900, km_meanwhile, 33_100])
    fleet = watch_fleet(
        with_readings(silent(steady, 2, 200, 400), 2, [0, 199, 399, 730], km), Scope()
    )
    assert fleet.days[2] == pytest.approx(days, abs=8)
    assert fleet.km[2] == pytest.approx(km[-1])


def test_a_long_repair_is_neither_parking_nor_leaving(steady):
    repairs = replace(
        steady.events.take(slice(2)),
        vehicle=np.array([1, 2]),
        time=np.array([500.0, 200.0]),
        returned=np.array([725.0, 400.0]),
    )
    log = silent(silent(steady, 1, start=500), 2, 200, 400)
    fleet = watch_fleet(replace(log, events=joined(log.events, repairs)), Scope())
    assert fleet.days[1:3] == pytest.approx([505, 530])
    assert (fleet.active.all(), len(fleet.parked)) == (True, 0)


def test_an_event_inside_a_confirmed_parking_still_counts(steady):
    said = tables.Statements(np.array([2]), np.array([0.0]), np.array([730.0]), np.array([True]))
    fleet = watch_fleet(replace(steady, statements=said), Scope())
    assert fleet.in_period.sum() == len(steady.events)
    assert fleet.days[2] < 130


def test_a_vehicle_that_has_gone_is_not_on_the_watch_list(steady):
    bad = np.arange(5.0, 400, 8)
    more = replace(steady.events.take(slice(len(bad))), vehicle=np.full(len(bad), 1), time=bad)
    log = replace(steady, events=joined(steady.events, more))
    assert [each["id"] for each in analyse(log, Scope()).overview["watch_list"]] == [1]
    assert analyse(silent(log, 1, start=400), Scope()).overview["watch_list"] == []
