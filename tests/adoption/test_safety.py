"""Each way to a longer interval of safety-critical equipment."""

import pytest
from django.core.exceptions import ValidationError

from fleet.importing import ImportRefusedError, import_files
from fleet.importing.undo import undo_import
from fleet.models import Change, EquipmentType, Import, IntervalChange, Merge, VehicleModel
from fleet.records.intervals import set_interval
from fleet.records.merging import merge, undo_merge
from fleet.records.writing import create_record
from reliability.scheduling.programmes.approving import approve, go_back
from tests import factories
from tests.adoption.depot import as_shown, assigned, intervals, text_of, two_types, variant
from tests.schedule.depot import day

SIGNED = {"approver": "Chief engineer", "reason": "New pads"}


@pytest.fixture
def brakes(db):
    return two_types(safety_critical=True, max_interval_km=3000)[0]


@pytest.fixture
def load(tmp_path):
    def load(row):
        path = tmp_path / "equipment.csv"
        path.write_text(f"code,interval_days,safety_critical\n{row}\nDOOR,28,\n")
        return import_files([path])

    return load


def kept():
    return IntervalChange.objects.values_list("after_days", "approver", "reason").first()


@pytest.mark.parametrize("missing", SIGNED)
def test_a_programme_even_if_recommended(brakes, planner, staff_client, missing):
    longer = [variant((14, "BRK"))], day(0), planner
    with pytest.raises(ValidationError) as refusal:
        approve(*longer, is_recommended=True, **SIGNED | {missing: " "})
    assert list(refusal.value.error_dict) == [missing]

    approve(*longer, **SIGNED)
    assert kept() == (14, "Chief engineer", "New pads")
    assert "Chief engineer" in text_of(staff_client.get("/programme/history/"))


def test_a_longer_wait_for_only_some_vehicles(brakes, planner):
    tram = factories.vehicle("2", model=create_record(VehicleModel(name="Tram"))).model
    factories.vehicle("3")
    for other in (
        variant((14, "BRK"), models=[tram.pk]),
        variant((8, "BRK"), months=[7]),
        variant((7, "BRK"), due="km", every_km=1400, at_most_days=14),
    ):
        with pytest.raises(ValidationError, match="Name who approves"):
            approve([variant((7, "BRK")), other], day(0), planner, "Why not")


def test_a_shorter_interval_does_not_lengthen_a_season(brakes, planner):
    approve([variant((7, "BRK")), variant((3, "BRK"), months=[1])], day(0), planner, "Salt")
    brakes.refresh_from_db()
    set_interval(brakes, 5, planner, "Wear")
    assert ({"BRK": 3}, None, None, True) in assigned()


def test_going_back(brakes, planner):
    shorter = approve([variant((4, "BRK"))], day(0), planner, "Wear")
    with pytest.raises(ValidationError, match="Name who approves"):
        go_back(shorter, planner, "New pads")
    go_back(shorter, planner, **SIGNED)
    assert kept() == (7, "Chief engineer", "New pads")


@pytest.mark.parametrize("extra", [{}, {"all_along": "on"}])
def test_a_single_approval(brakes, planner_client, extra):
    address, sent = f"/equipment/{brakes.pk}/interval/", {"days": 9, "reason": "New pads"} | extra
    assert "Name who approves" in text_of(planner_client.post(address, sent))
    planner_client.post(address, sent | SIGNED)
    assert Change.of(brakes).get().reason == "New pads Approver: Chief engineer."


def test_the_form_eases_a_limit_and_records_the_flag(brakes, planner_client):
    address = f"/equipment/{brakes.pk}/edit/"
    sent = as_shown(planner_client.get(address)) | {"max_interval_km": "", "safety_critical": ""}
    assert "Name who approves" in text_of(planner_client.post(address, sent))
    planner_client.post(address, sent | SIGNED)
    shown = text_of(planner_client.get(address)).lower()
    assert "approver: chief engineer" in shown
    assert "safety-critical: from yes to no" in shown


@pytest.mark.parametrize(
    "body",
    [{"interval_days": 9}, {"interval_days": None}, {"interval_days": 9, "safety_critical": False}],
)
def test_the_api(brakes, planner, api, body):
    client, address = api(planner), f"/api/v1/equipment/{brakes.pk}/"
    refused = client.patch(address, body)
    assert (refused.status_code, set(refused.json()), intervals()["BRK"]) == (400, {*SIGNED}, 7)
    assert client.patch(address, body | SIGNED).status_code == 200
    assert kept() == (body["interval_days"], "Chief engineer", "New pads")


def test_an_import_and_its_undoing(brakes, load):
    with pytest.raises(ImportRefusedError, match=r"row 2.* needs a named approver"):
        load("BRK,9,no")
    assert intervals()["BRK"] == 7

    load("BRK,5,")
    undo_import(Import.objects.latest("pk"))
    assert (intervals()["BRK"], kept()[0]) == (5, 5)

    load("BRK,5,no")
    assert Change.of(brakes).get().after == {"safety_critical": False}


def test_the_flag_outlasts_an_export(brakes, planner_client, tmp_path):
    path = tmp_path / "equipment.csv"
    path.write_bytes(planner_client.get("/exports/records/equipment.csv").getvalue())
    EquipmentType.objects.all().delete()
    import_files([path])
    assert [each.safety_critical for each in EquipmentType.objects.all()] == [True, False]


def test_a_merge_keeps_the_flag_and_the_shorter_interval(brakes, planner):
    merge(brakes, EquipmentType.named("DOOR"), planner)
    doors = EquipmentType.objects.get()
    assert (doors.safety_critical, doors.interval_days, kept()[0]) == (True, 7, 7)

    undo_merge(Merge.objects.get(), planner)
    assert (intervals(), IntervalChange.objects.count()) == ({"BRK": 7, "DOOR": 28}, 0)
