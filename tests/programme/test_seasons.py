from dataclasses import replace

import numpy as np
import pytest

from benchmarks.advice.seasons import for_aim, seasons_of, true_gains
from reliability.advice.programme import stored
from reliability.advice.programme.choosing import choose
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.seasons import Seasons
from reliability.jobs.analyses import refresh_default
from reliability.models import Adoption
from tests import factories
from tests.programme.menus import menu, offer

WINTER = [11, 12, 1, 2]
MONTH_DAYS = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


def by_hand(times, pk=1, daily=10, **facts):
    """It costs 3652.5/T + 10 × 7.5 × level × T a year, so T is best at 7 ÷ √level."""
    events = [daily * n * (times if at in WINTER else 1) for at, n in enumerate(MONTH_DAYS, 1)]
    made = menu([offer(pk, 7.5, month_events=events, month_days=MONTH_DAYS, **facts)])
    return Seasons(Proposal(made, choose(made, "cheapest"), "cheapest"))


def test_each_form_is_the_best_for_its_level():
    seasons, part = by_hand(6), 120.25 / 365.25
    levels = np.array([6, 1]) / (6 * part + 1 - part)
    assert (seasons.verdict, seasons.months[0]) == ("gains", WINTER)
    assert [int(form.intervals[0, 0]) for form in seasons.forms] == [5, 11]
    cost = [part, 1 - part] @ (3652.5 / np.array([5, 11]) + 75 * levels * [5, 11])
    assert seasons.both.whole()["proposed"]["cost"] == pytest.approx(cost, rel=1e-3)
    assert seasons.both.whole()["today"]["cost"] == pytest.approx(3652.5 / 7 + 75 * 7)


@pytest.mark.parametrize(
    ("seasons", "verdict"),
    [
        (by_hand(1.05), "same_forms"),
        (by_hand(1.7), "not_clear"),
        (by_hand(6, daily=0.004), "not_clear"),
        (by_hand(6, is_held=True), "cannot_move"),
    ],
)
def test_a_slight_or_unsure_season_is_not_offered(seasons, verdict):
    assert seasons.verdict == verdict


def test_in_simulation_two_forms_gain_with_a_season_and_are_not_offered_without():
    seasons, truths = seasons_of(0.8, 1)
    for place, aim in enumerate(["cheapest", "same-hours"]):
        own = for_aim(seasons, aim)
        assert (own.verdict, {12, 1, 2} <= {*own.months[0]}) == ("gains", True)
        assert true_gains(own, truths)[place] == pytest.approx(own.gain, rel=0.3)
    assert own.both.after.hours.sum() <= own.both.before.hours.sum() * 1.001
    assert seasons_of(0, 1)[0].verdict == "no_season"


def test_the_page_says_why_not_or_leads_to_the_approval_of_both(client, planner, monkeypatch):
    client.force_login(planner)
    doors = factories.equipment("E1", interval_days=7)
    factories.event(code="E1")
    factories.event("2024-06-01", code="E1")
    refresh_default()
    assert "not enough data to show a season" in client.get("/programme/seasons/").text
    assert "cannot be approved" in client.post("/programme/approve/", {"seasons": 1}).text
    single = by_hand(6, doors.pk).single
    monkeypatch.setattr(stored, "stored_proposal", lambda run: replace(single))
    assert "one form from November to February" in client.get("/programme/seasons/").text
    form = client.post("/programme/approve/", {"seasons": 1}).context["form"]
    client.post("/programme/approve/", {field.name: field.value() or "" for field in form})
    adoption = Adoption.objects.get()
    forms = [(each["months"], each["services"][0]["every_days"]) for each in adoption.variants]
    assert forms == [(WINTER, 5), ([*range(3, 11)], 11)]
    assert adoption.promised["vehicles"] == 100
