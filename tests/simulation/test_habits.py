from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reliability.simulation import DepotPlan, EquipmentTruth, Habits, expected_cycle, simulate_depot

DOORS = EquipmentTruth(
    code="DOOR",
    fault_rate=0.02,
    mean_delay=25,
    delay_shape=1.5,
    detection=0.8,
    sudden_rate=0.003,
    induced=0.05,
    noticed_share=0.2,
)
PLAN = DepotPlan(vehicles=300, days=1080, inspection_interval=30)


def simulated(plan=PLAN, **habits):
    return simulate_depot(plan, [DOORS], 1, Habits(**habits))


def of_cause(depot, cause):
    return depot.events[depot.events["cause"] == cause]


def days_since_visit(events, depot):
    visits = depot.inspections.assign(visit=depot.inspections["time"])
    matched = pd.merge_asof(events, visits, on="time", by="vehicle").dropna(subset="visit")
    return (matched["time"] - matched["visit"]).round(6)


def gaps(depot):
    return depot.inspections.groupby("vehicle")["time"].diff().dropna()


def spent_per_day(depot, since=0):
    events = depot.events[depot.events["time"] >= since]
    spent = np.where(events["kind"] == "fault", DOORS.fault_cost, DOORS.failure_cost).sum()
    spent += DOORS.inspection_cost * (depot.inspections["time"] >= since).sum()
    return spent / (depot.plan.vehicles * (depot.plan.days - since))


def test_with_every_habit_off_the_counts_are_those_worked_out_without_simulating():
    depot, cycle = simulated(), expected_cycle(DOORS, 30)
    visits = len(depot.inspections)

    assert set(gaps(depot).round(6)) == {30}
    assert len(of_cause(depot, "found")) == pytest.approx(cycle.faults_found * visits, rel=0.05)
    assert len(of_cause(depot, "noticed")) == pytest.approx(cycle.faults_noticed * visits, rel=0.15)
    failures = (depot.events["kind"] == "failure").sum()
    assert failures == pytest.approx(cycle.failures * visits, rel=0.05)


def test_late_findings_are_spread_over_the_days_after_their_visit():
    depot = simulated(late_findings=0.3, late_days=3)
    lags = days_since_visit(of_cause(depot, "found"), depot).value_counts(normalize=True)

    assert lags.to_dict() == pytest.approx({0: 0.7, 1: 0.1, 2: 0.1, 3: 0.1}, abs=0.03)


def test_findings_can_all_be_dated_on_one_weekday():
    depot = simulated(late_findings=1, late_weekday=4)

    assert set(of_cause(depot, "found")["time"].astype(int) % 7) == {4}


def test_an_inspection_dated_at_closing_comes_after_its_findings():
    depot = simulated(late_inspections=1, closing_days=2)

    assert set(days_since_visit(of_cause(depot, "found"), depot)) == {28, 29}


def test_what_is_not_logged_has_still_happened():
    whole, thinned = simulated(), simulated(unlogged_visits=0.25, unlogged_findings=1)

    assert len(thinned.inspections) / len(whole.inspections) == pytest.approx(0.75, abs=0.02)
    kept = whole.events[whole.events["cause"] != "found"].reset_index(drop=True)
    pd.testing.assert_frame_equal(thinned.events, kept)


def test_a_service_that_is_due_is_done_on_the_day_of_a_breakdown():
    depot = simulated(replace(PLAN, dates_only=True), at_breakdown=1, due_after=0.5)
    failures = depot.events[depot.events["kind"] == "failure"]
    early = depot.inspections.loc[gaps(depot).index[gaps(depot) < 30]]

    assert gaps(depot).min() == 15
    assert days_since_visit(failures, depot).max() <= 15
    assert len(
        early.merge(failures.drop_duplicates(["vehicle", "time"]), on=["vehicle", "time"])
    ) == len(early)


def test_minor_repairs_add_faults_and_their_cost_but_no_failures():
    plain, busy = simulated(), simulated(minor_ratio=3)
    added = busy.events["kind"].value_counts() - plain.events["kind"].value_counts()

    assert added["fault"] == pytest.approx(3 * 0.02 * 300 * 1080, rel=0.03)
    assert abs(added["failure"]) < 250
    assert spent_per_day(busy) == pytest.approx(busy.cost_ahead(DOORS, 30), rel=0.04)


def test_hard_used_vehicles_are_serviced_more_and_have_more_events():
    depot = simulated(use_spread=0.4)
    visits, events = (log.groupby("vehicle").size() for log in (depot.inspections, depot.events))

    assert visits.corr(events) > 0.7


def test_the_cost_ahead_is_what_an_ageing_fleet_goes_on_to_spend():
    plan = replace(PLAN, vehicles=1000, days=730)
    ahead = simulated(plan, ageing=0.4).cost_ahead(DOORS, 30)

    longer = simulated(replace(plan, days=1095), ageing=0.4)
    assert spent_per_day(longer, since=730) == pytest.approx(ahead, rel=0.04)


def test_vehicles_that_leave_are_replaced_under_new_numbers():
    depot = simulated(turnover=0.2)

    assert len(depot.vehicles) == pytest.approx(300 * (1 + 0.2 * 1080 / 365), rel=0.1)
    assert len(depot.inspections) == pytest.approx(300 * 36, rel=0.02)


@pytest.mark.parametrize(
    "habit", [{"late_findings": 1.5}, {"late_weekday": 7}, {"late_days": 0}, {"ageing": -1}]
)
def test_an_impossible_habit_is_refused_by_name(habit):
    with pytest.raises(ValueError, match=next(iter(habit))):
        Habits(**habit)
