"""The vehicles that a trial could use, in pairs, with their rates from the last two years."""

from collections.abc import Collection
from dataclasses import asdict

import numpy as np

from reliability.advice.exposure.watched_fleet import days_between_edges, watch_fleet
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import FAILURE, NO_ID, History
from reliability.history.trial_arms import tried_days
from reliability.models import Trial
from reliability.scheduling.trials.shapes import Pool
from reliability.scope import Scope
from reliability.stats import trials
from reliability.stats.arrays import Bools, Ints

_QUARTERS, _QUARTER = 8, DAYS_PER_YEAR / 4


def counted_types(trial: Trial, history: History, models: Ints) -> tuple[list[int], Bools]:
    """The tried types that are still analysed, and by vehicle and type whether failures count."""
    ids = {change["id"] for change in trial.changes}
    types = [each for each in history.analysed_equipment if each.id in ids]
    counted = np.zeros((len(models), len(types)), bool)
    for model in np.unique(models).tolist():
        tried = tried_days(trial, None if model == NO_ID else model)
        counted[models == model] = [
            each.id in tried and model in (each.carriers or [model]) for each in types
        ]
    return [each.id for each in types], counted


def find_pool(trial: Trial, history: History, taken: Collection[int | None]) -> Pool:
    fleet = watch_fleet(history, Scope(trial.depot_id, trial.vehicle_model_id))
    vehicles, size = history.vehicles, len(history.vehicles)
    ids, counted = counted_types(trial, history, vehicles.model)
    edges = fleet.present.end.max(initial=0) - _QUARTER * np.arange(_QUARTERS, -1, -1)
    days = days_between_edges(fleet.running, edges, size) * (counted.sum(axis=1) > 0)[:, None]
    counts = np.zeros(days.shape)
    failures = fleet.events.take(fleet.in_period & (fleet.events.kind == FAILURE))
    for pk, counts_on in zip(ids, counted.T, strict=True):
        own = failures.take((failures.equipment == pk) & counts_on[failures.vehicle])
        counts += np.histogram2d(own.vehicle, own.time, [np.arange(size + 1), edges])[0]

    places = np.stack([vehicles.depot, vehicles.model])
    kinds = np.unique(places, axis=1, return_inverse=True)[1].ravel()
    rates = trials.usual_rates(counts, days, kinds)
    spread, factors = trials.vehicle_spread(counts, rates * days)
    # The level is that of the last year, in case failures have risen or fallen.
    weights = days.sum(axis=0) * (np.arange(_QUARTERS) >= _QUARTERS - 4)
    yearly = factors * DAYS_PER_YEAR * (rates @ weights) / max(weights.sum(), 1e-9)
    running = fleet.days / np.maximum(
        sum(one.sum_by_vehicle(one.length, size) for one in (fleet.present, fleet.parked)), 1e-9
    )
    pace = np.where(fleet.km > 0, fleet.km / np.maximum(fleet.days, 1e-9), vehicles.km_per_day)
    known = pace[pace > 0]
    uses = running * np.where(pace > 0, pace, np.median(known) if len(known) else 1)

    today = max((depot.today for depot in history.depots), default=0)
    is_free = fleet.active & counted.any(axis=1) & ~(vehicles.retired <= today)
    free = np.flatnonzero(is_free & ~np.isin(vehicles.id, [pk for pk in taken if pk]))
    pairs = free[trials.match_pairs(kinds[free], yearly[free], uses[free])]
    return {
        "pairs": vehicles.id[pairs].tolist(),
        "yearly": (yearly * running)[pairs].mean(axis=1).round(5).tolist(),
        "spread": asdict(spread),
        "records_until": fleet.dates[1],
    }
