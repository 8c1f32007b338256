"""The schedule goes out as work orders, and they come back done."""

import csv
import io
from uuid import UUID

import pytest
from django.core.management import CommandError, call_command

from fleet.importing import import_files
from fleet.importing.profile import parse_profile
from fleet.importing.undo import undo_import
from fleet.models import Event, Import, Inspection
from fleet.records.writing import void_record
from fleet.values.localtime import local_day
from fleet.values.references import reference_in, reference_of
from reliability.models import Visit
from reliability.scheduling.visits.completing import Finding, Work, complete_visit
from tests import factories
from tests.schedule.depot import drafted, published
from tests.visits.conftest import day, state, visit
from tests.visits.test_replacements import fleet, replacing

HEADERS = "reference,vehicle,kind,equipment,occurred_at,labour_hours"
OPEN = ("planned", None)


@pytest.fixture
def bring(tmp_path):
    def bring(*lines, headers=HEADERS, profile="", **options):
        (path := tmp_path / "back.csv").write_text("\n".join([headers, *lines]))
        return import_files([path], parse_profile(profile), **options)

    return bring


def order(planned, offset, equipment="", kind="inspection", hours=""):
    return f"{planned.reference},1001,{kind},{equipment},{day(offset)},{hours}"


def inspections():
    return sorted(
        (str(each.equipment or "all"), local_day(each.moment, each.zone), each.labour_hours)
        for each in Inspection.objects.live()
    )


def exported(**options):
    call_command("orders", stdout=(out := io.StringIO()), **options)
    return list(csv.DictReader(io.StringIO(out.getvalue())))


def undo():
    undo_import(Import.objects.filter(state="done").latest("pk"))


def test_a_reference_is_the_start_of_the_uid_and_is_found_among_other_words():
    # 00000 00001 00010 00011 00100 00101 00110 00111 11111
    assert reference_of(UUID("00443214-c7f8-4000-8000-000000000000")) == "DCV01234567Z"
    assert reference_in("WO 77 / dcv01234567z") == "DCV01234567Z"
    assert reference_in("DCV01234567Z9") == reference_in(None) == ""


def test_the_export_holds_the_open_and_the_overdue():
    late, coming, _far = visit(-3, "TED"), visit(2, service="B"), visit(30)
    visit(1, state="waived")
    rows = exported(since=str(day(0)), until=str(day(7)))
    assert [(r["reference"], r["equipment"], r["planned_for"], r["occurred_at"]) for r in rows] == [
        (late.reference, "TED", str(day(-3)), ""),
        (coming.reference, "all", str(day(2)), ""),
    ]
    assert (rows[1]["description"], rows[1]["planned_minutes"]) == ("Service B: CB, TED", "10")
    assert len(exported()) == 3
    with pytest.raises(CommandError, match="must end in"):
        call_command("orders", "orders.pdf")
    with pytest.raises(CommandError, match="Cannot write"):
        call_command("orders", "no/such/folder/orders.csv")


@pytest.mark.parametrize(
    ("address", "suffix"),
    [
        ("/schedule/work-orders.csv", "csv"),
        ("/schedule/work-orders.xlsx", "xlsx"),
        ("/api/v1/work-orders/?depot=north", "csv"),
        ("/api/v1/work-orders/?file=xlsx", "xlsx"),
        ("", "xlsx"),
    ],
)
def test_the_export_imported_unchanged_records_nothing(address, suffix, staff_client, tmp_path):
    visits, path = [visit(-3), visit(0), visit(4)], tmp_path / f"orders.{suffix}"
    if address:
        path.write_bytes(staff_client.get(address).getvalue())
    else:
        call_command("orders", path)
    summary = import_files([path])
    assert (summary.read, summary.filtered) == (3, 3)
    [warning] = summary.warnings
    assert "not done yet" in warning
    assert [state(each) for each in visits] == [OPEN] * 3
    assert not (Inspection.objects.exists() or Event.objects.exists())


