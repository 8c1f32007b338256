from datetime import UTC, datetime

import pytest

from fleet.models import Depot, EquipmentType, Event, OdometerReading, Vehicle
from tests import factories
from tests.importing.samples import events, stored, warned


def dated(*texts):
    return events(*(f'1,TED,"{text}"' for text in texts))


def readings(*texts, delimiter=";"):
    rows = [f'{number};2024-01-31;"{text}"' for number, text in enumerate(texts)]
    return "\n".join(["vehicle;read_at;odometer_km", *rows]).replace(";", delimiter)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2024-01-31T08:30:15", "2024-01-31 08:30"),
        ("2024-01-31 08:30+02:00", "2024-01-31 06:30"),
        ("2024-01-31 08:30 UTC", "2024-01-31 08:30"),
        ("2024/1/31 8:30", "2024-01-31 08:30"),
        ("20230807", "2023-08-07"),
        ("1984-03", "1984-03-01"),
        ("March 1984", "1984-03-01"),
        ("31.01.2024", "2024-01-31"),
        ("1/31/24 12:05 AM", "2024-01-31 00:05"),
        ("1/31/2024 12:05 p.m.", "2024-01-31 12:05"),
        ("07-Aug-23", "2023-08-07"),
        ("Wed, January 31st, 2024 8 pm", "2024-01-31 20:00"),
        ("04/04/2024", "2024-04-04"),
    ],
)
def test_forms_of_dates(load, text, meant):
    load(dated(text))
    assert stored()[0][2] == meant


@pytest.mark.parametrize(
    "text",
    [
        *("2024-02-30", "2024-01-31 25:00", "1/31/2024 13:00 PM", "2024", "184230", "08:30"),
        *("Mar-24", "0001-01-01T00:00+14:00", "9999-12-31", "2024-01-31 08:30 EST", "1899-12-30"),
    ],
)
def test_doubtful_dates_are_refused(refusal, text):
    assert "row 2, column “occurred_at”" in refusal(dated(text))


@pytest.mark.parametrize(("other", "meant"), [("13/04/2024", "04-03"), ("04/13/2024", "03-04")])
def test_the_whole_column_settles_the_date_order(load, other, meant):
    load(dated("03/04/2024", other))
    assert stored()[0][2] == f"2024-{meant}"


def test_an_open_date_order_comes_from_the_profile_then_the_depot(load, refusal):
    assert "day or the month" in refusal(dated("03/04/2024"), skip_bad_rows=True)
    Depot.objects.create(name="Main", date_order="dmy")
    load(dated("03/04/2024"))
    load(dated("03/04/2024"), profile='date_order = "mdy"')
    assert [when for *_, when in stored()] == ["2024-04-03", "2024-03-04"]


def test_the_date_order_is_that_of_the_vehicles_own_depot(load):
    Depot.objects.create(name="Main", date_order="dmy")
    Depot.objects.create(name="West", date_order="mdy")
    load(dated("03/04/2024"), "vehicle,depot,in_service\n1,West,02/01/2024")
    assert stored()[0][2] == "2024-03-04"
    assert str(Vehicle.objects.get().in_service) == "2024-02-01"


def test_contradictory_date_orders_are_refused(refusal):
    assert "another date order" in refusal(dated("13/04/2024", "04/13/2024"))
    assert "contradicts" in refusal(dated("13/04/2024"), profile='date_order = "mdy"')


def test_a_short_year_may_come_first_or_last(refusal):
    assert "2024-01-13 or 2013-01-24" in refusal(dated("13/01/24"))


@pytest.mark.parametrize(
    ("zone", "text", "instant"),
    [
        ("Pacific/Auckland", "2024-01-31 08:00", (2024, 1, 30, 19, 0)),
        ("Europe/Berlin", "2024-03-31 02:30", (2024, 3, 31, 1, 30)),
        ("Europe/Berlin", "2024-10-27 02:30", (2024, 10, 27, 0, 30)),
    ],
)
def test_times_are_on_the_depots_clock(load, settings, zone, text, instant):
    settings.DEPOT_TIME_ZONE = zone
    load(dated(text))
    assert Event.objects.get().occurred_at == datetime(*instant, tzinfo=UTC)


@pytest.mark.parametrize(
    ("texts", "delimiter", "meant"),
    [
        (["9,99", "1.234"], ";", [9.99, 1234]),
        (["9.99", "1,234"], ";", [9.99, 1234]),
        (["1.234,5", "1\xa0234", "1'000"], ";", [1234.5, 1234, 1000]),
        (["0.256", "1e3"], ",", [0.256, 1000]),
        (["184,230"], ",", [184230]),
    ],
)
def test_the_whole_column_settles_the_decimal_mark(load, texts, delimiter, meant):
    load(readings(*texts, delimiter=delimiter))
    assert [reading.odometer_km for reading in OdometerReading.objects.order_by("pk")] == meant


@pytest.mark.parametrize("delimiter", ";,")
def test_an_open_decimal_mark_needs_a_profile(load, refusal, delimiter):
    text = readings("184.230", delimiter=delimiter)
    assert "settles the decimal mark" in refusal(text)
    load(text, profile='decimal_mark = ","')
    assert OdometerReading.objects.get().odometer_km == 184230


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "-1", "12 kg", "1,2,3", "1_000", ""])
def test_bad_numbers_are_refused(refusal, text):
    assert "row 2, column “odometer_km”" in refusal(readings(text))


def test_spellings_of_one_vehicle(load):
    factories.vehicle("T-7")
    names = "0042", "42", " 1042 ", "1042.0", "t-7", "T7"
    summary = load(events(*(f"{name},TED,2024-01-31" for name in names)))
    assert summary.new_vehicles == ["0042", "42", "1042", "T7"]
    assert warned(summary, "“T7” is new", "“T-7”")


@pytest.mark.parametrize("name", ["#N/A", "NaN", "-", "1.08E+03", "x" * 51, "\x1b[1m7"])
def test_a_non_name_makes_no_vehicle(refusal, name):
    message = refusal(events(f"{name},TED,2024-01-31"))
    assert "column “vehicle”" in message
    assert "\x1b" not in message


def test_keywords_in_any_case_and_text_as_it_is(load):
    row = "1,TED,2024-01-31, FAULT ,Release Check,stopped,=1+1 <b>door</b>"
    load(events(row, extra="kind,found_at,effect,description"))
    event = Event.objects.get()
    assert (event.kind, event.found_at, event.effect) == ("fault", "release_check", "stopped")
    assert event.description == "=1+1 <b>door</b>"


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("interval_days", "0", "greater than or equal to 1"),
        ("interval_days", "7.5", "whole number"),
        ("failure_cost", "0", "above 0"),
        ("min_interval_days,max_interval_days", "9,7", "longer than the maximum"),
    ],
)
def test_the_models_rules_apply(refusal, columns, cells, cause):
    assert cause in refusal(f"code,{columns}\nTED,{cells}")
    assert not EquipmentType.objects.exists()
