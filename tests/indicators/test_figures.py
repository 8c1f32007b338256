"""Small records, with each figure worked out by hand."""

import json
from datetime import UTC, date, datetime, timedelta

import pytest
from scipy.stats import chi2

from fleet.models import Depot, Exclusion, IntervalChange, VehicleModel
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.indicators.monthly import monthly_indicators
from reliability.history.arrays import read_history
from reliability.models import Adoption
from reliability.scope import Scope
from reliability.studies.readiness.downtime import summarise_downtime
from tests import factories

pytestmark = pytest.mark.django_db
ALWAYS = {"in_service": date(2022, 1, 1), "retired": date(2099, 1, 1)}


def watched(since="2023-01-01", until="2023-03-31"):
    since, until = (day and date.fromisoformat(str(day)) for day in (since, until))
    return watch_fleet(read_history(), Scope(since=since, until=until))


def indicators(**period):
    return json.loads(json.dumps(monthly_indicators(watched(**period)), allow_nan=False))


def column(name, **period):
    return [month[name] for month in indicators(**period)["months"]]


def on_time(**period):
    return [(m["services_on_time"], m["services"]) for m in indicators(**period)["months"]]


def inspect(days, number="1001", code=None):
    for day in days.split():
        factories.inspection(f"2023-{day} 04:00", number, code)


def test_only_vehicles_with_a_known_distance_count_above_and_below_the_line():
    factories.vehicle("1", km_per_day=200, **ALWAYS)
    factories.vehicle("2", **ALWAYS)
    factories.vehicle("3", **ALWAYS)
    factories.reading("2023-01-01", 5000, "2")
    factories.reading("2023-04-01", 14_000, "2")  # 100 km a day
    for number in "123":
        factories.event("2023-01-10 08:00", number)
    factories.event("2023-01-20 08:00", "1")
    factories.event("2023-02-20 08:00", "1", kind="fault")
    factories.event("2023-02-21 08:00", "1", kind="replacement")

    january, february, _ = indicators()["months"]

    assert (january["failures"], january["distance_km"]) == (4, 31 * 300)
    assert january["km_between_failures"] == pytest.approx(
        {"value": 3100, "lower": 18_600 / chi2.ppf(0.95, 8), "upper": 18_600 / chi2.ppf(0.05, 6)}
    )
    assert (february["failures"], february["faults"]) == (0, 1)
    lower = pytest.approx(2 * 8400 / chi2.ppf(0.95, 2))
    assert february["km_between_failures"] == {"value": None, "lower": lower, "upper": None}


def test_what_the_records_do_not_tell_is_null():
    factories.vehicle(**ALWAYS)
    factories.event("2023-01-10 08:00")
    inspect("01-02 01-09 02-20")
    january = indicators()["months"][0]
    for name in ("distance_km", "km_between_failures", "on_time", "availability"):
        assert january[name] is None
    assert january["failures_per_100_vehicles"]["value"] == pytest.approx(100 * 30.4375 / 31)


def test_months_follow_the_depots_clock_its_repeats_and_what_was_left_out():
    depot = Depot.objects.create(name="South", time_zone="Pacific/Auckland", repeat_hours=24)
    factories.vehicle(depot=depot, km_per_day=100, in_service=date(2023, 1, 2))
    for time in ("01-05 08:00", "02-01 00:30", "02-01 09:00", "03-05 08:00", "03-25 08:00"):
        factories.event(f"2023-{time}")
    Exclusion.objects.create(since=date(2023, 3, 1), until=date(2023, 3, 20))
    assert column("failures") == [1, 1, 1]
    assert column("distance_km") == [3000, 2800, 1100]
    assert column("part_month") == [False, False, True]
    assert indicators()["latest"]["month"] == "2023-02"


def test_this_month_is_never_whole(monkeypatch):
    factories.event("2023-01-01 08:00")
    factories.event("2023-02-28 08:00")
    monkeypatch.setattr(Depot, "today", lambda depot: date(2023, 2, 28))
    assert column("part_month") == [False, True]


