"""The indicators of each month, for a scope and for each of its depots and models."""

from typing import Any

import numpy as np

from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.falls import suspect_fall
from reliability.advice.failures.rates import as_limits, mean_between, rate_limits
from reliability.advice.indicators.ledger import Ledger, keep_ledger
from reliability.advice.indicators.shapes import (
    By,
    Group,
    IndicatorMonth,
    Indicators,
    Mark,
    Marks,
    Series,
)
from reliability.history.days import DAYS_PER_YEAR, day_of
from reliability.history.tables import DepotFacts
from reliability.stats.arrays import Bools, Floats
from reliability.stats.availability import ratio_of_totals, share_up
from reliability.stats.rates import binomial_share
from reliability.stats.unusual import against_year_before, unusual_months

# The chance of any false mark on one set of vehicles: in all its months and all three indicators.
FALSE_MARKS = 0.05
_MARKS: dict[int, Mark | None] = {-1: "better", 0: None, 1: "worse"}
_DAYS_OF_100_VEHICLES = 100 * DAYS_PER_YEAR / 12


def monthly_indicators(fleet: WatchedFleet) -> Indicators:
    history, ledger = fleet.history, keep_ledger(fleet)
    fleet = fleet.needing()
    seen = ledger.present.sum(axis=1) > 0
    whole = _series(fleet, ledger, seen)
    splits: list[tuple[By, Any, Any]] = [
        ("depot", history.vehicles.depot, {depot.id: depot.name for depot in history.depots}),
        ("model", history.vehicles.model, history.model_names),
    ]
    groups: list[Group] = []
    for by, ids, names in splits:
        own = np.unique(ids[seen]).tolist()
        for pk in sorted(own, key=lambda pk: (pk not in names, names.get(pk, "").casefold())):
            series: Series = (
                _series(fleet, ledger, seen & (ids == pk))
                if len(own) > 1
                else {**whole, "months": []}
            )
            groups.append({"key": f"{by}{pk}", "by": by, "name": names.get(pk), **series})
    return {
        **whole,
        "has_intervals": any(i.interval_days or i.max_interval_km for i in history.equipment),
        "has_inspections": bool(len(fleet.inspections)),
        "untimed_events": int(ledger.untimed.sum()),
        "groups": groups,
    }


def _series(fleet: WatchedFleet, ledger: Ledger, chosen: Bools) -> Series:
    ledger = ledger.take(chosen)
    totals = _Totals(ledger)
    shown = np.flatnonzero(totals.whole & (totals.present > 0))
    latest = int(shown[-1]) if len(shown) else None
    watched = shown[totals.running[shown] > 0]
    by_distance = bool(totals.km[watched[-1]] if len(watched) else totals.km.any())
    counted = _bad_counts(ledger, totals, by_distance)
    marks = _marks(counted)
    months = [_month(fleet, ledger, totals, index, own) for index, own in enumerate(marks)]
    ids = set(fleet.history.vehicles.depot[chosen].tolist())
    depots = [depot for depot in fleet.history.depots if depot.id in ids]
    targets: Any = {
        name: _shared(depots, f"{name}_target")
        for name in ("km_between_failures", "on_time", "availability")
    }
    return {
        "by_distance": by_distance,
        "targets": targets,
        "targets_differ": [
            name
            for name, target in targets.items()
            if target is None and any(getattr(depot, f"{name}_target") for depot in depots)
        ],
        "margin": _shared(depots, "on_time_margin"),
        "fallen_to": suspect_fall(totals.failures[shown], totals.running[shown]),
        "latest": None if latest is None else months[latest],
        "year_before": months[latest - 12] if latest is not None and latest >= 12 else None,
        "on_the_year": _on_the_year(counted, latest),
        "months": months,
    }


def _shared(depots: list[DepotFacts], setting: str) -> float | None:
    """None where the depots differ."""
    values: set[float | None] = {getattr(depot, setting) for depot in depots}
    return values.pop() if len(values) == 1 else None


