"""A vehicle's factors, by every way in."""

import pytest
from django.urls import reverse

from fleet.models import EquipmentType, Vehicle
from reliability.history.arrays import read_history
from tests import factories

FILE = "vehicle,factors\n1,route=hilly; heating=new\n2,ROUTE = Hilly\n3,\n4,route=flat\n"


def test_from_a_file_to_the_history(load):
    load(FILE)
    assert Vehicle.named("1").factors == {"route": "hilly", "heating": "new"}
    assert {name: list(levels) for name, levels in read_history().factors.items()} == {
        "heating": ["new", "", "", ""],
        "route": ["hilly", "hilly", "", "flat"],
    }
    assert load(FILE).unchanged == 4
    assert load(FILE.replace("flat", "steep")).updated == 1
    assert Vehicle.named("4").factors == {"route": "steep"}


@pytest.mark.parametrize("cell", ["hilly", "route=", "a=1; A=2", "a=b=c", "a=" + "x" * 51])
def test_a_bad_cell_is_refused(refusal, cell):
    assert "is not allowed" in refusal(f"vehicle,factors\n1,{cell}\n")


def test_on_the_form(planner_client):
    vehicle = factories.vehicle()
    address = reverse("vehicle-edit", args=[vehicle.pk])
    form = {"number": "1001", "depot": vehicle.depot_id, "odometer_unit": "km"}
    assert "a name and a level" in planner_client.post(address, form | {"factors": "hilly"}).text
    planner_client.post(address, form | {"factors": "route = hilly\r\n\r\nheating=new"})
    assert "heating = new\nroute = hilly" in planner_client.get(address).text
    assert "route = hilly" in planner_client.get(reverse("vehicle-detail", args=[vehicle.pk])).text
    planner_client.post(address, form | {"factors": ""})
    assert Vehicle.objects.get().factors == {}


def test_in_the_api(api, planner):
    rest = api(planner)
    for bad in (None, "route=hilly", ["a"], {"a": 1}, {"a": {}}, {"": "b"}, {"a": "\0"}):
        assert rest.post("/api/v1/vehicles/", {"vehicle": "7", "factors": bad}).status_code == 400
    reply = rest.post("/api/v1/vehicles/", {"vehicle": "7", "factors": {" route ": "hilly"}})
    assert reply.json()["factors"] == {"route": "hilly"}


def test_replacement_costs_and_the_handbook_rate_are_columns(load):
    names = "replacement_cost,failed_replacement_cost,handbook_failures_per_million_hours"
    load(f"code,{names}\nTED,10,40,25\n")
    assert EquipmentType.objects.values_list(*names.split(",")).get() == (10, 40, 25)
