"""Which vehicles share one form of the programme, and whether distance or time sets its pace."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.history.tables import FAILURE, NO_ID, REPLACEMENT
from reliability.history.variants import MONTHS, services_by_type, yearly_days
from reliability.results import Service
from reliability.stats.arrays import Bools, Floats, Ints

# A model has a form of its own only with so many vehicles, and a rate so many times the others'
# even at a limit so many standard deviations off. The best interval goes with the rate's root.
_FEWEST_VEHICLES, _UNLIKE_RATIO, _DEVIATIONS = 10, 1.6, 3.5
# A group's level for a type starts from its level for all types, with the weight of so many events.
_PRIOR_EVENTS = 20
_RECENT_MONTHS = 24
# Distance must be known for this share of the vehicles, and win by so much in log-likelihood.
_MEASURED_SHARE, _CLEARLY_BETTER = 0.9, 5


@dataclass(frozen=True)
class Members:
    """The vehicles of one model in one depot, when the period ends."""

    depot: str
    model_id: int | None
    model: str | None
    vehicles: int
    depot_level: float = 1.0  # Its depot's recent rate of line failures, over that of all depots


@dataclass(frozen=True)
class Group:
    """`shares` has the group's part of each offer's events: 0 for a type that it does not carry."""

    members: list[Members]
    shares: list[float]
    other_failures: float  # Of the types that are in no programme
    km_per_day: float | None
    by_distance: bool
    # What the programme in force gives it: each type's days by its id, and the services.
    today: dict[str, int] = field(default_factory=dict)
    services: list[Service] = field(default_factory=list)

    @property
    def vehicles(self) -> int:
        return sum(each.vehicles for each in self.members)

    @property
    def model_ids(self) -> set[int | None]:
        return {each.model_id for each in self.members}


def find_groups(fleet: WatchedFleet, offered: list[int], others: dict[int, float]) -> list[Group]:
    """`offered` are the ids of the programme's types, and `others` the failures of the rest."""
    models, watched = fleet.history.vehicles.model, fleet.days > 0
    present = fleet.active if fleet.active.any() else watched
    ids = [*offered, *others]
    carried, counts = _carried(fleet, ids), _counts(fleet, ids)
    own = slice(len(offered))
    keys, in_force = {}, {}
    for model in np.unique(models[present]).tolist():
        of_model = models == model
        is_unlike = (of_model & present).sum() >= _FEWEST_VEHICLES and _is_unlike(
            counts[:, own], fleet.days[:, None] * carried[:, own], of_model
        )
        carries = carried[of_model.argmax(), own]
        in_force[model] = _in_force(fleet, model, np.array(offered, np.int64)[carries].tolist())
        keys[model] = carries.tobytes(), repr(in_force[model]), model if is_unlike else None
    chosen = [
        np.isin(models, [model for model in keys if keys[model] == key])
        for key in dict.fromkeys(keys.values())
    ]
    if not chosen:
        return []
    expected = np.array(
        [
            carried[each & present].sum(axis=0) * _levels(counts, fleet.days, carried, each)
            for each in chosen
        ]
    )
    shares = expected / np.maximum(expected.sum(axis=0), 1e-300)
    return [
        Group(
            _members(fleet, each & present),
            share[own].tolist(),
            float(share[len(offered) :] @ np.array([*others.values()])),
            *_pace(fleet, counts[:, own].sum(axis=1), each & watched),
            *in_force[int(models[each.argmax()])],
        )
        for each, share in zip(chosen, shares, strict=True)
    ]


def _in_force(
    fleet: WatchedFleet, model: int, type_ids: list[int]
) -> tuple[dict[str, int], list[Service]]:
    """No services where they change with the season."""
    variants, model_id = fleet.history.programme, None if model == NO_ID else model
    days = yearly_days(variants, model_id)
    first, *later = (services_by_type(variants, model_id, month) for month in MONTHS)
    is_steady = all(month == first for month in later)
    own = {id(first[pk]): first[pk] for pk in type_ids if pk in first and is_steady}
    services = sorted(own.values(), key=lambda service: service["every_days"])
    return {str(pk): days[pk] for pk in type_ids if pk in days}, services


def _carried(fleet: WatchedFleet, ids: list[int]) -> Bools:
    """A row for each vehicle, and a column for each type."""
    models = fleet.history.vehicles.model
    carriers = {item.id: item.carriers for item in fleet.history.equipment}
    carried = np.ones((len(models), len(ids)), bool)
    for column, each in enumerate(ids):
        if carriers[each]:
            carried[:, column] = np.isin(models, carriers[each])
    return carried


