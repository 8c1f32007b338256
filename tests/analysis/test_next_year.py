"""Next year's failures, their backtests, and what is getting worse."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.failures import forecast
from reliability.advice.failures.worsening import find_worsening
from reliability.history.tables import FAILURE, EquipmentFacts, Events, IntervalStep
from reliability.scope import Scope
from reliability.simulation import expected_cycle
from reliability.studies.past_years import score_years, study_past_years
from tests.analysis.simulated import (
    DOORS,
    advice,
    history,
    in_two_depots,
    keeping,
    with_facts,
    without_inspections,
)


def first_type(log, **scope):
    return EquipmentLog(watch_fleet(log, Scope(**scope)), log.equipment[0])


def failures_at(daily_means, seed=1):
    """A log of failures alone on 20 vehicles. `daily_means` has a column for each type."""
    random = np.random.default_rng(seed)
    counts = random.poisson(daily_means)
    day, equipment = (np.repeat(each.ravel(), counts.ravel()) for each in np.indices(counts.shape))
    log, ones = without_inspections(history(vehicles=20, days=10)), np.ones(len(day), np.int64)
    vehicle, unknown = random.integers(20, size=len(day)), np.full(len(day), np.nan)
    return replace(
        log,
        depots=(replace(log.depots[0], today=len(counts)),),
        equipment=tuple(EquipmentFacts(each, f"E{each}") for each in range(counts.shape[1])),
        events=Events(vehicle, day + 0.5, ones > 0, equipment, ones * FAILURE, ones * 0, unknown),
    )


def test_steady_depots_get_their_true_year_and_a_level_of_one():
    years = [forecast.next_year(first_type(history(days=730, seed=seed))) for seed in range(8)]
    truth = expected_cycle(DOORS, 7).failures / 7 * 36500

    assert np.mean([year.failures.value for year in years]) == pytest.approx(truth, rel=0.05)
    assert years[0].vehicle_days == pytest.approx(36500, rel=0.02)
    assert np.mean([abs(year.level.value - 1) for year in years]) < 0.03


def test_an_interval_approved_after_the_records_moves_the_year_and_the_quarter():
    log = history(days=730)
    step = IntervalStep(1, 731, before=7, after=14)
    old, new = advice(log), advice(with_facts(log, interval_days=14, interval_steps=(step,)))
    truth = expected_cycle(DOORS, 14).failures / 2 / expected_cycle(DOORS, 7).failures

    rise = new["line_failures_next_year"]["value"] / old["line_failures_next_year"]["value"]
    assert rise == pytest.approx(truth, rel=0.15)
    assert new["forecast"]["failures"]["value"] == pytest.approx(
        rise * old["forecast"]["failures"]["value"]
    )


@pytest.mark.parametrize("days", [1097, 1100, 1110])
def test_a_storm_on_the_last_day_is_not_a_new_level(days):
    means = np.ones((days, 2))
    means[-1] = 20

    found = forecast.next_year(first_type(failures_at(means))).failures
    assert found.value == pytest.approx(365, rel=0.2)


def test_pooled_depots_are_the_sum_of_their_own_forecasts():
    log = in_two_depots(history(days=730))
    recoded = (log.events.vehicle % 2 == 1) & (log.events.time > 500)
    log = keeping(log, ~recoded | (np.arange(len(recoded)) % 4 == 0))
    own = [replace(log, depots=(depot,)) for depot in log.depots]
    pooled, *parts = (forecast.next_year(first_type(each)).failures for each in (log, *own))

    assert pooled.value == pytest.approx(sum(each.value for each in parts))
    assert parts[1].value < parts[0].value / 2


def test_a_forecast_from_a_past_date_knows_nothing_of_later_records():
    log = history(days=730)
    log = replace(log, vehicles=replace(log.vehicles, joined=np.full(100, np.nan)))

    def until(day):
        """A third of the vehicles leave on day 358, and only their later silence shows it."""
        kept = [
            (each.time < day) & ((each.vehicle > 32) | (each.time < 358))
            for each in (log.events, log.inspections)
        ]
        return forecast.next_year(first_type(keeping(log, *kept), until=date(1970, 12, 31)))

    assert until(730).failures == until(365).failures


@pytest.mark.parametrize(("days", "last"), [(690, "1971-Q3"), (729, "1971-Q3"), (730, "1971-Q4")])
def test_an_unfinished_quarter_is_never_scored(days, last):
    _, backtest = forecast.forecast(first_type(history(days=days)))

    assert (backtest[0]["quarter"], backtest[-1]["quarter"]) == ("1971-Q1", last)


def test_past_years_are_whole_and_are_forecast_from_the_records_before_them():
    means = np.ones((1480, 1))
    means[1096:] = 3
    log = failures_at(means)
    years = study_past_years(watch_fleet(log, Scope()))
    counts = np.histogram(log.events.time, [0, 365, 730, 1096, 1461])[0].tolist()

    assert [year["since"] for year in years] == ["1973-01-01", "1972-01-01", "1971-01-01"]
    assert [year["actual"] for year in years] == counts[:0:-1]
    assert [year["last_year"] for year in years] == counts[-2::-1]
    assert years[0]["forecast"]["value"] == pytest.approx(365, rel=0.1)
    assert score_years(years)["held"] == 2


def test_a_year_with_a_hole_in_the_log_is_not_scored():
    means = np.ones((1096, 1))
    means[800:950] = 0
    years = study_past_years(watch_fleet(failures_at(means), Scope()))

    assert [year["since"] for year in years] == ["1971-01-01"]


def worsening(means, seed=1):
    return find_worsening(watch_fleet(failures_at(means, seed), Scope()))


def test_among_many_types_only_the_one_that_doubled_is_getting_worse():
    means = np.full((1096, 40), 0.15)
    means[730:, 7] *= 2
    found = worsening(means)

    assert [each["equipment"] for each in found["types"]] == ["E7"]
    assert found["types"][0]["ratio"]["lower"] < 2 < found["types"][0]["ratio"]["upper"]


def test_neither_seasons_nor_bad_months_pass_for_getting_worse():
    day, random = np.arange(640)[:, None], np.random.default_rng(0)
    season = 1 + 0.6 * np.sin(day * 2 * np.pi / 365)
    logs = (0.2 * season * random.gamma(4, 0.25, (22, 30))[day[:, 0] // 30] for _ in range(10))

    assert sum(bool(worsening(means, seed)["types"]) for seed, means in enumerate(logs)) <= 1


def test_a_short_log_says_that_a_rise_may_be_the_season():
    found = worsening(np.linspace(0.2, 2, 300)[:, None])

    assert (len(found["types"]), found["same_months"]) == (1, False)
    assert worsening(np.ones((100, 1))) is None