def test_a_late_service_counts_in_the_month_that_it_ran_out_of_time():
    factories.equipment(interval_days=10)
    factories.vehicle(**ALWAYS)
    # Gaps of 11, 12 and 20 days, and then nothing: the last days were 24 Jan, 5 and 25 Feb.
    inspect("01-02 01-13 01-25 02-14")
    assert on_time() == [(1, 2), (0, 2), (0, 0)]
    assert column("on_time") == [0.5, 0, None]
    assert column("services_a_day_late") == [1, 0, 0]
    assert on_time(since="2023-02-01") == [(0, 2), (0, 0)]
    Depot.objects.update(on_time_margin=0.2)
    assert on_time()[0] == (2, 2)


def test_a_neglected_or_never_inspected_vehicle_is_late_in_every_month():
    factories.equipment(interval_days=30)
    for number in "123":
        factories.vehicle(number, **ALWAYS)
    factories.vehicle("4", in_service=date(2023, 3, 20))
    factories.vehicle("5", depot=Depot.objects.create(name="Logs none"), **ALWAYS)
    inspect("01-02 02-01 03-03 04-02 05-02", "1")
    inspect("01-02 04-10 05-10", "2")
    # 2 and 3 ran out on 4 February, and 4 on 22 April. The log of inspections ends in May.
    assert on_time(until="2023-05-31") == [(0, 0), (1, 3), (1, 3), (1, 3), (2, 4)]
    assert on_time(since="2023-03-05", until="2023-03-20") == [(0, 2)]


def test_what_is_due_today_or_after_retirement_is_not_late(monkeypatch):
    factories.equipment(interval_days=10)
    factories.vehicle("1", **ALWAYS)
    factories.vehicle("2", in_service=date(2022, 1, 1), retired=date(2023, 1, 8))
    inspect("01-02", "1")
    inspect("01-02", "2")
    for day, counted in ((13, 0), (14, 1)):
        monkeypatch.setattr(Depot, "today", lambda depot, day=day: date(2023, 1, day))
        assert on_time() == [(0, counted)]


def test_a_visit_is_one_service_and_late_if_any_of_its_equipment_is():
    factories.vehicle(**ALWAYS)
    for code, days in (("A", 10), ("B", 10), ("C", 20)):
        factories.equipment(code, interval_days=days)
    inspect("01-01 01-31")
    inspect("01-11 01-21", code="A")
    inspect("01-11 01-21", code="B")
    # C ran out on 23 January. On 11 February A and B ran out together, and C's turn adds nothing.
    assert on_time() == [(2, 3), (0, 1), (0, 0)]


def test_distance_can_run_out_before_the_days():
    factories.equipment(interval_days=30, max_interval_km=2000)
    for number, pace in (("1", 110), ("2", 200), ("3", None)):
        factories.vehicle(number, km_per_day=pace, **ALWAYS)
        inspect("01-15 02-04", number)
    # In 20 days vehicle 1 ran just 2,200 km. Vehicle 2 had done so by 26 January.
    assert on_time(until="2023-02-10") == [(0, 1), (2, 2)]


def test_each_service_is_judged_by_the_interval_of_its_time():
    motor = factories.equipment(interval_days=10)
    factories.vehicle(**ALWAYS)
    when = datetime(2023, 2, 5, tzinfo=UTC)
    IntervalChange.objects.create(equipment=motor, made_at=when, before_days=20, after_days=10)
    inspect("01-01 01-21 02-10 03-02 03-12 03-22")
    assert on_time() == [(1, 1), (1, 2), (2, 2)]


