"""What may be wrong in the records: copies, open events, gaps, odometers and mistyped numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _

from fleet.values.plausibility import Track, track_of, typing_errors
from reliability.advice.exposure.exclusions import is_excluded
from reliability.advice.exposure.incidents import first_reports, repeat_windows
from reliability.advice.exposure.period import Period, subtract_stretches
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.history.days import day_of
from reliability.history.tables import READING, REPLACEMENT, DepotFacts, History, Sources
from reliability.stats.arrays import Ints
from reliability.studies.quality.findings import (
    MOST_LISTED,
    Candidate,
    Conflicts,
    Duplicates,
    Gap,
    Gaps,
    LoneVehicles,
    OpenEvents,
    Quality,
)

_ONE_HOUR = 1 / 24
_FEWEST_RECORDS_OF_A_CANDIDATE = 3
_MOST_CANDIDATES = 3


def find_duplicates(history: History, sources: Sources, fleet: WatchedFleet) -> Duplicates:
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


def find_open_events(history: History, sources: Sources, fleet: WatchedFleet) -> OpenEvents:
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


def _counted_rows(history: History, fleet: WatchedFleet) -> Ints:
    events = history.events
    return np.flatnonzero(
        fleet.present.contains(events.vehicle, events.time) & ~is_excluded(history)
    )


def find_gaps(history: History, fleet: WatchedFleet) -> Gaps:
    gaps = [
        gap
        for depot, period in fleet.periods.items()
        for gap in _gaps_of_depot(depot, period, history, fleet)
    ]
    gaps.sort(key=lambda gap: -gap["vehicle_days"])
    return {
        "count": sum(gap["months"] for gap in gaps if gap["vehicle_days"]),
        "understated": sum(gap["vehicle_days"] for gap in gaps) / (float(fleet.days.sum()) or 1),
        "listed": gaps[:MOST_LISTED],
    }


def _gaps_of_depot(
    depot: DepotFacts, period: Period, history: History, fleet: WatchedFleet
) -> Iterator[Gap]:
    own, edges = history.vehicles.depot == depot.id, fleet.month_edges
    if not fleet.days[own].any():
        return
    times = np.concatenate(
        [log.time[own[log.vehicle]] for log in (history.events, history.inspections)]
    )
    records = np.diff(np.searchsorted(np.sort(times), edges))
    starts, ends = np.maximum(edges[:-1], period.start), np.minimum(edges[1:], period.end)
    empty = (records == 0) & (ends > starts)
    for month in np.flatnonzero(empty):
        empty[month] = bool(subtract_stretches([(starts[month], ends[month])], depot.excluded))
    days = fleet.days_by_month[own].sum(axis=0).round(6)
    events = np.count_nonzero(fleet.in_period & own[fleet.events.vehicle])
    pace = events / (float(days[~empty].sum()) or 1)
    bounds = np.flatnonzero(np.diff(empty, prepend=False, append=False))
    for first, after in bounds.reshape(-1, 2).tolist():
        counted = float(days[first:after].sum())
        yield {
            "depot_id": depot.id,
            "depot": depot.name,
            "since": day_of(starts[first]).isoformat(),
            "until": day_of(ends[after - 1] - 1).isoformat(),
            "months": after - first,
            "vehicle_days": counted,
            "expected_events": float(pace * counted),
        }


def find_conflicts(history: History, sources: Sources, fleet: WatchedFleet) -> Conflicts:
    values = history.readings
    track = track_of(values.vehicle, values.time, values.km, values.new_odometer, values.old_km)
    ignored = typing_errors(track)
    believed = track.take(~ignored)
    jumps = np.flatnonzero(~ignored)[1:][believed.steps()[2] & ~believed.possible()]
    rows = np.union1d(np.flatnonzero(ignored), jumps)
    rows = rows[fleet.present.contains(track.vehicle[rows], track.day[rows])]
    return {
        "count": len(rows),
        "values": int(fleet.present.contains(values.vehicle, values.time).sum()),
        "listed": [
            {
                "log": int(sources.km_log[track.source[row]]),
                "id": int(sources.km_id[track.source[row]]),
                "km": float(track.km[row]),
                "previous_km": _beside(track, row, row - 1),
                "next_km": _beside(track, row, row + 1),
                "ignored": bool(ignored[row]),
            }
            for row in rows[np.argsort(-track.day[rows], kind="stable")[:MOST_LISTED]]
        ],
    }


def _beside(track: Track, row: int, other: int) -> float | None:
    is_there = 0 <= other < len(track.km) and track.odometer[other] == track.odometer[row]
    return float(track.km[other]) if is_there else None


def find_lone_vehicles(history: History, sources: Sources, fleet: WatchedFleet) -> LoneVehicles:
    vehicles = history.vehicles
    logs = history.events, history.inspections, history.readings.take(sources.km_log == READING)
    owners = np.concatenate([log.vehicle for log in logs])
    records = np.bincount(owners, minlength=len(vehicles))
    seen_at = np.zeros(len(vehicles))
    seen_at[owners] = np.concatenate([log.time for log in logs])
    # Someone who gave a vehicle its joining date has vouched for its number.
    lone = np.flatnonzero((records == 1) & (fleet.days > 0) & np.isnan(vehicles.joined))
    holders = defaultdict(list)
    for row in np.flatnonzero(records >= _FEWEST_RECORDS_OF_A_CANDIDATE).tolist():
        holders[str(vehicles.number[row]).casefold()].append(row)
    alphabet = set("".join(holders))

    bearers = Counter(str(number).casefold() for number in vehicles.number)

    def name(row: int) -> str:
        """As `Vehicle.unique_name`, since the page's links to a merge go by it."""
        number, retired = str(vehicles.number[row]), vehicles.retired[row]
        if bearers[number.casefold()] == 1 or np.isnan(retired):
            return number
        return _("%(number)s (retired %(day)s)") % {"number": number, "day": day_of(retired)}

    def candidates(lone: int) -> list[Candidate]:
        """A number means the vehicle that held it on the record's day."""
        near = holders.keys() & _one_slip_from(str(vehicles.number[lone]).casefold(), alphabet)
        day = np.floor(seen_at[lone])
        rows = [
            row
            for number in sorted(near)
            for row in holders[number]
            if not (day < vehicles.joined[row] or day > vehicles.retired[row])
        ]
        return [
            {
                "id": int(vehicles.id[row]),
                "number": name(row),
                "records": int(records[row]),
            }
            for row in sorted(rows, key=lambda row: -records[row])[:_MOST_CANDIDATES]
        ]

    found = {row: candidates(row) for row in lone.tolist()}
    # Those with a single candidate are the easiest to settle.
    listed = sorted(found, key=lambda row: (len(found[row]) or np.inf, -seen_at[row]))
    return {
        "count": len(lone),
        "vehicles": int(np.count_nonzero(fleet.days)),
        "understated": float(fleet.days[lone].sum()) / (float(fleet.days.sum()) or 1),
        "listed": [
            {
                "id": int(vehicles.id[row]),
                "number": name(row),
                "day": day_of(seen_at[row]).isoformat(),
                "candidates": found[row],
            }
            for row in listed[:MOST_LISTED]
        ],
    }


def _one_slip_from(number: str, alphabet: set[str]) -> Iterator[str]:
    """With one character dropped, added or changed, or two neighbours swapped."""
    for place in range(len(number) + 1):
        head, tail = number[:place], number[place:]
        yield head + tail[1:]
        yield head + tail[1:2] + tail[:1] + tail[2:]
        for character in alphabet:
            yield head + character + tail
            yield head + character + tail[1:]


def study_quality(history: History, sources: Sources, fleet: WatchedFleet) -> Quality:
    """`history` is as it was read, with the events that `fleet` leaves out or counts as one."""
    return {
        "duplicates": find_duplicates(history, sources, fleet),
        "gaps": find_gaps(history, fleet),
        "lone_vehicles": find_lone_vehicles(history, sources, fleet),
        "odometers": find_conflicts(history, sources, fleet),
        "open_events": find_open_events(history, sources, fleet),
    }
