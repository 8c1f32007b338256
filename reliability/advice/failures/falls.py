"""Depots whose line failures have fallen so far that the logging is in doubt."""

import numpy as np

from reliability import results
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.inspections.habits import FAILURES_FELL
from reliability.advice.inspections.paperwork import paperwork_of
from reliability.history.tables import FAILURE
from reliability.stats.arrays import Floats, Ints
from reliability.stats.rates import poisson_rate

# A failure rate that clearly falls below this share of itself suggests a change in the logging.
_SUSPECT_FALL = 1 / 3


def suspect_fall(failures: Ints, days: Floats) -> float | None:
    """The rate of the last 12 months over that of the earlier ones, if too low to believe."""
    recent, earlier = (
        (int(failures[own].sum()), float(days[own].sum())) for own in (np.s_[-12:], np.s_[:-12])
    )
    if not (recent[1] and all(earlier)):
        return None
    now, before = poisson_rate(*recent), poisson_rate(*earlier)
    return now.value / before.value if now.upper < _SUSPECT_FALL * before.lower else None


def doubted_falls(fleet: WatchedFleet) -> list[results.Fall]:
    """In one measure, whether the months show it or the inspection cycles do. Largest first."""
    if "falls" not in fleet.small_results:
        fleet.small_results["falls"] = _doubted_falls(fleet)
    found: list[results.Fall] = fleet.small_results["falls"]
    return found


def _doubted_falls(fleet: WatchedFleet) -> list[results.Fall]:
    depot_of, habits = fleet.history.vehicles.depot, paperwork_of(fleet).depots
    failures = fleet.events.take(fleet.in_period & (fleet.events.kind == FAILURE))
    first, after = (
        (fleet.month_numbers + step).astype("datetime64[M]").astype("datetime64[D]").astype(int)
        for step in (0, 1)
    )
    found: list[results.Fall] = []
    for depot, period in fleet.periods.items():
        own = depot_of == depot.id
        days = fleet.days_by_month[own].sum(axis=0)
        whole = (first >= period.start) & (after <= period.end) & (days > 0)
        if not whole.any():
            continue
        counts = np.histogram(failures.time[own[failures.vehicle]], fleet.month_edges)[0]
        counts, days = counts[whole], days[whole]
        if suspect_fall(counts, days) is not None:
            months = 12
        elif depot in habits and FAILURES_FELL in habits[depot].seen and len(days) >= 4:
            months = 12 if len(days) >= 24 else len(days) // 4
        else:
            continue
        recent = int(counts[-months:].sum())
        expected = float(counts[:-months].sum() / days[:-months].sum() * days[-months:].sum())
        if recent < expected:
            found.append(
                {
                    "depot": depot.name,
                    "months": months,
                    "failures": recent,
                    "expected_failures": expected,
                }
            )
    return sorted(found, key=lambda fall: fall["failures"] - fall["expected_failures"])
