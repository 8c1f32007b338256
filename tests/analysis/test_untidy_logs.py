"""However a log was kept, the limits hold the true optimum, or the advice says why not."""

from dataclasses import replace

import numpy as np
import pytest

from reliability.advice.summary import analyse
from reliability.history import tables
from reliability.scope import Scope
from reliability.simulation import best_interval
from tests.analysis.simulated import (
    DOORS,
    advice,
    history,
    in_two_depots,
    is_failure,
    joined,
    keeping,
    undated,
    without_inspections,
)

LOG = history()
EVENTS, VISITS, FAILED = LOG.events, LOG.inspections, is_failure(LOG)
LAST_WEEKS = VISITS.time > 337
PARTLY = "seem unrecorded"


def holds(found, days):
    return (
        found["optimal_interval_days"]["lower"] <= days <= found["optimal_interval_days"]["upper"]
    )


UNTIDY = {
    "dates only": lambda: history(dates_only=True, inspection_hour=22),
    "some dates": lambda: replace(
        LOG,
        events=undated(EVENTS, EVENTS.vehicle % 5 == 0),
        inspections=undated(VISITS, VISITS.vehicle % 7 == 0),
    ),
    "irregular and missed": lambda: history(jitter_days=3, missed_share=0.3),
    "at every fourth visit": lambda: history(
        replace(DOORS, inspect_every_visits=4), others=[replace(DOORS, code="FAN")]
    ),
    "inspections of ten vehicles": lambda: keeping(LOG, inspections=VISITS.vehicle < 10),
    "inspections of the last weeks": lambda: keeping(LOG, inspections=LAST_WEEKS),
    "one vehicle": lambda: history(vehicles=1, days=1500),
    "daily": lambda: history(inspection_interval=1, dates_only=True),
    "yearly": lambda: history(inspection_interval=365, days=1100),
    "rows twice": lambda: replace(
        LOG,
        events=joined(EVENTS, EVENTS.take(slice(0, None, 10))),
        inspections=joined(VISITS, VISITS),
    ),
    "a depot with no faults": lambda: keeping(
        in_two_depots(LOG), FAILED | (EVENTS.vehicle % 2 == 0)
    ),
    "all retired": lambda: replace(
        LOG, vehicles=replace(LOG.vehicles, retired=np.full(100, 200.0))
    ),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_the_limits_hold_the_optimum_and_no_running_in_is_made_up(name):
    found = advice(UNTIDY[name]())

    assert found["basis"] == "fitted"
    assert holds(found, best_interval(DOORS))
    assert found["running_in_after_repair"] is found["running_in_after_inspection"] is None
    assert PARTLY not in " ".join(found["notices"])


@pytest.mark.parametrize("changed", [{"noticed_share": 0.5}, {"detection": 0.4}])
def test_noticed_faults_and_a_set_detection_are_allowed_for(changed):
    truth = replace(DOORS, **changed)
    found = advice(history(truth, facts={"detection": truth.detection}))
    assert holds(found, best_interval(truth))


PARTIAL = {
    "faults start late": keeping(LOG, FAILED | (EVENTS.time > 300)),
    "faults stop": keeping(LOG, FAILED | (EVENTS.time < 60)),
    "failures start late": keeping(LOG, ~FAILED | (EVENTS.time > 280)),
    "inspections go further back": keeping(LOG, EVENTS.time > 280),
    "a stray early fault": keeping(LOG, FAILED | (EVENTS.time > 300) | (EVENTS.time < 1)),
    "faults and no inspections": without_inspections(keeping(LOG, FAILED | (EVENTS.time > 330))),
    "the first week of both": keeping(LOG, FAILED | (EVENTS.time > 358), VISITS.time > 358),
    "one depot starts late": keeping(
        in_two_depots(LOG), FAILED | (EVENTS.time > 330) | (EVENTS.vehicle % 2 == 0)
    ),
}


@pytest.mark.parametrize("name", PARTIAL)
def test_time_in_which_one_kind_of_event_went_unrecorded_is_left_out(name):
    found = advice(PARTIAL[name])

    assert holds(found, best_interval(DOORS))
    assert found["recommended_interval_days"] <= 7
    assert PARTLY in " ".join(found["notices"])


def test_failures_and_faults_from_different_times_give_no_optimum():
    found = advice(keeping(LOG, np.where(FAILED, EVENTS.time < 150, EVENTS.time > 200)))
    assert (found["basis"], found["optimal_interval_days"]) == ("target", None)


LATE = replace(EVENTS, time=EVENTS.time + 1.3 * ~FAILED)


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (keeping(LOG, ~FAILED), "No line failure"),
        (keeping(LOG, FAILED | (np.cumsum(~FAILED) == 200)), "Hardly any faults"),
    ],
)
def test_a_log_that_hides_what_inspections_do_gives_no_clear_lengthening(log, cause):
    found = advice(log)

    assert (found["basis"], found["clear_change"]) == ("fitted", False)
    assert cause in found["reason"]


def test_findings_that_are_all_dated_late_still_give_the_optimum():
    assert holds(advice(replace(LOG, events=LATE)), best_interval(DOORS))


def test_faults_written_up_the_next_day_count_as_found_if_their_record_says_so():
    events = replace(LATE, found_at=np.where(FAILED, tables.PLACE_UNKNOWN, tables.AT_INSPECTION))
    assert holds(advice(replace(LOG, events=events)), best_interval(DOORS))


def test_depots_whose_rates_differ_fivefold_are_not_pooled_in_silence():
    alike = in_two_depots(LOG)
    unlike = keeping(alike, (EVENTS.vehicle % 2 == 1) | (np.arange(len(EVENTS)) % 5 == 0))
    said = [" ".join(analyse(log, Scope()).overview["notices"]) for log in (alike, unlike)]
    assert "mix unlike depots" not in said[0]
    assert "line failures a year at North, and" in said[1]
