import random
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext

from fleet.db import bulk, sqlite
from fleet.importing import import_files
from fleet.models import Depot, EquipmentType, Event, Vehicle
from fleet.records.signals import records_changed
from tests import factories
from tests.importing.samples import events, outcome, stored

ROW = "1,TED,2024-01-31 08:00"
FLEET = "vehicle,depot,model,in_service,joined_new,retired\n1,North,Skoda,2024-01,Yes,2024-06-30"


@pytest.fixture
def announcements():
    heard = []

    def listen(**_):
        heard.append(connection.savepoint_ids[:])

    records_changed.connect(listen)
    yield heard
    records_changed.disconnect(listen)


def test_files_load_in_the_order_of_their_dependence(load):
    types = "code,name,group,vehicle_models,fault_cost\nTED,Motor,Drive,Skoda; Solaris,1.125"
    summary = load(events(ROW), types, FLEET)
    vehicle, motor = Vehicle.objects.get(), EquipmentType.objects.get()
    assert (vehicle.in_service, vehicle.joined_new) == (date(2024, 1, 1), True)
    assert (motor.group, motor.fault_cost, motor.inspection_minutes) == ("Drive", 1.125, 5)
    assert [model.name for model in motor.vehicle_models.all()] == ["Skoda", "Solaris"]
    assert (summary.new_depots, Depot.objects.count()) == (["North"], 1)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,TED,2190-01-01,", "“occurred_at”: This is in the future"),
        ("1,TED,2023-12-31,", "before the vehicle joined"),
        ("1,TED,2024-07-01,", "after the vehicle was retired"),
        ("1,TED,2024-02-02,2024-02-01", "“returned_at”: The vehicle cannot return before"),
        ("1,POLE,2024-02-02,", "“equipment”: This vehicle's model does not carry"),
        (",TED,2024-02-02,", "“vehicle”: The cell is empty"),
    ],
)
def test_a_bad_row_stops_every_file(refusal, row, cause):
    log = events(f"{ROW},", row, extra="returned_at")
    assert cause in refusal(log, FLEET, "code,vehicle_models\nPOLE,Solaris")
    assert not Depot.objects.exists()


def test_rejected_rows_create_nothing(load):
    fleet = "vehicle,depot,model,in_service,retired\n2,North,Skoda,2024-02-01,2024-01-01"
    summary = load(events("1,TED,2190-01-01"), fleet, skip_bad_rows=True)
    assert (summary.read, summary.rejected, summary.new_vehicle_models) == (2, 2, [])
    assert not any(model.objects.exists() for model in (Depot, Vehicle, EquipmentType))


def test_a_vehicles_dates_must_cover_its_stored_records(refusal):
    factories.event("2023-05-01", "1")
    assert "“in_service”: The vehicle has an earlier record, on 2023-05-01" in refusal(FLEET)


def test_a_move_to_another_zone_keeps_the_clock_times(load):
    load(events(ROW))
    Depot.objects.create(name="North", time_zone="America/Toronto")
    assert outcome(load(events(ROW), FLEET)) == {"updated": 1, "unchanged": 1}
    assert stored() == [("1", "TED", "2024-01-31 08:00")]
    assert Event.objects.get().occurred_at.hour == 13


def test_only_a_real_change_is_announced_once_and_inside_the_transaction(load, announcements):
    assert load(events(ROW), FLEET, dry_run=True).added == 2
    assert (announcements, Vehicle.objects.count()) == ([], 0)
    load(events(ROW), FLEET)
    load(events(ROW), FLEET)
    assert [len(savepoints) for savepoints in announcements] == [len(connection.savepoint_ids) + 1]


def test_queries_do_not_grow_with_the_rows(load):
    def queries(vehicles, kind):
        rows = [f"{number},T{number},2024-01-31,{kind}" for number in vehicles]
        with CaptureQueriesContext(connection) as captured:
            load(events(*rows, extra="kind"))
        return len(captured)

    queries([0], "fault")
    for kind in ("fault", "failure"):
        assert queries([1], kind) == queries(range(2, 40), kind)


@pytest.mark.django_db(transaction=True)
def test_concurrent_imports_store_each_row_once(write):
    path = write(events(*(f"{number},TED,2024-01-31" for number in range(200))))

    def run(_):
        try:
            return import_files([path]).added
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(run, range(3))) == [0, 0, 200]
    assert Event.objects.count() == 200


def test_the_indexes_outlast_a_large_import_and_a_failed_one(load, refusal, monkeypatch):
    def constraints():
        with connection.cursor() as cursor:
            return connection.introspection.get_constraints(cursor, Event._meta.db_table)

    def disk_full(*_):
        raise OperationalError("disk is full")

    before = constraints()
    monkeypatch.setattr(sqlite, "FEWEST_ROWS_TO_REBUILD", 1)
    assert load(events("1,TED,2024-01-31")).added == 1
    assert constraints() == before
    monkeypatch.setattr(bulk, "insert", disk_full)
    assert "disk is full" in refusal(events("1,TED,2024-02-01"))
    assert (constraints(), Event.objects.count()) == (before, 1)


def test_the_import_refuses_just_the_rows_that_the_forms_refuse(load):
    """The loader puts only a few rows to the rules, and infers the verdict on the rest."""
    Depot.objects.create(name="North", time_zone="Pacific/Auckland")
    load(
        f"{FLEET}\n2,North,Solaris,,,2024-03-31\n3,North,,,,",
        "code,vehicle_models\nPOLE,Skoda\nTED,",
    )
    pick = random.Random(1).choice
    times = ["1899-06-01 08:00", "2023-12-31 23:59", "2024-01-01 00:00", "2024-03-31 23:59"]
    times += ["2024-04-01 00:00", "2024-06-30 12:00", "2024-07-01 00:00", "2190-01-01 08:00"]
    rows = [
        (pick("123"), pick(["POLE", "TED"]), pick(times), pick([*times, "", ""]))
        for _ in range(200)
    ]

    def is_refused(number, code, left, back):
        vehicle = Vehicle.named(number)
        event = Event(
            vehicle=vehicle,
            equipment=EquipmentType.named(code),
            occurred_at=factories.instant(left, vehicle),
            returned_at=factories.instant(back, vehicle) if back else None,
        )
        return any(event.problems())

    expected = [number for number, row in enumerate(rows, 2) if is_refused(*row)]
    summary = load(events(*map(",".join, rows), extra="returned_at"), skip_bad_rows=True)
    assert [row.number for row in summary.rejected_rows()] == expected
    assert Event.objects.count() == 200 - len(expected) > 20
