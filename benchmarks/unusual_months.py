"""False marks and power of the marks on unusual months: python -m benchmarks.unusual_months"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from benchmarks.figures import Figure, report, share
from benchmarks.histories import history_of
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.advice.indicators.monthly import FALSE_MARKS, monthly_indicators
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, simulate_depot
from reliability.stats.arrays import Floats
from reliability.stats.unusual import unusual_months

# The pages share 5% among three indicators, and each may take twice its part here.
FALSE_RATE = FALSE_MARKS / 3
MOST_FALSE = 2 * FALSE_RATE
SIZES = [(12, 60), (36, 5), (36, 60), (36, 1000), (120, 60)]  # Months, and failures in each


def _uneven(random: Generator, months: int) -> Floats:
    return random.gamma(1 / 0.15**2, 0.15**2, months)


def _season(random: Generator, months: int) -> Floats:
    return 1 + 0.4 * np.sin(2 * np.pi * (np.arange(months) / 12 + random.random()))


def _step(random: Generator, months: int) -> Floats:
    """Early enough not to be the latest news, which is rightly marked."""
    return np.where(np.arange(months) < random.integers(3, months - 3), 1.0, 2.0)


# Each month's rate, as a multiple of the usual one.
DEPOTS: dict[str, Callable[[Generator, int], Floats]] = {
    "steady": lambda random, months: np.ones(months),
    "uneven": _uneven,
    "seasonal": _season,
    "seasonal and uneven": lambda random, months: _season(random, months) * _uneven(random, months),
    "level doubles": _step,
}


def measure(depot: str, months: int, usual: float, depots: int) -> tuple[float, float]:
    """The share of depots with any false mark, and the share of doubled months that are marked."""
    random, false, found = np.random.default_rng(0), [], []
    for _ in range(depots):
        exposures = random.uniform(0.9, 1.1, months)
        means = usual * exposures * DEPOTS[depot](random, months)
        false.append(any(unusual_months(random.poisson(means), exposures, FALSE_RATE)))
        means[doubled := random.integers(months)] *= 2
        found.append(unusual_months(random.poisson(means), exposures, FALSE_RATE)[doubled] == 1)
    return share(false), share(found)


def has_any_mark(vehicles: int, seed: int) -> bool:
    """In any of the three indicators, over three years in which nothing unusual happens."""
    plan = DepotPlan(vehicles=vehicles, days=1096, jitter_days=2, missed_share=0.03)
    truth = EquipmentTruth(
        code="ALL",
        fault_rate=0.02,
        mean_delay=10,
        sudden_rate=0.02,
        vehicle_spread=0.5,
        seasonal_amplitude=0.3,
    )
    history = history_of(simulate_depot(plan, [truth], seed))
    # Most repairs take hours, and one in a hundred takes over four days.
    days_out = np.random.default_rng(seed).lognormal(np.log(1 / 6), 1.4, len(history.events))
    events = replace(history.events, returned=history.events.time + days_out)
    found = monthly_indicators(watch_fleet(replace(history, events=events), Scope()))
    return any(mark for month in found["months"] for mark in month["unusual"].values())


def whole_depots(depots: int) -> list[Figure]:
    return [
        Figure(
            f"{vehicles} vehicles: depots with a false mark",
            share(has_any_mark(vehicles, seed) for seed in range(depots)),
            at_most=FALSE_MARKS,
        )
        for vehicles in (10, 100)
    ]


def sections(depots: int = 500) -> Iterator[tuple[str, list[Figure]]]:
    for months, usual in SIZES:
        figures = []
        for depot in DEPOTS:
            false, found = measure(depot, months, usual, depots)
            figures += [
                Figure(f"{depot}: depots with a false mark", false, at_most=MOST_FALSE),
                Figure(f"{depot}: doubled months marked", found),
            ]
        yield f"{months} months of {usual} failures", figures
    yield "All three indicators, from the records", whole_depots(depots // 2)


if __name__ == "__main__":
    sys.exit(report(sections()))
