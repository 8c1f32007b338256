"""False alarms, coverage and power of trials on simulated fleets, looked at every week.

    python -m benchmarks.trials [--trials 1000] [--seed 0]

Each trial is sized and paired from two simulated years, as a planner's would be.
"""

import argparse
import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from reliability.stats import trials
from reliability.stats.arrays import Floats, Ints

CONFIDENCE, PAST_WEEKS, QUARTER = 0.9, 104, 13
# A measured share may miss its goal by so many standard errors, and power by so much more.
_ERRORS, _POWER_SLACK = 2.5, 0.05


@dataclass(frozen=True)
class Fleet:
    vehicles: int = 100
    weeks: int = 52
    failures_a_year: float = 4
    between: float = 0  # The variance of the vehicles' own factors
    repeats: float = 0  # Further failures that each brings, in its week or the next
    season: float = 0  # The amplitude of the log rate. Each vehicle peaks in its own week
    absent: bool = False  # Vehicles retire, the worst first, and stand for weeks


ROUGH = Fleet(between=0.5, repeats=1, season=0.8, absent=True)
FLEETS = {
    "Equal vehicles": Fleet(),
    "Unequal vehicles": Fleet(between=0.5),
    "Bunched repeats": Fleet(repeats=1),
    "Seasons": Fleet(season=0.8),
    "Retiring and standing": Fleet(between=0.2, absent=True),
    "All four": ROUGH,
    "All four, 24 vehicles": replace(ROUGH, vehicles=24, failures_a_year=12),
    "All four, 12 vehicles": replace(ROUGH, vehicles=12, failures_a_year=12),
    "All four, rare failures": replace(ROUGH, vehicles=300, failures_a_year=0.3),
}


class Simulated:
    """One fleet's past, its pairs, and its weeks to come."""

    def __init__(self, fleet: Fleet, random: np.random.Generator) -> None:
        self.fleet, self.random = fleet, random
        size, weeks = fleet.vehicles, np.arange(PAST_WEEKS + fleet.weeks)
        own = random.gamma(1 / fleet.between, fleet.between, size) if fleet.between else 1.0
        peaks = random.normal(0, 4, (size, 1))
        wave = np.exp(fleet.season * np.cos(2 * np.pi * (weeks - peaks) / 52))
        self.days = np.full(wave.shape, 7.0)
        if fleet.absent:
            self.days *= (random.random((size, len(weeks) // 4 + 1)) > 0.1)[:, weeks // 4]
            self.days *= weeks < PAST_WEEKS + random.exponential(260 / own, size)[:, None]
        self.means = (wave / wave.mean()).T * own * fleet.failures_a_year / 365.25
        self.means = self.means.T * self.days

        past = self._failures(self.means[:, :PAST_WEEKS]), self.days[:, :PAST_WEEKS]
        counts, days = (each.reshape(size, -1, QUARTER).sum(axis=2) for each in past)
        expected = trials.usual_rates(counts, days, np.zeros(size)) * days
        self.spread, factors = trials.vehicle_spread(counts, expected)
        self.yearly = factors * counts.sum() / size / 2
        self.pairs = trials.match_pairs(np.zeros(size), self.yearly, days.sum(axis=1))

    def power(self, ratio: float, bar: float) -> float:
        means = self.yearly[self.pairs].mean(axis=1) * self.fleet.weeks / 52
        return trials.trial_power(means, len(means), self.spread, ratio, bar, CONFIDENCE)

    def run(self, ratio: float, bar: float) -> tuple[str, bool]:
        """The verdict, and whether the limits held the true ratio at every look."""
        seed, weeks = int(self.random.integers(2**31)), self.fleet.weeks
        arms = trials.draw_arms(self.pairs, len(self.pairs), seed).T
        means = self.means[arms, PAST_WEEKS:] * np.array([ratio, 1])[:, None, None]
        days = self.days[arms, PAST_WEEKS:]
        failures = self._failures(means) * (days > 0)
        totals = failures.cumsum(axis=2), days.cumsum(axis=2)
        looks = trials.sequential_limits(*totals, weeks, bar, CONFIDENCE, seed)
        verdict = trials.first_verdict(looks, weeks, bar)
        assert verdict
        return verdict[0], not ((looks.lower > ratio) | (looks.upper < ratio)).any()

    def _failures(self, means: Floats) -> Ints:
        repeats = self.fleet.repeats
        first = self.random.poisson(means / (1 + repeats))
        now, later = self.random.poisson(first * repeats / 2, (2, *first.shape))
        counts: Ints = first + now
        counts[..., 1:] += later[..., :-1]
        return counts


def measure(fleet: Fleet, ratio: float, bar: float, count: int, seed: int) -> dict[str, float]:
    """The share of each verdict, of limits that `held`, and the mean `stated` power."""
    random, found = np.random.default_rng(seed), Counter[str]()
    stated = 0.0
    for _ in range(count):
        simulated = Simulated(fleet, random)
        verdict, held = simulated.run(ratio, bar)
        found.update({verdict: 1, "held": held})
        stated += simulated.power(ratio, bar)
    shares = {name: found[name] / count for name in ("adopt", "go_back", "held")}
    return shares | {"stated": stated / count}


def ratio_for_power(fleet: Fleet, bar: float, seed: int) -> float:
    """The true ratio at which a typical such fleet is promised 80%, or the lowest tried."""
    random = np.random.default_rng(seed)
    fleets = [Simulated(fleet, random) for _ in range(20)]
    for ratio in np.arange(bar - 0.02, 0.1, -0.02):
        if np.mean([each.power(ratio, bar) for each in fleets]) >= 0.8:
            break
    return float(ratio)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    alpha, count, few, margin = 1 - CONFIDENCE, given.trials, given.trials // 2, 1.3

    def slack(share: float, among: int) -> float:
        return _ERRORS * math.sqrt(share * (1 - share) / among)

    print(
        "| Fleet | False alarm | Adopted at the margin | Ratio | Limits held | Power, stated "
        "| Power | With a margin, stated | With a margin |\n" + "|---" * 9 + "|"
    )
    missed = False
    for at, (name, fleet) in enumerate(FLEETS.items()):
        seed = 100 * given.seed + 10 * at
        ratio = ratio_for_power(fleet, 1, seed)
        null = measure(fleet, 1, 1, count, seed + 1)
        edge = measure(fleet, margin, margin, count, seed + 2)
        better = measure(fleet, ratio, 1, few, seed + 3)
        within = measure(fleet, ratio_for_power(fleet, margin, seed), margin, few, seed + 4)
        alarms = null["adopt"] + null["go_back"]
        is_met = (
            alarms <= alpha + slack(alpha, count)
            and edge["adopt"] <= alpha / 2 + slack(alpha / 2, count)
            and better["held"] >= CONFIDENCE - slack(alpha, few)
            and all(
                each["adopt"] >= each["stated"] - _POWER_SLACK - slack(0.8, few)
                for each in (better, within)
            )
        )
        missed |= not is_met
        shares = better["held"], better["stated"], better["adopt"], within["stated"]
        cells = [f"{alarms:.1%}", f"{edge['adopt']:.1%}", f"{ratio:.2f}"]
        cells += [f"{share:.0%}" for share in (*shares, within["adopt"])]
        print(f"| {name} | {' | '.join(cells)} |{'' if is_met else ' MISSED'}", flush=True)
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
