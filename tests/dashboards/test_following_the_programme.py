"""Every page and file gives the programme's totals, and says which types move with it."""

import csv
import io
from dataclasses import replace
from datetime import date

import pytest
from django.core.management import call_command

from fleet.importing import import_files
from fleet.models import Depot, EquipmentType
from reliability.advice.programme.stored import programmes_for
from reliability.jobs import analyses
from reliability.models import Run
from reliability.simulation import simulate_depot
from reliability.simulation.files import depot_tables, write_tables
from tests.dashboards.depot import COLLECTOR, PLAN
from tests.dashboards.reading import words

SLOW = replace(COLLECTOR, code="DOOR", fault_rate=0.02, mean_delay=25)


def test_the_totals_are_the_same_everywhere(planner_client, tmp_path):
    tables = depot_tables(simulate_depot(PLAN, [COLLECTOR, SLOW], seed=1), date(2023, 1, 1))
    import_files(write_tables(tables, tmp_path))
    EquipmentType.objects.update(inspection_cost=0.5, fault_cost=1, failure_cost=20)
    Depot.objects.update(visit_cost=1, visit_cost_entered=True)
    analyses.refresh_default()
    run = Run.objects.get()
    (programme,) = programmes_for(run)
    result = run.results.get(equipment__code="COL")
    assert result.recommendation["limited_by"] == "programme"
    assert "COL" in programme["services"][0]["equipment"]

    call_command("report", stdout=(printed := io.StringIO()))
    pages = [words(planner_client.get(path)) for path in ("/", "/exports/report/", "/programme/")]
    texts = [" ".join(printed.getvalue().split()), *pages]
    for text in texts:
        assert programme["headline"] in text
        assert f"{programme['proposed']['visits']:,}" in text
    for text in texts[:-1]:
        assert "service A, with the programme" in text
        assert "unclear" not in text.lower()

    file = planner_client.get("/exports/recommendations.csv").getvalue().decode("utf-8-sig")
    (row,) = (each for each in csv.DictReader(io.StringIO(file)) if each["equipment"] == "COL")
    assert row["service"] == "A"
    hours = float(row["programme_inspection_hours_change_per_year"])
    assert hours == pytest.approx(programme["change"]["hours"], rel=1e-3)

    address = f"/equipment/{result.equipment_id}/"
    advice = planner_client.get(address)
    assert "Approve it with the programme" in words(advice)
    assert 'class="approve"' not in advice.text
    assert "Approved alone" not in words(advice)
    assert "Best, in days" not in words(advice)
    for page in (advice, planner_client.get(f"{address}what-if/")):
        assert "is service A of the programme" in words(page)
