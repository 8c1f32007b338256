"""The fleet's pages on what follows what, and on depots, models and factors."""

import json
from datetime import date, timedelta

import plotly.graph_objects as go
import pytest
from django.urls import reverse

from reliability.jobs import analyses
from reliability.models import Part
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import log_events
from tests.dashboards.reading import figures, words


def test_a_link_is_stated_listed_and_drawn_with_names_as_text(planner_client):
    factories.vehicle(in_service="2020-01-01")
    factories.equipment("GEAR", name="<b>Gearbox</b>")
    factories.equipment("TED", name="Motor")
    log_events(15, first="2023-01-01", every=25, code="GEAR")
    log_events(15, first="2023-01-03", every=25, code="TED")
    analyses.refresh_scope(Scope(), Part.STUDIES)
    page = planner_client.get(reverse("influence"))
    assert "Motor fails at least" in words(page)
    assert "an association, not proof of a cause" in words(page)
    figure = figures(page)["influence"]
    assert go.Figure(figure).data[0].z == ([None, 1], [0, None])
    assert "<b>" not in page.text + json.dumps(figure)


def test_a_pair_that_comes_in_both_orders_is_listed_and_drawn_as_unclear(planner_client):
    factories.vehicle(in_service="2020-01-01")
    for first, code in (("01-01", "GEAR"), ("01-03", "TED"), ("01-26", "TED"), ("01-28", "GEAR")):
        log_events(15, first=f"2022-{first}", every=50, code=code)
    analyses.refresh_scope(Scope(), Part.STUDIES)
    page = planner_client.get(reverse("influence"))
    assert "the records cannot tell why" in words(page)
    assert "Associations found: 0. Unclear: 2." in words(page)
    assert "Close together, for no clear reason" in words(page)
    assert figures(page)["influence"]["data"][0]["text"] == [["", "?"], ["?", ""]]


def test_a_factor_leads_the_comparisons(planner_client):
    for number in range(12):
        hilly = number % 2
        route = {"route": "<b>hilly" if hilly else "flat"}
        factories.vehicle(str(number), in_service="2020-01-01", factors=route)
        first = str(date(2023, 1, 1) + timedelta(number))
        log_events(10 if hilly else 2, first, every=20, number=str(number))
    analyses.refresh_scope(Scope(), Part.STUDIES)
    page = planner_client.get(reverse("comparisons"))
    assert "“flat” fail 0.2" in words(page)
    assert "A clear difference" in words(page)
    assert "<b>" not in page.text

    code = factories.equipment().code
    assert f'<a href="?equipment={code}">' in page.text
    assert "by route" in words(page)
    page = planner_client.get(reverse("comparisons"), {"equipment": code})
    assert "“flat” against “<b>hilly”" in words(page)
    assert "A clear difference" in words(page)
    assert "How much more data" not in words(page)
    assert "<b>" not in page.text


@pytest.mark.parametrize(
    ("query", "said"), [("?precision=0.1", "194 failures"), ("?precision=x", "Select a valid")]
)
def test_one_vehicle_has_nothing_to_compare_but_a_precision(analysed, planner_client, query, said):
    analyses.refresh_scope(Scope(), Part.STUDIES)
    text = words(planner_client.get(reverse("comparisons") + query))
    assert "There are no two depots or vehicle models to compare." in text
    assert "No factor with two levels is recorded." in text
    assert said in text
    assert "Not enough data" in words(planner_client.get(reverse("influence")))
