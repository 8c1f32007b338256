"""Changed rules, applied to what was imported."""

import pytest

from fleet.importing import ImportRefusedError, kept_files, undo_import
from fleet.importing.profile import Profile, parse_profile
from fleet.importing.reading.files import read_file
from fleet.importing.reapply import apply_again, imports_to_redo
from fleet.models import EquipmentType, Event, Import, Inspection, Vehicle
from fleet.records import writing
from tests import factories
from tests.importing.samples import events, outcome

LOG = """vehicle,occurred_at,Job,Text
1,2024-01-01,PM,
1,2024-01-02,Repair,brakes drag
2,2024-01-03,Repair,door stuck
3,2024-01-04,Tow,brakes locked
"""
GROWN = LOG + "4,2024-02-01,Repair,brake noise\n"
FIRST = """table = "work_orders"
[[rules]]
when = { Job = "PM" }
kind = "inspection"
[[rules]]
when = { Job = "Repair" }
kind = "fault"
"""
SECOND = f"""{FIRST}
[[rules]]
when = {{ Job = "Tow" }}
kind = "failure"
[[rules]]
when = {{ Text = "brake*" }}
equipment = "Brakes"
[constants]
equipment = "Other"
"""


def again(record, text, **options):
    sources = {}
    for one in imports_to_redo(record):
        with kept_files.on_disk(one) as paths:
            kept = paths if kept_files.has_files(one) else []
            sources[one] = [s for path in kept for s in read_file(path, path.name, Profile())]
    return apply_again(sources, parse_profile(text), changed=record, **options)


def live():
    return sorted(Event.objects.live().values_list("vehicle__number", "equipment__code", "kind"))


def test_the_records_become_those_of_the_new_rules(load):
    load(LOG, profile=FIRST)
    before, vehicle = live(), Vehicle.named("2").pk
    check = again(Import.objects.get(), SECOND, dry_run=True)
    assert "Failure: 0 records before, and 1 with these rules." in check.notes
    assert live() == before
    again(Import.objects.get(), SECOND)
    assert live() == [("1", "Brakes", "fault"), ("2", "Other", "fault"), ("3", "Brakes", "failure")]
    assert (Inspection.objects.count(), Vehicle.named("2").pk) == (1, vehicle)
    assert not EquipmentType.named("Whole vehicle")
    assert outcome(load(LOG, profile=SECOND)) == {"unchanged": 4}
    undo_import(Import.objects.get())
    assert not any(model.objects.exists() for model in (Event, Inspection, Vehicle, EquipmentType))


def test_corrected_and_voided_records_stay_and_do_not_come_back(load):
    load(LOG, profile=FIRST)
    corrected, voided = Event.objects.order_by("pk")
    corrected.kind = "failure"
    writing.correct_record(corrected)
    writing.void_record(voided)
    for rules in (SECOND, SECOND.replace("Other", "Rest")):
        again(Import.objects.get(), rules)
        assert live() == [("1", "Brakes", "failure"), ("3", "Brakes", "failure")]
    # Nor when the growing file comes again, under the new rules.
    load(GROWN, profile=SECOND.replace("Other", "Rest"))
    assert [number for number, *_ in live()] == ["1", "3", "4"]


def test_equipment_that_someone_chose_stays(load):
    load(LOG, profile=FIRST)
    event = Event.objects.earliest("pk")
    event.equipment = factories.equipment("Axle")
    writing.correct_record(event)
    again(Import.objects.get(), SECOND)
    assert outcome(load(LOG, profile=SECOND)) == {"unchanged": 4}
    assert [code for _, code, _ in live()] == ["Axle", "Other", "Brakes"]


@pytest.mark.parametrize("which", ["first", "last"])
def test_every_import_of_a_growing_file_is_redone(load, which):
    load(LOG, profile=FIRST)
    load(GROWN, profile=FIRST)
    again(getattr(Import.objects, which)(), SECOND)
    assert [code for _, code, _ in live()] == ["Brakes", "Other", "Brakes", "Brakes"]
    undo_import(Import.objects.first())
    assert len(live()) == 3


def test_a_refusal_changes_nothing(load):
    load(LOG, profile=FIRST)
    before = live(), Import.objects.get().profile
    with pytest.raises(ImportRefusedError, match="No rule gives"):
        again(Import.objects.get(), SECOND.replace('equipment = "Other"', ""))
    assert (live(), Import.objects.get().profile) == before


def test_records_shared_with_an_import_whose_files_are_gone(load):
    load(events("1,Whole vehicle,2024-01-02,fault", extra="kind"))
    load(LOG, profile=FIRST)
    with pytest.raises(ImportRefusedError, match="not kept"):
        again(Import.objects.first(), SECOND)
