"""What planners chose to leave out of the analysis."""

from dataclasses import replace

import numpy as np

from reliability.history.tables import History
from reliability.stats.arrays import Bools


def is_excluded(history: History) -> Bools:
    """By event: whether its equipment type or its day is left out."""
    events = history.events
    excluded = np.isin(events.equipment, [item.id for item in history.equipment if item.excluded])
    for depot in history.depots:
        for start, end in depot.excluded:
            own = history.vehicles.depot[events.vehicle] == depot.id
            excluded |= own & (events.time >= start) & (events.time < end)
    return excluded


def without_excluded_events(history: History) -> History:
    excluded = is_excluded(history)
    if not excluded.any():
        return history
    return replace(history, events=history.events.take(~excluded), sources=None)
