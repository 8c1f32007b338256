import pytest

from fleet.importing import ImportRefusedError, undo_import
from fleet.models import (
    Depot,
    EquipmentType,
    Event,
    Import,
    Inspection,
    IntervalChange,
    Vehicle,
    VehicleModel,
)
from fleet.records import writing
from fleet.records.signals import records_changed
from fleet.records.snapshots import column_values
from tests import factories
from tests.importing.samples import events, outcome, stored

ROW = "1,TED,2024-01-31 08:00"
FILES = (
    events(f"{ROW},R,", "2,CB,2024-02-01,,", extra="reference,returned_at"),
    "vehicle,performed_at\n1,2024-01-31",
    "vehicle,depot,model\n1,North,Skoda",
    "code,vehicle_models,interval_days\nTED,Skoda,30",
)
TABLES = (Depot, VehicleModel, Vehicle, EquipmentType, Event, Inspection)


def everything():
    return [[column_values(row) for row in table.objects.order_by("pk")] for table in TABLES]


def newest():
    return Import.objects.first()


@pytest.mark.parametrize("files", [FILES, FILES[:1]])
def test_all_that_was_added_goes_and_can_be_imported_again(load, files):
    first = outcome(load(*files))
    assert undo_import(newest()).kept == 0
    assert not any(everything())
    assert outcome(load(*files)) == first


def test_updated_records_get_their_values_back(load):
    load(*FILES)
    Depot.objects.create(name="West", time_zone="America/Toronto")
    before = everything()
    summary = load(
        events("1,TED,2024-01-30,R,2024-02-02 10:00", extra="reference,returned_at"),
        "vehicle,depot,model,retired,factors\n1,West,Solaris,2024-06-30,route=hilly",
        "code,vehicle_models,interval_days\nTED,Solaris,60",
    )
    assert (summary.updated, IntervalChange.objects.count()) == (3, 1)
    undone = undo_import(newest())
    assert (undone.restored, undone.removed, undone.kept) == (3, 1, 0)
    assert (everything(), IntervalChange.objects.count()) == (before, 0)


def test_corrected_and_hand_logged_records_stay_with_what_they_need(load):
    load(events(ROW, "2,CB,2024-02-01", "3,CB,2024-02-01"))
    event = Event.objects.get(vehicle__number="1")
    event.description = "Checked by hand"
    writing.correct_record(event)
    writing.create_record(Inspection(vehicle=Vehicle.named("2"), performed_at=event.occurred_at))
    undone = undo_import(newest())
    assert stored() == [("1", "TED", "2024-01-31 08:00")]
    assert list(map(str, Vehicle.objects.all())) == ["1", "2"]
    assert undone.notes[0] == "Kept 1 event that someone has corrected or voided since."


def test_a_later_correction_wins_over_the_old_value(load):
    load(events(f"{ROW},a,10", extra="description,odometer_km"))
    load(events(f"{ROW},b,20", extra="description,odometer_km"))
    event = Event.objects.get()
    event.description = "c"
    writing.correct_record(event)
    assert undo_import(newest()).kept == 1
    assert Event.objects.values_list("description", "odometer_km").get() == ("c", 10)


def test_an_old_value_that_breaks_a_rule_by_now_is_not_put_back(load):
    load("vehicle,retired\n1,2024-01-01")
    load("vehicle,retired\n1,2024-12-31")
    factories.event("2024-06-01", "1")
    assert undo_import(newest()).kept == 1
    assert str(Vehicle.objects.get().retired) == "2024-12-31"


def test_a_later_import_of_the_same_rows_must_be_undone_first(load, write):
    load(events(ROW))
    first = newest()
    load(write(events(ROW, "2,CB,2024-02-01"), "february.csv"))
    with pytest.raises(ImportRefusedError, match="february"):
        undo_import(first)
    assert len(stored()) == 2
    undo_import(newest())
    assert len(stored()) == 1
    undo_import(first)
    assert not any(everything())


def test_a_vehicle_that_a_later_list_holds_stays(load):
    load(events(ROW))
    first = newest()
    load("vehicle,model\n1,Skoda")
    undo_import(first)
    assert (stored(), Vehicle.objects.get().model.name) == ([], "Skoda")


def test_the_undo_is_recorded_and_announced_once(load, django_user_model):
    load(events(ROW))
    user, heard = django_user_model.objects.create(username="planner"), []

    def listen(**_):
        heard.append(True)

    records_changed.connect(listen)
    assert undo_import(newest(), user) == undo_import(newest(), user)
    records_changed.disconnect(listen)
    assert (newest().state, newest().summary["undo"]["made_by"]) == ("undone", "planner")
    assert heard == [True]
