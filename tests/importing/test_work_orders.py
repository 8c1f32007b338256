"""One export of services, breakdowns and repairs, sorted by rules."""

from collections import Counter
from fnmatch import fnmatchcase

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.importing import import_files, load_profile
from fleet.importing.cells import Coded
from fleet.importing.checking.rules import matching
from fleet.importing.profile import parse_profile, profile_text
from fleet.models import Depot, Event, Inspection, Vehicle
from fleet.values.names import name_key
from tests import factories
from tests.importing.samples import events, outcome, stored, warned

ORDERS = """Order;Day opened;Unit;Garage;Job;Reason;Complaint;Status;Hours;Total
1;20240102;7;North;PM;WEAR;;Done;2,5;100
2;20240102;7;North;PM;;;Done;1,0;100
3;20240105;7;North;REPAIR;ROAD CALL;ABS lamp, door stuck;Done;4,0;300
4;20240106;8;South;REPAIR;WEAR;Brakes drag;Done;0,5;-14
5;20240107;8;South;REPAIR;WEAR;seat torn;Done;;
6;20240108;8;South;REPAIR;ACCIDENT;mirror;Done;;
7;20240109;9;South;REPAIR;ACCIDENT;;Done;;
8;20240110;9;South;REPAIR;ROAD CALL;brakes;Cancelled;;
"""
RULES = """table = "work_orders"
[columns]
vehicle = "Unit"
occurred_at = "Day opened"
reference = "Order"
depot = "Garage"
labour_hours = "Hours"
cost = "Total"
[drop]
Status = ["cancel*"]
[constants]
equipment = "Other"
[[rules]]
when = { Job = ["PM"] }
kind = "inspection"
[[rules]]
when = { Job = "repair", Reason = ["ROAD*"] }
kind = "failure"
found_at = "line"
[[rules]]
when = { Reason = ["WEAR"] }
kind = "fault"
[[rules]]
when = { Complaint = ["*abs*door*"] }
equipment = ["Brakes", "Doors"]
[[rules]]
when = { Complaint = ["*brake*", "*abs*"] }
equipment = "Brakes"
"""


def test_rules_sort_the_rows(load):
    summary = load(ORDERS, profile=RULES)
    assert outcome(summary) == {"added": 4, "unchanged": 1, "filtered": 3}
    columns = ("reference", "equipment__code", "kind", "found_at", "labour_hours", "cost")
    assert list(Event.objects.order_by("pk").values_list(*columns)) == [
        ("3", "Brakes", "failure", "line", 2, 150),
        ("3", "Doors", "failure", "line", 2, 150),
        ("4", "Brakes", "fault", "", 0.5, -14),
        ("5", "Other", "fault", "", None, None),
    ]
    visit = Inspection.objects.get()
    assert (visit.when, visit.equipment, visit.labour_hours, visit.cost) == (
        ("2024-01-02", None, 3.5, 200)
    )
    assert dict(Vehicle.objects.values_list("number", "depot__name")) == {
        "7": "North",
        "8": "South",
    }
    assert summary.without_kind == [{"values": {"Job": "REPAIR", "Reason": "ACCIDENT"}, "rows": 2}]
    assert outcome(load(ORDERS, profile=RULES)) == {"unchanged": 5, "filtered": 3}


def test_in_a_table_of_events_a_row_with_no_kind_is_a_failure(load):
    load(ORDERS, profile=RULES.replace("work_orders", "events"))
    assert Event.objects.get(reference="6").kind == "failure"


def test_a_rule_wins_over_the_cell_and_the_cell_over_a_constant(load):
    profile = '[constants]\nkind = "replacement"\n[[rules]]\nwhen = {vehicle = "1"}\nkind = "fault"'
    rows = "1,A,2024-01-31,nonsense", "2,A,2024-01-31,failure", "3,A,2024-01-31,"
    load(events(*rows, extra="kind"), profile=profile)
    assert [e.kind for e in Event.objects.order_by("pk")] == ["fault", "failure", "replacement"]


def test_rows_can_be_kept_by_what_the_rules_made_of_them(load):
    profile = RULES.replace('[constants]\nequipment = "Other"', '[keep]\nequipment = ["Brakes"]')
    load(ORDERS, profile=profile)
    assert set(Event.objects.values_list("reference", flat=True)) == {"3", "4"}


