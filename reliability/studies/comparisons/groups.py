"""Depots, or vehicle models, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from reliability.analysis.days import DAYS_PER_YEAR
from reliability.analysis.rates import as_limits
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.dispersion import dispersion, widened_rate
from reliability.stats.pooling import Comparison, pooling_test
from reliability.studies.comparisons.findings import Group, Pooling, Test


@dataclass(frozen=True)
class Tally:
    """Failures and days in service, by vehicle."""

    failures: Ints
    days: Floats
    confidence: float


def compare_groups(tally: Tally, ids: Ints, names: Mapping[int, str]) -> Pooling:
    """Vehicles whose group has no name are left out. The verdict awaits the other tests."""
    rows = (tally.days > 0) & np.isin(ids, list(names))
    groups = [_group(tally, rows & (ids == id), names[id]) for id in np.unique(ids[rows]).tolist()]
    groups.sort(key=lambda group: -group["failure_rate"]["value"])
    if len(groups) < 2:
        return {"verdict": "one_group", "test": None, "groups": groups, "rules_out_double": False}
    found = pooling_test(tally.failures[rows], tally.days[rows], ids[rows])
    rates = [group["failure_rate"] for group in groups]
    return {
        "verdict": "too_little_data",
        "test": as_test(found),
        "groups": groups,
        "rules_out_double": all(a["upper"] < 2 * b["lower"] for a, b in permutations(rates, 2)),
    }


def as_test(found: Comparison | None) -> Test | None:
    if found is None:
        return None
    return {
        "f": found.f,
        "degrees_of_freedom": list(found.degrees_of_freedom),
        "p_value": found.p_value,
        "adjusted_p_value": found.p_value,
    }


def _group(tally: Tally, rows: Bools, name: str) -> Group:
    failures, years = tally.failures[rows], tally.days[rows] / DAYS_PER_YEAR
    total = int(failures.sum())
    rate = widened_rate(total, float(years.sum()), dispersion(failures, years), tally.confidence)
    return {
        "name": name,
        "vehicles": len(years),
        "failures": total,
        "failure_rate": as_limits(rate),
    }
