"""Visits and failures that depend on each other, so that they must be drawn together."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from reliability.simulation.arrays import Cause, Events, Flags, Floats, Integers
from reliability.simulation.draws import draw_multipliers, draw_repairs, named_stream, season_factor
from reliability.simulation.equipment import burn_in_days
from reliability.simulation.habits import Habits
from reliability.simulation.parameters import HOURS_PER_DAY, DepotPlan, EquipmentTruth
from reliability.simulation.repeats import add_repeats
from reliability.simulation.roster import Roster, Visits
from reliability.simulation.truth import normal_failure_rate

SETTLING_VISITS = 4  # before day 0, for the vehicles' visits to drift apart
TOWING_SHARE = 0.2  # of the rest of the day, from a breakdown to the service done with it


@dataclass(frozen=True)
class _Defects:
    """What will come to light at `time` for its `cause`, unless a visit after `arose` finds it."""

    vehicle: Integers
    equipment: Integers
    arose: Floats
    time: Floats
    cause: Integers

    def select(self, chosen: Flags) -> "_Defects":
        return _Defects(*(getattr(self, field.name)[chosen] for field in fields(self)))


def _join(parts: Sequence[_Defects]) -> _Defects:
    columns = ([getattr(part, field.name) for part in parts] for field in fields(_Defects))
    return _Defects(*map(np.concatenate, columns))


class Workshop:
    """Takes all the vehicles through their visits together, one visit at a time."""

    def __init__(
        self,
        plan: DepotPlan,
        equipment: Sequence[EquipmentTruth],
        habits: Habits,
        roster: Roster,
        seed: int,
    ) -> None:
        if plan.jitter_days:
            raise ValueError("under habits, give gap_spread in place of jitter_days")
        self.plan, self.equipment, self.habits, self.roster = plan, equipment, habits, roster
        self.random = named_stream(seed, "workshop")
        self.vehicles = np.arange(len(roster))
        self.start = -SETTLING_VISITS * plan.inspection_interval - max(
            burn_in_days(truth, plan) for truth in equipment
        )
        self.multipliers = [
            draw_multipliers(truth.vehicle_spread, len(roster), self.random) for truth in equipment
        ]

    def run(self) -> tuple[Visits, list[Events]]:
        """The visits that took place, and each type's events."""
        plan, random, count = self.plan, self.random, len(self.vehicles)
        waiting = _join([self._defects(position) for position in range(len(self.equipment))])
        last = np.maximum(self.roster.joined, self.start) - self._gaps() * random.random(count)
        times: list[Floats] = []
        settled, held = [], []
        while last.min() < plan.days:
            last = self._next_visits(last, waiting)
            holds = (random.random(count) >= plan.missed_share) & (last < plan.days)
            holds &= self.roster.present(self.vehicles, last)
            visits = Visits(self.vehicles, last, np.full(count, len(times)))
            covers = np.array([visits.cover(truth) & holds for truth in self.equipment])
            waiting = self._inspect(waiting, last, covers)
            past = waiting.time <= last[waiting.vehicle]
            settled.append(waiting.select(past))
            waiting = _join([waiting.select(~past), *self._induced(last, covers)])
            times.append(last)
            held.append(holds)
        vehicle, number = np.nonzero(np.transpose(held))
        happened = _join(settled)
        happened = happened.select(self.roster.present(happened.vehicle, happened.time))
        return (
            Visits(vehicle, np.array(times)[number, vehicle], number),
            [self._events(happened, position) for position in range(len(self.equipment))],
        )

    def _gaps(self) -> Floats:
        scatter = draw_multipliers(self.habits.gap_spread, len(self.vehicles), self.random)
        return np.maximum(np.rint(self.plan.inspection_interval * scatter / self.roster.use), 1)

    def _next_visits(self, last: Floats, waiting: _Defects) -> Floats:
        """As planned, unless a failure brings the vehicle in when its service is nearly due."""
        habits, gaps = self.habits, self._gaps()
        visit = np.floor(last) + gaps + self.plan.inspection_hour / HOURS_PER_DAY
        due = np.maximum(last + habits.due_after * gaps, np.floor(last) + 1)
        broke = (waiting.cause >= Cause.SURFACED) & (waiting.time >= due[waiting.vehicle])
        broke &= waiting.time < visit[waiting.vehicle]
        broke[broke] = self.random.random(broke.sum()) < habits.at_breakdown
        time = waiting.time[broke]
        np.minimum.at(visit, waiting.vehicle[broke], time + TOWING_SHARE * (np.ceil(time) - time))
        return visit

    def _inspect(self, waiting: _Defects, visit: Floats, covers: Flags) -> _Defects:
        time = visit[waiting.vehicle]
        found = (waiting.arose < time) & (time < waiting.time)
        found &= covers[waiting.equipment, waiting.vehicle]
        detection = np.array([truth.detection for truth in self.equipment])
        found[found] = self.random.random(found.sum()) < detection[waiting.equipment[found]]
        return _Defects(
            waiting.vehicle,
            waiting.equipment,
            waiting.arose,
            np.where(found, time, waiting.time),
            np.where(found, Cause.FOUND, waiting.cause),
        )

    def _defects(self, position: int) -> _Defects:
        """All but the failures that visits cause."""
        truth, habits, random = self.equipment[position], self.habits, self.random
        vehicle, arose = self._arrivals(position, truth.fault_rate)
        surfaces = arose + truth.delay_scale * random.weibull(truth.delay_shape, len(arose))
        noticed = random.random(len(arose)) < truth.noticed_share
        cause = np.where(noticed, Cause.NOTICED, Cause.SURFACED)
        faults = _Defects(vehicle, np.full(len(arose), position), arose, surfaces, cause)

        vehicle, arose = self._arrivals(position, truth.fault_rate * habits.minor_ratio)
        repaired = arose + random.exponential(habits.minor_delay, len(arose))
        minor = _of_one_cause(vehicle, position, arose, repaired, Cause.NOTICED)
        vehicle, time = self._arrivals(position, truth.sudden_rate)
        return _join([faults, minor, _of_one_cause(vehicle, position, time, time, Cause.SUDDEN)])

    def _arrivals(self, position: int, rate: float) -> tuple[Integers, Floats]:
        """A Poisson process on each vehicle, drawn at its highest rate and then thinned."""
        end, random = self.plan.days, self.random
        peak = self.multipliers[position] * self.roster.level(self.vehicles, end)
        peak *= 1 + self.equipment[position].seasonal_amplitude
        vehicle = np.repeat(self.vehicles, random.poisson(rate * peak * (end - self.start)))
        time = random.uniform(self.start, end, len(vehicle))
        kept = random.random(len(time)) * peak[vehicle] < self._level(position, vehicle, time)
        kept &= self.roster.present(vehicle, time)
        return vehicle[kept], time[kept]

    def _level(self, position: int, vehicle: Integers, time: Floats) -> Floats:
        season = season_factor(self.equipment[position], time)
        return self.multipliers[position][vehicle] * self.roster.level(vehicle, time) * season

    def _induced(self, visit: Floats, covers: Flags) -> list[_Defects]:
        parts = []
        for position, truth in enumerate(self.equipment):
            if truth.induced:
                means = truth.induced * self._level(position, self.vehicles, visit)
                vehicle = np.repeat(self.vehicles, self.random.poisson(means * covers[position]))
                time = visit[vehicle] + self.random.triangular(0, 0, truth.running_in, len(vehicle))
                parts.append(_of_one_cause(vehicle, position, time, time, Cause.INDUCED))
        return parts

    def _events(self, happened: _Defects, position: int) -> Events:
        truth, plan = self.equipment[position], self.plan
        own = happened.select(happened.equipment == position)
        by_cause = {cause: own.select(own.cause == cause) for cause in Cause}
        events = Events.join(
            [draw_repairs(d.vehicle, d.time, c, plan, self.random) for c, d in by_cause.items()]
        )
        if truth.repair_ratio == 1:
            return events
        rates = normal_failure_rate(truth, plan) * self.multipliers[position] * self.roster.use
        return add_repeats(events, truth, plan, rates, self.random)


def _of_one_cause(
    vehicle: Integers, position: int, arose: Floats, time: Floats, cause: Cause
) -> _Defects:
    return _Defects(vehicle, np.full(len(time), position), arose, time, np.full(len(time), cause))
