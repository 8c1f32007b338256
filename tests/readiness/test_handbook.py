import pytest
from django.urls import reverse

from fleet.models import Depot, EquipmentType
from reliability.jobs import analyses
from tests import factories
from tests.analysis.running import log_events, row
from tests.dashboards.reading import words
from tests.fixtures.remembered import remembered

AT_THE_DEPOT = 20e-6 * 1.46 * 2 * 1.05 * 18 * 365.25


@pytest.fixture
@remembered
def motor(db):
    motor = factories.equipment(
        handbook_failures_per_million_hours=20, winding_temperature_c=50, load_share=0.7
    )
    log_events(12, every=30, code="DOOR")
    Depot.objects.update(
        setting="road",
        humidity_percent=95,
        air_temperature_c=22,
        altitude_m=1500,
        operating_hours_per_day=18,
    )
    return motor


def test_the_rate_is_adjusted_and_changes_nothing_else(motor):
    found = row()
    assert found["handbook_rate"]["failure_rate"] == pytest.approx(AT_THE_DEPOT * 1.8)
    EquipmentType.objects.update(handbook_failures_per_million_hours=None)
    assert row() == found | {"handbook_rate": None}


@pytest.mark.parametrize("temperature", [120, None])
def test_outside_a_table_there_is_no_figure_until_a_factor_is_entered(motor, temperature):
    EquipmentType.objects.update(winding_temperature_c=temperature)
    found = row()["handbook_rate"]
    assert found["failure_rate"] is None
    assert "by hand" in found["explanation"]
    EquipmentType.objects.update(handbook_factor=7)
    assert row()["handbook_rate"]["failure_rate"] == pytest.approx(AT_THE_DEPOT * 7)


def test_the_records_take_over(motor):
    log_events(9)
    assert "clearly more failures" in row()["handbook_rate"]["explanation"]
    factories.event("2023-06-01 08:00")
    assert row()["handbook_rate"] is None


def test_it_is_labelled_on_the_pages(motor, planner_client):
    analyses.refresh_default()
    advice = words(planner_client.get(reverse("equipment-analysis", args=[motor.pk])))
    assert "Handbook figure About 0.73 failures per vehicle-year" in advice
    assert "× 1.46 (On the road)" in advice
    assert "× 1.8 (50 °C, 70%)" in advice
    assert "handbook figure: 0.73" in words(planner_client.get(reverse("overview")))


def test_humidity_needs_its_temperature(motor, api, planner):
    address = f"/api/v1/depots/{Depot.default().pk}/"
    reply = api(planner).patch(address, {"air_temperature_c": None})
    assert (reply.status_code, list(reply.json())) == (400, ["air_temperature_c"])