def _counts(fleet: WatchedFleet, ids: list[int]) -> Ints:
    """Failures and faults together, since inspections only turn the one into the other."""
    events, vehicles = fleet.events, len(fleet.days)
    column = np.full(max([*ids, int(events.equipment.max(initial=0))]) + 1, -1)
    column[ids] = np.arange(len(ids))
    counted = fleet.in_period & (events.kind != REPLACEMENT) & (column[events.equipment] >= 0)
    cells = events.vehicle[counted] * len(ids) + column[events.equipment[counted]]
    return np.bincount(cells, minlength=vehicles * len(ids)).reshape(vehicles, len(ids))


def _is_unlike(counts: Ints, days: Floats, chosen: Bools) -> bool:
    """Whether any type, or all that both sides carry together, has a clearly different rate."""
    shared = (days[chosen].sum(axis=0) > 0) & (days[~chosen].sum(axis=0) > 0)
    if not shared.any():
        return False
    observed = (counts * (days > 0))[:, shared]
    expected = days[:, shared] * (observed.sum(axis=0) + 0.5) / days[:, shared].sum(axis=0)
    observed, expected = (np.column_stack([one, one.sum(axis=1)]) for one in (observed, expected))
    logs, variances = [], []
    for side in (chosen, ~chosen):
        events = observed[side].sum(axis=0) + 0.5
        level = events / expected[side].sum(axis=0)
        between_vehicles = ((observed[side] - level * expected[side]) ** 2).sum(axis=0)
        logs.append(np.log(level))
        variances.append(np.maximum(between_vehicles, events) / events**2)
    sure = np.abs(logs[0] - logs[1]) - _DEVIATIONS * np.sqrt(sum(variances))
    return bool((sure > np.log(_UNLIKE_RATIO)).any())


def _levels(counts: Ints, days: Floats, carried: Bools, chosen: Bools) -> Floats:
    """Each type's rate among the chosen vehicles, over its rate among all."""
    observed, exposure = (counts * carried)[chosen].sum(axis=0), (days * chosen) @ carried
    expected = exposure * (counts * carried).sum(axis=0) / np.maximum(days @ carried, 1e-9)
    overall = (observed.sum() + _PRIOR_EVENTS) / (expected.sum() + _PRIOR_EVENTS)
    levels: Floats = (observed + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS / overall)
    return levels


def _members(fleet: WatchedFleet, chosen: Bools) -> list[Members]:
    history = fleet.history
    names = {depot.id: depot.name for depot in history.depots}
    pairs = zip(
        history.vehicles.depot[chosen].tolist(),
        history.vehicles.model[chosen].tolist(),
        strict=True,
    )
    levels = _depot_levels(fleet)
    return [
        Members(
            names[depot],
            None if model == NO_ID else model,
            history.model_names.get(model),
            count,
            levels[depot],
        )
        for (depot, model), count in sorted(Counter(pairs).items())
    ]


def _depot_levels(fleet: WatchedFleet) -> dict[int, float]:
    depot_of, events = fleet.history.vehicles.depot, fleet.events
    days = fleet.days_by_month[:, -_RECENT_MONTHS:].sum(axis=1)
    is_recent = events.time >= fleet.month_edges[-_RECENT_MONTHS - 1 :][0]
    failed = depot_of[events.vehicle[fleet.in_period & is_recent & (events.kind == FAILURE)]]
    rate = len(failed) / max(days.sum(), 1e-9)
    return {
        depot.id: float(
            ((failed == depot.id).sum() + 1) / (rate * days[depot_of == depot.id].sum() + 1)
        )
        for depot in fleet.periods
    }


def _pace(fleet: WatchedFleet, counts: Ints, chosen: Bools) -> tuple[float | None, bool]:
    """The km a day, and whether distance explains each vehicle's events better than time does."""
    measured = chosen & (np.nan_to_num(fleet.km) > 0)
    if not measured.any():
        return None, False
    events, km, days = counts[measured], fleet.km[measured], fleet.days[measured]
    km_per_day = float(km.sum() / days.sum())
    if measured.sum() < _MEASURED_SHARE * chosen.sum() or not events.any():
        return km_per_day, False
    # Each model has its own rate, or one that runs further and fails more would seem to prove it.
    model = np.unique(fleet.history.vehicles.model[measured], return_inverse=True)[1]
    by_km, by_days = (
        use * (np.bincount(model, events) / np.bincount(model, use))[model] for use in (km, days)
    )
    gain = (special.xlogy(events, by_km) - special.xlogy(events, by_days)).sum()
    dispersion = max(1.0, float(((events - by_km) ** 2).sum() / events.sum()))
    return km_per_day, bool(gain / dispersion > _CLEARLY_BETTER)
