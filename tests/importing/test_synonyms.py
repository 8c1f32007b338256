from datetime import date, datetime

import pytest

from fleet.importing import ImportSummary, Profile
from fleet.importing.reading.files import read_file, tables_of
from fleet.models import Event, Inspection, OdometerReading
from tests.importing.samples import HEADER, events, stored, warned
from tests.importing.writers import as_xls, as_xlsx, read_back


def test_a_russian_log_needs_no_profile(load):
    rows = "7;ТЭД;31.01.2024;08:30;ОТКАЗ", "7;Дверь;01.02.2024;;неисправность", "Итого;2;;;"
    summary = load("\n".join(["Вагон;Узел;Дата;Время;Вид", *rows]).encode("cp1251"))
    assert stored() == [("7", "ТЭД", "2024-01-31 08:30"), ("7", "Дверь", "2024-02-01")]
    assert [event.kind for event in Event.objects.order_by("pk")] == ["failure", "fault"]
    assert warned(summary, "“Вагон” → vehicle", "“Дата” → occurred_at")


def test_a_named_date_tells_the_table(load):
    load("Fahrzeug;Bauteil;Prüfdatum\n7;TED;31.01.2024")
    assert (Inspection.objects.count(), Event.objects.count()) == (1, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Bus,Component,Date\n1,TED,2024-01-31", "events or inspections"),
        ("Bus,Date\n1,2024-01-31", "nothing says what happened"),
        ("Bus,Tram,equipment,occurred_at\n1,2,TED,2024-01-31", "“Bus” and “Tram” could be vehicle"),
        ("Bus,Component,Date,Type\n1,TED,2024-01-31,Citaro", "“Citaro” is not one of failure"),
        ("Unit,Day,Code,Description\n1,2024-01-31,TED,Smoke", "not recognised"),
        (events("1,TED,2024-01-31 08:00,01:30", extra="Time"), "another time of its own"),
    ],
)
def test_an_ambiguous_word_is_not_guessed(refusal, text, cause):
    assert cause in refusal(text)


def test_a_standard_name_wins(load):
    summary = load(f"Bus,Date,{HEADER}\n9,2020-01-01,1,TED,2024-01-31")
    assert stored() == [("1", "TED", "2024-01-31")]
    assert warned(summary, "not read", "“Bus”, “Date”")


def test_a_profile_that_maps_columns_gets_no_others(load):
    load(events("1,TED,2024-01-31,x", extra="Notes"), profile='[columns]\nvehicle = "vehicle"')
    assert Event.objects.get().description == ""


@pytest.mark.parametrize("profile", [None, 'distance_unit = "miles"'])
@pytest.mark.parametrize("header", ["Odometer (mi)", "odometer_miles", "Пробег, миль"])
def test_a_header_that_says_miles_converts_once(load, header, profile):
    load(f"Bus;Reading date;{header}\n1;2024-01-31;1000", profile=profile)
    assert OdometerReading.objects.get().odometer_km == pytest.approx(1609.344)


@pytest.mark.parametrize(
    "text",
    [
        "1 августа 2023 г. в 18:30",
        "01 авг. 2023г. 18:30",
        "Dienstag, 1. August 2023 um 18:30 Uhr",
        "mardi 1er août 2023 à 18h30",
        "martes, 1 de agosto de 2023, 6:30 p. m.",
        "45139,770833",
    ],
)
def test_dates_in_words_and_as_serial_numbers(write, text):
    (row,) = read_back(write(events(f'1,TED,"{text}"')))
    assert row["occurred_at"] == datetime(2023, 8, 1, 18, 30)


@pytest.mark.parametrize("writer", [as_xlsx, as_xls])
@pytest.mark.parametrize(
    ("from_1904", "day"), [(False, date(2020, 1, 1)), (True, date(2024, 1, 2))]
)
def test_serial_dates_count_from_the_workbooks_own_start(write, writer, from_1904, day):
    path = write(writer([HEADER.split(","), [1, "TED", 43831]], from_1904), "log.xls")
    assert read_back(path)[0]["occurred_at"] == day


@pytest.mark.parametrize(
    ("header", "field", "value"),
    [
        ("Downtime (min)", "downtime_hours", 1.5),
        ("Ausfallzeit in Std.", "downtime_hours", 90),
        ("Простой, ч", "downtime_hours", 90),
        ("Retard [min]", "delay_minutes", 90),
        ("Labor hours", "labour_hours", 90),
        ("Coste (€)", "cost", 90),
        ("Meter reading (miles)", "odometer_km", 144.84096),
    ],
)
def test_a_header_may_carry_its_unit(load, header, field, value):
    load(f"vehicle;equipment;occurred_at;{header}\n1;TED;2024-01-31;90")
    assert getattr(Event.objects.get(), field) == pytest.approx(value)


@pytest.mark.parametrize(
    ("extra", "cells"),
    [
        ("Downtime", "90"),
        ("Time (min)", "90"),
        ("Date (closed)", "soon"),
        ("Kosten", "Garantie"),
        ("Kosten,Gesamtkosten", "1,2"),
        ("cost,cost", "1,2"),
        ("Garage,Betriebshof", "North,South"),
        ("Odometer,UOM", ",each"),
        ("Day,Month,Year", "Friday,13,1"),
    ],
)
def test_a_doubtful_extra_column_is_left_unread(load, extra, cells):
    summary = load(events(f"1,TED,2024-01-31,{cells}", extra=extra))
    assert stored() == [("1", "TED", "2024-01-31")]
    assert Event.objects.filter(cost=None, downtime_hours=None).exists()
    assert warned(summary, "not read", extra.split(",")[-1])


@pytest.mark.parametrize("header", ["odometer unit", "UOM", "Einheit", "Ед. изм."])
def test_a_column_may_give_each_rows_unit(load, header):
    load(f"vehicle,read_at,odometer,{header}\n1,2024-01-31,1000,mi\n2,2024-01-31,1000,km")
    readings = OdometerReading.objects.order_by("pk").values_list("odometer_km", flat=True)
    assert list(readings) == pytest.approx([1609.344, 1000])


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("Bus,Failure date,Garage,Model", "events"),
        ("Bus,Inspection date,Failure date", "inspections"),
        ("vehicle,depot,model,Day,Month,Year", "vehicles"),
        ("Bus,Garage,Registration", "vehicles"),
        ("vehicle,retired,Jan 2024,Feb 2024", "vehicles"),
    ],
)
def test_which_table_the_headers_make(write, text, table):
    (source,) = read_file(write(text), "log.csv", Profile())
    assert tables_of(source, Profile(), ImportSummary())[0].layout.definition.name == table
