from datetime import date

import pytest
from django.apps import apps
from django.urls import reverse

from depotcast.accounts.service import create_account
from fleet.models import (
    Change,
    Depot,
    EquipmentType,
    Event,
    Exclusion,
    Inspection,
    IntervalChange,
    Merge,
    Vehicle,
    VehicleModel,
)
from fleet.records.writing import correct_record, create_record, void_record
from reliability.models import Plan, Visit
from tests import factories
from tests.quality.test_merging import LOG, visit

pytestmark = pytest.mark.django_db
VEHICLES, CODES = ("110", "101"), ("TDE", "TED", "merge-codes")


def everything():
    """Every row that a merge may touch, but for the history."""
    models = [*apps.get_app_config("fleet").get_models(include_auto_created=True), Visit]
    skipped = ("Change", "Merge", "Import", "JournalPage", "EquipmentType_vehicle_models")
    skipped += ("ChangedRange",)
    rows = {m: list(m.objects.order_by("pk").values()) for m in models if m.__name__ not in skipped}
    return rows | {
        "carriers": {each.pk: each.carrier_ids() for each in EquipmentType.objects.all()}
    }


def correct(record, **values):
    stored = type(record).objects.get(pk=record.pk)
    for name, value in values.items():
        setattr(stored, name, value)
    return correct_record(stored)


@pytest.fixture
def undo(send):
    """Undoes the newest merge that stands, or an earlier one, and gives what the page then says."""

    def undo(skip=0):
        reply = send("merge-undo", Merge.objects.filter(undone_at=None)[skip].pk)
        return reply.client.get(reply.url).text if reply.status_code == 302 else reply.text

    return undo


@pytest.fixture
def tangled(load, merge):
    """Two vehicles and two types that have all that a merge changes."""
    east, west = (
        create_record(Depot(name=name, time_zone=zone))
        for name, zone in (("East", "Asia/Tokyo"), ("West", "America/Toronto"))
    )
    old, new = (create_record(VehicleModel(name=name)) for name in "AB")
    gone = factories.vehicle("11", depot=east, model=new, km_per_day=90, factors={"route": "hilly"})
    correct(gone, number="110", renumbered_on=date(2020, 1, 1))
    factories.vehicle("101", depot=west, in_service=date(2024, 3, 1), joined_new=True)
    merge(factories.vehicle("1100", depot=east).number, "110")
    kept = factories.equipment("TED", max_interval_days=60)
    kept.vehicle_models.set([old, new])
    mistyped = factories.equipment("TDD", name="Motor", max_interval_days=30, interval_days=14)
    mistyped = correct(mistyped, code="TDE")
    IntervalChange.note_edit(mistyped, 7, 14)
    create_record(Exclusion(equipment=mistyped))
    load(LOG)
    # Toronto's clocks skip this time.
    factories.event("2023-03-12 02:30", "110", returned="2023-03-12 03:10", cost=5)
    factories.event("2024-03-01 08:00", "110")
    correct(factories.event("2025-03-01", "110"), reference="WO1", new_event=True)
    correct(factories.event("2025-04-01", "101"), vehicle=Vehicle.named("110"))
    void_record(factories.event("2024-03-09", "110", "TDE", reference="WO2"))
    correct(Event.objects.get(description="g"), vehicle=Vehicle.named("101"), equipment=kept)
    correct(Event.objects.get(description="b"), description="corrected")
    for number, km in (("110", 500), ("101", None)):
        for code in (None, "TED", "TDE"):
            factories.inspection(number=number, code=code, odometer_km=km)
        factories.reading(number=number)
    for number, day, types in (("101", 1, [kept]), ("110", 1, [mistyped]), ("110", 2, [kept])):
        visit(number, day, *types)


@pytest.mark.parametrize("merges", [[VEHICLES], [CODES], [VEHICLES, CODES], [CODES, VEHICLES]])
@pytest.mark.slow
def test_undoing_brings_every_row_back_and_the_file_adds_nothing(
    tangled, merges, merge, undo, load
):
    before = everything()
    for names in merges:
        merge(*names)
    assert everything() != before
    if len(merges) > 1:
        assert "First undo" in undo(skip=1)
    for _names in merges:
        assert "is undone" in undo()
    assert everything() == before
    summary = load(LOG)
    assert (summary.added, summary.updated, summary.rejected) == (0, 0, 0)


@pytest.mark.slow
def test_the_confirmation_changes_nothing_and_the_history_shows_the_deed(
    tangled, merge, undo, planner_client
):
    merge(*VEHICLES)
    merged, address = everything(), reverse("merge-undo", args=[Merge.objects.first().pk])
    assert "7 events, 3 inspections, 1 odometer reading" in planner_client.get(address).text
    assert everything() == merged
    undo()
    assert "undone already" in planner_client.post(address).text
    for number in VEHICLES:
        page = planner_client.get(reverse("vehicle-edit", args=[Vehicle.named(number).pk]))
        assert "Merge undone" in page.text
    assert Change.objects.filter(action="restored").count() == 4


