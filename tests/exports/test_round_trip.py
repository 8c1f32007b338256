"""Our own exports import again, unchanged."""

import random
from datetime import UTC, date, datetime, timedelta
from pprint import pformat

import pytest
from python_calamine import CalamineWorkbook

from fleet.exporting import spreadsheets
from fleet.exporting.records import record_table
from fleet.importing import import_files
from fleet.importing.definitions import DEFINITIONS, EVENTS
from fleet.models import Depot, EquipmentType, Event, Vehicle, VehicleModel
from fleet.records.writing import correct_record
from tests import factories

TEXTS = ["=1+1", "'=1+1", "-5 °C", "@home", "'quoted'", "<b>door</b>", "<r>&</r>", 'a,"b";\nc\td']
TEXTS += ["Тяговый двигатель", "0042", "_x0041_", ""]
# 02:30 in Berlin twice, and a midnight there.
INSTANTS = [datetime(2023, 10, 29, hour, 30, tzinfo=UTC) for hour in (0, 1)]
INSTANTS += [datetime(2023, 5, 1, 22, tzinfo=UTC), datetime(2023, 6, 1, 8, 1, 2, 345678, UTC)]


def awkward_records(seed):
    pick = random.Random(seed).choice
    models = [VehicleModel.objects.create(name=name) for name in ("=Tatra", "ZiU 9")]
    for number, zone in (("0042", "Europe/Berlin"), ("42", "Pacific/Auckland")):
        depot = Depot.objects.create(name=zone, time_zone=zone)
        factors = {"route": "hilly", "heating": "new"}
        factories.vehicle(
            number, depot=depot, model=models[0], factors=factors, in_service=date(1900, 1, 1)
        )
    factories.vehicle("+7", depot=depot, joined_new=True, odometer_unit="mi", km_per_day=184.235)
    factories.equipment("007", name="=1+1", detection=0.875).vehicle_models.set(models)
    factories.equipment("-A", interval_days=30, failure_cost=1e-7)
    for _ in range(80):
        when = pick([*INSTANTS, date(2023, 3, 4), "2023-04-03 08:30"])
        back = pick([None, None, date(2023, 11, 5), INSTANTS[1] + timedelta(minutes=10)])
        factories.event(
            when,
            pick(["0042", "42"]),
            pick(["007", "-A"]),
            returned=back,
            return_time_known=type(back) is not date,
            tracks_return=pick([True, False]),
            kind=pick(["failure", "fault", "replacement"]),
            odometer_km=pick([None, 0, 184.235, 123_457 * 1.609344, 0.1 + 0.2]),
            description=pick(TEXTS),
        )
    factories.event(number="42", code="007", reference="00123", found_at="line", effect="none")
    for when in (*INSTANTS, date(2023, 3, 4)):
        factories.inspection(when, "0042", pick([None, "007"]))
        factories.reading(when, pick([184.235, 5000]), "0042")


def stored():
    """Every stored value but the ids and the bookkeeping, with names for relations."""
    tables = {}
    for definition in DEFINITIONS:
        names = [
            f"{field.name}__key" if field.is_relation else field.name
            for field in (*definition.model._meta.fields, *definition.model._meta.many_to_many)
            if (field.editable and not field.primary_key) or field.name == "sequence"
        ]
        tables[definition.name] = sorted(map(pformat, definition.model.objects.values(*names)))
    return tables


def empty_the_site():
    for model in (*(each.model for each in reversed(DEFINITIONS)), VehicleModel):
        model.objects.all().delete()


def exported(fetch, suffix):
    if suffix == "all":
        return [fetch("/exports/records.xlsx")]
    return [fetch(f"/exports/records/{each.name}.{suffix}") for each in DEFINITIONS]


@pytest.mark.parametrize(("seed", "suffix"), [(0, "csv"), (1, "xlsx"), (2, "all")])
def test_awkward_records_come_back_the_same(fetch, seed, suffix):
    awkward_records(seed)
    before, files = stored(), exported(fetch, suffix)
    again = import_files(files)
    assert (again.added, again.updated, again.unchanged) == (0, 0, 3 + 2 + 81 + 5 + 5)
    assert stored() == before
    empty_the_site()
    import_files(files)
    assert stored() == before


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("when", ["2024-03-01", "2024-03-01 00:00"])
def test_a_lone_date_and_a_lone_midnight_stay_what_they_are(fetch, suffix, when):
    factories.event(when)
    file = fetch(f"/exports/records/events.{suffix}")
    Event.objects.all().delete()
    import_files([file])
    event = Event.objects.get()
    assert (event.when, event.is_open) == (when, False)


@pytest.mark.parametrize(("events", "sheets"), [(0, 1), (3, 1), (4, 2), (7, 3)])
def test_a_full_sheet_goes_on_in_another(fetch, monkeypatch, events, sheets):
    monkeypatch.setattr(spreadsheets, "_ROWS", 4)
    for _ in range(events):
        factories.event()
    file = fetch("/exports/records/events.xlsx")
    names = CalamineWorkbook.from_path(file).sheet_names
    assert names == ["events", "events 2", "events 3"][:sheets]
    assert import_files([file]).unchanged == events


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_blank_templates_import_as_no_rows(fetch, suffix):
    summary = import_files([fetch(f"/exports/templates/{d.name}.{suffix}") for d in DEFINITIONS])
    assert (summary.read, summary.rejected) == (0, 0)
    assert not Vehicle.objects.exists()


def test_a_filled_template_imports(fetch):
    file = fetch("/exports/templates/events.csv")
    headers = file.read_text("utf-8-sig").strip().split(",")
    row = {"vehicle": "0042", "equipment": "DOOR", "occurred_at": "2024-01-31 08:30"}
    with file.open("a") as lines:
        lines.write(",".join(row.get(header, "") for header in headers))
    import_files([file])
    event = Event.objects.get(equipment=EquipmentType.named("DOOR"))
    assert (event.vehicle.number, event.when, event.is_open) == ("0042", row["occurred_at"], True)


def test_the_later_of_two_equal_events_does_not_overwrite_the_earlier(db, tmp_path):
    factories.event(kind="failure")
    factories.event(kind="fault")
    path = tmp_path / "faults.csv"
    table = record_table(EVENTS, Event.objects.filter(kind="fault"))
    path.write_bytes(b"".join(spreadsheets.csv_chunks(table)))

    assert import_files([path]).unchanged == 1
    assert sorted(Event.objects.values_list("kind", flat=True)) == ["failure", "fault"]


@pytest.mark.parametrize("renumbered_on", [None, date(2021, 1, 1)])
def test_reused_numbers_come_back_on_the_right_vehicles(fetch, renumbered_on):
    def by_vehicle():
        return sorted(Event.objects.values_list("vehicle__km_per_day", "description"))

    factories.vehicle("7", in_service=date(2005, 1, 1), km_per_day=1)
    factories.vehicle("12", in_service=date(2010, 1, 1), retired=date(2020, 5, 31), km_per_day=2)
    for number, day in (("7", "2015-01-01"), ("7", "2022-01-01"), ("12", "2020-05-31")):
        factories.event(day, number, description=f"{number} {day}")
    moving = Vehicle.named("7")
    moving.number, moving.renumbered_on = "12", renumbered_on
    correct_record(moving)
    before, files = by_vehicle(), exported(fetch, "csv")
    assert import_files(files).added == 0
    empty_the_site()
    import_files(files)
    assert (by_vehicle(), Vehicle.objects.count()) == (before, 2)
