from dataclasses import replace

import numpy as np
import pytest

from reliability.history.tables import IntervalStep
from tests.analysis import simulated
from tests.analysis.simulated import DOORS, advice, analysed, with_facts

# Its faults take so long to surface that the true optimum is beyond 28 days.
SLOW = replace(DOORS, fault_rate=0.006, mean_delay=200, inspection_cost=2)


def changed(log, time, before, after):
    steps = (IntervalStep(1, time, before, after),)
    return with_facts(log, interval_days=after, interval_steps=steps)


@pytest.mark.parametrize(("time", "longest"), [(365, 14), (330, 14), (300, 28)])
def test_a_longer_interval_is_tried_for_three_rounds_before_the_next_step(time, longest):
    found = advice(changed(simulated.history(SLOW), time, 7, 14))

    assert (found["recommended_interval_days"], found["limited_by"]) == (longest, "step")


def test_old_records_are_not_taken_for_those_of_a_new_interval():
    log = simulated.without_inspections(simulated.history())

    before, after = advice(log), advice(changed(log, 366, 7, 3))

    assert after["optimal_interval_days"] == before["optimal_interval_days"]


def test_approving_a_first_interval_does_not_rewrite_the_past():
    log = simulated.without_inspections(simulated.history())

    assert advice(changed(log, 366, None, 20))["basis"] == "target"


@pytest.mark.parametrize(("kept", "verdict"), [(0.5, "lower"), (1, "unclear")])
def test_rates_before_and_after_are_compared(kept, verdict):
    log = simulated.history()
    failed, late = simulated.is_failure(log), log.events.time >= 200
    stays = ~(failed & late) | (np.random.default_rng(0).random(len(late)) < kept)

    (found,) = analysed(changed(simulated.keeping(log, stays), 200, 7, 4)).details[
        "interval_changes"
    ]

    assert found["verdict"] == verdict
    assert (found["before"]["exposure_days"], found["after"]["exposure_days"]) == (20_000, 16_500)
    rate = (failed & late & stays).sum() / 16_500 * 365.25
    assert found["after"]["failure_rate"]["value"] == pytest.approx(rate)


def test_a_change_made_today_is_too_early_to_judge():
    (found,) = analysed(changed(simulated.history(), 364.5, 7, 4)).details["interval_changes"]

    assert (found["verdict"], found["after"]["failure_rate"]) == ("too_early", None)
