"""Half of a simulated fleet spends its second year on another interval."""

from dataclasses import fields, replace

import numpy as np
import pytest

from benchmarks.histories import history_of
from reliability.advice.summary import analyse
from reliability.history.tables import TrialSpell
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, expected_cycle, simulate_depot

TRUTH = EquipmentTruth(code="DOOR", fault_rate=12 / 365, mean_delay=12, sudden_rate=0.5 / 365)


def with_trial(days):
    usual, other = (
        history_of(simulate_depot(DepotPlan(days=730, inspection_interval=every), [TRUTH], 1))
        for every in (7, days)
    )

    def spliced(old, new):
        old, new = (
            log.take(((log.vehicle % 2 == 1) & (log.time >= 365)) == is_new)
            for is_new, log in enumerate((old, new))
        )
        both = {f.name: np.append(getattr(old, f.name), getattr(new, f.name)) for f in fields(old)}
        return replace(old, **both)

    spell = TrialSpell(days, 7, 365, 900, tuple(range(1, 100, 2)))
    return replace(
        usual,
        equipment=(replace(usual.equipment[0], trial_spells=(spell,)),),
        events=spliced(usual.events, other.events),
        inspections=spliced(usual.inspections, other.inspections),
    )


@pytest.mark.parametrize("days", [3, 21])
def test_the_forecast_is_still_for_todays_interval(days):
    [doors] = analyse(with_trial(days), Scope()).equipment
    true = expected_cycle(TRUTH, 7).failures / 7 * 365 * 100
    assert doors.recommendation["line_failures_next_year"]["value"] == pytest.approx(true, rel=0.1)
