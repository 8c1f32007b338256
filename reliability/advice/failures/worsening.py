"""The equipment types that fail more lately than they used to."""

import numpy as np

from reliability import results
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.expected_counts import YEAR_DAYS, DepotMonths, depot_months
from reliability.advice.failures.rates import as_limits
from reliability.stats.arrays import Bools
from reliability.stats.outliers import discoveries
from reliability.stats.worsening import Months, compare_stretches

_FEWEST_FAILURES = 10
_FEWEST_MONTHS = 6
_YEARS_BEFORE = 2


def find_worsening(fleet: WatchedFleet) -> results.Worsening | None:
    """The last year against the same months of the two before it. None under six months.

    A log that is too short for that is cut in halves, which cannot rule out the season.
    """
    logs = list(depot_months(fleet))
    # A depot whose log ended long ago says nothing about lately.
    logs = [log for log in logs if log.end > max(each.end for each in logs) - YEAR_DAYS]
    strata = [found for log in logs if (found := _same_months(log))]
    same_months = bool(strata)
    strata = strata or [found for log in logs if (found := _halves(log))]
    if not strata:
        return None
    rises = compare_stretches(strata, _FEWEST_FAILURES, fleet.settings.confidence)
    types = fleet.history.analysed_equipment
    tested = [(item, rise) for item, rise in zip(types, rises, strict=True) if rise]
    real = discoveries([rise.p_value for _, rise in tested])
    worse = [each for each, is_real in zip(tested, real, strict=True) if is_real]
    return {
        "months": max(len(later.counts) for _, later in strata),
        "same_months": same_months,
        "tested": [item.code for item, _ in tested],
        "types": [
            {
                "equipment": item.code,
                "failures": rise.later,
                "expected_failures": rise.expected,
                "ratio": as_limits(rise.ratio) if rise.expected else None,
            }
            for item, rise in sorted(worse, key=lambda each: each[1].expected - each[1].later)
        ],
    }


def _same_months(log: DepotMonths) -> tuple[Months, Months] | None:
    ago = np.arange(len(log.days))[::-1]
    seen = (log.days[:, -1] > 0) & (ago < 12 * (1 + _YEARS_BEFORE))
    paired = seen & np.isin(ago % 12, np.intersect1d(ago[seen], ago[seen & (ago >= 12)] % 12))
    later = paired & (ago < 12)
    if later.sum() < _FEWEST_MONTHS:
        return None
    return _months(log, paired & ~later), _months(log, later)


def _halves(log: DepotMonths) -> tuple[Months, Months] | None:
    seen = log.days[:, -1] > 0
    if seen.sum() < _FEWEST_MONTHS:
        return None
    later = np.cumsum(seen) > max(seen.sum() / 2, seen.sum() - 12)
    return _months(log, seen & ~later), _months(log, seen & later)


def _months(log: DepotMonths, rows: Bools) -> Months:
    return Months(log.failures[rows], log.days[rows, :-1])
