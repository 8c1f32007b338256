"""A setting reads as its default until someone enters it, even as that same value."""

from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from fleet.exporting.records import record_table
from fleet.importing import import_files
from fleet.importing.definitions import EQUIPMENT
from fleet.importing.undo import undo_import
from fleet.models import Change, Depot, EquipmentType, Import
from tests import factories
from tests.fixtures.page_forms import submit

pytestmark = pytest.mark.django_db


def minutes(code="TED"):
    stored = EquipmentType.objects.get(code=code)
    return stored.inspection_minutes, stored.is_entered("inspection_minutes")


def load(folder, text):
    (folder / "equipment.csv").write_text(text)
    return import_files([folder / "equipment.csv"])


def test_a_form_enters_only_what_is_typed(planner_client):
    address = reverse("equipment-edit", args=[factories.equipment().pk])
    seen = []
    for typed in ({"name": "Motor"}, {"inspection_minutes": "5"}, {}, {"inspection_minutes": ""}):
        submit(planner_client, planner_client.get(address), **typed)
        seen.append(minutes())

    assert seen == [(5, False), (5, True), (5, True), (5, False)]


def test_the_api_enters_what_is_sent_but_not_a_reply_sent_back(api, admin):
    client, address = api(admin), f"/api/v1/depots/{Depot.default().pk}/"
    read = client.get(address).json()
    assert (read["max_interval_days"], read["visit_cost"]) == (180, 0.25)

    assert client.put(address, read | {"name": "North"}, format="json").status_code == 200
    assert client.patch(address, {"max_interval_days": 180}, format="json").status_code == 200

    stored = Depot.objects.get()
    assert list(filter(stored.is_entered, stored.defaulted)) == ["max_interval_days"]


def test_a_file_enters_the_default_and_undoing_takes_that_back(tmp_path):
    factories.equipment()
    load(tmp_path, "code,inspection_minutes\nTED,5\nCB,5\nFAN,\n")
    assert [minutes(code) for code in ("TED", "CB", "FAN")] == [(5, True), (5, True), (5, False)]

    undo_import(Import.objects.get())
    assert minutes() == (5, False)


def test_an_export_leaves_out_what_nobody_entered(tmp_path):
    load(tmp_path, "code,inspection_minutes\nA,5\nB,\nC,12\n")
    headers, rows = record_table(EQUIPMENT, EquipmentType.objects.all())

    assert [row[headers.index("inspection_minutes")] for row in rows] == [5, None, 12]


def test_an_upgrade_finds_what_was_entered_in_the_values_and_the_history():
    types = [factories.equipment(code) for code in "ABC"]
    EquipmentType.objects.filter(code="B").update(inspection_minutes=8)
    changed = {"before": {"inspection_minutes": 9}, "after": {"inspection_minutes": 5}}
    Change.objects.create(record_type="equipmenttype", record_id=types[2].pk, **changed)

    import_module("fleet.migrations.0017_entered_settings").mark_entered(apps, None)

    entered = EquipmentType.objects.filter(inspection_minutes_entered=True)
    assert [each.code for each in entered] == ["B", "C"]