def test_later_work_stays(tangled, merge, undo, load):
    merge(*VEHICLES)
    kept, third = Vehicle.named("101"), factories.vehicle("3")
    later = factories.event("2023-06-01", "110")
    correct(kept, km_per_day=200)
    correct(Event.objects.get(description="a"), description="since")
    correct(Event.objects.get(description="d"), vehicle=third)
    void_record(Event.objects.get(cost=5))
    Visit.objects.filter(date__day=2).update(state="done", done_on=date(2024, 1, 1))
    said = undo()
    assert "which stay with “101”: 1 event." in said and "keeps its wider dates" in said
    kept.refresh_from_db()
    assert (kept.km_per_day, kept.model, kept.in_service) == (200, None, date(2023, 3, 12))
    assert later in kept.events.all()
    assert Visit.objects.get(date__day=2).vehicle == kept
    returned = Vehicle.named("110").events
    assert returned.get(description="since").when == "2024-03-01 08:00"
    assert returned.get(cost=5).voided_at
    assert third.events.get().reference == "WO1"
    summary = load(LOG)
    assert (summary.added, summary.updated, summary.rejected) == (0, 0, 0)


def test_a_voided_copy_stays_voided_if_a_later_record_took_its_place(merge, undo):
    factories.inspection(number="101")
    fuller = factories.inspection(number="110", odometer_km=5)
    merge(*VEHICLES)
    void_record(fuller)
    later = factories.inspection(number="101")
    assert "later records took their place: 1 inspection" in undo()
    assert list(Inspection.objects.live()) == [later]


def test_a_chain_is_undone_newest_first_and_other_merges_in_any_order(merge, undo):
    for number in "abcxy":
        factories.event(number=number)
    before = everything()
    for pair in ("ab", "bc", "xy"):
        merge(*pair)
    assert "First undo: “b” into “c”" in undo(skip=2)
    for skip in (1, 1, 0):
        assert "is undone" in undo(skip)
    assert everything() == before


def test_two_vehicles_with_one_number_are_merged_and_parted(merge, undo):
    old = factories.vehicle("12", retired=date(2020, 1, 1))
    create_record(Vehicle(number="12", depot=old.depot, in_service=date(2021, 1, 1)))
    before = everything()
    for pair in ((str(old), "12"), ("12", str(old))):
        merge(*pair)
        assert Vehicle.objects.get().retired is None
        undo()
        assert everything() == before


def test_a_number_that_was_taken_since_must_be_given_up_first(merge, undo):
    merge(*(factories.vehicle(number).number for number in VEHICLES))
    taker = create_record(Vehicle(number="110", depot=Depot.default()))
    merged = everything()
    assert "another number first" in undo()
    assert everything() == merged
    correct(taker, number="111")
    assert "is undone" in undo()


def test_what_was_deleted_since_does_not_stop_it(merge, undo):
    east, model = create_record(Depot(name="East")), create_record(VehicleModel(name="A"))
    kept = factories.vehicle("101", depot=create_record(Depot(name="West")))
    factories.vehicle("110", depot=east, model=model)
    draft = Plan.objects.create(depot=east, since=date(2099, 1, 1), days=7)
    Visit.objects.filter(pk=visit("110", 1, factories.equipment()).pk).update(draft=draft)
    merge(*VEHICLES)
    correct(kept, model=None)
    east.delete()
    model.delete()
    assert "returns to West" in undo()
    assert (Vehicle.named("110").model, Visit.objects.count()) == (None, 0)


def test_a_merge_of_an_earlier_version_is_listed_with_no_undo(merge, undo, planner_client):
    merge(*(factories.vehicle(number).number for number in VEHICLES))
    assert ">Undo<" in planner_client.get(reverse("merges")).text
    Merge.objects.update(journal=None)
    listed = planner_client.get(reverse("merges")).text
    assert "earlier version" in listed and ">Undo<" not in listed
    assert "earlier version" in undo()


def test_the_api_merges_and_undoes_within_an_accounts_rights(tangled, api, planner, client):
    rest, before = api(planner), everything()
    western = create_account("western", "planner", depots=[Depot.named("West")])
    bodies = [
        {"kind": "vehicle", "source": "110", "target": "101"},
        {"kind": "equipment", "source": "TDE", "target": "TED"},
    ]
    assert [api(western).post("/api/v1/merges/", body).status_code for body in bodies] == [400, 403]
    made = [rest.post("/api/v1/merges/", body).json() for body in bodies]
    assert (made[0]["undoable"], made[0]["notes"][0][:17]) == (True, "Records that move")
    undos = [f"/api/v1/merges/{each['id']}/undo/" for each in made]
    assert [api(western).post(address).status_code for address in undos] == [404, 403]
    client.force_login(western)
    pages = [reverse("merge-undo", args=[each["id"]]) for each in made]
    assert [client.post(page).status_code for page in pages] == [404, 403]
    assert "First undo" in rest.post(undos[0]).json()["non_field_errors"][0]
    assert [rest.post(address).json()["undone_by"] for address in undos[::-1]] == ["planner"] * 2
    assert everything() == before


def test_files_with_restarted_references_and_reused_numbers_add_nothing(load, merge, undo):
    fleet = "vehicle,in_service,retired\n110,2010-01-01,2019-12-31\n110,2020-01-01,\n101,,\n"
    log = """vehicle,equipment,occurred_at,reference,cost
110,TED,2015-01-01,WO1,1
110,TED,2021-01-01,WO1,2
110,TED,2023-01-01,WO1,3
101,TED,2022-01-01,WO1,4
101,TED,2024-01-01,WO1,5
"""
    load(fleet, log)
    before = everything()
    for step in (lambda: merge(*VEHICLES), undo):
        step()
        stored = everything()
        summary = load(fleet, log)
        assert (summary.added, summary.updated, summary.rejected) == (0, 0, 0)
        assert everything() == stored
    assert stored == before
