import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.comparisons import independent_depot, logs_of
from benchmarks.histories import history_of
from reliability.studies.comparisons.study import study_comparisons
from tests.analysis.simulated import in_two_depots, keeping

VEHICLE = np.arange(100)
ROUTE = np.where(VEHICLE % 4 < 2, "hilly", "flat")
SHIFT = np.where(VEHICLE % 8 < 4, "night", "day")


def compared(case="plain", seed=1, halved=VEHICLE < 0, only=None, **factors):
    """The `halved` vehicles lose half of their failures, or of those of the `only` type."""
    history = in_two_depots(history_of(independent_depot(case, seed)))
    events = history.events
    lost = halved[events.vehicle] & (np.random.default_rng(seed).random(len(events)) < 0.5)
    if only is not None:
        lost &= events.equipment == only
    findings = study_comparisons(logs_of(replace(keeping(history, ~lost), factors=factors)))
    json.dumps(findings, allow_nan=False)
    return findings


def differing(findings):
    types = findings["equipment_types"]
    return [each["equipment"] for each in types if each["depots"]["verdict"] == "differs"]


def test_unequal_vehicles_do_not_pass_for_a_depot_effect():
    studies = [compared("unequal vehicles", seed) for seed in range(20)]
    assert sum(study["fleet"]["depots"]["verdict"] == "differs" for study in studies) <= 3
    assert sum(bool(differing(study)) for study in studies) <= 3


def test_a_worse_depot_is_named_with_its_rate():
    findings = compared(halved=VEHICLE % 2 == 0)
    assert findings["conclusion"].startswith("Analyse each depot on its own. North has")
    rates = [group["failure_rate"]["value"] for group in findings["fleet"]["depots"]["groups"]]
    assert rates == pytest.approx(np.array([1, 0.5]) * 6 * 0.008 * 365.25, rel=0.08)


def test_a_difference_in_one_type_is_laid_at_that_type():
    assert differing(compared(halved=VEHICLE % 2 == 0, only=1)) == ["TED"]


def test_a_factor_is_measured_and_an_idle_one_is_not_blamed():
    route, shift, both = compared(halved=ROUTE == "flat", route=ROUTE, shift=SHIFT)["fleet"][
        "effects"
    ]
    assert (route["verdict"], route["levels"]) == ("differs", [["flat", "hilly"]])
    assert route["rate_ratio"]["value"] == pytest.approx(2, rel=0.12)
    assert "differs" not in (shift["verdict"], both["verdict"])


def test_an_interaction_is_found():
    halved = (ROUTE == "hilly") & (SHIFT == "night")
    both = compared(halved=halved, route=ROUTE, shift=SHIFT)["fleet"]["effects"][-1]
    assert (both["factors"], both["verdict"]) == (["route", "shift"], "differs")
    assert both["rate_ratio"]["value"] == pytest.approx(0.5, rel=0.25)


def test_a_factor_that_mostly_follows_a_worse_depot_is_not_blamed():
    tyres = np.where((VEHICLE % 2 == 0) ^ (VEHICLE < 20), "summer", "winter")
    (effect,) = compared(halved=VEHICLE % 2 == 0, tyres=tyres)["fleet"]["effects"]
    assert effect["verdict"] == "no_clear_difference"


def test_factors_that_cannot_be_compared_say_why():
    findings = compared(
        shed=np.where(VEHICLE % 2, "open", "closed"),
        paint=np.where(VEHICLE < 9, "red", ""),
        driver=(VEHICLE % 3).astype(str),
    )
    (shed,) = findings["fleet"]["effects"]
    assert (shed["verdict"], shed["confounded_with"]) == ("confounded", ["depot"])
    assert [tuple(each.values()) for each in findings["unused_factors"]] == [
        ("driver", 3),
        ("paint", 1),
    ]


def test_the_data_needed_follows_the_pace_of_the_records():
    subject = compared()["equipment_types"][0]
    need = subject["data_needed"][0]
    assert need["more_failures"] == need["failures_needed"] - subject["failures"] > 0
    assert need["more_months"] == pytest.approx(
        24 * need["more_failures"] / subject["failures"], rel=0.01
    )
