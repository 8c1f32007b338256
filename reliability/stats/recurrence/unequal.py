"""The likelihood of `intensity`, when each vehicle's rate has its own factor from a gamma law."""

import math

import numpy as np
from scipy import special

from reliability.stats.arrays import Floats, Ints
from reliability.stats.recurrence.intensity import (
    HIGHEST_SHAPE,
    LOWEST_SHAPE,
    STEPS,
    Peak,
    Stretches,
)

# Bounds on the shape, the log of a mean vehicle's expected failures, and the log gamma shape.
_LOWEST = np.array([LOWEST_SHAPE, -50, math.log(0.02)])
_HIGHEST = np.array([HIGHEST_SHAPE, 50, math.log(1000)])
_NEGLIGIBLE_GAIN = 1e-3


class UnequalVehicles:
    """Fits one set of stretches after another, each from where the last fit ended."""

    def __init__(self, vehicle: Ints, failed_vehicle: Ints) -> None:
        names, self._vehicle = np.unique(vehicle, return_inverse=True)
        self._counts = np.bincount(np.searchsorted(names, failed_vehicle), minlength=len(names))
        self._sizes, self._repeats = np.unique(self._counts, return_counts=True)
        self._point = np.array([1.0, math.log(self._counts.mean()), 1.0])

    def peak(self, stretches: Stretches, shape: float | None = None) -> Peak:
        """Newton's method within bounds, at one shape if that is given."""
        owner = np.concatenate([self._vehicle, self._vehicle[stretches.late]])
        point = self._point.copy()
        point[0] = shape or point[0]
        found, slope, bend = self._evaluate(stretches, owner, point)
        for _ in range(STEPS):
            free = np.where(slope > 0, point < _HIGHEST, point > _LOWEST)
            free[0] &= shape is None
            sizes, axes = np.linalg.eigh(bend * np.outer(free, free))
            step = free * (axes @ ((slope * free) @ axes / np.maximum(np.abs(sizes), 1e-9)))
            if step @ slope < _NEGLIGIBLE_GAIN:
                break
            step /= max(1, np.abs(step).max() / 2)
            for halvings in range(12):
                moved = np.clip(point + step / 2**halvings, _LOWEST, _HIGHEST)
                trial = self._evaluate(stretches, owner, moved)
                if trial[0].log_likelihood > found.log_likelihood:
                    break
            else:
                break
            point, (found, slope, bend) = moved, trial
        self._point = point
        return found

    def _evaluate(
        self, stretches: Stretches, owner: Ints, point: Floats
    ) -> tuple[Peak, Floats, Floats]:
        """The likelihood, and its first and second derivatives."""
        shape, level, log_gamma = point.tolist()
        gamma, count, logs = math.exp(log_gamma), stretches.count, stretches.logs
        powers = stretches.powers(shape)
        own = np.bincount(owner, powers)
        first = np.bincount(owner, np.multiply(powers, logs, out=powers))
        second = np.bincount(owner, np.multiply(powers, logs, out=powers))
        total = float(own.sum())
        mean, square = float(first.sum()) / total, float(second.sum()) / total
        rate = math.exp(level) * len(own) / total
        expected = rate * own
        by_shape = rate * (first - mean * own)
        twice = rate * (second - 2 * mean * first + (2 * mean**2 - square) * own)
        share = 1 / (gamma + expected)
        factor = (self._counts + gamma) * share
        shrink = np.log1p(expected / gamma)
        sizes, repeats = np.append(self._sizes, 0) + gamma, np.append(self._repeats, -len(own))
        value = (
            count * (math.log(rate * shape / gamma) - stretches.log_unit)
            + (shape - 1) * stretches.log_sum
            + repeats @ special.gammaln(sizes)
            - (self._counts + gamma) @ shrink
        )
        by_gamma = gamma * (repeats @ special.digamma(sizes) + (1 - factor - shrink).sum())
        changes = np.array([by_shape, expected])
        pull = changes @ factor
        slope = np.array(
            [count * (1 / shape - mean) + stretches.log_sum - pull[0], count - pull[1], by_gamma]
        )
        bend = np.empty((3, 3))
        own_bend = count * (1 / shape**2 + square - mean**2) + twice @ factor
        bend[:2, :2] = (changes * factor * share) @ changes.T - [[own_bend, pull[0]], pull]
        bend[2, :2] = bend[:2, 2] = gamma * changes @ ((factor - 1) * share)
        bend[2, 2] = by_gamma + gamma**2 * (
            repeats @ special.zeta(2, sizes) + len(own) / gamma + share @ (factor - 2)
        )
        log_scale = stretches.log_unit - math.log(rate) / shape
        return Peak(float(value), shape, log_scale), slope, bend
