"""The advice benchmark's two outside logs, whole."""

import json

import pandas as pd
import pytest

from benchmarks.advice import intervals
from benchmarks.advice.imported import SPAN_LOGS, independent_types, span_figures, toronto_figures
from fleet.importing import import_files
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history.arrays import read_history
from reliability.scope import Scope
from reliability.simulation import best_interval, true_cost
from tests.claims.goals import assert_met, value_of

pytestmark = pytest.mark.django_db


def test_the_goals_hold_on_a_depot_from_an_independent_simulator(shared_data):
    trials = independent_types(shared_data / "simulated")
    stated = json.loads((shared_data / "simulated" / "truth.json").read_text())

    # Our measure of the true cost must be theirs, or the goals would mean something else.
    # Theirs agrees with the closed form to about five digits.
    for trial, truth in zip(trials, stated, strict=True):
        best = best_interval(trial.truth)
        assert best == truth["best_interval_days"]
        assert true_cost(trial.truth, best) == pytest.approx(truth["cost_at_best"], rel=1e-4)
        assert true_cost(trial.truth, 7) == pytest.approx(truth["cost_at_7_days"], rel=1e-4)
    assert_met(intervals.optimum_figures(trials, "plain") + intervals.clear_change_figures(trials))


def test_toronto_forecasts_hold_and_doors_run_in(shared_data):
    figures = toronto_figures(shared_data / "toronto")

    assert_met(figures)
    # Counted independently of Depotcast.
    assert round(value_of(figures, "Plain Poisson: 90% ranges hold the count"), 2) == 0.77


def test_cincinnatis_exposure_is_near_its_published_service_spans(shared_data):
    figures = span_figures(shared_data, *SPAN_LOGS["Cincinnati"])

    for depot, years in (("FIRE DEPARTMENT RESPONSE", 3018), ("POLICE", 7343)):
        assert value_of(figures, f"{depot}: vehicle-years") == pytest.approx(years, rel=0.1)


def test_an_ageing_fleet_with_turnover_has_the_exposure_that_its_inspections_show(shared_data):
    folder = shared_data / "paperwork" / "ageing-with-turnover"
    import_files([str(folder / f"{name}.csv") for name in ("equipment", "events", "inspections")])

    # Each vehicle is inspected about monthly for as long as it is there.
    visits = pd.read_csv(folder / "inspections.csv", parse_dates=["performed_at"])
    truth = visits.groupby("vehicle")["performed_at"].diff().dt.days.mean() * len(visits)
    assert watch_fleet(read_history(), Scope()).days.sum() == pytest.approx(truth, rel=0.05)
