import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from django.urls import reverse

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history import tables
from reliability.history.arrays import read_history
from reliability.jobs import analyses
from reliability.models import Part
from reliability.scope import Scope
from reliability.studies.life.study import study_life
from tests import factories
from tests.analysis.running import log_events

START, DAYS = 18_000.0, 1500


def renewing_fleet(draw, vehicles=60, pace=None, seed=1, dates_only=False, planned=np.inf):
    """New vehicles whose part lasts `draw` days, or km if each has a `pace`."""
    random, own = np.random.default_rng(seed), np.arange(vehicles)
    lives = draw(random, (vehicles, 120)) / (1 if pace is None else pace[:, None])
    times = START + np.minimum(lives, planned).cumsum(axis=1)
    seen = times < START + DAYS
    count, time = seen.sum(), np.floor(times[seen]) if dates_only else times[seen]
    kind = np.where(lives[seen] > planned, tables.REPLACEMENT, tables.FAILURE)
    ones, unknown, none = np.ones(vehicles, int), np.full(vehicles, np.nan), np.zeros(0)
    days = START + np.arange(DAYS)
    return tables.History(
        (tables.DepotFacts(1, "North", 20_000),),
        (tables.EquipmentFacts(1, "TED", replacement_cost=100, failed_replacement_cost=500),),
        tables.Vehicles(
            own, own.astype(str), ones, ones, START * ones, unknown, ones > 0,
            unknown if pace is None else pace,
        ),
        tables.Events(
            np.nonzero(seen)[0], time, np.full(count, not dates_only), np.ones(count, int), kind,
            np.zeros(count, int), np.full(count, np.nan),
        ),
        tables.Inspections(np.zeros(DAYS, int), days, days > 0, np.ones(DAYS, int)),
        tables.Readings(none.astype(int), none, none, none > 0, none),
    )  # fmt: skip


def studied(history, **scope):
    found = study_life(EquipmentLog(watch_fleet(history, Scope(**scope)), history.equipment[0]))
    return json.loads(json.dumps(found, allow_nan=False))


def weibull(shape, scale):
    return lambda random, size: scale * random.weibull(shape, size)


def with_repeats(draw, days):
    def mixed(random, size):
        return np.where(
            random.random(size) < 0.4, random.exponential(days, size), draw(random, size)
        )

    return mixed


@pytest.mark.parametrize(
    ("draw", "verdict"),
    [
        (weibull(2.5, 300), "wear"),
        (weibull(1, 300), "random"),
        (weibull(0.6, 300), "early_failures"),
        (weibull(1, 40_000), "not_enough_data"),
        (with_repeats(weibull(3, 300), 2), "wear_after_repeats"),
        (lambda random, size: 15 + random.exponential(60, size), "levels_off"),
    ],
)
def test_the_verdict_matches_the_truth_and_only_wear_gives_an_age(draw, verdict):
    found = studied(renewing_fleet(draw))

    assert found["days"]["verdict"] == verdict
    assert ("Replace it at" in found["conclusion"]) == (verdict == "wear")
    assert found["km"] is None


def test_random_failures_are_seldom_called_wear():
    fleets = (renewing_fleet(weibull(1, 900), 10, seed=seed) for seed in range(60))

    assert sum(studied(fleet)["days"]["verdict"] == "wear" for fleet in fleets) <= 1


@pytest.mark.parametrize(
    ("draw", "options"),
    [
        (weibull(2.5, 300), {"planned": 250}),
        (with_repeats(weibull(2.5, 300), 1e-4), {"dates_only": True}),
    ],
)
def test_planned_replacements_and_same_day_repeats_do_not_bend_the_law(draw, options):
    found = studied(renewing_fleet(draw, 200, **options))["days"]

    assert found["weibull"]["shape"]["value"] == pytest.approx(2.5, rel=0.08)
    assert found["replacement"]["age"] == pytest.approx(0.493 * 300, rel=0.05)
    assert (found["immediate_repeats"] > 0) == ("dates_only" in options)


@pytest.mark.parametrize("scope", [{}, {"since": date(2020, 6, 1), "until": date(2022, 6, 1)}])
def test_wear_by_distance_leads_in_km_and_lists_the_vehicles_near_the_age(scope):
    pace = np.linspace(50, 400, 200)
    history = renewing_fleet(weibull(2.5, 100_000), 200, pace)
    end = (date(2022, 6, 2) - date(1970, 1, 1)).days if scope else START + DAYS
    events, last = history.events.take(history.events.time < end), np.full(200, START)
    np.maximum.at(last, events.vehicle, events.time)
    ages = (end - last) * pace

    found = studied(history, **scope)

    age = found["km"]["replacement"]["age"]
    assert (found["unit"], age) == ("km", pytest.approx(49_305, rel=0.06))
    assert {int(row["vehicle"]): row["age"] for row in found["km"]["vehicles_near"]} == (
        pytest.approx({int(own): ages[own] for own in np.flatnonzero(ages >= 0.8 * age)})
    )


def test_without_costs_the_age_is_given_for_some_ratios():
    history = renewing_fleet(weibull(2.5, 300))

    found = studied(replace(history, equipment=(tables.EquipmentFacts(1, "TED"),)))["days"]

    ages = [row["age"] for row in found["replacement_by_cost_ratio"]]
    assert (found["replacement"], found["vehicles_near"]) == (None, [])
    assert ages[0] > ages[1] > ages[2] > ages[3]


def test_the_km_clock_starts_at_zero_on_a_new_vehicle_and_is_blank_without_readings(db):
    factories.vehicle(in_service="2023-01-01", joined_new=True)
    factories.inspection("2023-01-01", "1002")
    factories.inspection("2023-03-01")
    factories.reading("2023-01-11", 2000)
    factories.reading("2023-02-10", 5000)
    first = np.full(2, (date(2023, 1, 1) - date(1970, 1, 1)).days, float)

    km = watch_fleet(read_history(), Scope()).km_clock.between(np.arange(2), first, first + 20)

    assert km == pytest.approx([3000, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("events", "reason"), [(2, "at least 5 failures"), (9, "failures are few and early")]
)
def test_the_page_says_why_there_is_no_answer(planner_client, events, reason):
    log_events(events)
    analyses.refresh_scope(Scope(), Part.STUDIES)

    page = planner_client.get(
        reverse("equipment-life", args=[factories.equipment().pk]) + "?unit=km"
    )

    assert "Not enough data" in page.text
    assert reason in page.text
