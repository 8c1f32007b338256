"""Order numbers restart, and vehicle numbers go to other vehicles."""

from datetime import date

import pytest

from fleet.importing import undo_import
from fleet.models import Event, Import, Inspection, Vehicle
from fleet.records.writing import correct_record, create_record, void_record
from tests.importing.samples import events, outcome, stored


def orders(*rows):
    return events(*(f"1,TED,{row}" for row in rows), extra="reference")


def days():
    return sorted(when for *_, when in stored())


def renumber(old, new):
    vehicle = Vehicle.named(old)
    vehicle.number = new
    return correct_record(vehicle)


def by_vehicle(log=Event):
    vehicles = Vehicle.objects.order_by("pk")
    return [(v.number, sorted(r.when for r in log.objects.filter(vehicle=v))) for v in vehicles]


def test_an_order_number_from_another_year_is_a_new_event(load):
    files = orders("2023-03-14,17"), orders("2024-02-26,17")
    load(files[0])
    assert "both are kept" in load(files[1]).notes[0]
    assert days() == ["2023-03-14", "2024-02-26"]
    for again in ([files[0]], [files[1]], files, [orders("2024-02-26,17", "2023-03-14,17")]):
        assert set(outcome(load(*again))) == {"unchanged"}
    assert outcome(load(orders("2024-02-20,17"))) == {"updated": 1}
    assert days() == ["2023-03-14", "2024-02-20"]


def test_one_file_may_hold_both(load):
    load(orders("2023-03-14,17"))
    both = orders("2023-01-01,1", "2023-03-14,17", "2024-02-26,17", "2025-02-26,17")
    assert outcome(load(both)) == {"added": 3, "unchanged": 1}


@pytest.mark.parametrize(
    ("other_row", "choice", "is_correction"),
    [
        ("2023-01-01,1", "", True),
        ("2023-12-01,1", "", False),
        ("2023-01-01,1", "new", False),
        ("2023-12-01,1", "correction", True),
    ],
)
def test_a_file_that_covers_the_old_date_corrects_it(load, other_row, choice, is_correction):
    load(orders("2023-03-14,17"))
    profile = choice and f'reused_references = "{choice}"'
    summary = load(orders(other_row, "2024-03-14,17"), profile=profile or None)
    assert ("2023-03-14" not in days(), "correction" in summary.notes[0]) == (is_correction,) * 2


@pytest.mark.parametrize(("day", "events_after"), [("2023-04-01", 1), ("2023-04-02", 2)])
def test_ninety_days_are_still_near(load, day, events_after):
    load(orders("2023-01-01,17"))
    load(orders(f"{day},17"))
    assert Event.objects.count() == events_after


def test_a_voided_event_does_not_swallow_next_years(load):
    load(orders("2023-03-14,17"))
    void_record(Event.objects.get())
    assert outcome(load(orders("2023-03-14,17", "2024-03-14,17"))) == {"added": 1, "unchanged": 1}


LOG = events("12,TED,2020-03-01", "12,TED,2024-08-01")
BOTH = [("12", ["2020-03-01"]), ("12", ["2024-08-01"])]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("joined", ["2010-01-01", ""])
def test_a_list_may_hold_a_retired_vehicle_and_its_successor(load, order, joined):
    rows = [f"12,{joined},2024-05-31", "12,2024-06-01,"][::order]
    fleet = "\n".join(["vehicle,in_service,retired", *rows])
    assert outcome(load(LOG, fleet)) == {"added": 4}
    assert by_vehicle() == BOTH
    assert outcome(load(LOG, fleet)) == {"unchanged": 4}


def test_a_successor_may_come_in_a_later_list(load):
    old = "vehicle,model,in_service,retired\n12,Old,2010-01-01,2024-05-31"
    load(old)
    assert load("vehicle,model,in_service\n12,New,2024-06-01", LOG).new_vehicles == ["12"]
    assert (by_vehicle(), outcome(load(old))) == (BOTH, {"unchanged": 1})
    undo_import(Import.objects.first())
    assert Vehicle.objects.get().model.name == "Old"


def test_a_date_between_two_holders_is_a_bad_row(refusal):
    fleet = "vehicle,in_service,retired\n12,,2019-12-31\n12,2024-06-01,"
    assert "after the vehicle was retired" in refusal(LOG, fleet)


def test_two_vehicles_cannot_have_one_number_at_once(load, refusal):
    load("vehicle,in_service,retired\n12,2010-01-01,2020-01-01\n12,2020-06-01,")
    assert "Another vehicle has this number" in refusal(
        "vehicle,in_service,retired\n12,2010-01-01,2021-01-01"
    )


def test_a_renumbering_took_effect_by_the_day_that_the_next_holder_joined(load):
    old_log, old_fleet = events("12,TED,2020-03-01"), "vehicle,in_service\n12,2010-01-01"
    load(old_log, old_fleet)
    renumber("12", "912")
    load("vehicle,in_service\n12,2024-06-01")
    summary = load(events("12,TED,2024-05-31", "12,TED,2024-06-01", "912,TED,2024-06-01"))
    assert summary.added == 3
    assert by_vehicle() == [
        ("912", ["2020-03-01", "2024-05-31", "2024-06-01"]),
        ("12", ["2024-06-01"]),
    ]
    assert outcome(load(old_log, old_fleet)) == {"unchanged": 2}


def test_an_old_log_again_moves_the_new_buss_events_off_the_old_one(load):
    load(LOG)
    old = renumber("12", "912")
    create_record(Vehicle(number="12", depot=old.depot, in_service=date(2024, 6, 1)))
    assert outcome(load(LOG)) == {"updated": 1, "unchanged": 1}
    assert by_vehicle() == [("912", ["2020-03-01"]), ("12", ["2024-08-01"])]


def test_two_holders_may_be_inspected_on_one_day(load):
    load("vehicle,performed_at\n12,2020-03-01")
    renumber("12", "912")
    load("vehicle,in_service\n12,2024-06-01", "vehicle,performed_at\n912,2024-07-01")
    assert outcome(load("vehicle,performed_at\n12,2024-07-01")) == {"added": 1}
    assert by_vehicle(Inspection)[1] == ("12", ["2024-07-01"])


def test_after_two_vehicles_swap_numbers_old_and_new_files_double_nothing(load):
    old_log = events("1,TED,2020-03-01", "2,TED,2021-03-01")
    load(old_log)
    for old, new in (("1", "x1"), ("2", "1"), ("x1", "2")):
        renumber(old, new)
    for log in (old_log, events("2,TED,2020-03-01", "1,TED,2021-03-01")):
        assert outcome(load(log)) == {"unchanged": 2}


def test_the_old_holders_record_of_the_handover_day_is_not_doubled(load):
    log = events("12,TED,2024-06-01")
    load(log, "vehicle,retired\n12,2024-06-01")
    load("vehicle,in_service\n12,2024-06-01")
    assert (outcome(load(log)), Vehicle.objects.count()) == ({"unchanged": 1}, 2)
