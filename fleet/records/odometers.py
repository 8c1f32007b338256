"""Odometer values as people read them: in the vehicle's unit, and queried when they look wrong."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from fleet.models import LogRecord, OdometerReading, Vehicle
from fleet.models.vehicle import DistanceUnit
from fleet.values.localtime import SECONDS_PER_DAY
from fleet.values.plausibility import HIGHEST_KM_PER_DAY, Track, track_of, typing_errors
from fleet.values.units import KM_PER_MILE

# In a closer call between two values, both are asked about.
_CLEAR_MARGIN_KM = 1000


class _Value(NamedTuple):
    log: type[LogRecord]
    pk: int
    moment: datetime
    time_known: bool
    km: float
    is_new: bool = False
    old_km: float | None = None


def to_km(value: float, vehicle: Vehicle) -> float:
    """From what the vehicle's odometer shows."""
    return round(value * KM_PER_MILE, 6) if _in_miles(vehicle) else value


def from_km(km: float, vehicle: Vehicle) -> float:
    return round(km / KM_PER_MILE, 2) if _in_miles(vehicle) else km


def unit_of(vehicle: Vehicle) -> str:
    return _("miles") if _in_miles(vehicle) else _("km")


def distance_text(km: float, vehicle: Vehicle) -> str:
    return f"{from_km(km, vehicle):,.12g} {unit_of(vehicle)}"


def doubt_about(record: LogRecord) -> str:
    """A question about the odometer value of a saved record, or "" if it fits the others."""
    if record.voided_at or getattr(record, "odometer_km", None) is None:
        return ""
    values = list(_values_of(record.vehicle))
    own = [place for place, value in enumerate(values) if value[:2] == (type(record), record.pk)]
    track = track_of(
        np.zeros(len(values), int),
        np.array([value.moment.timestamp() / SECONDS_PER_DAY for value in values]),
        np.array([value.km for value in values]),
        np.array([value.is_new for value in values], bool),
        np.array([value.old_km for value in values], float),
    )
    errors = typing_errors(track, _CLEAR_MARGIN_KM)
    for row in np.flatnonzero(np.isin(track.source, own)):
        for other in _contradicting(track, errors, int(row)):
            value = values[track.source[other]]
            km, days = track.km[other] - track.km[row], track.day[other] - track.day[row]
            # With no time of day, either of two values on one day may be the earlier.
            unordered = abs(days) < 1 and not (record.time_known and value.time_known)
            if not (unordered and abs(km) <= HIGHEST_KM_PER_DAY):
                return _question(record, track, int(row), other, value)
    return ""


def _in_miles(vehicle: Vehicle) -> bool:
    return vehicle.odometer_unit == DistanceUnit.MILES


def _values_of(vehicle: Vehicle) -> Iterator[_Value]:
    logs: list[Any] = [vehicle.events, vehicle.inspections, vehicle.readings]
    for log in logs:
        names = ["pk", log.model.time_fields[0], "time_known", "odometer_km"]
        if log.model is OdometerReading:
            names += ["new_odometer", "old_odometer_km"]
        for row in log.live().exclude(odometer_km=None).values_list(*names):
            yield _Value(log.model, *row)


def _contradicting(track: Track, errors: Any, row: int) -> list[int]:
    """The neighbours that speak against a value, the strongest first."""
    others = (track.odometer == track.odometer[row]) & (track.km != track.km[row])
    neighbours = _nearest(others & ~errors, row)
    if errors[row]:
        neighbours += _nearest(others, row)
    impossible = [n for n in neighbours if not track.take(np.sort([row, n])).possible()[0]]
    if impossible or not errors[row]:
        return impossible
    pace = np.abs(track.km - track.km[row]) / (np.abs(track.day - track.day[row]) + 1)
    return sorted(neighbours, key=lambda other: -pace[other])[:1]


def _nearest(among: Any, row: int) -> list[int]:
    rows = np.flatnonzero(among)
    return [int(other) for other in (*rows[rows < row][-1:], *rows[rows > row][:1])]


def _question(record: LogRecord, track: Track, row: int, other: int, value: _Value) -> str:
    km, days, _same = track.take(np.sort([row, other])).steps()
    if km[0] >= 0:
        text = _("Is %(own)s right? With %(other)s on %(when)s, it means %(pace)s a day.")
    elif other < row:
        text = _("Is %(own)s right? The odometer showed more before: %(other)s on %(when)s.")
    else:
        text = _("Is %(own)s right? The odometer showed less later: %(other)s on %(when)s.")
    vehicle = record.vehicle
    pace = from_km(km[0] / max(days[0], 1), vehicle)
    return text % {
        "own": distance_text(track.km[row], vehicle),
        "other": distance_text(track.km[other], vehicle),
        "when": record.show_time(value.moment, value.time_known),
        "pace": f"{pace:,.0f} {unit_of(vehicle)}",
    }
