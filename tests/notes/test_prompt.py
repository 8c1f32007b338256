"""Who is told of what, how often, and how they stop it."""

from datetime import date

from django.test import Client
from django.utils import timezone

from depotcast.accounts.models import Identity
from depotcast.accounts.service import change_account, change_account_and_depots
from depotcast.notes import causes, prompt
from depotcast.notes.models import Note
from depotcast.notes.readers import choose
from depotcast.notes.sending import MAIL
from depotcast.notes.tasks import write_notes
from fleet.models import Depot, Import, Inspection
from reliability.jobs.requests import mark_stale
from reliability.models import Inflow, Plan
from tests import factories
from tests.faults.test_lifecycle import job, raising  # noqa: F401 (a fixture)
from tests.fixtures.accounts import logged_in
from tests.fixtures.jobs import work
from tests.notes.conftest import SITE, body, held_file, paths_in, reader, sweep


def over_the_limit(depot, *numbers):
    """Inspected on 29 February, so the limit of ten days has passed since 11 March."""
    factories.equipment("BRAKE", name="Brakes", max_interval_days=10)
    limits = {str(factories.vehicle(number, depot=depot).pk): [] for number in numbers}
    for number in numbers:
        factories.inspection("2024-02-29 10:00", number)
    since = date(2024, 3, 4)
    Plan.objects.create(depot=depot, since=since, days=30, state="published", limits=limits)
    mark_stale()


def test_passed_limits_make_one_note_and_each_episode_is_told_once(smtp, north, clock):
    ann, _staff = reader(), reader("sam", "staff")
    over_the_limit(north, *map(str, range(1001, 1023)))
    sweep(), clock.passes(days=1), sweep()

    (mail,) = smtp.mails
    assert mail["Subject"] == "[Depotcast] Past a mandatory limit at North"
    assert "Vehicle 1001: Brakes, since 11 Mar 2024.\n" in body(mail)
    assert "Vehicle 1020: Brakes, since 11 Mar 2024.\nAnd 2 more." in body(mail)
    assert logged_in(ann).get(paths_in(mail)[0]).status_code == 200

    done = factories.inspection("2024-03-13 07:00", "1002")
    mark_stale(), sweep()
    Inspection.objects.filter(pk=done.pk).delete()
    mark_stale(), sweep()
    again = ann.notes.first().parts.get()
    assert (ann.notes.count(), again.text) == (2, "Vehicle 1002: Brakes, since 11 Mar 2024.")


def test_a_note_holds_only_what_its_reader_may_see_when_it_is_sent_and_shown(smtp, north, clock):
    south = Depot.objects.create(name="South")
    own, narrowed, gone = reader("own", depots=[south]), reader("narrowed"), reader("gone")
    demoted, _admin = reader("demoted"), reader("eve", "admin")
    choose(demoted, {"file": True, "limit": False})
    over_the_limit(north, "1001"), over_the_limit(south, "2001"), held_file()
    write_notes()
    change_account_and_depots(narrowed, "planner", True, None, [south])
    change_account(gone, "planner", active=False), change_account(demoted, "staff", active=True)
    work(MAIL)

    for user in (own, narrowed):
        (mail,) = smtp.to(user.email)
        for text in (mail["Subject"] + body(mail), logged_in(user).get("/notes/").text):
            assert "Vehicle 2001" in text
            assert not any(word in text for word in ("North", "Vehicle 1001", "orders.csv"))
    assert smtp.to(gone.email) == smtp.to(demoted.email) == []
    assert "orders.csv" not in logged_in(demoted).get("/notes/").text
    assert [mail["Subject"] for mail in smtp.to("eve@example.org")] == [
        "[Depotcast] Past a mandatory limit at North, and 1 more",
        "[Depotcast] In the inbox, waiting for a planner",
    ]


def test_a_stopped_feed_is_told_once_as_time_passes_and_an_old_log_never(smtp, north, clock):
    ann, old = reader(), Depot.objects.create(name="Museum")
    Inflow.objects.create(
        depot=north, last_day=date(2024, 3, 10), due=date(2024, 3, 12), was_live=True
    )
    Inflow.objects.create(depot=old, last_day=date(2020, 1, 1), due=date(2020, 1, 4))
    sweep()
    assert smtp.mails == []
    for _ in range(2):
        clock.passes(days=1), sweep()

    (mail,) = smtp.mails
    assert mail["Subject"] == "[Depotcast] Records have stopped coming from North"
    assert "the last is of 10 Mar 2024" in body(mail)
    assert logged_in(ann).get(paths_in(mail)[0]).status_code == 200


def test_someone_whom_the_provider_has_not_confirmed_for_long_is_mailed_no_content(smtp):
    Identity.objects.create(user=reader(password=None), issuer="i", subject="s")
    held_file(), sweep()
    (mail,) = smtp.mails
    assert (paths_in(mail)[0], "orders.csv" in body(mail)) == ("/notes/", False)


def test_every_kind_of_job_that_fails_is_told_once(job):  # noqa: F811
    kind, row = job
    told = getattr(row, "asker", None) or reader()
    choose(told, {"job": True})
    work(raising(kind, KeyError("x")))
    write_notes(), write_notes()

    part = told.notes.get().parts.get()
    assert "KeyError: 'x'" in part.text or part.is_personal
    assert logged_in(told).get(part.path).status_code == 200


def test_a_persons_refused_upload_is_told_only_to_them_and_its_name_stays_text(smtp):
    ann, _bob = reader("ann"), reader("bob")
    ann.last_login = timezone.now()
    ann.save()
    name = "Süd\r\nBcc: x@example.org =?utf-8?q?hidden?=.csv"
    Import.objects.create(state="failed", file_names=[name], made_by="ann", error="No dates.")
    sweep()

    (mail,) = smtp.mails
    assert (mail["To"], mail["Bcc"]) == ("ann@example.org", None)
    assert mail["Subject"].endswith("Süd Bcc: x@example.org = ?utf-8?q?hidden?=.csv")


def test_two_workers_that_find_one_cause_tell_it_once(db, monkeypatch):
    reader(), held_file()
    find = causes.FINDERS["file"]

    def overtaken():
        monkeypatch.setitem(causes.FINDERS, "file", find)
        prompt.tell_new_causes("file")
        return find()

    monkeypatch.setitem(causes.FINDERS, "file", overtaken)
    prompt.tell_new_causes("file")
    assert Note.objects.count() == 1


def test_the_link_stops_a_kind_with_one_post_and_a_get_changes_nothing(smtp):
    ann, stranger = reader(), Client(enforce_csrf_checks=True)
    held_file("1.csv"), sweep()
    (mail,) = smtp.mails
    path = paths_in(mail)[-1]
    assert mail["List-Unsubscribe"].strip() == f"<{SITE}{path}>"
    assert stranger.get(path).status_code == 200
    assert stranger.post(path.replace("-file", "-job")).status_code == 404
    held_file("2.csv"), sweep()
    assert len(smtp.mails) == 2

    held_file("3.csv"), write_notes()
    assert stranger.post(path, dict([mail["List-Unsubscribe-Post"].split("=")])).status_code == 200
    held_file("4.csv"), sweep()
    ann.refresh_from_db()
    assert (len(smtp.mails), ann.subscription.choices) == (2, {"file": False})
    stranger.post(path, {"all": ""})
    ann.refresh_from_db()
    assert list(ann.subscription.choices.values()) == [False] * 5
