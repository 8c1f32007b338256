"""Vehicles that fail more than their peers, by more than chance."""

from collections.abc import Mapping

import numpy as np

from reliability import results
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.rates import rate_limits
from reliability.history.tables import Events
from reliability.stats.arrays import Bools, Floats
from reliability.stats.outliers import discoveries, excess_p_values

_FEWEST_IN_GROUP = 3
_MOST_LISTED = 50
# Failures this close are one spell of trouble. Otherwise one bad week would list a vehicle.
_SAME_SPELL_DAYS = 3
# What failed often long ago may have been mended since.
_RECENT_DAYS = 3 * 366


def watch_list(
    fleet: WatchedFleet,
    failures: Events,
    days: Floats,
    running_in: Mapping[int, results.Limits | None],
) -> list[results.WatchedVehicle]:
    """Peers share a depot and a model. `failures` come by vehicle and time. Worst first.

    `running_in` gives its days after a repair, by equipment id. A vehicle that has gone is a peer,
    but is not listed. Only the last three years of each depot's records count.
    """
    vehicles = fleet.history.vehicles
    since, recent_days = _recent_years(fleet)
    failures = failures.take(failures.time >= since[failures.vehicle])
    days = np.minimum(days, recent_days)
    fresh = (np.diff(failures.vehicle, prepend=-1) != 0) | (
        np.diff(failures.time, prepend=0) > _SAME_SPELL_DAYS
    )
    fresh &= ~_repeats(failures, running_in)
    counts, spells = (
        np.bincount(owners, minlength=len(days))
        for owners in (failures.vehicle, failures.vehicle[fresh])
    )
    p_values, expected = np.full(len(days), np.nan), np.zeros(len(days))
    group = np.unique([vehicles.depot, vehicles.model], axis=1, return_inverse=True)[1]
    for number in np.unique(group[days > 0]):
        peers = np.flatnonzero((group == number) & (days > 0))
        if len(peers) >= _FEWEST_IN_GROUP:
            own, time = counts[peers], days[peers]
            p_values[peers] = excess_p_values(spells[peers], time)
            expected[peers] = (own.sum() - own) / (time.sum() - time) * time

    tested = np.flatnonzero(~np.isnan(p_values))
    listed = tested[discoveries(p_values[tested]) & ((counts > expected) & fleet.active)[tested]]
    codes = {item.id: item.code for item in fleet.history.equipment}
    return [
        {
            "id": int(vehicles.id[vehicle]),
            "vehicle": str(vehicles.number[vehicle]),
            "failures": int(counts[vehicle]),
            "expected_failures": float(expected[vehicle]),
            "ratio": rate_limits(
                int(counts[vehicle]), expected[vehicle], fleet.settings.confidence
            ),
            "mostly": codes[
                int(np.bincount(failures.equipment[failures.vehicle == vehicle]).argmax())
            ],
        }
        for vehicle in listed[np.argsort(p_values[listed], kind="stable")][:_MOST_LISTED]
    ]


def _recent_years(fleet: WatchedFleet) -> tuple[Floats, Floats]:
    """By vehicle: when they start, and its days in service in them."""
    depot_of, running = fleet.history.vehicles.depot, fleet.running
    since = np.zeros(len(depot_of))
    for depot, period in fleet.periods.items():
        since[depot_of == depot.id] = period.end - _RECENT_DAYS
    lengths = np.clip(running.end - since[running.vehicle], 0, running.length)
    return since, running.sum_by_vehicle(lengths, len(since))


def _repeats(failures: Events, running_in: Mapping[int, results.Limits | None]) -> Bools:
    """The failures that came while the last repair of the same equipment was running in."""
    repeats = np.zeros(len(failures), bool)
    for equipment, length in running_in.items():
        if length:
            rows = np.flatnonzero(failures.equipment == equipment)
            soon = np.diff(failures.time[rows]) <= length["value"]
            repeats[rows[1:]] = soon & (np.diff(failures.vehicle[rows]) == 0)
    return repeats
