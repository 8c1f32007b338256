"""What release 0.1.0 stored opens whole, and goes on working. See `released/make.py`."""

import json
import lzma
import os
import sqlite3
from contextlib import closing
from datetime import UTC, date
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.conf import global_settings
from django.core.management import call_command
from django.db import connection, models
from rest_framework.test import APIClient

from fleet.importing import import_files, load_profile
from fleet.management.base import prepare_database
from fleet.models import LOGS, EquipmentType, Event, Import, Vehicle
from fleet.models.imports import SavedProfile
from fleet.records.numbering import holder
from reliability.jobs.analyses import refresh_default
from tests.uploads.conftest import file, work

RELEASED = Path(__file__).with_name("released")
FORMS = ["backup"] if os.environ.get("TEST_DATABASE_URL") else ["backup", "database"]
NOT_IN_BACKUPS = {"django_session", "reliability_draft", "reliability_step"}
# These gain rows for new models.
GROWING = {"django_content_type", "auth_permission", "auth_group_permissions"}
# An analysis is asked for again.
QUEUEING = {"revision", "first_change_at", "last_change_at"}
PAGES = """/ /vehicles/ /events/ /data-quality/ /data-quality/merges/ /schedule/ /today/ /imports/
    /exports/report/ /exports/records.xlsx /calendar/made-up-feed.ics"""


@pytest.fixture
def old(tmp_path):
    """The released database, untouched."""
    path = tmp_path / "old.sqlite3"
    path.write_bytes(lzma.decompress((RELEASED / "site.sqlite3.xz").read_bytes()))
    with closing(sqlite3.connect(path)) as database:
        yield database


@pytest.fixture(autouse=True)
def _real_passwords(settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS


@pytest.fixture
def rest():
    client = APIClient(headers={"Authorization": "Bearer dc_made-up-token"})
    client.default_format = "json"
    return client


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_a_released_site_opens_whole_and_goes_on(
    form, old, transactional_db, tmp_path, rest, client
):
    """One test, since opening it takes longer than all the checks."""
    if form == "backup":
        call_command("restore", RELEASED / "site.backup", "--overwrite")
    else:
        connection.ensure_connection()
        old.backup(connection.connection)
        prepare_database()
    ZipFile(RELEASED / "files.zip").extractall(tmp_path)

    every_value_is_as_it_was(old, NOT_IN_BACKUPS if form == "backup" else set())
    renumberings_and_merges_are_known(rest)
    assert client.login(username="planner", password="overhead-wire-600")
    pages_open(client)
    the_same_files_add_nothing(tmp_path, rest)
    imports_go_on(rest)
    assert refresh_default().run.overview["failures"] > 40
    pages_open(client)


def test_going_back_to_the_release_leaves_no_table_behind():
    """Its `restore` drops tables by these prefixes. One that stayed would stop the next upgrade."""
    dropped = ("django_", "auth_", "depotcast_", "accounts_", "fleet_", "reliability_")
    tables = [model._meta.db_table for model in apps.get_models(include_auto_created=True)]
    assert [name for name in tables if not name.startswith(dropped)] == []


def every_value_is_as_it_was(old, left_out):
    today = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
    listed = old.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
    ours = {name for (name,) in listed if not name.startswith(("sqlite_", "event_text"))}
    assert len(ours) > 35
    for table in ours - left_out - {"django_migrations"}:
        by_column = {field.column: field for field in today[table]._meta.concrete_fields}
        cursor = old.execute(f"SELECT * FROM {table}")
        fields = [by_column[name] for name, *_rest in cursor.description]
        skipped = QUEUEING if table == "reliability_analysis" else ()
        rows, found = cursor.fetchall(), today[table]._base_manager.in_bulk()
        assert rows and (len(found) == len(rows) or table in GROWING), table
        for row in rows:
            stored = {field: as_value(field, raw) for field, raw in zip(fields, row, strict=True)}
            record = found[stored[today[table]._meta.pk]]
            for field in (field for field in fields if field.name not in skipped):
                assert getattr(record, field.attname) == stored[field], (table, record.pk, field)


def as_value(field, raw):
    if raw is None:
        return None
    if isinstance(field, models.JSONField):
        return json.loads(raw)
    value = field.to_python(raw)
    return value.replace(tzinfo=UTC) if isinstance(field, models.DateTimeField) else value


def renumberings_and_merges_are_known(rest):
    days = (date(2024, 5, 31), date(2024, 6, 1))
    assert [holder("12", day).number for day in days] == ["912", "12"]
    assert (Vehicle.named("110").number, EquipmentType.named("TDE").code) == ("101", "TED")
    merges = rest.get("/api/v1/merges/").json()["results"]
    assert [(each["source"], each["undoable"]) for each in merges] == [
        ("TDE", False),
        ("110", False),
    ]
    assert "earlier version" in rest.post(f"/api/v1/merges/{merges[0]['id']}/undo/").text
    assert rest.get("/api/v1/events/", {"search": "klemmt"}).json()["count"] == 1


def pages_open(client):
    own = [f"/imports/{pk}/" for pk in Import.objects.values_list("pk", flat=True)]
    own += [
        f"/equipment/{EquipmentType.named('DOOR').pk}/",
        f"/vehicles/{Vehicle.named('912').pk}/",
    ]
    for address in (*PAGES.split(), *own):
        assert client.get(address, follow=True).status_code == 200, address


def the_same_files_add_nothing(folder, rest):
    def records():
        return [list(model.objects.order_by("pk").values()) for model in (*LOGS, Vehicle)]

    before = records()
    standard = [f"{name}.csv" for name in ("vehicles", "equipment", "events", "inspections")]
    for names, profile, unchanged in (
        ([*standard, "odometer.csv", "readings.xlsx"], None, 112),
        (["delays.csv"], "delays.toml", 2),
        (["own.csv"], "own.toml", 2),
    ):
        summary = import_files(
            [folder / n for n in names], profile and load_profile(folder / profile)
        )
        assert (summary.added, summary.updated, summary.unchanged) == (0, 0, unchanged), names
    assert records() == before
    assert SavedProfile.objects.count() == 2
    # The second is found by its headers.
    for name, chosen in (("delays.csv", {"saved_profile": "Delays"}), ("own.csv", {})):
        body = {"files": [file(name, (folder / name).read_bytes())], **chosen}
        sent = rest.post("/api/v1/imports/", body, format="multipart").json()
        work()
        summary = Import.objects.get(pk=sent["id"]).summary
        assert (summary["added"], summary["updated"], summary["unchanged"]) == (0, 0, 2), name


def imports_go_on(rest):
    by_name = {str(each): f"/api/v1/imports/{each.pk}/" for each in Import.objects.all()}
    assert rest.get(f"{by_name['undoable.csv']}rejected-rows/").getvalue().startswith(b"PK")
    events = Event.objects.count()
    for name, step, state, more_events in (
        ("undoable.csv", "undo", "undone", -2),
        ("checked.csv", "start", "done", -1),
        ("half-way.csv", "check", "checked", -1),
        ("half-way.csv", "start", "done", 1),
    ):
        assert rest.post(f"{by_name[name]}{step}/").status_code == 202
        work()
        found = rest.get(by_name[name]).json()
        assert (found["state"], found["error"]) == (state, ""), name
        assert Event.objects.count() == events + more_events
    assert not Event.objects.filter(vehicle__number="55").exists()