@pytest.mark.parametrize(
    "section", ['[keep]\nRoute = "5"', '[[rules]]\nwhen = {Route = "5"}\nkind = "fault"']
)
def test_a_header_that_the_file_lacks_is_named(refusal, section):
    assert "“Route”" in refusal(events("1,A,2024-01-31"), profile=section)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[rules]]\nkind = "fault"', "Rule 1: It needs a line such as when"),
        ('[[rules]]\nwhen = {a = "b"}', "sets nothing"),
        ('[[rules]]\nwhen = {a = "b"}\nkind = "oops"', "no kind “oops”"),
        ('[[rules]]\nwhen = {a = "b"}\nvehicle = "1"', "no key “vehicle”"),
        ('[rules]\nkind = "fault"', "[[rules]]"),
        ('table = "vehicles"\n[[rules]]\nwhen = {a = "b"}\nkind = "fault"', "only in a table of"),
        ('turn_off = ["magic"]', "“magic”"),
        ('time_zone = "Mars"', "“Mars”"),
    ],
)
def test_a_bad_rule_is_refused_by_name(refusal, text, cause):
    assert cause in refusal(ORDERS, profile=text)


def test_a_profile_with_rules_is_written_as_it_was_read():
    profile = parse_profile(RULES + '[[rules]]\nwhen = {"a = \\"b" = "x\\ny"}\neffect = "none"')
    assert parse_profile(profile_text(profile)) == profile


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.text("abAß[]! \n", max_size=5), max_size=6), st.text("abs*?[]! ", max_size=5))
def test_patterns_match_as_in_a_shell(texts, pattern):
    expected = [fnmatchcase(name_key(text), name_key(pattern)) for text in texts]
    assert matching(Coded.of(texts), [pattern]).tolist() == expected


@pytest.mark.parametrize(
    "word", ["PM", "Service", "ТО-2", "PM A", "B service", "Wartung", "révision"]
)
@pytest.mark.parametrize("equipment", ["", "All", "-"])
def test_a_service_among_events_is_an_inspection_of_everything(load, word, equipment):
    load(events(f"1,{equipment},2024-01-31,{word}", extra="kind"))
    assert (Inspection.objects.get().equipment, Event.objects.count()) == (None, 0)


def test_a_service_is_the_inspection_that_another_file_lists(load):
    files = (
        events("1,TED,2024-01-31,PM", extra="kind"),
        "vehicle,performed_at,equipment\n1,2024-01-31,TED",
    )
    assert outcome(load(*files)) == {"added": 1, "unchanged": 1}


def test_a_bad_service_names_the_files_own_column(refusal):
    message = refusal(events("1,,2190-01-31,PM", extra="kind"))
    assert "column “occurred_at”: This is in the future" in message


def test_a_file_that_names_no_equipment_is_about_the_whole_vehicle(load):
    summary = load("vehicle,occurred_at,kind\n1,2024-01-31,failure")
    assert stored() == [("1", "Whole vehicle", "2024-01-31")]
    assert "whole vehicle" in summary.notes[0]


def test_a_new_vehicle_goes_to_the_depot_of_its_latest_row(load):
    factories.vehicle("2")
    Depot.objects.create(name="West", time_zone="America/Toronto")
    rows = "1,A,2024-02-01 08:00,West,Solaris", "1,A,2024-01-01,East,", "2,A,2024-01-01,West,"
    summary = load(events(*rows, extra="depot,model"))
    new = Vehicle.named("1")
    assert (new.depot.name, new.model.name, new.events.first().occurred_at.hour) == (
        "West",
        "Solaris",
        13,
    )
    assert (Vehicle.named("2").depot.name, summary.new_depots) == ("Main depot", [])
    assert warned(summary, "row 4", "stays as it is")


def test_the_lines_of_one_order_add_up_and_its_repeated_total_does_not(load):
    log = events(
        "1,A,2024-01-31,R,1.5,90", "1,A,2024-01-31,R,2,90", extra="reference,labour_hours,cost"
    )
    load(log)
    assert Event.objects.values_list("labour_hours", "cost").get() == (3.5, 90)
    assert outcome(load(log)) == {"unchanged": 2}


def test_a_column_that_only_shares_an_amounts_name_does_no_harm(load):
    summary = load(events(*(f"{n},A,2024-01-31,high" for n in range(3)), extra="cost"))
    assert summary.added == 3
    assert warned(summary, "“cost”", "not read")


def test_cincinnati(db, shared_data):
    """The counts are those of the data's own README."""
    folder = shared_data / "cincinnati"
    files, profile = [folder / "work-orders.zip"], load_profile(folder / "work-orders.toml")
    summary = import_files(files, profile)
    assert (summary.read, summary.read - summary.filtered) == (125_220, 90_012)
    counts = Counter(Event.objects.values_list("vehicle__depot__name", "kind"))
    counts.update(
        (name, "day") for name in Inspection.objects.values_list("vehicle__depot__name", flat=True)
    )
    counts.update(
        (name, "vehicle") for name in Vehicle.objects.values_list("depot__name", flat=True)
    )
    assert [
        [counts[depot, what] for what in ("failure", "fault", "day", "vehicle")]
        for depot in ("FIRE DEPARTMENT RESPONSE", "POLICE")
    ] == [[6389, 13_893, 4311, 539], [1548, 42_169, 21_663, 1327]]
    assert outcome(import_files(files, profile)) == {"unchanged": 90_012, "filtered": 35_208}
