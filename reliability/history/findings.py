"""Gives each fault that is tied to a visit the time of that visit's inspection.

Everything that reads the history then sees a late entry as it would have seen a prompt one.
"""

import numpy as np
import pandas as pd

from fleet.values.localtime import SECONDS_PER_DAY
from reliability.history.tables import AT_INSPECTION, ELSEWHERE, FAULT


def at_their_visits(events: pd.DataFrame, inspections: pd.DataFrame) -> pd.DataFrame:
    """Both logs are on the depots' clocks. A time out of service keeps its length."""
    is_tied = (
        events["visit"].notna() & (events["kind"] == FAULT) & (events["found_at"] != ELSEWHERE)
    )
    if not len(rows := np.flatnonzero(is_tied)):
        return events
    tied = events.iloc[rows].assign(row=rows, day=lambda log: log["visit"] // SECONDS_PER_DAY)
    pairs = tied[["row", "vehicle", "day", "equipment", "time"]].merge(
        inspections.assign(day=np.floor(inspections["time"])),
        how="left",
        on=["vehicle", "day"],
        suffixes=("_typed", ""),
    )
    # Of that day's inspections, the nearest among those of its equipment.
    pairs["misses"] = pairs["equipment"].notna() & (pairs["equipment"] != pairs["equipment_typed"])
    pairs["apart"] = (pairs["time"] - pairs["time_typed"]).abs()
    best = pairs.sort_values(["row", "misses", "apart"]).drop_duplicates("row")
    time = best["time"].fillna(best["day"]).to_numpy()
    moved = {
        "time": time,
        "time_known": best["time_known"].fillna(0).to_numpy(),
        "returned": tied["returned"].to_numpy() + (time - tied["time"].to_numpy()),
        "found_at": AT_INSPECTION,
    }
    columns = {name: events[name].to_numpy(copy=True) for name in moved}
    for name, values in moved.items():
        columns[name][rows] = values
    return events.assign(**columns)
