"""Madison Metro's bus engines (Rust 1987), from the raw files to the pages."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from django.urls import reverse
from scipy import stats

from fleet.importing import import_files, load_profile
from fleet.models import EquipmentType
from reliability.jobs import analyses
from reliability.models import Part
from reliability.scope import Scope

PROFILES = Path(__file__).parents[2] / "docs" / "examples" / "madison"


def weibull_in_km(odometer, engines, log_start):
    """SciPy's fit to the differences between odometer values, with no dates involved."""
    ended, running = [], []
    for bus, last in odometer.groupby("bus").odometer_miles.max().items():
        marks = [0, *sorted(engines.odometer_miles[engines.bus == bus])]
        if odometer.purchased[odometer.bus == bus].iloc[0] < log_start:
            del marks[0]
        ended.extend(np.diff(marks))
        running.extend(last - mark for mark in marks[-1:])
    running = [miles for miles in running if miles > 0]
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(ended, right=running), 3, floc=0, scale=2e5
    )
    return len(ended), shape, scale * 1.609344


def test_the_engine_life_in_km_matches_a_direct_fit_to_the_files(shared_data, planner_client):
    files = [
        shared_data / "classic" / f"madison-bus-{name}.csv" for name in ("odometer", "engines")
    ]
    for file, profile in ((files[0], "buses"), (files[0], "odometer"), (files[1], "engines")):
        import_files([file], load_profile(PROFILES / f"{profile}.toml"))
    EquipmentType.objects.update(replacement_cost=8000, failed_replacement_cost=24_000)
    engine = EquipmentType.objects.get().pk
    odometer, engines = map(pd.read_csv, files)
    # By default the log starts with the first replacement, and older engines have no known age.
    choices = [
        (Scope(since=date(1972, 1, 1)), "?since=1972-01-01", "1972-01"),
        (Scope(), "", engines.month.min()),
    ]

    for scope, query, log_start in choices:
        analyses.refresh_scope(scope, Part.STUDIES)
        page = planner_client.get(reverse("equipment-life", args=[engine]) + query)

        found = page.context["life"]
        failures, shape, scale = weibull_in_km(odometer, engines, log_start)
        assert (found["unit"], found["failures"]) == ("km", failures)
        assert page.context["findings"]["failures_of_unknown_age"] == 124 - failures
        assert found["weibull"]["shape"]["value"] == pytest.approx(shape, rel=0.01)
        assert found["weibull"]["scale"]["value"] == pytest.approx(scale, rel=0.005)
        assert "It wears out. Replace it at about" in page.text
        assert "Past the age" in page.text

    in_days = planner_client.get(reverse("equipment-life", args=[engine]) + "?unit=days")
    assert "Show them in km" in in_days.text
    analyses.refresh_scope(Scope())
    advice = planner_client.get(reverse("equipment-analysis", args=[engine]))
    assert advice.text.count("Best fit: ") == 2
