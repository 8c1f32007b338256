"""False alarms, power and coverage of the fleet's comparisons: python -m benchmarks.comparisons"""

from dataclasses import replace
from typing import Any

import django
import numpy as np
from django.conf import settings

from benchmarks.histories import history_of
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history.tables import History
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, SimulatedDepot, simulate_depot
from reliability.simulation.links import with_link
from reliability.stats.pooling import Comparison, compare
from reliability.studies.influence.findings import Pair
from reliability.studies.influence.study import study_influence

Links = list[tuple[str, str]]

CODES = ("GEAR", "TED", "DOOR", "BRAKE", "HEAT", "COL")
RATE = 0.008
_BUNCHED = {"induced": 0.3, "running_in": 3}
# What all types share, and how the depot works.
INDEPENDENT: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "plain": ({}, {}),
    "unequal vehicles": ({"vehicle_spread": 1.0}, {}),
    "shared season": ({"seasonal_amplitude": 0.9}, {}),
    "repeats": ({"repair_ratio": 40, "repair_running_in": 3}, {}),
    "weekly bunching": (_BUNCHED, {}),
    "monthly bunching": (_BUNCHED, {"inspection_interval": 30, "jitter_days": 3}),
    "dates only": (_BUNCHED, {"dates_only": True, "mean_repair_hours": 12}),
}
SEVERAL = [("GEAR", "TED"), ("GEAR", "DOOR"), ("TED", "BRAKE"), ("HEAT", "COL")]
TWO_WAY = [("GEAR", "TED"), ("TED", "GEAR")]
# Vehicles in each group, mean failures of a vehicle, and the spread of the vehicles' own rates.
FLEETS = ((50, 50, 0.3, 0.5), (50, 50, 5, 0.0), (50, 50, 5, 0.7), (8, 80, 20, 0.7), (5, 5, 20, 0.5))


def logs_of(history: History) -> list[EquipmentLog]:
    fleet = watch_fleet(history, Scope())
    return [EquipmentLog(fleet, equipment) for equipment in history.equipment]


def independent_depot(case: str, seed: int) -> SimulatedDepot:
    shared, plan = INDEPENDENT[case]
    truth = EquipmentTruth(code="-", fault_rate=0, mean_delay=5, sudden_rate=RATE, **shared)
    types = [replace(truth, code=code) for code in CODES]
    return simulate_depot(DepotPlan(days=730, **plan), types, seed)


def linked_depot(ratio: float, seed: int) -> SimulatedDepot:
    return with_links([("GEAR", "TED")], ratio, seed)


def with_links(links: Links, ratio: float, seed: int) -> SimulatedDepot:
    depot = independent_depot("plain", seed)
    for first, then in links:
        depot = with_link(depot, first, then, RATE * (ratio - 1), 8, seed)
    return depot


def uneven_depot(running_in: tuple[float, ...], seed: int) -> SimulatedDepot:
    """Monthly inspections disturb each type for its own number of days."""
    shared, plan = INDEPENDENT["monthly bunching"]
    truth = EquipmentTruth(code="-", fault_rate=0, mean_delay=5, sudden_rate=RATE, **shared)
    own = zip(CODES, running_in, strict=False)
    types = [replace(truth, code=code, running_in=days) for code, days in own]
    return simulate_depot(DepotPlan(days=730, **plan), types, seed)


def ends_of(pairs: list[Pair]) -> Links:
    return [(pair["first"], pair["then"]) for pair in pairs]


def links_in(history: History) -> Links:
    return ends_of(study_influence(logs_of(history))["associations"])


def two_groups(
    fleet: tuple[int, int, float, float], ratio: float, random: np.random.Generator
) -> Comparison | None:
    first, second, mean, spread = fleet
    group = np.repeat([0.0, 1.0], [first, second])
    years = random.uniform(0.3, 1.7, len(group))
    own = random.gamma(spread**-2, spread**2, len(group)) if spread else 1
    counts = random.poisson(mean * years * own * ratio**group)
    return compare(counts, years, group[:, None], np.ones((len(group), 1)))


def print_false_links(seeds: int) -> None:
    for case in INDEPENDENT:
        alarms = sum(bool(links_in(history_of(independent_depot(case, s)))) for s in range(seeds))
        print(f"{case}: a false link in {alarms} of {seeds} logs")
    for case in ("weekly bunching", "monthly bunching"):
        depots = (independent_depot(case, seed) for seed in range(seeds))
        alarms = sum(bool(links_in(history_of(depot, inspections=False))) for depot in depots)
        print(f"{case}, inspections not logged: a false link in {alarms} of {seeds} logs")
    for running_in in ((1, 1, 3, 3, 8, 8), (1.5, 8)):
        depots = (uneven_depot(running_in, seed) for seed in range(seeds))
        alarms = sum(bool(links_in(history_of(depot, inspections=False))) for depot in depots)
        print(f"bunching for {running_in} days, not logged: a false link in {alarms} of {seeds}")


def print_planted_links(seeds: int) -> None:
    for ratio in (1.5, 2, 3):
        studies = [
            study_influence(logs_of(history_of(linked_depot(ratio, s)))) for s in range(seeds)
        ]
        pairs = {
            ends: [
                p for study in studies for p in study["matrix"] if (p["first"], p["then"]) == ends
            ]
            for ends in (("GEAR", "TED"), ("TED", "GEAR"))
        }
        found, reverse = (sum(pair["associated"] for pair in each) for each in pairs.values())
        limits = [pair["rate_ratio"] for pair in pairs["GEAR", "TED"]]
        held = sum(each["lower"] <= ratio <= (each["upper"] or np.inf) for each in limits)
        print(f"link of {ratio}: found {found}, reversed {reverse}, limits held {held} of {seeds}")
    for links in (SEVERAL, TWO_WAY):
        histories = (history_of(with_links(links, 3, seed)) for seed in range(seeds))
        studies = [study_influence(logs_of(history)) for history in histories]
        found = sum(len({*links} & {*ends_of(study["associations"])}) for study in studies)
        unclear = sum(len({*links} & {*ends_of(study["unclear_pairs"])}) for study in studies)
        print(f"{links}: found {found}, unclear {unclear} of {seeds * len(links)}")


def print_comparisons(fleets: int) -> None:
    random = np.random.default_rng(1)
    for fleet in FLEETS:
        same, double = (
            [test for _ in range(fleets) if (test := two_groups(fleet, ratio, random))]
            for ratio in (1, 2)
        )
        level, power = (np.mean([t.p_value < 0.05 for t in tests]) for tests in (same, double))
        cover = np.mean([t.ratio.lower <= 2 <= t.ratio.upper for t in double if t.ratio])
        print(f"{fleet}: false alarms {level:.1%}, power {power:.0%}, limits held {cover:.1%}")


def main(seeds: int = 100, fleets: int = 2000) -> None:
    print_false_links(seeds)
    print_planted_links(seeds)
    print_comparisons(fleets)


if __name__ == "__main__":
    settings.configure()  # The conclusions are translated
    django.setup()
    main()
