"""Fleets whose vehicles come and go with no dates, and the exposure that their spans give."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.figures import COUNT, Figure, share
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history import tables
from reliability.scope import Scope
from reliability.stats.arrays import Floats, Ints


@dataclass(frozen=True)
class Fleet:
    """`events` are per vehicle-year, and vehicles' rates deviate by `spread` times their mean.

    `life` is the mean years in service. Each vehicle that leaves is replaced, unless `shrinks`.
    """

    years: float
    events: float
    every: int | None = None
    life: float | None = None
    spread: float = 0.5
    size: int = 200
    missed: float = 0.0
    repeats: float = 0.0
    parked: float = 0.0
    shrinks: bool = False


# Each is drawn with no turnover, with lives of 2.5 times the log's length, and of 0.8 times it.
LOGS = {
    "3 months, weekly inspections": Fleet(0.25, 10, every=7),
    "1 year, quarterly inspections": Fleet(1, 2, every=90),
    "3 years, quarterly inspections, a quarter not logged": Fleet(3, 2, every=90, missed=0.25),
    "3 years, monthly inspections, a fifth parked": Fleet(3, 10, every=30, parked=0.2),
    "3 years, fortnightly inspections, 12 vehicles": Fleet(3, 10, every=14, size=12),
    "3 years, 30 failures a year": Fleet(3, 30),
    "3 years, 5 failures a year": Fleet(3, 5),
    "3 years, 6 failures a year, nobody replaced": Fleet(3, 6, shrinks=True),
    "10 years, 3 failures a year, very unequal": Fleet(10, 3, spread=1),
    "10 years, 1 failure a year": Fleet(10, 1),
    "3 years, 2 failures a year": Fleet(3, 2),
    "3 years, 2 failures a year, 30% repeated": Fleet(3, 2, repeats=0.3),
}
# Too little to tell a vehicle that is away from a sound one. No goal is set with turnover.
THIN_LOGS = {
    "3 years, 10 failures a year, a fifth parked": Fleet(3, 10, parked=0.2),
    "3 years, 1 failure a year": Fleet(3, 1),
}
_LIVES = {"no turnover": None, "slow turnover": 2.5, "fast turnover": 0.8}
_GOAL, _SIGNED = 0.05, "{:+.1%}"


@dataclass(frozen=True)
class Drawn:
    """`start`, `end` and `days` in service are the truth, by vehicle."""

    start: Floats
    end: Floats
    days: Floats
    events: tuple[Ints, Floats]
    inspections: tuple[Ints, Floats]


def draw(fleet: Fleet, seed: int) -> Drawn:
    random, length = np.random.default_rng(seed), round(fleet.years * 365.25)
    start, end = np.zeros(fleet.size), np.full(fleet.size, float(length))
    if fleet.life:
        # Lives are not exponential, as the inference takes them to be, and are under way on day 0.
        lives = random.gamma(4, fleet.life * 365.25 / 4, (fleet.size, 1 if fleet.shrinks else 20))
        lives[:, 0] = random.gamma(5, fleet.life * 365.25 / 4, fleet.size) * random.random(
            fleet.size
        )
        edges = np.column_stack([start, lives.cumsum(axis=1)]).round().clip(0, length)
        served = np.diff(edges) > 0
        start, end = edges[:, :-1][served], edges[:, 1:][served]
    count, stay = len(start), end - start
    idle = np.where(random.random(count) < fleet.parked, random.uniform(0.2, 0.5, count) * stay, 0)
    idle_from = start + random.uniform(0.15, 0.85, count) * (stay - idle)

    def running(vehicle: Ints, time: Floats) -> tuple[Ints, Floats]:
        stands = (time >= idle_from[vehicle]) & (time < (idle_from + idle)[vehicle])
        kept = (time < end[vehicle]) & ~stands
        return vehicle[kept], time[kept]

    rate = random.gamma(fleet.spread**-2, fleet.spread**2, count) * fleet.events / 365.25
    vehicle = np.repeat(np.arange(count), random.poisson(rate * stay))
    time = start[vehicle] + random.random(len(vehicle)) * stay[vehicle]
    again = random.random(len(time)) < fleet.repeats
    soon = time[again] + random.exponential(10, again.sum())
    events = running(np.append(vehicle, vehicle[again]), np.append(time, soon))
    visits = np.zeros(0, np.int64), np.zeros(0)
    if fleet.every:
        gaps = fleet.every * random.uniform(0.85, 1.15, (count, 2 * length // fleet.every + 2))
        gaps[:, 0] *= random.random(count)
        logged = random.random(gaps.shape) >= fleet.missed
        visits = running(np.nonzero(logged)[0], (start[:, None] + gaps.cumsum(axis=1))[logged])
    return Drawn(start, end, stay - idle, events, visits)


def undated_history(drawn: Drawn) -> tables.History:
    """Every vehicle is listed, with no dates. Day 0 is 1 January 1970."""
    own, none = np.arange(len(drawn.start)), np.zeros(0)
    unknown, zeros = np.full(len(own), np.nan), np.zeros(len(own), np.int64)
    (failed, time), (inspected, when) = drawn.events, drawn.inspections
    first, every = np.zeros(len(time), np.int64), np.full(len(when), tables.NO_ID)
    return tables.History(
        (tables.DepotFacts(0, "Simulated depot", today=int(drawn.end.max())),),
        (tables.EquipmentFacts(0, "ALL"),),
        tables.Vehicles(own, own.astype(str), zeros, zeros, unknown, unknown, zeros > 0, unknown),
        tables.Events(failed, time, first == 0, first, first, first, time * np.nan),
        tables.Inspections(inspected, when, every < 0, every),
        tables.Readings(none.astype(np.int64), none, none, none > 0, none),
    )


def turnover_figures(fleet: Fleet, seeds: range, has_goal: bool = True) -> list[Figure]:
    """The rate's error is against the same failures over the true days in service."""
    figures, wrongly_gone = [], []
    for name, life in _LIVES.items():
        errors = []
        for seed in seeds:
            drawn = draw(replace(fleet, life=life and life * max(fleet.years, 1)), seed)
            found = watch_fleet(undated_history(drawn), Scope())
            errors.append(drawn.days.sum() / found.days.sum() - 1)
            wrongly_gone += list(drawn.end[found.service.end_is_clear] == drawn.end.max())
        goal = (_GOAL, -_GOAL) if has_goal or not (life or fleet.parked) else (None, None)
        figures += [
            Figure(f"Error of the rate, {name}: mean", float(np.mean(errors)), _SIGNED, *goal),
            Figure(f"Error of the rate, {name}: worst", max(errors, key=abs), _SIGNED),
        ]
    return [
        *figures,
        Figure("Vehicles called clearly gone", len(wrongly_gone), COUNT),
        Figure("Those that were still there", share(wrongly_gone)),
    ]
