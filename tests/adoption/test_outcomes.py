"""A simulated depot, whose failures are thinned from a known day."""

from dataclasses import replace

import numpy as np
import pytest

from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.programme.outcomes import compare_outcomes
from reliability.history.tables import FAILURE
from reliability.scope import Scope
from tests.programme.test_simulated import LOG, THIRDS

END = int(LOG.events.time.max())
START, CYCLE, DAYS = END - 200, 14, 168
FAILED = LOG.events.kind == FAILURE
VEHICLES, TYPES = len(LOG.vehicles), LOG.equipment


def year(failures):
    limits = {"value": failures, "lower": 0.85 * failures, "upper": 1.15 * failures}
    return {"line_failures": limits, "hours": 1000, "visits": 5000, "cost": 0}


def outcome(kept, days=DAYS):
    events = LOG.events.take(~FAILED | (LOG.events.time < START) | (kept > THIRDS))
    earlier = LOG.events.time[FAILED & (LOG.events.time < START)]
    usual = len(earlier) * 365.25 / np.ptp(earlier)
    adopted = {
        "id": 1,
        "is_single": False,
        "equipment_ids": [item.id for item in TYPES],
        "start": START,
        "end": START + CYCLE + days,
        "first_cycle": CYCLE,
        "promised": {"vehicles": VEHICLES, "today": year(usual), "proposed": year(usual / 2)},
    }
    history = replace(LOG, events=events, adopted=[adopted])
    return compare_outcomes(watch_fleet(history, Scope()))[0], events


def counted(times):
    return int(((times >= START + CYCLE) & (times < START + CYCLE + DAYS)).sum())


def test_halved_failures_show_beside_the_promise_for_the_same_time():
    found, events = outcome(kept=0.5)
    happened, failures = found["happened"], found["happened"]["line_failures"]
    visits = counted(LOG.inspections.time)

    assert found["verdict"] == "lower"
    assert failures["value"] == counted(events.time[events.kind == FAILURE])
    assert failures["lower"] < found["promised"]["line_failures"]["value"] < failures["upper"]
    assert happened["visits"] == visits
    minutes = sum(item.inspection_minutes for item in TYPES)
    assert happened["hours"] == pytest.approx(visits * minutes / 60)
    assert found["promised"]["visits"] == pytest.approx(5000 * DAYS / 365.25)


def test_no_effect_and_too_little_time_claim_nothing():
    assert outcome(kept=1)[0]["verdict"] == "unclear"
    early = outcome(kept=0.5, days=20)[0]
    assert (early["verdict"], early["happened"]) == ("too_early", None)
