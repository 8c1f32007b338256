"""Events that may be copies, and events that nobody closed."""

import numpy as np

from reliability.analysis.exclusions import is_excluded
from reliability.analysis.incidents import first_reports, repeat_windows
from reliability.analysis.observation import Observation
from reliability.analysis.tables import REPLACEMENT, History, Sources
from reliability.stats.arrays import Ints
from reliability.studies.quality.findings import MOST_LISTED, Duplicates, OpenEvents

_ONE_HOUR = 1 / 24


def find_duplicates(history: History, sources: Sources, fleet: Observation) -> Duplicates:
    """Repeats that the depot already counts as one incident do no harm, and are not listed."""
    rows = _counted_rows(history, fleet)
    first = first_reports(history.events.take(rows), history.inspections, repeat_windows(history))
    rows = rows[(first == np.arange(len(rows))) & (history.events.kind[rows] != REPLACEMENT)]
    events = history.events.take(rows)
    first = first_reports(events, history.inspections, np.full(len(history.vehicles), _ONE_HOUR))
    copies = np.flatnonzero(first != np.arange(len(rows)))
    latest = copies[np.argsort(-events.time[copies], kind="stable")[:MOST_LISTED]]
    ids = sources.event_id[rows]
    return {
        "count": len(copies),
        "overstated": len(copies) / max(len(rows) - len(copies), 1),
        "listed": [
            {"first_id": int(ids[first[row]]), "second_id": int(ids[row])} for row in latest
        ],
    }


def find_open_events(history: History, sources: Sources, fleet: Observation) -> OpenEvents:
    rows = _counted_rows(history, fleet)
    # A vehicle that came in yesterday or today is simply in the workshop.
    yesterday = max(depot.today for depot in history.depots) - 1
    rows = rows[sources.event_open[rows] & (history.events.time[rows] < yesterday)]
    events, exposure = history.events.take(rows), float(fleet.days.sum())
    end = np.full(len(rows), fleet.present.end.max(initial=0))
    before = fleet.running.without(events.vehicle, events.time, end)
    since = max(exposure - float(before.length.sum()), 0) if len(rows) else 0
    oldest = rows[np.argsort(events.time, kind="stable")[:MOST_LISTED]]
    return {
        "count": len(rows),
        "vehicle_days": since,
        "understated": since / (exposure or 1),
        "listed": sources.event_id[oldest].tolist(),
    }


def _counted_rows(history: History, fleet: Observation) -> Ints:
    events = history.events
    return np.flatnonzero(
        fleet.present.contains(events.vehicle, events.time) & ~is_excluded(history)
    )
