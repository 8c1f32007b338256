"""A feed that stops is kept out of the figures, and a fleet that fails less is not."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import stopped_feeds
from benchmarks.stopped_feeds import STOPS, failing_less, stopped
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.indicators.monthly import monthly_indicators
from reliability.advice.notices import fleet_notices
from reliability.history.days import day_of
from reliability.scope import Scope
from reliability.simulation import best_interval
from tests.analysis.simulated import DOORS, advice, history, in_two_depots, is_failure, keeping

_LOG = history()
# Every event takes a quarter of a day, and nobody has said when the vehicles joined.
LOG = replace(
    _LOG,
    events=replace(_LOG.events, returned=_LOG.events.time + 0.25),
    vehicles=replace(_LOG.vehicles, joined=np.full(100, np.nan)),
)
TO_THE_END = Scope(until=day_of(364))


def months(log):
    return monthly_indicators(watch_fleet(log, TO_THE_END))["months"]


def lost_days(log):
    return 365 - watch_fleet(log, TO_THE_END).present.length.sum() / 100


@pytest.mark.parametrize("name", list(STOPS)[1:])
def test_only_the_silence_is_left_out_and_no_vehicle_is_gone_or_late(name):
    log = STOPS[name](LOG)
    fleet = watch_fleet(log, TO_THE_END)

    assert lost_days(log) == pytest.approx(14 if "14" in name else 60, abs=4)
    assert "left out" in " ".join(fleet_notices(fleet))
    assert fleet.active.all()
    assert not len(fleet.parked)
    for month in months(log):
        assert month["on_time"] in (None, 1)
        # Some 0.024 events a day, of a quarter of a day each.
        assert month["availability"] is None or month["availability"] < 0.999


def test_where_only_failures_stop_the_services_are_still_judged():
    december = months(STOPS["last 60 days of failures lost"](LOG))[11]

    assert (december["services"], december["faults"]) == tuple(
        months(LOG)[11][name] for name in ("services", "faults")
    )
    assert not december["failures_logged"]
    assert december["availability"] is december["km_between_failures"] is None
    assert december["failures_per_100_vehicles"] is None


def test_a_silence_of_failures_does_not_change_the_unit_of_the_indicator():
    log = replace(LOG, vehicles=replace(LOG.vehicles, km_per_day=np.full(100, 150.0)))
    fleet = watch_fleet(stopped(log, 290, 999, only_failures=True), Scope())
    assert monthly_indicators(fleet)["by_distance"]


def test_where_only_inspections_stop_nothing_is_late_and_the_failures_still_count():
    log = keeping(LOG, inspections=abs(LOG.inspections.time - 230) > 30)

    assert {month["on_time"] for month in months(log)} <= {None, 1}
    assert lost_days(log) == 0
    assert "has no inspections from" in " ".join(fleet_notices(watch_fleet(log, Scope())))


@pytest.mark.parametrize("only_failures", [False, True])
def test_the_advice_and_the_forecast_hold_across_a_gap(only_failures):
    found = advice(stopped(_LOG, 250, 300, only_failures))

    best, year = found["optimal_interval_days"], found["line_failures_next_year"]
    assert best["lower"] <= best_interval(DOORS) <= best["upper"]
    assert year["value"] == pytest.approx(is_failure(_LOG).sum(), rel=0.1)


def test_one_depot_stops_and_the_other_goes_on():
    log = in_two_depots(LOG)
    kept = [(each.time < 305) | (each.vehicle % 2 == 0) for each in (log.events, log.inspections)]
    fleet = watch_fleet(keeping(log, *kept), TO_THE_END)

    assert [period.end for period in fleet.periods.values()] == [365, 305]
    assert fleet.active.all()


@pytest.mark.parametrize("kept", [3, 10])
def test_a_fleet_that_truly_fails_less_keeps_all_its_time(kept):
    assert lost_days(failing_less(LOG, 245, kept)) == 0


@pytest.mark.parametrize(("depot", "within"), [("10 records a day", 6), ("monthly batches", 45)])
def test_a_stop_is_told_soon_and_an_ordinary_wait_never(depot, within):
    false, told, cut = stopped_feeds.alarms(depot, logs=1)
    assert (false, cut) == (0, 0)
    assert told <= within
