"""Vehicles with a single record, whose numbers may be typing errors."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _

from reliability.analysis.days import day_of
from reliability.analysis.observation import Observation
from reliability.analysis.tables import READING, History, Sources
from reliability.studies.quality.findings import MOST_LISTED, Candidate, LoneVehicles

_FEWEST_RECORDS_OF_A_CANDIDATE = 3
_MOST_CANDIDATES = 3


def find_lone_vehicles(history: History, sources: Sources, fleet: Observation) -> LoneVehicles:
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
