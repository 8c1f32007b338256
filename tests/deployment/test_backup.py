"""In this process, on the suite's database."""

import gzip
import json
import random
import stat
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection, connections
from django.db.migrations.loader import MigrationLoader

from depotcast.accounts.models import Token
from depotcast.accounts.service import create_account
from depotcast.backups import tables
from fleet.importing.wizard import service
from fleet.models import Event, Photo, Vehicle
from reliability.jobs import analyses, requests
from reliability.jobs.steps import STEP
from reliability.models import Analysis, SplitRun, Step
from reliability.scope import Scope
from tests import factories
from tests.analysis.running import log_events
from tests.fixtures import jobs
from tests.uploads.conftest import STANDARD, file, work


@pytest.fixture
def path(transactional_db, tmp_path):
    factories.vehicle("kept")
    return tmp_path / "site.backup"


def everything():
    """Through the models, which the backup does not use."""
    return {
        model._meta.label: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
        if model._meta.label not in ("reliability.Analysis", "fleet.ChangedRange")
    }


def lines_of(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def packed(lines):
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    return gzip.compress(text.encode())


def test_everything_comes_back_and_no_id_is_given_out_twice(path):
    Token.issue(create_account("planner", "planner", None))
    imported = service.upload([file("e.csv", STANDARD)], "planner")
    work()
    imported.refresh_from_db()
    service.start(imported, "planner", skip_bad_rows=False)
    work()
    service.upload([file("waiting.csv", "Straße\t\\N\0")], "planner")
    assert Event.objects.update(description="\\N\t'Дверь'\r\n\u2028🚎", odometer_km=0.1 + 0.2)
    deleted_id = factories.vehicle("deleted").pk
    Vehicle.objects.filter(pk=deleted_id).delete()
    before = everything()

    call_command("backup", path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    factories.vehicle("later")
    with pytest.raises(CommandError, match="--overwrite"):
        call_command("restore", path)
    call_command("restore", path, "--overwrite")
    assert everything() == before
    assert factories.vehicle("next").pk == deleted_id + 1


def test_photos_come_back_byte_for_byte_and_travel_a_few_at_a_time(path):
    event, size, count = factories.event(), 50_000, 30
    for number in range(count):
        content = random.Random(number).randbytes(size)
        event.photos.create(content=content, digest=sha256(content).hexdigest(), width=1, height=1)
    call_command("backup", path)
    call_command("restore", path, "--overwrite")
    stored = Photo.objects.values_list("content", "digest")
    assert [sha256(content).hexdigest() == digest for content, digest in stored] == [True] * count
    assert max(map(len, gzip.decompress(path.read_bytes()).splitlines())) < 10 * size


def test_a_half_made_analysis_is_left_out_and_runs_again(path, monkeypatch):
    monkeypatch.setattr(analyses, "MOST_RECORDS_FOR_ONE_TASK", 3)
    log_events(5)
    requests.request_analysis(Scope())
    monkeypatch.setattr(analyses, "PATIENCE_SECONDS", 0)
    assert (jobs.work(analyses.ADVICE), SplitRun.objects.count()) == (1, 1)

    call_command("backup", path)
    call_command("restore", path, "--overwrite")
    assert not SplitRun.objects.exists() and not Step.objects.exists()
    jobs.work(analyses.ADVICE, STEP)
    analysis = Analysis.find(Scope())
    assert (analysis.status, analysis.run.overview["failures"]) == ("current", 5)


def test_a_backup_is_one_snapshot_and_keeps_nobody_waiting(path, monkeypatch):
    def write_meanwhile():
        factories.vehicle(f"meanwhile {Vehicle.objects.count()}")
        connections.close_all()

    def read_rows(table, original=tables.read_rows):
        with ThreadPoolExecutor(1) as other:
            other.submit(write_meanwhile).result()
        return original(table)

    monkeypatch.setattr(tables, "read_rows", read_rows)
    call_command("backup", path)
    text = str(lines_of(path))
    assert Vehicle.objects.count() > 1
    assert "kept" in text and "meanwhile" not in text


def test_a_failed_backup_leaves_the_last_one_and_other_files_alone(path, monkeypatch):
    def fill_the_disk(table):
        raise OSError(28, "No space left on device")

    call_command("backup", path)
    last = path.read_bytes()
    monkeypatch.setattr(tables, "read_rows", fill_the_disk)
    with pytest.raises(CommandError, match="No space left"):
        call_command("backup", path)
    assert [each.read_bytes() for each in path.parent.iterdir()] == [last]
    path.write_text(STANDARD)
    with pytest.raises(CommandError, match="is not a backup"):
        call_command("backup", path)


def test_a_bad_file_is_refused_with_its_cause_and_changes_nothing(path):
    call_command("backup", path)
    whole, (header, *body) = path.read_bytes(), lines_of(path)
    factories.vehicle("later")
    before = everything()
    later = [*header["migrations"], ["fleet", "9999_later"]]
    causes = [
        (b"", "not a Depotcast backup"),
        (gzip.compress(STANDARD.encode()), "not a Depotcast backup"),
        (whole[:-20], "cut short"),
        (whole[:-8] + bytes([whole[-8] ^ 1]) + whole[-7:], "damaged"),
        (packed([header | {"version": 2}, *body]), "newer Depotcast"),
        (packed([header | {"migrations": later}, *body]), "newer Depotcast"),
        # Found only once the old tables are dropped and the new ones filled.
        (packed([header, *body[:-1]]), "rows are missing"),
    ]
    for content, cause in causes:
        path.write_bytes(content)
        with pytest.raises(CommandError, match=cause):
            call_command("restore", path, "--overwrite")
    assert everything() == before
    assert connection.vendor != "sqlite" or connection.cursor().execute(
        "PRAGMA foreign_keys"
    ).fetchone() == (1,)


def test_every_migration_can_run_inside_a_restore():
    migrations = MigrationLoader(None).disk_migrations.values()
    assert [each for each in migrations if not each.atomic or each.replaces] == []
