"""The analysis splits the records at each change of interval, so no way in may skip the history."""

import pytest

from fleet.importing import import_files
from fleet.models import Change, EquipmentType, IntervalChange
from tests import factories
from tests.records.helpers import submit, url


@pytest.fixture(params=["patch", "put", "import"])
def change(request, api, planner, tmp_path):
    """Gives the values to the type DOOR, and returns the name that the history should hold."""

    def by_api(**values):
        client, address = api(planner), f"/api/v1/equipment/{EquipmentType.objects.get().pk}/"
        body = client.get(address).json() | values if request.param == "put" else values
        assert getattr(client, request.param)(address, body, format="json").status_code == 200
        return "planner"

    def by_file(**values):
        file = tmp_path / "equipment.csv"
        file.write_text(f"code,{','.join(values)}\nDOOR,{','.join(map(str, values.values()))}\n")
        import_files([file])
        return ""

    return by_file if request.param == "import" else by_api


def interval():
    return EquipmentType.objects.get().interval_days


def history():
    return list(IntervalChange.objects.values_list("before_days", "after_days", "made_by"))


def test_each_change_is_one_step(change):
    factories.equipment("DOOR", interval_days=7)

    change(interval_days=10)
    change(interval_days=10, name="Doors")
    name = change(interval_days=12)

    assert (interval(), history()) == (12, [(10, 12, name), (7, 10, name)])


def test_a_first_interval_is_no_step(change):
    factories.equipment("DOOR")

    change(interval_days=7)

    assert (interval(), history()) == (7, [])


def test_a_refused_change_is_no_step(api, planner):
    doors = factories.equipment("DOOR", interval_days=7, max_interval_days=30)
    body = {"interval_days": 10, "min_interval_days": 40}

    assert api(planner).patch(f"/api/v1/equipment/{doors.pk}/", body).status_code == 400
    assert (interval(), history()) == (7, [])


def test_the_edit_page_enters_a_first_interval_but_cannot_change_it(planner_client):
    doors = factories.equipment("DOOR")

    submit(planner_client, url("equipment-edit", doors), interval_days=7)
    submit(planner_client, url("equipment-edit", doors), interval_days=14, name="Doors")

    assert (interval(), history()) == (7, [])
    assert [each.after for each in Change.of(doors)] == [{"name": "Doors"}, {"interval_days": 7}]
