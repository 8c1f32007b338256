"""The rows that are settled in bulk end as they would one by one."""

import random
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from django.db import OperationalError, connection, transaction
from django.utils import timezone

from fleet import records
from fleet.db import sqlite
from fleet.importing.storing import bulk, columnar
from fleet.importing.storing.identities import stored_entries
from fleet.importing.storing.instants import as_datetime, instants
from fleet.importing.storing.logs import LogLoader
from fleet.localtime import to_instant
from fleet.models import Depot, EquipmentType, Event, Inspection, OdometerReading, Vehicle
from fleet.snapshots import readable_values
from tests.importing.samples import events

LOGS = (Event, Inspection, OdometerReading)
FLEET = """vehicle,depot,model,in_service,retired
1,East,A,2023-03-20,
2,West,B,,2023-11-04
3,West,,,"""
HEADERS = (
    "vehicle,equipment,occurred_at,reference,returned_at,kind,odometer_km,description",
    "vehicle,equipment,occurred_at",
    "vehicle,equipment,performed_at,odometer_km",
    "vehicle,read_at,odometer_km,new_odometer",
)
DAYS = ("2023-03-12", "2023-03-26", "2023-06-01", "2023-10-29", "2023-11-05", "2190-01-01")
CLOCKS = ("", "", " 00:00", " 01:30", " 02:30", " 08:00:00.25", " 23:00", "T06:30Z")


def random_row(draw):
    day = draw.choices(DAYS, [5, 5, 5, 5, 5, 1])[0]
    moment = day + draw.choice(CLOCKS)
    return dict.fromkeys(("occurred_at", "performed_at", "read_at"), moment) | {
        "vehicle": draw.choice(["1", "2", "3", "4", "5", "0"]),
        "equipment": draw.choice(["TED", "ted", "POLE", "CB", "DOOR", ""]),
        "reference": draw.choice(["", "", f"R{draw.randrange(6)}"]),
        "returned_at": draw.choice(["", "", day, f"{day} 09:00", "2023-12-01", "2190-01-01"]),
        "kind": draw.choice(["fault", "fault", "failure", "failure", ""]),
        "odometer_km": draw.choice(["", "0", "10", "10", "20", "20", "x"]),
        "description": draw.choice(["", "door"]),
        "new_odometer": draw.choice(["", "no", "yes"]),
    }


def random_files(draw, pool):
    for header in HEADERS:
        rows = [
            row | draw.choice([{}] * 4 + [{"odometer_km": "30"}]) for row in draw.sample(pool, 70)
        ]
        yield "\n".join([header, *(",".join(map(row.get, header.split(","))) for row in rows)])


def history(load, seed):
    draw, seen = random.Random(seed), []
    pool = [random_row(draw) for _ in range(120)]
    with transaction.atomic():
        Depot.objects.create(name="East", time_zone="Europe/Kyiv")
        Depot.objects.create(name="West", time_zone="America/Toronto")
        load(FLEET, "code,vehicle_models\nPOLE,A")
        for _ in range(3):
            files = random_files(draw, pool)
            seen.append(
                load(*files, profile='[drop]\nvehicle = ["0"]', skip_bad_rows=True).as_json()
            )
            for log in LOGS:
                stored = list(log.objects.order_by("pk"))
                seen.append([readable_values(record) for record in stored])
                voided, corrected = draw.sample([r for r in stored if not r.voided_at], 2)
                records.void_record(voided)
                corrected.odometer_km = 77
                records.correct_record(corrected)
        seen += [list(map(str, named.objects.order_by("pk"))) for named in (Vehicle, EquipmentType)]
        transaction.set_rollback(True)
    return seen


def nothing_in_bulk(loader, rows, doubtful):
    every = list(loader.log.objects.values_list("pk", flat=True))
    loader.entries = stored_entries(loader.log, every, loader.registers)
    none = np.zeros(rows.size, bool)
    return none, none, ~none, []


@pytest.mark.parametrize("seed", [0])
def test_both_ways_agree_on_random_logs(load, monkeypatch, seed):
    now = timezone.now()  # The refusal of a future date names the minute.
    monkeypatch.setattr(timezone, "now", lambda: now)
    in_bulk = history(load, seed)
    monkeypatch.setattr(columnar, "sort_out", nothing_in_bulk)
    assert in_bulk == history(load, seed)
    assert all(in_bulk[4][total] for total in ("added", "updated", "unchanged", "rejected"))


def test_plain_rows_are_never_judged_one_by_one(load, monkeypatch):
    monkeypatch.delattr(LogLoader, "merge_row")
    rows = "1,TED,2024-01-31 08:00,R1,2024-01-31,5", "2,TED,2024-01-31,,,"
    files = (
        events(*rows, extra="reference,returned_at,odometer_km"),
        "vehicle,performed_at\n1,2024-01",
    )
    assert (load(*files).added, load(*files).unchanged) == (3, 3)


@pytest.mark.parametrize("name", ["America/Sao_Paulo", "Australia/Lord_Howe", "Pacific/Apia"])
def test_whole_columns_follow_the_clock_changes(name):
    zone, start = ZoneInfo(name), datetime.fromisoformat("2011-01-01")
    moments = [start + timedelta(minutes=45 * step) for step in range(12_000)] + [date(1001, 1, 1)]
    numbers = instants(np.array(moments, object), zone)
    assert list(map(as_datetime, numbers)) == [to_instant(moment, zone) for moment in moments]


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
    monkeypatch.setattr(bulk, "insert_columns", disk_full)
    assert "disk is full" in refusal(events("2,TED,2024-01-31"))
    assert (constraints(), Vehicle.objects.count()) == (before, 1)
