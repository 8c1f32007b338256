"""One type on the group reliability curves and surface of Malozyomov et al. (2023)."""

import numpy as np

from reliability import results
from reliability.stats.group import group_reliability

FAMILY_DAYS = (3.5, 7, 14, 28, 56, 112, 224)
_POINTS = 36


def place_on_curves(
    row: results.Recommendation, form: results.GroupForm
) -> results.GroupReliability | None:
    """The type stands at its cautious MTBF, the lower limit. None with no exposure."""
    if row["mtbf_days"] is None:
        return None
    mtbf, units = row["mtbf_days"]["lower"], row["vehicles"]

    def placed(days: int | None) -> results.GroupPoint | None:
        if days is None:
            return None
        return {"interval_days": days, "reliability": group_reliability(days, mtbf, form, units)}

    def rows(intervals: list[float]) -> results.GroupTable:
        return {
            "interval_days": intervals,
            "reliability": [
                [group_reliability(t, m, form, units) for m in mtbfs] for t in intervals
            ],
        }

    own = (row["current_interval_days"], row["recommended_interval_days"])
    mtbfs: list[float] = np.geomspace(min(1, mtbf), max(1000, 3 * mtbf), _POINTS).tolist()
    longest = max([FAMILY_DAYS[-1], *filter(None, own)])
    return {
        "equipment": row["equipment"],
        "form": form,
        "units": units,
        "cautious_mtbf_days": mtbf,
        "current": placed(own[0]),
        "recommended": placed(own[1]),
        "mtbf_days": mtbfs,
        "family": rows(list(FAMILY_DAYS)),
        "surface": rows(np.geomspace(1, longest, _POINTS).tolist()),
    }