class _Totals:
    """By month, over the ledger's vehicles."""

    def __init__(self, ledger: Ledger) -> None:
        measured, there = ~np.isnan(ledger.km), ledger.present > 0
        self.present, self.running = ledger.present.sum(axis=0), ledger.running.sum(axis=0)
        self.longest = ledger.present.max(axis=0, initial=0)
        self.whole = (ledger.whole & there).sum(axis=0) > 0
        logged = (ledger.present * ledger.failures_logged).sum(axis=0)
        self.failures_logged = 2 * logged > self.present
        self.failures, self.faults = ledger.failures.sum(axis=0), ledger.faults.sum(axis=0)
        self.km = np.nansum(ledger.km, axis=0)
        self.measured_days = (ledger.watched * measured).sum(axis=0)
        self.measured_failures = (ledger.failures * measured).sum(axis=0)
        self.services, self.late = ledger.services.sum(axis=0), ledger.late.sum(axis=0)
        self.down = np.nansum(ledger.down, axis=0)
        self.timed_days = (ledger.watched * ~np.isnan(ledger.down)).sum(axis=0)


def _bad_counts(ledger: Ledger, totals: _Totals, by_distance: bool) -> list[tuple[Any, Floats]]:
    """For each indicator: what goes against it by month, and the chances for that to happen."""
    failures, run = (
        (totals.measured_failures, totals.km) if by_distance else (totals.failures, totals.running)
    )
    # Downtime comes in lumps. Counted in those, it varies at least as a count does.
    lump = np.nansum(ledger.down**2) / totals.down.sum() if totals.down.any() else 1
    # A log's first services are the early ones: the late have yet to run out of time.
    settled = np.cumsum(totals.services > 0) > 1
    return [
        (failures, run * totals.failures_logged * totals.whole),
        (totals.late, totals.services * settled * totals.whole),
        (totals.down / lump, totals.timed_days * totals.whole),
    ]


def _marks(counted: list[tuple[Any, Floats]]) -> list[Marks]:
    sides = (unusual_months(*each, FALSE_MARKS / 3).tolist() for each in counted)
    return [
        {"failures": _MARKS[failed], "on_time": _MARKS[late], "availability": _MARKS[down]}
        for failed, late, down in zip(*sides, strict=True)
    ]


def _on_the_year(counted: list[tuple[Any, Floats]], latest: int | None) -> dict[str, str]:
    if latest is None:
        return {}
    sides = (against_year_before(bad[: latest + 1], run[: latest + 1]) for bad, run in counted)
    return {
        name: _MARKS[side] or "usual"
        for name, side in zip(("failures", "on_time", "availability"), sides, strict=True)
        if side is not None
    }


def _month(
    fleet: WatchedFleet, ledger: Ledger, totals: _Totals, index: int, marks: Marks
) -> IndicatorMonth:
    level = fleet.settings.confidence
    failures, measured = int(totals.failures[index]), int(totals.measured_failures[index])
    km = round(float(totals.km[index]), 3)
    services = int(totals.services[index])
    on_time = services - int(totals.late[index])
    days, down = float(totals.timed_days[index]), float(totals.down[index])
    ratio = None
    if down:
        timed = ~np.isnan(ledger.down[:, index])
        own = ledger.down[timed, index]
        ratio = ratio_of_totals(own, np.maximum(ledger.watched[timed, index] - own, 0), level)
    length = float(totals.longest[index]) or 1
    return {
        "month": f"{day_of(fleet.month_edges[index]):%Y-%m}",
        "failures": failures,
        "faults": int(totals.faults[index]),
        "distance_km": km or None,
        "km_between_failures": mean_between(rate_limits(measured, km, level)),
        "on_time": on_time / services if services else None,
        "availability": max(1 - down / days, 0) if days else None,
        "part_month": not totals.whole[index],
        "failures_logged": bool(totals.failures_logged[index]),
        "vehicles": round(float(totals.present[index]) / length, 1),
        "vehicles_with_distance": round(float(totals.measured_days[index]) / length, 1),
        "failures_with_distance": measured,
        "failures_per_100_vehicles": rate_limits(
            failures, float(totals.running[index]) / _DAYS_OF_100_VEHICLES, level
        ),
        "services": services,
        "services_on_time": on_time,
        "services_a_day_late": int(ledger.a_day_late[:, index].sum()),
        "on_time_limits": as_limits(binomial_share(on_time, services, level)) if services else None,
        "downtime_days": round(down, 6) if days else None,
        "availability_limits": as_limits(share_up(ratio)) if ratio else None,
        "unusual": marks,
    }
