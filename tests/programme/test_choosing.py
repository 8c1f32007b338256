"""The choice, against trying every programme."""

from itertools import product

import numpy as np
import pytest

from reliability.advice.programme.choosing import choose, frontier, is_nested, nested_today
from reliability.advice.programme.describing import Proposal
from reliability.stats.chains import cheapest_chains
from tests.programme.menus import VEHICLE_DAYS, held, menu, offer

EVERY = np.array([days for days in product(range(1, 15), repeat=4) if is_nested(np.array(days))])


def drawn(seed):
    slopes = np.exp(np.random.default_rng(seed).uniform(0, 4.5, 4))
    failures, hours = EVERY @ slopes, (VEHICLE_DAYS / EVERY).sum(axis=1) / 10
    return [offer(k, slope, longest=14) for k, slope in enumerate(slopes)], failures, hours


def place(days):
    return np.flatnonzero((days == EVERY).all(axis=1))[0]


@pytest.mark.parametrize(("seed", "visit_cost"), list(product(range(4), [0, 0.25, 3])))
def test_the_cheapest_is_that_of_all_nested_programmes(seed, visit_cost):
    offers, failures, hours = drawn(seed)
    cost = 10 * failures + hours + visit_cost * VEHICLE_DAYS / EVERY.min(axis=1)
    chosen = choose(menu(offers, visit_cost), "cheapest")

    assert cost[place(chosen)] <= cost.min() + 0.004 * cost[place([7] * 4)]
    assert menu(offers, visit_cost).totals(chosen).cost == pytest.approx(cost[place(chosen)])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("aim", ["same-hours", "same-failures"])
def test_an_aim_with_a_budget_keeps_to_it_and_wins_most_of_what_is_possible(seed, aim):
    offers, failures, hours = drawn(seed)
    goal, load = (failures, hours) if aim == "same-hours" else (hours, failures)
    today, chosen = place([7] * 4), place(choose(menu(offers), aim))
    allowed = load <= load[today] * (1 + 1e-8)

    assert allowed[chosen]
    assert goal[today] - goal[chosen] >= 0.7 * (goal[today] - goal[allowed].min())


def test_weekly_hours_limit_the_cheapest_and_too_few_are_named():
    depot = menu([offer(k, slope) for k, slope in enumerate([90, 40, 5])])
    enough, too_few = (
        Proposal(depot, choose(depot, "cheapest", hours), "cheapest", hours) for hours in (25, 1)
    )

    assert 20 < enough.whole()["proposed"]["hours"] * 7 / 365.25 <= 25
    assert too_few.intervals.tolist() == [[28, 28, 28]]
    assert [doubt["code"] for doubt in too_few.doubts] == ["hours_too_few"]


def test_a_chain_has_no_more_levels_than_allowed():
    costs = np.abs(np.log2(np.arange(1, 17)) - np.arange(5)[:, None])
    assert cheapest_chains(costs, 5).totals[0] == 0
    assert (cheapest_chains(costs, 4).totals[0], len(cheapest_chains(costs, 4).chain(1))) == (1, 4)


@pytest.mark.parametrize(("noise", "slope", "days"), [(0, 15, 5), (0, 7.5, 7), (5, 15, 7)])
def test_a_held_type_leaves_its_interval_only_for_a_clear_gain(noise, slope, days):
    # A slope of 15 is cheapest at 5 days and one of 7.5 at 7. Only 1 and 7 days nest with 7.
    others = [offer(k, slope, noise=noise) for k in range(1, 21)]
    assert choose(menu([held(0, 7), *others]), "cheapest")[0].tolist() == [days] * 21


def test_intervals_that_do_not_nest_are_rounded_down_and_that_is_no_change():
    depot = menu([held(k, days) for k, days in enumerate([7, 15, 30])], visit_cost=1)
    proposal = Proposal(depot, choose(depot, "cheapest"), "cheapest")

    assert proposal.intervals.tolist() == nested_today(depot).tolist() == [[7, 14, 28]]
    assert not (proposal.is_change or proposal.is_clear)
    hours = VEHICLE_DAYS * (1 / 7 + 1 / 15 + 1 / 30) / 10
    assert proposal.whole()["today"]["hours"] == pytest.approx(hours)


def test_a_five_day_week_brings_a_four_day_service_round_twice_a_week():
    # Monday or Tuesday, then Friday, then Tuesday again.
    depot = menu([offer(0, 1, today=4)], working_days=[1, 2, 3, 4, 5])
    assert depot.totals(depot.today).visits == pytest.approx(VEHICLE_DAYS / 3.5)
    assert depot.stretch(14) == 1


@pytest.mark.parametrize(("noise", "is_clear"), [(0.1, True), (3, False)])
def test_a_gain_is_clear_only_beyond_its_limits(noise, is_clear):
    depot = menu([offer(k, 60, noise=noise) for k in range(3)])
    proposal = Proposal(depot, choose(depot, "cheapest"), "cheapest")
    assert (proposal.is_change, proposal.is_clear) == (True, is_clear)


def test_no_change_is_clear_that_hangs_on_a_visit_cost_that_nobody_entered():
    offers = [offer(k, 20) for k in range(8)]
    entered, unset = (menu(offers, 0.25, visit_cost_entered=known) for known in (True, False))
    chosen = choose(entered, "cheapest")

    assert Proposal(entered, chosen, "cheapest").is_clear
    doubted = Proposal(unset, chosen, "cheapest")
    assert (doubted.is_clear, doubted.doubts[0]["code"]) == (False, "visit_cost_not_set")


@pytest.mark.parametrize(("slope", "is_said"), [(1, True), (60, False)])
def test_a_longer_interval_names_what_the_records_cannot_show(slope, is_said):
    depot = menu([offer(0, slope)])
    notices = Proposal(depot, choose(depot, "cheapest"), "cheapest").whole()["notices"]
    assert any("every finding is logged" in text for text in notices) == is_said


def test_a_standing_programme_stays_while_it_is_all_but_as_good():
    # The cost is 3652.5 / T + 10 × slope × T, which is least at 10.4 days.
    fresh, stood = (menu([offer(0, 3.38, standing=days)]) for days in (None, 11))
    assert [choose(each, "cheapest").item() for each in (fresh, stood)] == [10, 11]


def test_along_the_frontier_each_extra_hour_buys_fewer_failures():
    depot = menu(drawn(0)[0])
    totals = [depot.totals(each) for each in frontier(depot)]
    assert len(totals) > 5
    assert (np.diff([each.hours[0] for each in totals]) > 0).all()
    assert (np.diff([each.failures[0] for each in totals]) < 0).all()


def test_days_off_do_not_keep_a_long_cycle_from_trading_its_hours():
    offers = [offer(k, slope, today=30, longest=60) for k, slope in enumerate([30, 1, 1, 1])]
    depot = menu(offers, working_days=[1, 2, 3, 4, 5])
    change = Proposal(depot, choose(depot, "same-hours"), "same-hours").whole()["change"]

    assert round(change["hours"], 9) <= 0
    assert change["line_failures"]["value"] < -250  # 14 and 42 days would save about 380.
