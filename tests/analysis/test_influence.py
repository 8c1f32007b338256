import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.comparisons import (
    INDEPENDENT,
    SEVERAL,
    TWO_WAY,
    ends_of,
    independent_depot,
    linked_depot,
    links_in,
    logs_of,
    with_links,
)
from benchmarks.histories import history_of
from reliability.stats.influence import UNWATCHED, Timeline, associations
from reliability.studies.influence.study import study_influence
from tests.analysis.simulated import joined, keeping

GEAR, TED = 0, 1


def test_one_stratum_gives_the_plain_rate_ratio_and_the_binomial_tail():
    # Kind 0 fails on 4 of 104 days. Of the other 100, 8 follow it and hold 3 of kind 1's 5.
    days = np.array([10, 30, 50, 70, 11, 32, 51, 60, 90, 70])
    line = Timeline(np.repeat([0, UNWATCHED], [104, 2]), 1, days, np.repeat([0, 1], [4, 6]))
    (found,) = associations(line, window=2)
    assert (found.first, found.then, found.failures_after) == (0, 1, 3)
    assert found.ratio.value == pytest.approx((3 / 8) / (2 / 92))
    assert found.p_value == pytest.approx(10 * 0.08**3 * 0.92**2 + 5 * 0.08**4 * 0.92 + 0.08**5)


@pytest.mark.parametrize("case", INDEPENDENT)
def test_independent_types_stay_quiet(case):
    # At the 5% allowed, three alarms in six logs would come once in 450 tries.
    assert sum(bool(links_in(history_of(independent_depot(case, s)))) for s in range(6)) <= 2


def test_a_shared_trend_stays_quiet():
    history = history_of(independent_depot("unequal vehicles", 1))
    rising = replace(history.events, time=730 * (history.events.time / 730) ** (1 / 3))
    assert links_in(replace(history, events=rising)) == []


def test_a_planted_link_is_found_one_way_and_its_limits_cover():
    studies = [study_influence(logs_of(history_of(linked_depot(3, s)))) for s in range(30)]
    found = [{(p["first"], p["then"]): p for p in study["associations"]} for study in studies]
    assert sum(("TED", "GEAR") in pairs for pairs in found) == 0
    ratios = [pairs["GEAR", "TED"]["rate_ratio"] for pairs in found]
    assert sum(ratio["lower"] <= 3 <= ratio["upper"] for ratio in ratios) >= 23
    assert studies[0]["conclusion"].startswith("In the 7 days after a failure of GEAR, TED fails")


def test_unlogged_inspections_give_unclear_pairs_and_no_link():
    depots = (independent_depot("monthly bunching", seed) for seed in range(10))
    studies = [study_influence(logs_of(history_of(each, inspections=False))) for each in depots]
    assert not any(study["associations"] for study in studies)
    doubts = [study["conclusion"] for study in studies if study["unclear_pairs"]]
    assert doubts
    assert all("inspections that are not logged" in doubt for doubt in doubts)


def test_several_links_do_not_hide_one_another():
    assert set(links_in(history_of(with_links(SEVERAL, 3, 1)))) >= set(SEVERAL)


def test_a_two_way_link_is_listed_as_unclear_beside_a_one_way_link():
    study = study_influence(logs_of(history_of(with_links([*TWO_WAY, ("HEAT", "COL")], 3, 1))))
    assert ends_of(study["associations"]) == [("HEAT", "COL")]
    assert sorted(ends_of(study["unclear_pairs"])) == TWO_WAY
    assert "after a failure of HEAT, COL fails" in study["conclusion"]
    assert "Each may bring on the other" in study["conclusion"]


def with_echo(lag, repair=np.nan):
    """Each gearbox failure is at 23:00, and has a motor failure so many days later."""
    history = history_of(independent_depot("plain", 1))
    gear = history.events.take(history.events.equipment == GEAR)
    time = np.floor(gear.time) + 23 / 24
    echo = replace(gear, time=time + lag, equipment=np.full(len(gear), TED), returned=time * np.nan)
    return replace(history, events=joined(replace(gear, time=time, returned=time + repair), echo))


@pytest.mark.parametrize(("lag", "repair"), [(0.01, np.nan), (0.1, np.nan), (2, 3)])
def test_the_same_incident_is_left_out(lag, repair):
    assert links_in(with_echo(lag, repair)) == []


def test_a_later_failure_is_not_the_same_incident():
    assert links_in(with_echo(2)) == [("GEAR", "TED")]


@pytest.mark.parametrize("events", [0, 1, 20])
def test_a_short_log_is_not_enough_data(events):
    history = keeping(history_of(independent_depot("plain", 1)), events=slice(events))
    findings = study_influence(logs_of(history))
    assert findings["conclusion"].startswith("Not enough data")
    assert json.loads(json.dumps(findings, allow_nan=False))["pairs_untested"] == 30
