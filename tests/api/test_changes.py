"""The feed of changes. These tests commit, since the feed goes by what is committed."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event as Signal

import pytest
from django.core.management import call_command
from django.db import connection, transaction

from depotcast.accounts.models import DepotLimit
from depotcast.accounts.service import create_account
from fleet.db import sqlite
from fleet.db.changes import triggers
from fleet.importing import ImportRefusedError, import_files
from fleet.importing.undo import undo_import
from fleet.models import ChangedRange, Depot, Event, Import, Vehicle
from tests import factories
from tests.api.mirror import ROUTES, Mirror

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def south(depot):
    return Depot.objects.create(name="South", time_zone="Europe/Berlin")


@pytest.fixture
def northern(api, depot):
    return api(create_account("northern", "staff", None, depots=[depot]))


def told(changes):
    return {(change["type"], change["id"], change["removed"]) for change in changes}


class RandomWork:
    """Through the API and files. What the rules refuse changes nothing."""

    def __init__(self, client, folder, seed):
        self.client, self.folder, self.rng = client, folder, random.Random(seed)
        self.done = set()

    def do(self, name):
        with suppress(IndexError, ImportRefusedError):
            reply = getattr(self, name)()
            if reply is None or reply.status_code < 300:
                self.done.add(name)

    def any(self, kind):
        return self.rng.choice(triggers.KINDS[kind].objects.order_by("pk")[::1])

    def address(self, kind):
        return f"/api/v1/{ROUTES[kind].split('?')[0]}{self.any(kind).pk}/"

    def change(self, kind, **values):
        return self.client.patch(self.address(kind), values)

    def name(self):
        return f"N{self.rng.randrange(10**6)}"

    def time(self):
        return f"2024-03-{self.rng.randint(10, 28)} {self.rng.randint(10, 23)}:00"

    def log(self):
        route, values = self.rng.choice(
            [
                ("events", {"occurred_at": self.time(), "equipment": self.any("equipment").code}),
                ("inspections", {"performed_at": self.time()}),
                ("odometer-readings", {"read_at": self.time(), "odometer_km": 5}),
            ]
        )
        return self.client.post(f"/api/v1/{route}/", values | {"vehicle": str(self.any("vehicle"))})

    def import_file(self):
        path = self.folder / f"{self.name()}.csv"
        numbers = [self.name(), *(self.any("vehicle").number for _ in range(5))]
        rows = [f"{n},{self.any('equipment').code},{self.time()}\n" for n in numbers]
        path.write_text("vehicle,equipment,occurred_at\n" + "".join(rows))
        import_files([path])

    def undo_import(self):
        undo_import(Import.objects.filter(state="done")[0])

    def void(self):
        return self.client.post(self.address("event") + "void/", {})

    def restore(self):
        voided = Event.objects.exclude(voided_at=None)[0]
        return self.client.post(f"/api/v1/events/{voided.pk}/restore/", {})

    def reassign(self):
        return self.change("event", vehicle=self.any("vehicle").number)

    def move(self):
        return self.change("vehicle", depot=self.any("depot").name)

    def renumber(self):
        return self.change("vehicle", vehicle=self.name())

    def recode(self):
        return self.change("equipment", code=self.name())

    def add_equipment(self):
        values = {"code": self.name(), "vehicle_models": [self.any("vehicle-model").name]}
        return self.client.post("/api/v1/equipment/", values)

    def rename(self):
        return self.change(self.rng.choice(["depot", "vehicle-model"]), name=self.name())

    def rezone(self):
        return self.change("depot", time_zone=self.rng.choice(["Asia/Tokyo", "America/Lima"]))

    def merge(self):
        kind = self.rng.choice(["vehicle", "equipment"])
        names = {side: self.any(kind).identifier for side in ("source", "target")}
        return self.client.post("/api/v1/merges/", {"kind": kind, **names})

    def undo_merge(self):
        latest = self.client.get("/api/v1/merges/").json()["results"][0]
        return self.client.post(f"/api/v1/merges/{latest['id']}/undo/", {})


WORK = [
    *("log", "import_file", "undo_import", "void", "restore", "reassign", "move", "renumber"),
    *("recode", "add_equipment", "rename", "rezone", "merge", "undo_merge"),
]


@pytest.mark.slow
def test_mirrors_end_equal_to_the_database_after_random_work(
    api, admin, northern, south, tmp_path, monkeypatch
):
    monkeypatch.setattr(sqlite, "FEWEST_ROWS_TO_REBUILD", 1)
    for number in ("S1", "S2", "S3"):
        factories.vehicle(number, depot=south)
    work = RandomWork(api(admin), tmp_path, seed=1)
    eager, lagging = Mirror(work.client), [Mirror(work.client, 7), Mirror(northern, 5)]
    work.do("import_file")
    for _round in range(4):
        for name in work.rng.sample(WORK, len(WORK)):
            work.do(name)
            eager.catch_up()
            work.rng.choice(lagging).step()
        assert eager.records == eager.truth()

    assert work.done == set(WORK)
    for mirror in (*lagging, Mirror(northern)):
        mirror.catch_up()
        assert mirror.records == mirror.truth()
        assert mirror.catch_up() == []
    assert 0 < len(lagging[1].records) < len(eager.records)


def test_a_record_comes_again_when_a_name_that_it_shows_changes(rest, planner, depot):
    event = {"vehicle": "T-7", "equipment": "TED", "occurred_at": "2024-03-01T08:00"}
    rest.post("/api/v1/events/", event)
    mirror, model = Mirror(rest), triggers.KINDS["vehicle-model"].objects
    mirror.catch_up()
    for change in [
        lambda: factories.equipment().vehicle_models.set(model.all()),
        lambda: model.update(name="Other"),
        lambda: Depot.objects.update(name="Other"),
        lambda: Depot.objects.update(time_zone="Asia/Tokyo"),
        lambda: Vehicle.objects.update(number="Other"),
        lambda: Vehicle.objects.get().former_numbers.create(number="Old", key="old"),
        lambda: type(planner).objects.update(username="other"),
    ]:
        change()
        assert mirror.catch_up()
        assert mirror.records == mirror.truth()


def test_a_limited_account_follows_a_vehicle_out_and_in_and_hears_of_no_other(
    northern, depot, south
):
    own, mirror = factories.event(number="T-7"), Mirror(northern, cursor="now")
    mirror.catch_up()
    factories.vehicle("S1", depot=south)
    factories.event(number="S1").delete()
    Vehicle.objects.filter(number="S1").update(number="S2")
    assert mirror.catch_up() == []

    for place, removed in ((south, True), (depot, False)):
        Vehicle.objects.filter(number="T-7").update(depot=place)
        expected = {("vehicle", own.vehicle_id, removed), ("event", own.pk, removed)}
        assert told(mirror.catch_up()) == expected

    Vehicle.objects.filter(number="T-7").update(depot=south)
    Event.objects.all().delete()
    assert ("event", own.pk, True) in told(mirror.catch_up())


@contextmanager
def uncommitted(work):
    """Does the work on another connection, which commits when the block ends."""
    worked, may_commit = Signal(), Signal()

    def write():
        try:
            with transaction.atomic():
                work()
                worked.set()
                may_commit.wait()
        finally:
            worked.set()
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(write)
        worked.wait()
        try:
            yield
        finally:
            may_commit.set()
        writing.result()


def test_a_transaction_that_commits_late_is_neither_skipped_nor_waited_for(rest):
    first, *others = (factories.event(f"2024-03-0{day} 08:00", "T-7").pk for day in (1, 2, 3, 4))
    mirror = Mirror(rest, limit=2)
    mirror.catch_up()
    # SQLite would make a second writer wait.
    overtaking = others if connection.vendor == "postgresql" else []

    with uncommitted(lambda: Event.objects.filter(pk=first).update(description="late")):
        for pk in overtaking:
            Event.objects.filter(pk=pk).update(description="early")
        assert told(mirror.catch_up()) == {("event", pk, False) for pk in overtaking}
        newcomer = Mirror(rest)
        newcomer.catch_up()

    for each in (mirror, newcomer):
        assert [change["record"]["description"] for change in each.catch_up()] == ["late"]


def test_mirrors_miss_nothing_while_others_write(rest, northern, depot, south):
    vehicles = [factories.vehicle(f"V{number}", depot=depot).pk for number in range(3)]
    equipment, mirrors = factories.equipment(), [Mirror(rest, 7), Mirror(northern, 7)]

    def write(seed):
        rng = random.Random(seed)
        for minute in range(40):
            with transaction.atomic():
                event = Event(vehicle_id=rng.choice(vehicles), equipment=equipment)
                event.occurred_at = f"2024-03-01T0{seed}:{minute:02}Z"
                event.save()
                if minute % 5 == 0:
                    moved = Vehicle.objects.filter(pk=vehicles[seed])
                    moved.update(depot=rng.choice([depot, south]))
            if minute % 7 == 0:
                event.delete()
        connection.close()

    with ThreadPoolExecutor(3) as pool:
        writers = [pool.submit(write, seed) for seed in range(3)]
        while not all(writer.done() for writer in writers):
            for mirror in mirrors:
                mirror.step()
    for writer in writers:
        writer.result()
    for mirror in mirrors:
        mirror.catch_up()
        assert mirror.records == mirror.truth()
    assert Event.objects.count() == 3 * 34


def test_a_cursor_that_cannot_be_followed_is_refused_with_the_cause(northern, south, tmp_path):
    def refusal(change):
        mirror = Mirror(northern)
        mirror.catch_up()
        change()
        reply = mirror.ask()
        assert reply.status_code == 410
        return reply.json()["detail"]

    def put_back_an_older_copy():
        lost = ChangedRange.objects.latest("pk")
        ChangedRange.objects.filter(pk=lost.pk).update(noted_at="2030-01-01T00:00Z")

    call_command("backup", tmp_path / "site.backup")
    assert "other depots" in refusal(lambda: DepotLimit.objects.get().depots.add(south))
    assert "restored" in refusal(put_back_an_older_copy)
    ChangedRange.objects.all().delete()
    assert "restored" in refusal(
        lambda: call_command("restore", tmp_path / "site.backup", "--overwrite")
    )

    # The records have no notes now, like those of a site that was just upgraded.
    mirror = Mirror(northern)
    mirror.catch_up()
    factories.event(number="T-7")
    assert len(mirror.catch_up()) == 1
    assert mirror.records == mirror.truth()
    for wrong in (mirror.cursor[:-1], "7", "é"):
        assert "no such cursor" in Mirror(northern, cursor=wrong).ask().json()["cursor"][0]


def test_what_a_migration_changes_while_it_rebuilds_a_table_is_told(rest):
    factories.event(number="T-7")
    mirror = Mirror(rest)
    mirror.catch_up()
    if connection.vendor == "sqlite":
        with connection.schema_editor() as editor:
            editor._remake_table(Event)
    Event.objects.update(description="migrated")
    call_command("migrate", verbosity=0)

    assert [change["record"]["description"] for change in mirror.catch_up()] == ["migrated"]
