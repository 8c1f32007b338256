"""From simulated records to a programme, and each type's advice."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.advice.programme import choice_figures, draw_depot, truths_and_menus
from benchmarks.histories import history_of
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.programme.groups import find_groups
from reliability.advice.programme.menu import Menu
from reliability.advice.summary import analyse
from reliability.scope import Scope
from tests.analysis.simulated import in_two_depots, keeping, with_facts
from tests.claims.goals import assert_met

LOG = history_of(draw_depot("plain", 0, types=4), visit_cost=0.05, max_interval_days=56)
ODD = LOG.events.vehicle % 2 == 1
THIRDS = np.random.default_rng(0).random(len(LOG.events))


def two_models(log, **facts):
    first, *others = log.equipment
    return replace(
        log,
        vehicles=replace(log.vehicles, model=log.vehicles.id % 2),
        model_names={0: "Even", 1: "Odd"},
        equipment=(replace(first, **facts), *others),
    )


def groups(log):
    return find_groups(watch_fleet(log, Scope()), [item.id for item in log.equipment], {})


def test_the_goals_hold_on_the_benchmarks_first_depot():
    depots = [draw_depot("plain", 0)]
    for _title, figures in choice_figures(depots, *truths_and_menus(depots)):
        assert_met(figures)


def test_each_types_advice_is_its_service_and_the_changes_add_up():
    summary = analyse(in_two_depots(LOG), Scope())
    north, first = summary.proposal.by_depot()
    rows = [each.recommendation for each in summary.equipment]
    days = {code: one["every_days"] for one in north["services"] for code in one["equipment"]}
    whole = summary.overview["programme"]

    assert north["services"] == first["services"]
    assert {row["equipment"]: row["recommended_interval_days"] for row in rows} == days
    assert not any(row["clear_change"] for row in rows if row["limited_by"] == "programme")
    saved = sum(row["expected_change_per_year"]["line_failures"]["value"] for row in rows)
    assert whole["change"]["line_failures"]["value"] == pytest.approx(saved, abs=0.1)
    assert whole["today"]["line_failures"] == pytest.approx(
        summary.overview["line_failures_next_year"]
    )
    assert north["today"]["visits"] == round(50 * 365.25 / 7)
    menu = summary.proposal.menu
    assert Menu.from_json(json.loads(json.dumps(menu.to_json(), allow_nan=False))) == menu


def test_statistics_alone_never_lengthen_safety_critical_equipment():
    dear_visits = replace(LOG, depots=(replace(LOG.depots[0], visit_cost=3),))
    usual, critical = (
        analyse(with_facts(dear_visits, safety_critical=flag), Scope()).proposal.intervals
        for flag in (False, True)
    )
    assert (usual.min() > 7, critical.max()) == (True, 7)


def test_without_costs_the_aim_is_the_same_hours_and_the_programme_still_moves():
    unpriced = with_facts(LOG, inspection_cost=None, fault_cost=None, failure_cost=None)
    summary = analyse(unpriced, Scope())
    found = summary.overview["programme"]

    assert (found["aim"], found["is_change"], found["doubts"]) == ("same-hours", True, [])
    assert found["change"]["hours"] <= 1e-6
    assert "assume 5 minutes" in found["notices"][0]
    moved = [each.recommendation for each in summary.equipment if each.recommendation["alone"]]
    assert moved and not any(row["doubts"] for row in moved)


def test_models_share_a_programme_unless_their_equipment_or_their_rates_differ():
    assert len(groups(two_models(LOG))) == 1

    lacking, carrying = groups(two_models(LOG, carriers=(1,)))
    assert (lacking.shares[0], carrying.shares[0]) == (0, 1)

    sound, failing = groups(two_models(keeping(LOG, ODD | (THIRDS < 1 / 4))))
    assert failing.shares == pytest.approx([0.8] * 4, abs=0.06)
    assert [sound.members[0].model, failing.members[0].model] == ["Even", "Odd"]


@pytest.mark.parametrize("wears_by_distance", [False, True])
def test_services_are_due_by_distance_only_where_it_explains_the_events(wears_by_distance):
    pace = np.where(LOG.vehicles.id % 2, 300.0, 100.0)
    log = replace(LOG, vehicles=replace(LOG.vehicles, km_per_day=pace))
    (group,) = groups(keeping(log, ODD | (THIRDS < 1 / 3)) if wears_by_distance else log)

    assert (group.by_distance, group.km_per_day) == (
        wears_by_distance,
        pytest.approx(200, rel=0.01),
    )


def test_pooled_depots_share_the_line_failures_by_their_own_rates():
    log = in_two_depots(keeping(LOG, ODD | (THIRDS < 1 / 4)))
    north, first = (each["today"] for each in analyse(log, Scope()).proposal.by_depot())

    assert north["hours"] == first["hours"]
    assert north["line_failures"]["value"] / first["line_failures"]["value"] == pytest.approx(
        4, 0.3
    )