def test_an_order_with_no_date_does_not_take_the_one_above(bring):
    first, *rest = (visit(-9, number=str(number)) for number in range(1001, 1013))
    summary = bring(order(first, -9), *(f"{v.reference},{v.vehicle},inspection,,," for v in rest))
    assert (summary.added, summary.filtered) == (1, 11)
    marked = [f"{first.reference},1001,inspection,,{mark}," for mark in ("N/A", "-", "pending")]
    assert bring(*marked).filtered == 3


def test_planning_again_keeps_the_references():
    fleet(None, None)
    published(drafted(30))
    before = exported()
    published(drafted(30))
    assert len(before) == 8
    assert exported() == before


@pytest.mark.parametrize("offset", [-200, -10, 0])
def test_an_order_completes_its_own_visit_on_any_date_until_it_is_undone(offset, bring):
    today, later = visit(0), visit(30)
    lines = order(later, offset), order(later, -1, "CB", "fault")
    assert bring(*lines, dry_run=True).notes[0].endswith("a published visit: 1.")
    assert state(later) == OPEN
    assert "Visits that these work orders complete: 1." in bring(*lines).notes
    assert (state(today), state(later)) == (OPEN, ("done", day(offset)))
    assert Event.objects.get().found_on_visit == day(offset)
    assert bring(*lines).unchanged == 2
    undo()
    assert (state(later), inspections()) == (OPEN, [])


def test_an_overdue_visit_closes_with_a_later_order_and_its_own_still_counts(bring):
    first, second = visit(-12), visit(-2)
    bring(order(second, -2))
    assert state(first) == ("done", day(-2))
    bring(order(first, -12))
    assert (state(first), len(inspections())) == (("done", day(-12)), 2)
    undo()
    assert state(first) == ("done", day(-2))
    undo()
    assert state(first) == state(second) == OPEN


@pytest.mark.parametrize("offset", [-30, -20])
def test_an_early_day_goes_with_its_order_whatever_else_was_inspected(offset, bring):
    planned = visit(20)
    bring(f"1001,{day(offset)}", headers="vehicle,performed_at")
    bring(order(planned, -30))
    assert state(planned) == ("done", day(-30))
    undo()
    assert (state(planned), len(inspections())) == (OPEN, 1)


def test_an_early_order_warns_of_a_mandatory_limit(bring):
    factories.equipment("TED", max_interval_days=12)
    planned, _following = visit(5), visit(15)
    assert "mandatory limit for: TED" in bring(order(planned, 0)).warnings[0]


def test_a_visit_for_a_replacement_alone_is_completed_by_that_part(bring):
    job = {"equipment": factories.equipment("PUMP").pk, "minutes": 40, "fitted": 0}
    planned = visit(3, "", replacements=[job])
    assert "nothing to inspect" in bring(order(planned, -1)).warnings[0]
    assert (state(planned), inspections()) == (OPEN, [])
    bring(order(planned, -1, "PUMP", "replacement"))
    assert state(planned) == ("done", day(-1))


def test_two_orders_of_one_day_are_one_inspection(bring):
    both = visit(5), visit(15)
    lines = [order(each, -1, hours=2) for each in both]
    bring(*lines)
    assert [state(each) for each in both] == [("done", day(-1))] * 2
    assert inspections() == [("all", day(-1), 4)]
    assert bring(*lines).unchanged == 2


def test_one_row_inspects_only_what_the_visit_holds(bring):
    planned = visit(-1)
    factories.equipment("DOOR")
    bring(order(planned, -1, hours=3))
    assert inspections() == [("CB", day(-1), 1.5), ("TED", day(-1), 1.5)]


def test_a_row_for_each_type_may_come_on_different_nights(bring):
    planned = visit(9)
    assert "stays open" in bring(order(planned, -3, "TED")).warnings[0]
    assert state(planned) == OPEN
    bring(order(planned, -2, "CB"))
    assert state(planned) == ("done", day(-2))
    bring(order(planned, -2))
    assert [each[0] for each in inspections()] == ["CB", "TED"]


