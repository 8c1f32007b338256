"""The tab "Repairs and trend", and the same findings in the API."""

from datetime import date, timedelta

import numpy as np
import plotly.graph_objects as go
import pytest
from django.urls import reverse

from benchmarks.repaired_units import repaired_units
from reliability.jobs import analyses
from reliability.models import Part
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import log_events
from tests.dashboards.reading import figures, words


def tab(client, **query):
    analyses.refresh_scope(Scope(), Part.STUDIES)
    return client.get(reverse("equipment-repairs", args=[factories.equipment().pk]), query)


@pytest.mark.slow
def test_poor_repairs_lead_the_page_and_the_api(planner, planner_client, api):
    start = date(2020, 1, 1)
    for number in range(10):
        factories.vehicle(str(number), in_service=start, joined_new=True, km_per_day=200)
    vehicle, time, failed = repaired_units(np.random.default_rng(1), np.full(10, 1100.0), 3, 450)
    for number, day in zip(vehicle[failed], time[failed], strict=True):
        factories.event(start + timedelta(int(day)), str(number))
    for number in range(10):
        for day in range(0, 300, 75):
            factories.inspection(start + timedelta(day + 7 * number), str(number))
    page = tab(planner_client, unit="km")
    assert "Repairs hardly restore it." in words(page)
    assert "It is getting worse." in words(page)
    charts = {name: go.Figure(figure) for name, figure in figures(page).items()}
    assert set(charts) == {"mean-cumulative", "bathtub", "successive-failures"}
    assert charts["mean-cumulative"].layout.xaxis.title.text == "Age, km"
    reply = api(planner).get("/api/v1/repairs/TED/").json()
    assert reply["km"]["bathtub"] == "wear_out"
    assert reply["days"]["failures"] == failed.sum()


def test_the_page_says_what_the_records_lack(planner_client):
    log_events(4)
    page = words(tab(planner_client))
    assert "Not enough data to tell whether repairs restore it" in page
    assert "time is counted from the start of the records" in page
    assert "Record odometer readings" in words(tab(planner_client, unit="km"))


def test_a_type_without_failures_says_what_to_do(planner_client):
    factories.equipment()
    log_events(3, code="CB")
    assert "No failures are recorded in this period" in words(tab(planner_client))
