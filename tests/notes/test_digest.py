"""The weekly digest: when it comes, and what it says."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import User

from depotcast.notes.digest import write_digest_if_due
from depotcast.notes.readers import choose
from depotcast.notes.tasks import write_notes
from fleet.models import Depot
from reliability.jobs.analyses import refresh_default, refresh_scope
from reliability.jobs.requests import mark_stale
from reliability.models import Result, Trial
from reliability.scope import Scope
from tests import factories
from tests.fixtures.accounts import logged_in
from tests.notes.conftest import body, paths_in, reader, sweep
from tests.visits.conftest import visit


@pytest.fixture(autouse=True)
def fleet(north, clock):
    """One vehicle, with three failures in February."""
    factories.equipment(name="Motors", interval_days=30)
    for day in ("01-01", "02-03", "02-12", "02-25", "03-10"):
        factories.event(f"2024-{day} 08:00")


def digests(user):
    return [note.parts.get() for note in user.notes.filter(topic="digest").order_by("pk")]


def test_it_comes_once_on_monday_morning_in_the_depots_zone_or_after_a_missed_monday(clock):
    ann, staff = reader(), reader("sam", "staff")
    clock.passes(days=5, hours=21, minutes=59)  # Monday, 05:59 in Auckland
    refresh_default(), write_notes()
    assert digests(ann) == []

    clock.passes(minutes=1), mark_stale(), write_notes()
    assert digests(ann) == [], "It waits for the analysis"
    refresh_default()
    in_another_worker = User.objects.select_related("subscription").get(pk=ann.pk)
    write_notes(), write_digest_if_due(in_another_worker), write_notes()
    assert len(digests(ann)) == 1

    clock.passes(days=7), write_notes()
    assert len(digests(ann)) == 2
    clock.passes(days=10), mark_stale(), write_notes(), write_notes()
    _first, _second, late = digests(ann)
    assert "still being analysed" in late.text
    assert digests(staff) == []


def test_it_leads_with_decisions_and_tells_what_changed_since_the_last(smtp, clock):
    ann = reader()
    visit(-2, "TED"), refresh_default()

    def next_week(**advice):
        result = Result.objects.get()
        result.recommendation |= {"headline": "Inspect the motors more often.", **advice}
        result.save()
        clock.passes(days=7), sweep()
        return [mail for mail in smtp.mails if "decision" in mail["Subject"]][-1]

    first = next_week(clear_change=False)
    assert first["Subject"] == "[Depotcast] 2 things need a decision this week"
    assert "- 1 vehicle at North is overdue for a visit, since 10 Mar 2024.\n" in body(first)
    assert "February 2024, the latest whole month" in body(first)
    assert logged_in(ann).get(paths_in(first)[0]).status_code == 200

    numbers = dict.fromkeys(["expected_ratio", "bar", "confidence", "first_cycle_days", "seed"], 1)
    lists = {name: [] for name in ("changes", "trial_variants", "control_variants")}
    ended = clock.now + timedelta(days=1)
    Trial.objects.create(state="go_back", ended_at=ended, aim="cost", **numbers, **lists)
    second = body(next_week(clear_change=True, recommended_interval_days=10))
    assert "- Inspect the motors more often." in second
    assert "Motors: newly advised every 10 days, in place of every 30 days." in second
    assert "has ended. Go back: the trial group has more line failures." in second

    third = body(next_week())
    assert "the same as in your last digest" in third
    assert "has ended" not in third
    assert "now every 20 days. It was every 10 days." in body(
        next_week(recommended_interval_days=20)
    )
    assert "every 20 days is no longer clearly better" in body(next_week(clear_change=False))


def test_a_log_that_ended_long_ago_gets_one_digest_and_no_more(clock):
    ann = reader()
    clock.passes(days=400), refresh_default()
    for _ in range(3):
        clock.passes(days=7), write_notes()
    (only,) = digests(ann)
    assert "The records:\n- The records of North end on 10 Mar 2024." in only.text
    assert "cannot show which interval is best" in only.text


def test_an_account_of_one_depot_gets_that_depots_figures_alone(north, clock):
    south = Depot.objects.create(name="South")
    factories.vehicle("2001", depot=south)
    for day in ("01-01", "02-05", "03-11"):
        factories.event(f"2024-{day} 08:00", "2001")
    visit(-2, "TED")
    sam = reader("sam", "staff", [south])
    choose(sam, {"digest": True})
    clock.passes(days=7), refresh_default(), refresh_scope(Scope(south.pk)), write_notes()

    (part,) = digests(sam)
    assert part.title == "South: Nothing needs a decision this week"
    assert "North" not in part.text
    # One vehicle with one failure. With North's vehicle and its three, it would be twice that.
    assert "Line failures per 100 vehicles: 100 a month" in part.text
    assert logged_in(sam).get(part.path).context["analysis"].depot == south
