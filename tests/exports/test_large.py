"""Exports that a worker writes. Here any export with a row counts as large."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import timedelta
from io import BytesIO

import pytest
from django.db import connections
from django.utils import timezone
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from depotcast.accounts.service import change_account_and_depots, create_account
from depotcast.backups import file
from depotcast.backups.saving import back_up
from fleet.exporting import jobs
from fleet.jobs.lifecycle import run_now
from fleet.models import Depot, Export
from fleet.models.exports import ExportPiece
from fleet.records.writing import create_record
from fleet.tasks import remove_old_files
from fleet.views import downloads
from tests import factories
from tests.fixtures.accounts import logged_in
from tests.fixtures.command import wait_until
from tests.fixtures.jobs import lease_next, let_leases_run_out, work
from tests.schedule.depot import published, small_fleet

EVENTS = "/exports/records/events.csv"


@pytest.fixture(autouse=True)
def all_are_large(db, monkeypatch):
    monkeypatch.setattr(downloads, "MOST_ROWS_AT_ONCE", 0)
    monkeypatch.setattr(downloads, "_SECONDS_BETWEEN_LOOKS", 0.02)
    monkeypatch.setattr(jobs, "_PIECE_BYTES", 100)
    monkeypatch.setattr(jobs, "_ROWS_BETWEEN_NOTES", 1)
    for number in ("1001", "1002", "1003"):
        factories.event(number=number)


def cells(content):
    if not content.startswith(b"PK"):
        return content
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize(
    "address", [f"{EVENTS}?vehicle=1002&", "/exports/records.xlsx?", "/schedule/excel/?"]
)
def test_a_worker_writes_what_would_have_come_at_once(staff_client, monkeypatch, address):
    small_fleet()
    published()
    page = staff_client.get(f"{address}progress").url
    assert staff_client.get(f"{address}progress").url == page
    assert staff_client.get(f"{page}file/").url == page
    assert work(jobs.EXPORT) == 1

    monkeypatch.setattr(downloads, "MOST_ROWS_AT_ONCE", 100)
    at_once, later = staff_client.get(f"{address}progress"), staff_client.get(f"{page}file/")
    assert cells(later.getvalue()) == cells(at_once.getvalue())
    assert all(later[name] == at_once[name] for name in ("Content-Type", "Content-Disposition"))


def test_it_holds_the_askers_depots_and_is_for_the_asker_alone(admin_client):
    south = create_record(Depot(name="South"))
    factories.vehicle("S-1", depot=south)
    factories.event(number="S-1")
    asker = create_account("southern", "staff", depots=[south])
    client = logged_in(asker)
    page = client.get(f"{EVENTS}?progress").url
    work(jobs.EXPORT)

    assert [row[:3] for row in client.get(f"{page}file/").getvalue().splitlines()[1:]] == [b"S-1"]
    change_account_and_depots(asker, "staff", True, None, Depot.objects.exclude(pk=south.pk))
    for other in (admin_client, client):
        assert [other.get(page + end).status_code for end in ("", "file/")] == [404, 404]


def test_files_are_few_and_short_lived_and_in_no_backup(
    transactional_db, staff_client, monkeypatch, tmp_path
):
    monkeypatch.setattr(jobs, "MOST_OF_AN_ACCOUNT", 2)
    asks = [f"{EVENTS}?progress&vehicle={number}" for number in (1001, 1002, 1003)]
    assert [staff_client.get(ask).status_code for ask in asks] == [302, 302, 503]
    work(jobs.EXPORT)
    assert (staff_client.get(asks[2]).status_code, Export.objects.count()) == (302, 2)

    back_up(tmp_path / "backup")
    assert "fleet_export" not in str([*file.read_body(tmp_path / "backup")])
    Export.objects.filter(state="done").update(asked_at=timezone.now() - timedelta(hours=25))
    remove_old_files()
    assert (Export.objects.get().state, ExportPiece.objects.count()) == ("waiting", 0)


def test_a_second_attempt_breaks_off_the_first_ones_download_and_starts_afresh(staff_client):
    page = staff_client.get(f"{EVENTS}?progress").url
    first = lease_next(jobs.EXPORT)
    jobs._store(first, b"half")
    growing = iter(downloads._GrowingFile(Export.objects.get(), ExitStack()))
    assert next(growing) == b"half"
    let_leases_run_out(Export)
    work(jobs.EXPORT)
    jobs.EXPORT.work(first)  # It was only slow.

    with pytest.raises(ConnectionAbortedError):
        next(growing)
    content = staff_client.get(f"{page}file/").getvalue()
    assert (b"half" in content, len(content.splitlines())) == (False, 4)


def test_a_script_waits_for_its_file_and_one_too_many_is_told_to_come_back(
    transactional_db, staff, monkeypatch
):
    def fetch():
        try:
            return logged_in(staff).get(EVENTS).getvalue()
        finally:
            connections.close_all()

    monkeypatch.setattr(downloads.waiting_room, "seats", 1)
    with ThreadPoolExecutor(1) as script:
        content = script.submit(fetch)
        export = wait_until(Export.objects.first)
        refused = logged_in(staff).get(EVENTS)
        run_now(jobs.EXPORT, export.pk)
    assert (refused.status_code, refused["Retry-After"]) == (503, "30")
    assert len(content.result().splitlines()) == 4

    monkeypatch.setattr(downloads, "longest_silence", lambda: 0)
    monkeypatch.setattr(downloads, "workers_are_alive", lambda: False)
    assert b"No worker is running" in fetch()


def test_the_page_shows_the_download_once_it_is_ready(live_server, staff_client, page, settings):
    name = settings.SESSION_COOKIE_NAME
    session = {"name": name, "value": staff_client.cookies[name].value, "url": live_server.url}
    page.context.add_cookies([session])
    page.goto(f"{live_server.url}/events/")
    page.get_by_role("link", name="CSV").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    work(jobs.EXPORT)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert len(download.value.path().read_bytes().splitlines()) == 4
