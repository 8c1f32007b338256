"""Two forms of the programme against one, in truth: `python -m benchmarks.advice.seasons`."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.advice.population import LONGEST, SEED, draw_type
from benchmarks.figures import PERCENT, Figure, report
from benchmarks.histories import history_of
from benchmarks.throwaway_site import throwaway_site
from reliability.advice.programme.choosing import choose
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.seasons import Seasons
from reliability.advice.summary import analyse
from reliability.results import Aim
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, simulate_depot
from reliability.simulation.draws import named_stream, season_factor
from reliability.simulation.truth import expected_cycle, true_cost
from reliability.stats.arrays import Floats

VISIT_COST = 0.25
# In the order of what they make least in `true_year`.
AIMS: list[Aim] = ["cheapest", "same-hours", "same-failures"]
_DAYS = np.arange(365)
_MONTH = _DAYS.astype("datetime64[D]").astype("datetime64[M]").astype(int) + 1


def seasons_of(
    amplitude: float, number: int, types: int = 8
) -> tuple[Seasons, list[EquipmentTruth]]:
    """Three years of a depot whose rates swing by `amplitude`, and peak in mid-January."""
    random = named_stream(SEED, f"seasons {number}")
    truths = [
        replace(
            draw_type("plain", random),
            code=f"E{n:03}",
            seasonal_amplitude=amplitude,
            seasonal_peak_day=15,
        )
        for n in range(types)
    ]
    depot = simulate_depot(DepotPlan(days=3 * 365), truths, int(random.integers(2**32)))
    history = history_of(depot, visit_cost=VISIT_COST, max_interval_days=LONGEST)
    return Seasons(analyse(history, Scope()).proposal), truths


def true_year(truths: list[EquipmentTruth], forms: list[tuple[list[int], list[int]]]) -> Floats:
    """Cost, line failures and inspections of one vehicle. A form is its months and intervals.

    Each day counts as if its level of the season lasted, which leaves out the changes of form.
    """
    year = np.zeros(3)
    for months, intervals in forms:
        days = _DAYS[np.isin(_MONTH, months)].astype(float)
        year[0] += len(days) * VISIT_COST / min(intervals)
        for truth, every in zip(truths, intervals, strict=True):
            level, checking = season_factor(truth, days).sum(), truth.inspection_cost / every
            year[0] += level * (true_cost(truth, every) - checking) + len(days) * checking
            year[1:] += level * expected_cycle(truth, every).failures / every, len(days) / every
    return year


def true_gains(seasons: Seasons, truths: list[EquipmentTruth]) -> Floats:
    """Of two forms over one, as shares of `true_year`."""
    one = [([*range(1, 13)], seasons.single.intervals[0].tolist())]
    pairs = zip(seasons.months, seasons.forms, strict=True)
    two = [(months, form.intervals[0].tolist()) for months, form in pairs]
    gains: Floats = 1 - true_year(truths, two) / true_year(truths, one)
    return gains


def for_aim(seasons: Seasons, aim: Aim) -> Seasons:
    menu = seasons.single.menu
    return Seasons(Proposal(menu, choose(menu, aim), aim))


def figures(depots: int) -> Iterator[tuple[str, list[Figure]]]:
    for amplitude in (0, 0.4, 0.8):
        drawn = [seasons_of(amplitude, number) for number in range(depots)]
        for place, aim in enumerate(AIMS):
            found = [(for_aim(one, aim), truths) for one, truths in drawn]
            offered = [(one, truths) for one, truths in found if one.verdict == "gains"]
            most = None if amplitude else 0
            rows = [Figure("Offered", len(offered) / depots, PERCENT, at_most=most)]
            if offered:
                gains = [float(true_gains(*each)[place]) for each in offered]
                promised = float(np.mean([one.gain for one, _truths in offered]))
                rows += [
                    Figure("Promised gain, mean", promised, PERCENT),
                    Figure("True gain, mean", float(np.mean(gains)), PERCENT),
                    Figure("True gain, least", min(gains), PERCENT, at_least=0),
                ]
            yield f"Rates that swing by {amplitude:.0%}, {aim}: {depots} depots", rows


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.advice.seasons", description=__doc__)
    parser.add_argument("--depots", type=int, default=12, help="for each swing (%(default)s)")
    with throwaway_site():
        return report([*figures(parser.parse_args().depots)])


if __name__ == "__main__":
    sys.exit(main())
