import pytest

from fleet.models import Event, Inspection
from tests.importing.samples import events, outcome, stored, warned

ROW = "1,TED,2024-01-31 08:00"


def test_a_growing_log_adds_new_rows_and_fills_in_returns(load):
    load(events(f"{ROW},", extra="returned_at"))
    assert Event.objects.get().is_open
    grown = events(f"{ROW},2024-02-02", "2,TED,2024-02-01,", extra="returned_at")
    assert outcome(load(grown)) == {"added": 1, "updated": 1}
    assert Event.objects.get(vehicle__number="1").when_returned == "2024-02-02"
    assert outcome(load(grown)) == {"unchanged": 2}


def test_without_kinds_and_returns_events_are_failures_and_not_open(load):
    summary = load(events(ROW))
    event = Event.objects.get()
    assert (event.kind, event.is_open) == ("failure", False)
    assert "each new event is a failure" in summary.notes[0]


def test_an_empty_kind_is_a_failure_with_a_warning(load):
    assert warned(load(events(f"{ROW},", extra="kind")), "row 2", "is a failure")


def test_empty_cells_and_absent_columns_change_nothing(load):
    extra = "kind,returned_at,description"
    load(events(f"{ROW},fault,2024-02-01 09:00,door", extra=extra))
    for text in (events(ROW), events(f"{ROW},,,", extra=extra)):
        assert outcome(load(text)) == {"unchanged": 1}
    event = Event.objects.get()
    assert (event.kind, event.description, event.tracks_return) == ("fault", "door", True)


def test_a_bare_date_does_not_erase_a_time(load):
    load(events(f"{ROW},R1,2024-02-01 09:00", extra="reference,returned_at"))
    summary = load(events("1,TED,2024-01-31,R1,2024-02-01", extra="reference,returned_at"))
    assert outcome(summary) == {"unchanged": 1}


def test_a_referenced_event_follows_its_time_and_so_does_a_return_on_that_day(load):
    for hour in ("08", "09"):
        load(events(f"1,TED,2024-01-31 {hour}:00,R1,2024-01-31", extra="reference,returned_at"))
    event = Event.objects.get()
    assert (event.when, event.when_returned) == ("2024-01-31 09:00", "2024-01-31")
    assert event.returned_at == event.occurred_at


def test_equal_rows_in_one_file_are_both_kept_and_flagged(load):
    assert warned(load(events(ROW, ROW)), "row 3", "Possible duplicate")
    assert outcome(load(events(ROW, ROW, ROW))) == {"added": 1, "unchanged": 2}
    assert sorted(Event.objects.values_list("sequence", flat=True)) == [0, 1, 2]


def test_a_reference_filled_in_later_is_flagged(load):
    load(events(ROW))
    assert warned(load(events(f"{ROW},R1", extra="reference")), "Possible duplicate")


def test_a_bad_row_keeps_its_place(load):
    load(events(f"{ROW},x", f"{ROW},20", extra="odometer_km"), skip_bad_rows=True)
    summary = load(events(f"{ROW},10", f"{ROW},20", extra="odometer_km"))
    assert outcome(summary) == {"added": 1, "unchanged": 1}


@pytest.mark.parametrize(
    ("files", "first"),
    [
        ([events(ROW, ROW), events(ROW)], {"added": 2, "unchanged": 1}),
        ([events(f"{ROW},R", f"{ROW},R", extra="reference")], {"added": 1, "unchanged": 1}),
        ([events(ROW), events(f"{ROW},fault", extra="kind")], {"added": 1, "updated": 1}),
        (["vehicle,performed_at\n1,2024-01-31\n1,2024-01-31"], {"added": 1, "unchanged": 1}),
        (["vehicle,depot,model\nT-7,North,\nt-7,,Skoda"], {"added": 1, "updated": 1}),
        (["code,vehicle_models\nTED,A;B\nted,b|a"], {"added": 1, "unchanged": 1}),
    ],
)
def test_repeated_rows_are_merged_and_a_second_import_does_nothing(load, files, first):
    assert outcome(load(*files)) == first
    assert outcome(load(*files[::-1])) == {"unchanged": sum(first.values())}


@pytest.mark.parametrize(
    "files",
    [
        [events(f"{ROW},R", "1,TED,2024-02-01,R", extra="reference")],
        [events(f"{ROW},fault", extra="kind"), events(f"{ROW},failure", extra="kind")],
        ["vehicle,read_at,odometer_km\n1,2024-01-31,5\n1,2024-01-31,6"],
        ["vehicle,depot\n1,North\n1,South"],
    ],
)
def test_rows_that_disagree_about_one_record_are_bad(load, refusal, files):
    assert "file1.csv, row 2." in refusal(*files)
    assert outcome(load(*files, skip_bad_rows=True)) == {"added": 1, "rejected": 1}
    assert outcome(load(*files, skip_bad_rows=True)) == {"unchanged": 1, "rejected": 1}


def test_one_reference_may_cover_several_vehicles_and_types(load):
    load(events(f"{ROW},R", "1,CB,2024-01-31,R", "2,CB,2024-01-31,R", extra="reference"))
    assert len(stored()) == 3


def test_an_inspection_of_everything_is_not_one_of_a_type(load):
    load("vehicle,performed_at,equipment\n1,2024-01-31,\n1,2024-01-31,TED")
    assert set(Inspection.objects.values_list("equipment__code", flat=True)) == {None, "TED"}
