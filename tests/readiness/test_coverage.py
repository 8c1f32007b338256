"""The study's 90% limits, on fleets whose true availability is known.

python -m tests.readiness.test_coverage prints the figures.
"""

from dataclasses import replace

import django
import numpy as np
from django.conf import settings
from scipy import stats

from benchmarks.comparisons import logs_of
from benchmarks.histories import history_of
from reliability.history import tables
from reliability.simulation import DepotPlan, EquipmentTruth, simulate_depot
from reliability.studies.readiness.study import study_readiness

DAYS, STOPS_PER_DAY, FAILURE_SHARE = 365, 0.03, 0.4
REPAIR_DAYS, WORK_DAYS = 1.0, 0.3
OWN_RATE = stats.gamma(4, scale=1 / 4)


def truth():
    """Each vehicle takes turns at running and standing, so its shares are those of the means."""
    failed, worked = FAILURE_SHARE * REPAIR_DAYS, (1 - FAILURE_SHARE) * WORK_DAYS
    up = OWN_RATE.expect(lambda own: 1 / (1 + own * STOPS_PER_DAY * (failed + worked)))
    stops = (1 - up) / (failed + worked)
    available, chance = up / (up + stops * worked), np.exp(-stops * FAILURE_SHARE / up)
    return {
        "availability": available,
        "operational_availability": up,
        "mission_chance": chance,
        "operational_readiness": available * chance,
        "mean_hours": 24 * REPAIR_DAYS,
    }


def stops(rng, vehicles, untimed):
    shape = vehicles, 100
    failed = rng.random(shape) < FAILURE_SHARE
    length = np.where(failed, REPAIR_DAYS, WORK_DAYS) * rng.lognormal(-0.5, 1, shape)
    running = rng.exponential(size=shape) / (STOPS_PER_DAY * OWN_RATE.rvs((vehicles, 1), rng))
    returned = np.cumsum(running + length, axis=1)
    logged = returned - length < DAYS
    count = int(logged.sum())
    return tables.Events(
        vehicle=np.nonzero(logged)[0],
        time=(returned - length)[logged],
        time_known=np.ones(count, bool),
        equipment=np.zeros(count, np.int64),
        kind=np.where(failed[logged], tables.FAILURE, tables.FAULT),
        found_at=np.full(count, tables.PLACE_UNKNOWN),
        returned=np.where(rng.random(count) < untimed, np.nan, returned[logged]),
    )


def coverage(vehicles, untimed, fleets):
    rng, true = np.random.default_rng(vehicles), truth()
    quiet = EquipmentTruth(code="TED", fault_rate=0, mean_delay=1)
    empty = history_of(simulate_depot(DepotPlan(vehicles=vehicles), [quiet], 0), inspections=False)
    held = {name: [] for name in true}
    for _ in range(fleets):
        found = study_readiness(logs_of(replace(empty, events=stops(rng, vehicles, untimed))))
        found |= found["repair_times"][0]
        for name, value in true.items():
            if limits := found[name]:
                held[name].append(limits["lower"] <= value <= limits["upper"])
    return {name: float(np.mean(each)) for name, each in held.items()}


def test_every_figure_covers_where_some_stops_have_no_return():
    # Two standard errors below 90%. The limits err on the wide side, but must miss sometimes.
    for name, share in coverage(20, 0.3, fleets=120).items():
        assert 0.845 <= share < 1, name


if __name__ == "__main__":
    settings.configure()  # The conclusions are translated
    django.setup()
    for size in (5, 20, 200):
        for missing in (0, 0.3):
            shares = (f"{name} {held:.0%}" for name, held in coverage(size, missing, 1000).items())
            print(f"{size} vehicles, {missing:.0%} with no return:", ", ".join(shares))
