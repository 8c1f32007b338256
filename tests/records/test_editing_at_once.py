import re
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from fleet.forms.catalogue import DepotForm
from fleet.importing import import_files
from fleet.models import Change, Depot, EquipmentType, Vehicle, VehicleModel
from fleet.records.snapshots import column_values
from tests import factories
from tests.records.helpers import shown_values, submit, url


def told(response):
    assert response.status_code == 200
    return [
        " ".join(re.sub("<.*?>", "", line).split())
        for line in re.findall(r"<li>(\s+[^\n]*: changed from.*?)</li>", response.text, re.DOTALL)
    ]


def save_again(client, address, response):
    values = {field.name: field.value() for field in response.context["form"]}
    return client.post(address, {k: v for k, v in values.items() if v is not None})


def stored(record):
    return column_values(type(record).objects.get(pk=record.pk))


@pytest.mark.parametrize(
    ("page", "make", "field", "theirs", "mine"),
    [
        ("event", factories.event, "description", "Worn\nbrush", "Loose wire"),
        ("inspection", factories.inspection, "odometer_km", 100, 200),
        ("reading", factories.reading, "odometer_km", 1100, 1200),
        ("vehicle", factories.vehicle, "km_per_day", 90, 120),
        ("equipment", factories.equipment, "name", "Motor", "Engine"),
        ("model", lambda: VehicleModel.objects.create(name="A"), "name", "B", "C"),
        ("depot", Depot.default, "name", "North", "South"),
    ],
)
def test_the_second_is_told_and_may_then_save(planner_client, page, make, field, theirs, mine):
    record = make()
    address = url(f"{page}-edit", record)
    opened = shown_values(planner_client, address)
    for _twice in range(2):
        assert planner_client.post(address, opened | {field: theirs}).status_code == 302
    second = planner_client.post(address, opened | {field: mine})
    [line] = told(second)
    assert line.endswith(f"to {theirs}. Saving replaces it with your {mine}.".replace("\n", " "))
    assert (stored(record)[field], Change.objects.count()) == (theirs, 1)
    assert save_again(planner_client, address, second).status_code == 302
    assert stored(record)[field] == mine


def test_changes_to_different_fields_both_hold(planner_client):
    model, motor = VehicleModel.objects.create(name="<i>Trolza"), factories.equipment()
    address = url("equipment-edit", motor)
    opened = shown_values(planner_client, address)
    submit(planner_client, address, vehicle_models=[model.pk], inspection_minutes=8)
    second = planner_client.post(address, opened | {"name": "Motor"})
    assert [line.split(": ")[1] for line in told(second)] == [
        "changed from (empty) to &lt;i&gt;Trolza.",
        "changed from (empty) to 8.",
    ]
    save_again(planner_client, address, second)
    both = {"name": "Motor", "inspection_minutes": 8, "vehicle_models": [model.pk]}
    assert both.items() <= stored(motor).items()


def test_a_return_logged_meanwhile_is_kept(staff_client):
    event = factories.event(tracks_return=True)
    address = url("event-edit", event)
    opened = shown_values(staff_client, address)
    submit(staff_client, address, still_out=False, return_date="2024-03-02", return_time="10:00")
    second = staff_client.post(address, opened | {"description": "Worn"})
    assert "The vehicle is still out of service: changed from yes to no." in told(second)
    save_again(staff_client, address, second)
    both = {"description": "Worn", "returned_at": "2024-03-02T10:00:00"}
    assert both.items() <= stored(event).items()


def test_an_import_in_between_counts(planner_client, tmp_path):
    address = url("vehicle-edit", factories.vehicle())
    opened = shown_values(planner_client, address)
    (tmp_path / "vehicles.csv").write_text("vehicle,in_service\n1001,2020-01-15\n")
    import_files([tmp_path / "vehicles.csv"])
    [line] = told(planner_client.post(address, opened | {"km_per_day": 90}))
    assert line.endswith("from (empty) to 2020-01-15.")
    assert Vehicle.objects.get().km_per_day is None


def test_a_value_that_is_tidied_may_be_saved_twice(planner_client):
    address = url("vehicle-edit", factories.vehicle())
    sent = shown_values(planner_client, address) | {"number": "T   7", "factors": "route=hilly"}
    assert [planner_client.post(address, sent).status_code for _ in range(2)] == [302, 302]


def test_an_interval_that_was_set_meanwhile_is_not_passed_over(planner_client):
    address = url("equipment-edit", factories.equipment())
    opened = shown_values(planner_client, address)
    submit(planner_client, address, interval_days=7)
    [line] = told(planner_client.post(address, opened | {"interval_days": 14}))
    assert "from (empty) to 7. Your 14 can no longer" in line
    assert EquipmentType.objects.get().interval_days == 7


def test_a_column_that_is_not_on_the_form_keeps_its_newest_value(planner, planner_client):
    values = shown_values(planner_client, url("depot-edit", Depot.default()))
    form = DepotForm(values | {"name": "North"}, instance=Depot.default())
    Depot.objects.update(repeat_hours=6)
    assert form.store(planner)
    assert Depot.objects.values_list("name", "repeat_hours").get() == ("North", 6)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("way", ["page", "api"])
def test_of_two_at_once_one_saves_and_one_is_told(
    way, api, admin, planner, admin_client, planner_client
):
    vehicle, together = factories.vehicle(), Barrier(2)
    page, route = url("vehicle-edit", vehicle), f"/api/v1/vehicles/{vehicle.pk}/"
    opened, version = shown_values(admin_client, page), api(admin).get(route)["ETag"]
    clients = [admin_client, planner_client] if way == "page" else [api(admin), api(planner)]

    def save(client, km):
        together.wait()
        try:
            if way == "page":
                return client.post(page, opened | {"km_per_day": km}).status_code
            return client.patch(route, {"km_per_day": km}, HTTP_IF_MATCH=version).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        sent = dict(zip(pool.map(save, clients, [90, 120]), [90, 120], strict=True))
    saved, refused = (302, 200) if way == "page" else (200, 412)
    assert sent.keys() == {saved, refused}
    assert (Vehicle.objects.get().km_per_day, Change.objects.count()) == (sent[saved], 1)
