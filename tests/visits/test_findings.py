"""A fault that is tied to a visit counts for it, whenever it is entered."""

from datetime import timedelta
from uuid import uuid4

import numpy as np
import pytest
from django.db.models import F
from django.urls import reverse

from fleet.importing import import_files
from fleet.importing.undo import undo_import
from fleet.models import Depot, Event, Import, Inspection
from fleet.records.merging import merge, undo_merge
from fleet.records.writing import correct_record, restore_record, void_record
from fleet.values.localtime import local_day
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.inspections.evidence import inspection_evidence
from reliability.history.arrays import read_history
from reliability.scheduling.visits.completing import Work, complete_visit
from reliability.scheduling.visits.correcting import correct_visit, void_visit
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import result
from tests.visits.conftest import NOW, TODAY, day, visit

FOUND = {"kind": "fault", "found_at": "inspection"}


def log_fault(client, **values):
    data = {
        "vehicle": "1001",
        "equipment": factories.equipment().pk,
        "date": TODAY,
        "time": "07:30",
    }
    return client.post("/events/add/", data | FOUND | values, follow=True)


def counted_at():
    """The depot's clock time that the analysis gives each event."""
    seconds = (read_history().events.time * 86400).round().astype("M8[s]")
    return [str(each).replace("T", " ")[:16] for each in seconds]