def test_a_corrected_date_moves_the_inspection_and_its_findings(bring):
    planned = visit(-5)
    bring(order(planned, -5), order(planned, -5, "CB", "fault"))
    assert bring(order(planned, -3)).updated == 1
    assert (state(planned), inspections()) == (("done", day(-3)), [("all", day(-3), None)])
    assert Event.objects.get().found_on_visit == day(-3)
    undo()
    assert (state(planned), Event.objects.get().found_on_visit) == (("done", day(-5)), day(-5))


def test_a_visit_that_was_completed_here_is_not_recorded_twice(bring, staff):
    planned = visit(-2)
    found = [Finding("fault", factories.equipment("CB"))]
    complete_visit(planned, Work(findings=found, when=day(-2)), staff, None)
    lines = order(planned, 0, "TED; CB", hours=2), order(planned, 0, "CB", "fault")
    assert "counts once" in str(bring(*lines).warnings)
    assert (state(planned), inspections()) == (("done", day(-2)), [("all", day(-2), 2)])
    assert Event.objects.count() == 1
    void_record(Inspection.objects.get())
    bring(lines[0])
    assert (state(planned), inspections()) == (OPEN, [])


def test_a_reference_that_fits_no_visit_is_an_ordinary_record(bring):
    waived, others = visit(20, state="waived"), visit(20, number="1002")
    summary = bring(order(waived, -1), order(others, -2), f"DCV000000000,1001,PM,,{day(-3)},")
    for said, cause in zip(
        summary.warnings, ["was waived", "another vehicle, 1002", "No published"], strict=True
    ):
        assert cause in said
    assert (len(inspections()), state(waived)[0], state(others)) == (3, "waived", OPEN)


@pytest.mark.parametrize(
    ("headers", "profile"),
    [
        ("reference,vehicle,performed_at", ""),
        ("reference,vehicle,occurred_at", ""),
        (
            "Ours,Unit,Closed",
            'table = "work_orders"\n[constants]\nkind = "inspection"\n'
            '[columns]\nreference = "Ours"\nvehicle = "Unit"\noccurred_at = "Closed"',
        ),
    ],
)
def test_other_layouts(headers, profile, bring):
    planned = visit(20)
    bring(f"WO-7 {planned.reference.lower()},1001,{day(-1)}", headers=headers, profile=profile)
    assert (state(planned), Event.objects.count()) == (("done", day(-1)), 0)


def test_a_planned_replacement_goes_out_and_comes_back(bring):
    fleet(28)
    published(drafted(20))
    [planned] = replacing()
    rows = [row for row in exported() if row["reference"] == planned.reference]
    assert rows[-1]["kind"] == "replacement"
    bring(*(order(planned, 0, row["equipment"], row["kind"]) for row in rows))
    assert (state(planned), len(planned.replacements), replacing()) == (("done", day(0)), 1, [])
    undo()
    assert (state(planned), replacing()) == (OPEN, [planned])


def test_an_order_comes_back_through_the_api(api, planner):
    planned, client = visit(20), api(planner)
    factories.equipment("DOOR")
    reference = client.get(f"/api/v1/schedule/{planned.pk}/").json()["reference"]
    own = {"vehicle": "1001", "reference": reference}
    fault = own | {"equipment": "CB", "kind": "fault", "occurred_at": str(day(0))}
    done = own | {"performed_at": str(day(-1)), "labour_hours": 3}
    for route, body, key in [("events", fault, "a"), ("inspections", done, "b")] * 2:
        reply = client.post(f"/api/v1/{route}/", body, headers={"Idempotency-Key": key})
        assert reply.status_code == 201, reply.text
    assert client.post("/api/v1/inspections/", done).status_code == 201
    assert inspections() == [("CB", day(-1), 1.5), ("TED", day(-1), 1.5)]
    assert (state(planned), Event.objects.get().found_on_visit) == (("done", day(-1)), day(-1))
    unknown = client.post("/api/v1/inspections/", done | {"reference": "DCV000000000"})
    assert "No published visit" in unknown.json()["warnings"][0]
    assert client.post(f"/api/v1/schedule/{planned.pk}/void/", {}).status_code == 200
    assert Visit.objects.get().state == "planned"
