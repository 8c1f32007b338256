from datetime import date

import pytest

from fleet.models import (
    Change,
    Depot,
    EquipmentType,
    Event,
    Inspection,
    IntervalChange,
    OdometerReading,
    Vehicle,
    VehicleModel,
)
from fleet.records.writing import create_record
from reliability.models import Visit
from tests import factories

pytestmark = pytest.mark.django_db

LOG = """vehicle,equipment,occurred_at,reference,description
110,TED,2024-03-01 08:00,,a
101,TED,2024-03-01 08:00,,b
101,TDE,2024-03-01 08:00,,c
110,TED,2024-03-02 08:00,WO1,d
101,TED,2024-03-03 08:00,WO1,e
101,TDE,2024-03-04 08:00,WO1,f
110,TDE,2024-03-05 08:00,,g
"""


def visit(number, day, *types):
    return Visit.objects.create(
        vehicle=factories.vehicle(number),
        date=date(2099, 1, day),
        due=date(2099, 1, day),
        equipment_ids=[each.pk for each in types],
        minutes=5 * len(types),
        interval_days=7,
    )


@pytest.mark.parametrize(
    "merges",
    [
        [("110", "101")],
        [("TDE", "TED", "merge-codes")],
        [("110", "101"), ("TDE", "TED", "merge-codes")],
    ],
)
def test_clashing_events_all_stay_and_their_file_changes_nothing(load, merge, merges):
    load(LOG)
    for names in merges:
        merge(*names)
    events = Event.objects.live().order_by("pk").values()
    merged = list(events)
    assert sorted(event["description"] for event in merged) == list("abcdefg")
    summary = load(LOG)
    assert (summary.added, summary.updated, summary.rejected) == (0, 0, 0)
    assert list(events.all()) == merged


def test_the_confirmation_says_what_moves_and_changes_nothing(load, send):
    load(LOG)
    assert "3 events" in send("merge-vehicles", source="110", target="101").text
    assert Vehicle.named("110").events.count() == 3
    assert not Change.objects.exists()


def test_one_of_two_like_inspections_and_readings_is_voided(merge):
    for number, km in (("110", 500), ("101", None)):
        factories.inspection(number=number, odometer_km=km)
        factories.inspection(number=number, code="TED")
        factories.reading(number=number)
    merge("110", "101")
    assert (Inspection.objects.count(), Inspection.objects.live().count()) == (4, 2)
    assert Inspection.objects.live().get(equipment=None).odometer_km == 500
    assert (OdometerReading.objects.count(), OdometerReading.objects.live().count()) == (2, 1)


def test_a_vehicle_of_another_zone_keeps_its_clock_times_and_widens_the_dates(merge):
    factories.vehicle("110", depot=create_record(Depot(name="East", time_zone="Asia/Tokyo")))
    factories.event("2024-03-01 00:30", number="110")
    west = create_record(Depot(name="West", time_zone="America/Toronto"))
    factories.vehicle("101", depot=west, in_service=date(2024, 6, 1), joined_new=True)
    assert "2024-06-01" in merge("110", "101")
    assert Event.objects.get().when == "2024-03-01 00:30"
    kept = Vehicle.objects.get()
    assert (kept.depot, kept.in_service, kept.joined_new) == (west, date(2024, 3, 1), False)
    change = Change.of(kept).get(action="merged")
    assert (change.made_by, change.before["number"], change.after["number"]) == (
        "planner",
        "110",
        "101",
    )


def test_former_names_follow_every_merge_and_a_code_cannot_be_taken(merge, send):
    for number in "abc":
        factories.vehicle(number)
    merge("a", "b")
    merge("b", "c")
    assert Vehicle.named("A") == Vehicle.named("b") == Vehicle.objects.get()
    assert EquipmentType.named("a") is None
    merge(factories.equipment("TDE").code, factories.equipment("TED").code, "merge-codes")
    assert "was merged into" in send("equipment-add", code="tde", inspection_minutes=5).text
    assert "These are the same" in send("merge-vehicles", source="a", target="c").text


def test_a_type_keeps_the_stricter_limit_and_gains_only_the_carriers_seen(merge):
    old, new, _other = (create_record(VehicleModel(name=name)) for name in "ABC")
    kept = factories.equipment("TED", max_interval_days=60)
    kept.vehicle_models.set([old])
    gone = factories.equipment("TDE", max_interval_days=30, interval_days=14)
    IntervalChange.note_edit(gone, 7, 14)
    factories.vehicle(model=new)
    factories.event(code="TDE")
    merge("TDE", "TED", "merge-codes")
    kept = EquipmentType.objects.get()
    assert (kept.max_interval_days, kept.interval_days) == (30, 14)
    assert kept.carrier_ids() == {old.pk, new.pk}
    assert IntervalChange.objects.get().equipment == kept


def test_two_histories_of_intervals_are_not_mixed(merge):
    kept, gone = (factories.equipment(c, interval_days=d) for c, d in (("TED", 10), ("TDE", 14)))
    IntervalChange.note_edit(gone, 7, 14)
    merge("TDE", "TED", "merge-codes")
    assert not IntervalChange.objects.exists()
    assert Change.of(kept).filter(after__interval_days=14).exists()


def test_a_merge_that_breaks_a_rule_changes_nothing(send):
    kept = factories.equipment("TED", min_interval_days=40)
    gone = factories.equipment("TDE", max_interval_days=30)
    reply = send("merge-codes", source="TDE", target="TED", confirmed=f"{gone.pk}-{kept.pk}")
    assert "longer than the maximum" in reply.text
    assert EquipmentType.objects.count() == 2


def test_visits_follow(merge):
    kept, gone = factories.equipment("TED"), factories.equipment("TDE")
    visit("101", 1, kept)
    visit("110", 1, gone)
    visit("110", 2, gone)
    visits = Visit.objects.values_list("vehicle__number", "equipment_ids", "minutes")
    merge("110", "101")
    assert list(visits.all()) == [("101", [kept.pk, gone.pk], 10), ("101", [gone.pk], 5)]
    merge("TDE", "TED", "merge-codes")
    assert list(visits.all()) == [("101", [kept.pk], 5)] * 2


def test_the_list_of_vehicles_imported_again_leaves_the_one_that_stayed_alone(load, merge):
    vehicles = "vehicle,depot,km_per_day\n110,East,90\n101,West,200\n"
    load(vehicles)
    merge("110", "101")
    summary = load(vehicles)
    assert (summary.added, summary.updated, summary.rejected) == (0, 0, 0)
    kept = Vehicle.objects.values_list("number", "depot__name", "km_per_day")
    assert list(kept) == [("101", "West", 200)]
