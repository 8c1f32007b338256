"""Distance in km, from odometer readings or a stated daily distance."""

from dataclasses import dataclass

import numpy as np

from fleet.values.ordering import blocks
from fleet.values.plausibility import track_of, typing_errors
from reliability.advice.exposure.spans import PacedSpans, Spans, order_key
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import Readings, Vehicles
from reliability.stats.arrays import Floats, Ints

# Readings over less time than this say little about the days that they do not cover.
_DAYS_FOR_A_PACE = 28
_SHARE_FOR_A_PACE = 0.25  # Of the days not covered. Either amount is enough.
# A new vehicle's first reading counts from 0 km, unless that needs over so many times the pace of
# the year after it.
_FASTEST_START = 3
_NO_TIME = 1e-6  # Days. Less is rounding in the clock.


@dataclass(frozen=True)
class KmClock:
    """The km that vehicles ran between any two times.

    Distance is interpolated between readings. Elsewhere it is the days in service times
    `km_per_day`, or else times the vehicle's average between its readings.
    """

    measured: PacedSpans
    unmeasured: Spans
    usual: Floats  # By vehicle: km per day, or NaN

    @classmethod
    def of(cls, measured: PacedSpans, vehicles: Vehicles, running: Spans) -> "KmClock":
        count = len(vehicles)
        unmeasured = running.without(measured.vehicle, measured.start, measured.end)
        other_days = unmeasured.sum_by_vehicle(unmeasured.length, count)
        days = measured.sum_by_vehicle(measured.length, count)
        needed = np.minimum(_DAYS_FOR_A_PACE, _SHARE_FOR_A_PACE * other_days)
        km = measured.sum_by_vehicle(measured.length * measured.pace, count)
        average = np.divide(
            km, days, out=np.full(count, np.nan), where=(days > 0) & (days >= needed)
        )
        usual = np.where(np.isnan(vehicles.km_per_day), average, vehicles.km_per_day)
        return cls(measured, unmeasured, usual)

    def between(self, vehicle: Ints, start: Floats, end: Floats) -> Floats:
        """The km that each vehicle ran between two times, or NaN where nothing tells."""
        days = self.unmeasured.between(vehicle, start, end)
        estimated = np.where(days > _NO_TIME, days * self.usual[vehicle], 0)
        return self.measured.between(vehicle, start, end) + estimated

    def by_vehicle(self, *stretches: Spans) -> Floats:
        """The km in these stretches. Give the parked ones too: interpolation puts some km there."""
        km = np.zeros(len(self.usual))
        for each in stretches:
            km += each.sum_by_vehicle(self.between(each.vehicle, each.start, each.end), len(km))
        return km


def distance_by_vehicle(
    readings: Readings, vehicles: Vehicles, present: Spans, running: Spans
) -> Floats:
    """The km that each vehicle ran while `present`, or NaN where nothing tells."""
    return KmClock.of(measured_spans(readings, vehicles), vehicles, running).by_vehicle(present)


def measured_spans(readings: Readings, vehicles: Vehicles) -> PacedSpans:
    """The stretches that odometers cover, with their km per day. The same for every period."""
    # The last bits name the row, since sorting numbers is much quicker than `argsort`.
    order = np.sort(readings.vehicle << 32 | np.arange(len(readings)))
    parts = (readings.take(order[rows] & 0xFFFFFFFF) for (rows,) in blocks(order >> 32))
    return PacedSpans.end_to_end(
        [_with_first_steps(*_trusted_steps(part), part, vehicles) for part in parts]
    )


def _with_first_steps(
    steps: Spans, pace: Floats, readings: Readings, vehicles: Vehicles
) -> PacedSpans:
    """A new vehicle starts at 0 km, so its first trusted reading tells how far it had run."""
    count = len(vehicles)
    first_time, first_km = np.full(count, np.inf), np.zeros(count)
    np.minimum.at(first_time, steps.vehicle, steps.start)
    before = readings.take(readings.time <= first_time[readings.vehicle])
    first = before.take(before.time == first_time[before.vehicle])
    np.maximum.at(first_km, first.vehicle, first.km)
    # After a change of odometer, logged or not, the reading no longer counts from new.
    changed = (
        before.new_odometer | ~np.isnan(before.old_km) | (before.km > first_km[before.vehicle])
    )
    new = np.setdiff1d(np.flatnonzero(np.isfinite(first_time)), before.vehicle[changed])
    new = new[vehicles.joined_new[new] & (vehicles.joined[new] < first_time[new])]
    early = first_km[new] / (first_time[new] - vehicles.joined[new])
    soon = steps.length * (steps.start < first_time[steps.vehicle] + DAYS_PER_YEAR)
    km, days = (steps.sum_by_vehicle(soon * each, count)[new] for each in (pace, 1))
    fits = early <= _FASTEST_START * km / days
    new = new[fits]
    both = PacedSpans(
        np.append(new, steps.vehicle),
        np.append(vehicles.joined[new], steps.start),
        np.append(first_time[new], steps.end),
        np.append(early[fits], pace),
    )
    order = np.argsort(order_key(both.vehicle, both.start), kind="stable")
    return both.take(order)


def _trusted_steps(readings: Readings) -> tuple[Spans, Floats]:
    """The stretches between readings that can be believed, and the km per day in each."""
    track = track_of(
        readings.vehicle, readings.time, readings.km, readings.new_odometer, readings.old_km
    )
    track = track.take(~typing_errors(track))
    # Of the readings at one moment, which for dates without times is one day, keep the highest.
    last = np.ones(len(track.km), bool)
    last[:-1] = (np.diff(track.day) != 0) | (np.diff(track.odometer) != 0)
    track = track.take(last)

    # What still does not fit is a replacement that nobody logged, or several errors in a row.
    trusted = track.possible()
    steps = Spans(track.vehicle[:-1], track.day[:-1], track.day[1:]).take(trusted)
    return steps, np.diff(track.km)[trusted] / steps.length
