"""From what happened to what was written down."""

import numpy as np
import pandas as pd

from reliability.simulation.draws import named_stream
from reliability.simulation.habits import DAYS_PER_WEEK, Habits


def events_as_written(events: pd.DataFrame, habits: Habits, days: int, seed: int) -> pd.DataFrame:
    """Findings are dated late or left out. A late one keeps its time of day."""
    random, count = named_stream(seed, "written events"), len(events)
    found = (events["cause"] == "found").to_numpy()
    late = found & (random.random(count) < habits.late_findings)
    lost = found & (random.random(count) < habits.unlogged_findings)
    lag = random.integers(1, habits.late_days + 1, count)
    if habits.late_weekday is not None:
        lag = (habits.late_weekday - events["time"].to_numpy().astype(np.int64)) % DAYS_PER_WEEK
    moved = events.assign(
        time=events["time"] + lag * late, returned=events["returned"] + lag * late
    )
    return _in_order(moved[~lost], days)


def visits_as_written(visits: pd.DataFrame, habits: Habits, days: int, seed: int) -> pd.DataFrame:
    """Visits are dated late or left out, all the rows of one visit together."""
    random = named_stream(seed, "written visits")
    visit, count = visits.groupby(["vehicle", "time"]).ngroup().to_numpy(), len(visits)
    late = random.random(count) < habits.late_inspections
    lost = random.random(count) < habits.unlogged_visits
    lag = random.integers(1, habits.closing_days + 1, count) * late
    return _in_order(visits.assign(time=visits["time"] + lag[visit])[~lost[visit]], days)


def _in_order(log: pd.DataFrame, days: int) -> pd.DataFrame:
    return log[log["time"] < days].sort_values("time", kind="stable", ignore_index=True)
