"""The faults and failures of one equipment type over the whole fleet."""

import numpy as np

from reliability.simulation.arrays import Cause, Events, Floats, Integers
from reliability.simulation.draws import draw_multipliers, draw_repairs, season_factor
from reliability.simulation.parameters import DepotPlan, EquipmentTruth
from reliability.simulation.repeats import add_repeats
from reliability.simulation.roster import Visits
from reliability.simulation.truth import normal_failure_rate

SETTLING_REPAIRS = 20  # to allow before day 0: hardly any chain of repeats or outages is longer


def burn_in_days(truth: EquipmentTruth, plan: DepotPlan) -> float:
    """How long before day 0 to start, so that day 0 is like any other day."""
    interval = plan.inspection_interval * truth.inspect_every_visits
    waiting = truth.longest_wait(interval, truth.detection * (1 - plan.missed_share))
    settling = SETTLING_REPAIRS * (truth.repair_running_in + plan.mean_repair_days)
    return waiting + 2 * plan.jitter_days + truth.running_in + settling


class EquipmentProcess:
    """Draws one type's events from the start of its burn-in, as if no vehicle were ever out."""

    def __init__(
        self, truth: EquipmentTruth, plan: DepotPlan, visits: Visits, random: np.random.Generator
    ) -> None:
        self.truth, self.plan, self.random = truth, plan, random
        self.start = -burn_in_days(truth, plan)
        self.span = plan.days - self.start
        self.visits = visits.select(visits.cover(truth) & (visits.time >= self.start))
        self.multiplier = draw_multipliers(truth.vehicle_spread, plan.vehicles, random)

    def draw_events(self) -> Events:
        truth, plan, random = self.truth, self.plan, self.random
        sources = {
            **self._fault_outcomes(),
            Cause.SUDDEN: self._arrivals(truth.sudden_rate),
            Cause.INDUCED: self._induced_failures(),
        }
        events = Events.join(
            [draw_repairs(*source, cause, plan, random) for cause, source in sources.items()]
        )
        if truth.repair_ratio == 1:
            return events
        normal_rates = normal_failure_rate(truth, plan) * self.multiplier
        return add_repeats(events, truth, plan, normal_rates, random)

    def _arrivals(self, rate: float) -> tuple[Integers, Floats]:
        """A Poisson process on each vehicle, drawn at its seasonal peak and then thinned."""
        peak = 1 + self.truth.seasonal_amplitude
        counts = self.random.poisson(rate * peak * self.span * self.multiplier)
        vehicle = np.repeat(np.arange(self.plan.vehicles), counts)
        time = self.random.uniform(self.start, self.plan.days, len(vehicle))
        kept = self.random.random(len(time)) * peak < season_factor(self.truth, time)
        return vehicle[kept], time[kept]

    def _fault_outcomes(self) -> dict[Cause, tuple[Integers, Floats]]:
        truth = self.truth
        vehicle, arose = self._arrivals(truth.fault_rate)
        surfaces = arose + truth.delay_scale * self.random.weibull(truth.delay_shape, len(arose))
        caught = self._catching_visit_times(vehicle, arose)
        found = caught <= surfaces
        noticed = ~found & (self.random.random(len(arose)) < truth.noticed_share)
        failed = ~found & ~noticed
        return {
            Cause.FOUND: (vehicle[found], caught[found]),
            Cause.NOTICED: (vehicle[noticed], surfaces[noticed]),
            Cause.SURFACED: (vehicle[failed], surfaces[failed]),
        }

    def _catching_visit_times(self, vehicle: Integers, arose: Floats) -> Floats:
        """When each fault would be found if it never surfaced; infinity for never."""
        visits = self.visits
        if self.truth.detection == 0 or len(visits.time) == 0:
            return np.full(len(arose), np.inf)
        # Laying the vehicles' histories end to end lets one search serve them all.
        following = np.searchsorted(
            visits.vehicle * self.span + visits.time, vehicle * self.span + arose
        )
        catching = following + self.random.geometric(self.truth.detection, len(arose)) - 1
        held = catching < np.searchsorted(visits.vehicle, vehicle, side="right")
        return np.where(held, visits.time.take(catching, mode="clip"), np.inf)

    def _induced_failures(self) -> tuple[Integers, Floats]:
        truth, visits = self.truth, self.visits
        means = truth.induced * self.multiplier[visits.vehicle] * season_factor(truth, visits.time)
        visit = np.repeat(np.arange(len(means)), self.random.poisson(means))
        lag = self.random.triangular(0, 0, truth.running_in, len(visit))
        return visits.vehicle[visit], visits.time[visit] + lag
