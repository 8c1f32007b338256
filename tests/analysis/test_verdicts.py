"""For these doors, reference.json puts the optimum at 4.08 days. They are inspected every 14."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from reliability.advice.intervals.case import Reading
from reliability.advice.intervals.decision import decide
from reliability.advice.intervals.pricing import Prices
from reliability.advice.intervals.standing import LastVerdict, Standing
from reliability.advice.intervals.what_if import Scenario, what_if
from reliability.advice.summary import analyse
from reliability.models import Result
from reliability.scope import Scope
from tests.analysis.simulated import (
    advice,
    analysed,
    history,
    is_failure,
    keeping,
    with_facts,
    without_inspections,
)

LOG = history(inspection_interval=14)
NO_COSTS = dict.fromkeys(["inspection_cost", "fault_cost", "failure_cost"])
DOUBT = {"code": "services_at_breakdowns", "message": "Record the time of day."}


def verdict(row):
    codes = [doubt["code"] for doubt in row["doubts"]]
    return row["recommended_interval_days"], row["clear_change"], codes


def with_depot(log, **facts):
    return replace(log, depots=(replace(log.depots[0], **facts),))


@pytest.fixture(scope="module")
def case():
    return analysed(LOG).case


def judged(case, **changes):
    found = decide(Prices(replace(case, **changes))).verdict
    return found.interval.days, found.clear, found.doubts


def slower(case, times):
    """The same faults, if they took so many times as long to surface."""
    return [Reading(DOUBT, replace(case.models, mean_delay=case.models.mean_delay * times))]


def test_a_reading_that_wants_the_opposite_keeps_todays_interval(case):
    assert judged(case, readings=slower(case, 100)) == (14, False, [DOUBT])


def test_readings_that_agree_leave_the_change_clear(case):
    days, clear, doubts = judged(case, readings=slower(case, 1.2))
    assert (3 <= days <= 5, clear, doubts) == (True, True, [])


def test_a_doubt_keeps_todays_interval_unless_a_mandatory_limit_forbids_it(case):
    limited = analysed(with_facts(LOG, max_interval_days=10)).case

    assert judged(case, doubts=[DOUBT]) == (14, False, [DOUBT])
    assert judged(limited, doubts=[DOUBT]) == (10, True, [DOUBT])


@pytest.mark.parametrize(
    ("facts", "setting"),
    [
        (NO_COSTS, "inspection_minutes"),
        (NO_COSTS | {"inspection_minutes": 15}, "failure_cost"),
        # In money, an inspection may cost far more than its five minutes do in hours.
        ({"inspection_cost": None, "fault_cost": 200, "failure_cost": 2000}, "inspection_cost"),
    ],
)
def test_costs_that_nobody_set_keep_todays_interval_and_are_asked_for(facts, setting):
    found = advice(with_facts(LOG, **facts))

    assert verdict(found) == (14, False, ["costs_not_set"])
    assert found["costs"]["ask_first"]["setting"] == setting


def test_a_change_that_saves_whatever_an_unset_cost_is_stays_clear():
    days, clear, doubts = verdict(advice(with_facts(LOG, fault_cost=None)))
    assert (days < 14, clear, doubts) == (True, True, [])


@pytest.mark.parametrize(
    ("entered", "expected"), [(False, (120, False, ["maximum_not_set"])), (True, (180, True, []))]
)
def test_the_default_maximum_is_no_finding_until_it_is_entered(entered, expected):
    log = with_facts(LOG, interval_days=120, inspection_cost=50)
    assert verdict(advice(with_depot(log, max_interval_days_entered=entered))) == expected


@pytest.mark.parametrize("entered", [False, True])
def test_a_horizon_is_a_clear_change_only_on_a_target_that_was_entered(entered):
    log = without_inspections(keeping(LOG, is_failure(LOG)))
    found = advice(with_depot(log, reliability_target_entered=entered))

    assert (found["basis"], found["action"], found["clear_change"]) == (
        "target",
        "shorten",
        entered,
    )


def fallen():
    """After four years, only a quarter of the events are recorded."""
    log = history(days=6 * 365, vehicles=40, inspection_interval=14)
    late = log.events.time > 4 * 365
    return keeping(log, ~late | (np.arange(len(late)) % 4 == 0))


def test_a_fall_that_may_be_a_change_of_coding_lengthens_nothing():
    found = advice(with_facts(fallen(), interval_days=6))

    assert found["optimal_interval_days"]["value"] > 6
    assert verdict(found) == (6, False, ["failures_fell"])


def test_savings_are_for_next_year_after_the_failures_have_fallen():
    log = fallen()
    found = analysed(with_facts(log, inspection_cost=0.001))
    row, curve = found.recommendation, found.details["cost_curve"]
    stored = Result(recommendation=row, details=found.details, case=found.case.to_json())
    priced, expected = what_if(stored, Scenario())["priced"], row["line_failures_next_year"]

    lately = np.count_nonzero(is_failure(log) & (log.events.time > 4 * 365)) / 2
    saved = row["expected_change_per_year"]["line_failures"]
    assert 0.3 * lately < -saved["value"] < expected["value"] < 1.5 * lately
    assert -saved["lower"] <= expected["upper"]
    assert priced["change_per_year"] == row["expected_change_per_year"]
    today = curve["line_failures"]["value"][curve["days"].index(14)]
    assert today == pytest.approx(expected["value"])


def after(log, earlier):
    last = earlier and {0: LastVerdict(earlier.case.grounds, Standing.of(earlier.recommendation))}
    return analyse(log, Scope(), last=last).equipment[0]


def changes(verdicts):
    return sum(a != b for a, b in pairwise(verdicts))


def at_the_limit(log):
    """With inspections just so dear that shortening is on the point of being clear."""
    case, low, high = analysed(log).case, 0.01, 2
    for _ in range(10):
        cost = (low * high) ** 0.5
        days, clear, _doubts = judged(case, costs=replace(case.costs, inspection=cost))
        low, high = (cost, high) if clear and days < 14 else (low, cost)
    return with_facts(log, inspection_cost=low)


def test_a_verdict_near_the_limit_stands_while_events_come_one_at_a_time():
    log = at_the_limit(history(vehicles=60, inspection_interval=14))
    order = np.random.default_rng(0).permutation(len(log.events))
    fresh, steady, earlier = [], [], None
    for missing in range(12, -1, -1):
        part = keeping(log, order >= missing)
        earlier = after(part, earlier)
        row = earlier.recommendation
        fresh.append(verdict(advice(part)))
        steady.append(verdict(row))
        assert not row["clear_change"] or row["expected_change_per_year"]["cost"]["upper"] < 0

    assert changes(steady) <= 1 < changes(fresh)


def test_a_standing_verdict_gives_way_to_new_settings_at_once():
    earlier, dearer = after(LOG, None), with_facts(LOG, inspection_cost=0.16)

    assert after(LOG, earlier).recommendation == earlier.recommendation
    assert after(dearer, earlier).recommendation == advice(dearer)
    assert verdict(advice(dearer)) != verdict(earlier.recommendation)


def test_a_standing_interval_gives_way_only_to_one_that_is_much_cheaper(case):
    best = judged(case)[0]
    dearer = replace(case, costs=replace(case.costs, inspection=0.25))
    near = judged(dearer)[0] + 1  # The cost is flat around a long optimum.

    assert judged(dearer, standing=Standing(near, False, []))[0] == near
    assert judged(case, standing=Standing(12, True, []))[0] == best
    assert judged(case, standing=Standing(None, False, []))[:2] == (best, True)
