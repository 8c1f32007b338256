"""The lists and their filters."""

import pytest

from fleet.forms.filters import EquipmentTypeFilter, InspectionFilter, VehicleFilter
from fleet.models import EquipmentType, Inspection, Vehicle, VehicleModel
from fleet.records.writing import create_record, void_record
from tests import factories
from tests.fixtures.remembered import remembered
from tests.records.helpers import errors, url, vehicle_in


@pytest.fixture
def tram():
    return create_record(VehicleModel(name="Tram"))


@pytest.fixture
@remembered
def events():
    factories.vehicle("T-7", model=create_record(VehicleModel(name="Tram")))
    vehicle_in("Pacific/Auckland", "A1")
    factories.equipment("TED", name="Тяговый двигатель")
    factories.event("2024-03-01 00:00", "A1", reference="a", description="Door stuck (100%)")
    factories.event("2024-03-01 23:59", "T-7", "CB", reference="b", tracks_return=True)
    factories.event("2024-03-02 00:00", "A1", "CB", reference="c", kind="fault")
    factories.event("2024-02-29 23:59", "T-7", reference="d", returned="2024-03-01 01:00")
    void_record(factories.event(number="T-7", code="CB", reference="v", tracks_return=True))


@pytest.mark.parametrize(
    ("query", "references"),
    [
        ("", "abcd"),
        ("vehicle=t-7", "bd"),
        ("equipment=ted", "ad"),
        ("depot=AUCKLAND", "ac"),
        ("model=tram", "bd"),
        ("kind=fault", "c"),
        ("since=2024-03-01&until=2024-03-01", "ab"),
        ("since=2024-03-02", "c"),
        ("open=true", "b"),
        ("open=false", "acd"),
        ("open=true&voided=any", "b"),
        ("voided=false", "abcd"),
        ("voided=any", "abcdv"),
        ("voided=true", "v"),
        ("search=STUCK+door", "a"),
        ("search=%25", "a"),
        ("search=двигатель+t-7", "d"),
        ("search=(ü", ""),
        ("vehicle=A1&equipment=CB", "c"),
        ("page=junk", "abcd"),
    ],
)
def test_event_filters(staff_client, events, query, references):
    page = staff_client.get(f"/events/?{query}").context["page"]
    assert "".join(sorted(event.reference for event in page)) == references


def test_search_ignores_case_beyond_ascii(staff_client, events):
    assert len(staff_client.get("/events/?search=тяговый").context["page"]) == 2


@pytest.mark.parametrize(
    "query",
    [
        "vehicle=nobody",
        "vehicle=%00",
        "depot=nowhere",
        "kind=crash",
        "since=yesterday",
        "until=9999-12-31",
        "until=2024-01-01&since=2024-02-01",
        "open=maybe",
        "voided=maybe",
    ],
)
def test_a_bad_filter_shows_its_error_and_no_rows(staff_client, events, query):
    response = staff_client.get(f"/events/?{query}")
    [(name, [message])] = errors(response).items()
    assert name == query.split("=")[0]
    assert message in response.text and "<details open" in response.text
    assert not response.context["page"]


def test_a_whole_inspection_covers_the_types_that_the_vehicle_carries(tram):
    factories.vehicle("T-7", model=tram)
    factories.vehicle("B-1", model=create_record(VehicleModel(name="Bus")))
    factories.equipment("PAN").vehicle_models.add(tram)
    covering = {factories.inspection(number="T-7"), factories.inspection(number="T-7", code="PAN")}
    factories.inspection(number="B-1")
    factories.inspection(number="T-7", code="CB")
    assert set(InspectionFilter({"equipment": "pan"}, Inspection.objects.all()).qs) == covering


def test_the_fleet_is_filtered_by_model(tram):
    factories.vehicle("T-7", model=tram)
    factories.vehicle("B-1")
    factories.equipment("ALL")
    factories.equipment("PAN").vehicle_models.add(tram)
    factories.equipment("TYRE").vehicle_models.add(create_record(VehicleModel(name="Bus")))
    vehicles = VehicleFilter({"model": "TRAM"}, Vehicle.objects.all()).qs
    types = EquipmentTypeFilter({"model": "TRAM"}, EquipmentType.objects.all()).qs
    assert [str(record) for record in (*vehicles, *types)] == ["T-7", "ALL", "PAN"]


def test_paging_and_tabs_keep_the_filters(staff_client):
    for minute in range(51):
        factories.event(f"2024-03-01 08:{minute:02}")
    first = staff_client.get("/events/?vehicle=1001&kind=failure").text
    assert 'href="?vehicle=1001&amp;kind=failure&amp;page=2"' in first
    assert "Vehicle: 1001" in first and "Kind: Failure" in first
    assert 'href="/inspections/?vehicle=1001"' in first
    second = staff_client.get("/events/?vehicle=1001&kind=failure&page=2")
    assert [event.when for event in second.context["page"]] == ["2024-03-01 08:00"]


@pytest.mark.parametrize(
    ("prefix", "queries"),
    [
        ("event", 12),
        ("inspection", 12),
        ("reading", 11),
        ("vehicle", 11),
        ("equipment", 11),
        ("model", 8),
        ("depot", 8),
    ],
)
def test_a_list_takes_a_fixed_number_of_queries(
    planner_client, django_assert_num_queries, prefix, queries
):
    for batch in (["1"], ["2", "3", "4"]):
        for name in batch:
            factories.vehicle(name, model=create_record(VehicleModel(name=name)))
            factories.event(number=name, code=name)
            factories.inspection(number=name, code=name)
            factories.reading(number=name)
        with django_assert_num_queries(queries):
            planner_client.get(url(f"{prefix}-list"))


@pytest.mark.parametrize(
    "prefix", ["event", "inspection", "reading", "vehicle", "equipment", "model", "depot"]
)
def test_an_empty_list_says_what_to_do(planner_client, prefix):
    text = planner_client.get(url(f"{prefix}-list")).text
    assert "depotcast import FILE" in text and url(f"{prefix}-add") in text