def test_a_programme_by_distance_rules_its_own_model_until_the_next():
    tram, motor = VehicleModel.objects.create(name="Tram"), factories.equipment(interval_days=10)
    service = {"every_days": 10, "every_km": 2000, "due": "km", "at_most_days": 40}
    variant = {"model_ids": [tram.pk], "months": None}
    variant["services"] = [{**service, "equipment": ["TED"], "equipment_ids": [motor.pk]}]
    moves = [{"id": motor.pk, "before": 10, "after": 10, "overridden": False}]
    for kind, variants in (("entered", [variant]), ("approved", [])):
        when = datetime(2023, 2, 1, tzinfo=UTC)
        times = {"state": "started", "starts_on": when.date(), "started_at": when}
        Adoption.objects.create(kind=kind, variants=variants, moves=moves, **times)
    for number, model in (("1", tram), ("2", None)):
        factories.vehicle(number, model=model, km_per_day=100, **ALWAYS)
        inspect("01-01 01-21 02-10 03-02", number)
    trams, others = indicators(until="2023-03-02")["groups"][1:]
    assert (trams["name"], others["name"]) == ("Tram", None)
    assert [month["on_time"] for month in trams["months"]] == [1, 0.5, None]
    assert [month["on_time"] for month in others["months"]] == [0, 0, None]


def test_downtime_counts_once_is_split_over_months_and_agrees_with_the_study():
    for number in "123":
        factories.vehicle(number, **ALWAYS)
        factories.event("2023-01-30 00:00", number, returned="2023-02-02 00:00")
        factories.event("2023-01-31 00:00", number, "DOOR", returned="2023-02-03 00:00")
    factories.event("2023-02-10 08:00", "1", downtime_hours=12)
    factories.inspection("2023-02-20 08:00", "2", downtime_hours=6)
    factories.inspection("2023-03-20 08:00", "2")
    assert column("availability") == pytest.approx([1 - 6 / 93, 1 - 6.75 / 84, 1])
    fleet = watched()
    study = summarise_downtime([EquipmentLog(fleet, item) for item in fleet.history.equipment])
    assert study["recorded_availability"]["value"] == pytest.approx(1 - 12.75 / 270)


def test_a_month_with_no_event_has_the_same_availability_when_asked_for_alone():
    factories.vehicle(**ALWAYS)
    factories.event("2023-01-30 00:00", returned="2023-02-08 00:00")
    factories.event("2023-03-10 00:00")
    assert column("availability") == [pytest.approx(29 / 31), 0.75, None]
    assert column("availability", since="2023-02-01") == [0.75, None]
    assert column("availability", since="2023-02-01", until="2023-02-28") == [0.75]


def test_an_open_event_lasts_until_today_unless_its_return_was_forgotten(monkeypatch):
    for number in "12":
        factories.vehicle(number, **ALWAYS)
        factories.event("2023-01-22 00:00", number, tracks_return=True)
    factories.inspection("2023-02-01 08:00", "2")
    monkeypatch.setattr(Depot, "today", lambda depot: date(2023, 1, 22) + timedelta(42))
    assert column("downtime_days") == [10, 28, 5]
    assert indicators()["untimed_events"] == 1


def test_a_depot_that_records_no_downtime_does_not_flatter_the_fleet():
    for name, target in (("North", 0.9), ("South", 0.95)):
        depot = Depot.objects.create(name=name, availability_target=target)
        factories.vehicle(name, depot=depot, **ALWAYS)
    factories.event("2023-01-10 00:00", "North", returned="2023-01-13 00:00")
    factories.event("2023-01-10 00:00", "South")
    found = indicators(until="2023-01-31")
    figures = [each["latest"]["availability"] for each in (found, *found["groups"][:2])]
    assert figures == [pytest.approx(28 / 31), pytest.approx(28 / 31), None]
    assert found["targets"] == {"km_between_failures": None, "on_time": 0.8, "availability": None}
    assert found["targets_differ"] == ["availability"]
    assert found["groups"][1]["targets"]["availability"] == 0.95


def test_failures_that_all_but_vanish_are_doubted():
    factories.vehicle(**ALWAYS)
    for day in range(1, 21):
        factories.event(f"2022-12-{day:02} 08:00")
    for month in range(1, 13):
        factories.event(f"2023-{month:02}-15 08:00")
    fallen = indicators(since="2022-12-01", until="2023-12-31")["fallen_to"]
    assert fallen == pytest.approx((12 / 365) / (20 / 31))
    assert indicators(until="2023-12-31")["fallen_to"] is None