def store_known_truth():
    """One fault arises in 25 days, and fails after 15 on average unless a visit finds it first."""
    rng, equipment = np.random.default_rng(5), factories.equipment(interval_days=10)
    inspections, events = [], []
    for number in range(12):
        vehicle = factories.vehicle(str(number))
        first = NOW - timedelta(days=430 - number, hours=10)
        visits = [first + timedelta(days=10 * turn) for turn in range(41)]
        inspections += [Inspection(vehicle=vehicle, performed_at=each) for each in visits]
        for place, arose in enumerate(rng.uniform(0, 400, rng.poisson(400 / 25))):
            failed = first + timedelta(days=arose + rng.exponential(15))
            seen = visits[int(arose // 10) + 1]
            how = {"occurred_at": failed}
            if seen < failed:
                tie = local_day(seen, vehicle.zone)
                how = FOUND | {"occurred_at": seen, "found_on_visit": tie}
            events.append(Event(vehicle=vehicle, equipment=equipment, sequence=place, **how))
    Inspection.objects.bulk_create(inspections)
    Event.objects.bulk_create(events)


def evidence():
    history = read_history()
    return inspection_evidence(EquipmentLog(watch_fleet(history, Scope()), history.equipment[0]))


def test_the_same_findings_entered_late_give_the_same_fit():
    store_known_truth()
    prompt, advice = evidence(), result()
    for drawn, truth in (
        (prompt.fit.models.fault_rate, 1 / 25),
        (prompt.fit.models.mean_delay, 15),
    ):
        assert np.quantile(drawn, 0.025) < truth < np.quantile(drawn, 0.975)
    findings = Event.objects.filter(kind="fault")
    # The last are entered after the next visit, or on its day.
    for rest, days in enumerate((2, 4, 7, 10, 12)):
        late = findings.alias(rest=F("sequence") % 5).filter(rest=rest)
        late.update(occurred_at=F("occurred_at") + timedelta(days=days))
    assert np.array_equal(evidence().fit.models.mean_delay, prompt.fit.models.mean_delay)
    tied = result()
    assert (tied.recommendation, tied.details) == (advice.recommendation, advice.details)
    findings.update(found_on_visit=None)
    assert not np.array_equal(evidence().fit.models.mean_delay, prompt.fit.models.mean_delay)


def test_a_late_finding_takes_the_time_of_its_own_inspection_and_keeps_its_downtime():
    for when, code in (("06:00", "TED"), ("23:30", "CB")):
        factories.inspection(f"{day(-5)} {when}", code=code)
    when, back = f"{day(-1)} 10:00", f"{day(-1)} 16:00"
    factories.event(when, returned=back, kind="fault", found_on_visit=day(-5))
    assert counted_at() == [f"{day(-5)} 06:00"]
    events = read_history().events
    assert events.returned - events.time == pytest.approx([0.25])


@pytest.fixture
def done(staff, staff_client):
    """Completed two days ago, with a finding that is added today."""
    made = visit(-2)
    complete_visit(made, Work(when=NOW - timedelta(days=2)), staff, None)
    address = f"/events/add/?vehicle_id={made.vehicle_id}&found_on_visit={day(-2)}"
    assert address.replace("&", "&amp;") in staff_client.get(f"/visits/{made.pk}/complete/").text
    offered = staff_client.get(address).context["form"].initial
    log_fault(staff_client, **{name: offered[name] for name in (*FOUND, "found_on_visit")})
    assert counted_at() == [f"{day(-2)} 08:00"]
    return made


def test_it_follows_its_visit_and_keeps_its_own_time(done, staff):
    correct_visit(done, staff, NOW - timedelta(days=3, hours=1))
    assert (counted_at(), Event.objects.get().when) == ([f"{day(-3)} 07:00"], f"{TODAY} 07:30")
    void_visit(done, staff)
    assert counted_at() == []
    restore_record(Inspection.objects.get(), staff)
    assert counted_at() == [f"{day(-3)} 07:00"]
    correct_visit(done, staff, vehicle=factories.vehicle("1002"))
    assert (counted_at(), Event.objects.get().vehicle.number) == ([f"{day(-3)} 07:00"], "1002")


def test_it_follows_only_the_imported_inspection_that_covers_it():
    own, other = (factories.inspection(day(-5), code=code) for code in ("TED", "CB"))
    finding = factories.event(f"{TODAY} 07:00", kind="fault", found_on_visit=day(-5))
    void_record(other)
    own.performed_at -= timedelta(days=1)
    correct_record(own)
    finding.refresh_from_db()
    assert (finding.found_on_visit, finding.voided_at) == (day(-6), None)
    void_record(own)
    assert counted_at() == []


def test_it_survives_a_merge_with_a_twin_inspection_in_another_zone(done, planner):
    factories.vehicle("2001", depot=Depot.objects.create(name="West", time_zone="Europe/Berlin"))
    factories.inspection(f"{day(-2)} 08:00", "2001")
    merged = merge(factories.vehicle("1001"), factories.vehicle("2001"), planner).merge
    assert counted_at() == [f"{day(-2)} 08:00"]
    undo_merge(merged, planner)
    assert counted_at() == [f"{day(-2)} 08:00"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_it_survives_export_and_import(done, planner_client, tmp_path, suffix):
    factories.event(f"{day(-9)} 12:00")
    reply = planner_client.get(reverse("export-records", args=["events", suffix]))
    (path := tmp_path / f"events.{suffix}").write_bytes(reply.getvalue())
    Event.objects.all().delete()
    for _ in range(2):
        import_files([path])
        assert counted_at() == [f"{day(-9)} 12:00", f"{day(-2)} 08:00"]
    assert not Import.objects.latest("pk").journal.exclude(updated=[]).exists()
    Event.objects.update(found_on_visit=None)
    import_files([path])
    assert counted_at()[1] == f"{day(-2)} 08:00"
    undo_import(Import.objects.latest("pk"))
    assert counted_at()[1] == f"{TODAY} 07:30"


@pytest.mark.parametrize(
    ("inspected", "tied", "asked"),
    [
        ([-7, 0], 0, []),
        ([-32, -2], -2, []),
        ([-6, -3], None, [-3, -6]),  # Today's visit may be under way.
        ([-36, -6], None, [-6, -36]),
        ([], None, []),
    ],
)
def test_the_ordinary_form_ties_a_fault_or_asks(staff_client, inspected, tied, asked):
    factories.vehicle()
    for offset in inspected:
        factories.inspection(f"{day(offset)} 06:00")
    submission = uuid4()
    log_fault(staff_client, submission=submission)
    page = log_fault(staff_client, submission=submission)
    assert "Saved already" in page.text
    event = Event.objects.get()
    assert event.found_on_visit == (None if tied is None else day(tied))
    assert page.context["possible_visits"] == [day(offset) for offset in asked]
    if asked:
        page = staff_client.post(f"/events/{event.pk}/visit/", {"day": day(asked[0])}, follow=True)
        assert "Which visit" not in page.text
        assert counted_at() == [f"{day(asked[0])} 06:00"]


def test_only_a_fault_is_tied_and_only_to_a_visit_that_took_place(done, api, staff):
    rest, body = api(staff), {"vehicle": "1001", "equipment": "CB", "occurred_at": str(TODAY)}
    for values, said in [
        ({"kind": "fault", "found_on_visit": day(-1)}, "no inspection on that day"),
        ({"kind": "failure", "found_on_visit": day(-2)}, "Only a fault"),
        ({"kind": "fault", "found_on_visit": "9999-12-31"}, "2200"),
    ]:
        reply = rest.post("/api/v1/events/", body | values, content_type="application/json")
        assert said in reply.json()["found_on_visit"][0]
    address = f"/api/v1/events/{Event.objects.get().pk}/"
    reply = rest.patch(address, {"kind": "failure"}, content_type="application/json")
    assert (reply.json()["found_on_visit"], counted_at()) == (None, [f"{TODAY} 07:30"])
