"""Which odometer values can be believed. The forms, the API and the analysis all ask here."""

from dataclasses import dataclass

import numpy as np

from fleet.values.ordering import Array, order_by

HIGHEST_KM_PER_DAY = 3000
# A step is unusual beyond twice the vehicle's brisk pace, plus one long trip.
_BRISK_QUANTILE, _PACE_FACTOR, _LONG_TRIP_KM = 0.75, 2, 1000
_STEPS_FOR_A_PACE = 3


@dataclass(frozen=True)
class Track:
    """Odometer values, in the order of vehicle and time."""

    vehicle: Array
    odometer: Array  # changes with the vehicle, and with each replacement
    day: Array
    km: Array
    source: Array  # the value's place in the input

    def take(self, rows: Array) -> "Track":
        if rows.dtype == bool and rows.all():
            return self
        return Track(*(column[rows] for column in vars(self).values()))

    def steps(self, lag: int = 1) -> tuple[Array, Array, Array]:
        """From each value to a later one: the km, the days, and whether one odometer shows both."""
        km, days = self.km[lag:] - self.km[:-lag], self.day[lag:] - self.day[:-lag]
        return km, days, self.odometer[lag:] == self.odometer[:-lag]

    def possible(self, lag: int = 1) -> Array:
        km, days, same = self.steps(lag)
        # One day more, since a value with no time may be from the evening.
        return np.asarray(same & (km >= 0) & (km <= HIGHEST_KM_PER_DAY * (days + 1)))


def track_of(vehicle: Array, day: Array, km: Array, is_new: Array, old_km: Array) -> Track:
    """The first reading of a new odometer also ends the old one, at `old_km` unless that is NaN."""
    has_old = ~np.isnan(old_km)
    is_new = is_new | has_old
    order = order_by(vehicle, day, km, ~is_new)
    source = np.repeat(order, 1 + has_old[order])
    is_old = np.diff(source, append=-1) == 0
    starts = (is_new[source] & ~is_old) | (np.diff(vehicle[source], prepend=-1) != 0)
    values = np.where(is_old, old_km[source], km[source])
    return Track(vehicle[source], np.cumsum(starts), day[source], values, source)


def typing_errors(track: Track, margin_km: float = 0) -> Array:
    """The values without which the others agree. Copies of a value share its verdict.

    Where either of two could be the wrong one, both count unless one fits worse by `margin_km`.
    """
    km, days, same = track.steps()
    is_first = np.ones(len(track.km), bool)
    is_first[1:] = ~(same & (km == 0) & (days < 1))
    errors = _errors_among_distinct(track.take(is_first), margin_km)
    return np.asarray(errors[np.cumsum(is_first) - 1])


def _errors_among_distinct(track: Track, margin_km: float) -> Array:
    if len(track.km) < 2:
        return np.zeros(len(track.km), bool)
    typical, brisk = _paces(track)
    typical = np.nan_to_num(typical)

    def judge(lag: int) -> tuple[Array, Array, Array]:
        km, days, same = track.steps(lag)
        too_far = km > _PACE_FACTOR * brisk[lag:] * (days + 1) + _LONG_TRIP_KM
        impossible = same & ~track.possible(lag)
        misfit = np.where(same, np.abs(km - typical[lag:] * days), 0)
        return impossible, impossible | (same & too_far), misfit

    # Without a value, its neighbours make one step. At either end they make none.
    impossible, unusual, misfit = (_on_either_side(steps) for steps in judge(1))
    still_impossible, still_unusual, misfit_left = (np.pad(steps, 1) for steps in judge(2))
    suspect = (impossible & ~still_impossible) | (unusual & ~still_unusual)
    # Of two suspects side by side, blame the one that is further from the vehicle's pace.
    gain = np.where(suspect, np.round(misfit - misfit_left), -np.inf)
    same = track.steps()[2]
    suspect[1:] &= ~(same & (gain[:-1] > gain[1:] + margin_km))
    suspect[:-1] &= ~(same & (gain[1:] > gain[:-1] + margin_km))
    return np.asarray(suspect)


def _on_either_side(steps: Array) -> Array:
    return np.asarray(np.pad(steps, (1, 0)) + np.pad(steps, (0, 1)))


def _paces(track: Track) -> tuple[Array, Array]:
    """For each value, its vehicle's typical and brisk km per day, or NaN with too few steps."""
    km, days, _ = track.steps()
    telling = track.possible() & (km > 0) & (days >= 0.5)
    owner, pace = track.vehicle[1:][telling], km[telling] / days[telling]
    ranked = np.append(pace[order_by(owner, pace)], np.nan)
    starts = np.append(0, np.flatnonzero(np.diff(track.vehicle)) + 1)
    first = np.searchsorted(owner, track.vehicle[starts])
    count = np.diff(first, append=len(owner))

    def quantile(share: float, fewest_steps: int) -> Array:
        place = np.where(count >= fewest_steps, first + (share * (count - 1)).astype(int), -1)
        return np.repeat(ranked[place], np.diff(starts, append=len(track.km)))

    return quantile(0.5, 2), quantile(_BRISK_QUANTILE, _STEPS_FOR_A_PACE)
