"""Which vehicles serve when, how hard use and age bear on each, and their planned visits."""

import math
from dataclasses import dataclass

import numpy as np

from reliability.simulation.arrays import Flags, Floats, Integers
from reliability.simulation.draws import draw_multipliers, named_stream
from reliability.simulation.habits import Habits
from reliability.simulation.parameters import (
    DAYS_PER_YEAR,
    HOURS_PER_DAY,
    DepotPlan,
    EquipmentTruth,
)

LIGHTEST_USE = 0.2  # of the mean: a vehicle used less would be parked


@dataclass(frozen=True)
class Roster:
    """The first vehicles are new on day 0. Each one that leaves is replaced by a new one."""

    joined: Floats  # minus infinity for the first vehicles
    left: Floats  # infinity for those still there at the end
    use: Floats
    ageing: float

    def __len__(self) -> int:
        return len(self.use)

    def present(self, vehicle: Integers, time: Floats) -> Flags:
        return (time >= self.joined[vehicle]) & (time < self.left[vehicle])

    def level(self, vehicle: Integers, time: Floats | float) -> Floats:
        """What each vehicle's rates are multiplied by at a time."""
        years = np.maximum(time - self.joined[vehicle].clip(min=0), 0) / DAYS_PER_YEAR
        level: Floats = self.use[vehicle] * (1 + self.ageing * years)
        return level

    def level_ahead(self, end: float) -> float:
        """The mean level, over the following year, of the vehicles in service at the end."""
        return float(self.level(np.flatnonzero(self.left >= end), end + DAYS_PER_YEAR / 2).mean())


def draw_roster(plan: DepotPlan, habits: Habits, seed: int) -> Roster:
    random = named_stream(seed, "roster")
    joined, left, joining = [], [], np.full(plan.vehicles, -np.inf)
    while len(joining):
        leaving = np.full(len(joining), np.inf)
        if habits.turnover:
            stay = random.exponential(DAYS_PER_YEAR / habits.turnover, len(joining))
            leaving = joining.clip(min=0) + np.ceil(stay)
            leaving[leaving >= plan.days] = np.inf
        joined.append(joining)
        left.append(leaving)
        joining = leaving[np.isfinite(leaving)]
    use = draw_multipliers(habits.use_spread, sum(map(len, joined)), random).clip(LIGHTEST_USE)
    return Roster(np.concatenate(joined), np.concatenate(left), use, habits.ageing)


@dataclass(frozen=True)
class Visits:
    """The visits that took place, in order of vehicle and then time."""

    vehicle: Integers
    time: Floats
    number: Integers  # place in the vehicle's plan, counting missed visits too

    def cover(self, truth: EquipmentTruth) -> Flags:
        # Adding the vehicle spreads a rarely inspected type evenly over the weeks.
        covered: Flags = (self.number + self.vehicle) % truth.inspect_every_visits == 0
        return covered

    def select(self, chosen: Flags) -> "Visits":
        return Visits(self.vehicle[chosen], self.time[chosen], self.number[chosen])


def draw_visits(plan: DepotPlan, burn_in: float, seed: int) -> Visits:
    """The visits from `burn_in` days before the start to the end of the plan."""
    interval = plan.inspection_interval
    earlier, later = math.ceil(burn_in / interval) + 1, math.ceil(plan.days / interval) + 1
    # The past is drawn backwards from day 0, so a longer burn-in changes no later visit.
    past = named_stream(seed, "earlier visits").random((earlier, 2, plan.vehicles))[::-1]
    future = named_stream(seed, "visits").random((later, 2, plan.vehicles))
    jitter_draw, missed_draw = np.concatenate([past, future]).transpose(1, 2, 0)

    vehicle, number = np.indices(jitter_draw.shape)
    number -= earlier
    stagger = vehicle * interval // plan.vehicles
    jitter = np.floor(jitter_draw * (2 * plan.jitter_days + 1)) - plan.jitter_days
    time = number * interval + stagger + jitter + plan.inspection_hour / HOURS_PER_DAY
    held = (missed_draw >= plan.missed_share) & (time >= -burn_in) & (time < plan.days)
    return Visits(vehicle[held], time[held], number[held])
