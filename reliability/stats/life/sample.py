"""The runs that a law is fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliability.stats import checks
from reliability.stats.arrays import Bools, Floats
from reliability.stats.checks import InvalidInputError


class NoEstimateError(InvalidInputError):
    """The runs are valid, but the law has no estimate from them. The message says why."""


@dataclass(frozen=True)
class Sample:
    """Every time is above 0. `entry` is None when all are 0, and `counts` when all are 1."""

    times: Floats
    failed: Bools
    entry: Floats | None
    counts: Floats | None

    @cached_property
    def failures(self) -> int:
        return int(
            np.count_nonzero(self.failed) if self.counts is None else self.counts[self.failed].sum()
        )

    @cached_property
    def runs(self) -> int:
        return len(self.times) if self.counts is None else int(self.counts.sum())

    @cached_property
    def longest(self) -> float:
        return float(self.times.max())

    @cached_property
    def weights(self) -> Floats:
        return np.ones(len(self.times)) if self.counts is None else self.counts

    @cached_property
    def starts(self) -> Floats:
        return np.zeros(len(self.times)) if self.entry is None else self.entry

    def require_failures(self) -> None:
        if not self.failures:
            raise NoEstimateError("there are no failures, so no law of life can be fitted")
        if self.entry is not None and not (self.times > self.entry).any():
            raise NoEstimateError("no run was watched for any length of time")

    def require_spread(self) -> None:
        """A law with two parameters could otherwise close in on one age without end."""
        if not (self.failed & (self.times < self.longest)).any():
            raise NoEstimateError(
                "no estimate exists: every failure is at the longest time, "
                "so nothing shows how much lives vary"
            )


def sample_of(
    times: ArrayLike, failed: ArrayLike, entry: ArrayLike | None, counts: ArrayLike | None
) -> Sample:
    """The runs, checked and made ready for a fit.

    A failure at time 0 is placed at half of the shortest time above 0, so that it has a logarithm.
    Rows with a count of 0, and runs censored at time 0, are dropped.
    Source: the project's own (docs/calculators.md#from-a-notebook).

    >>> sample_of([0, 4, 6], [1, 1, 0], entry=None, counts=None).times.tolist()
    [2.0, 4.0, 6.0]
    """
    ends, flags, starts = checks.runs(times, failed, entry)
    weights = None
    if counts is not None:
        weights = checks.count_array("counts", counts)
        checks.equal_lengths(times=ends, counts=weights)
    if weights is not None or not ends.all():
        kept = (flags | (ends > 0)) & (True if weights is None else weights > 0)
        ends, flags, starts = ends[kept], flags[kept], starts[kept]
        weights = None if weights is None else weights[kept]
        if len(ends) and not ends.any():
            raise NoEstimateError("no run was watched for any length of time")
        ends = np.where(ends > 0, ends, ends.min(where=ends > 0, initial=np.inf) / 2)
    return Sample(ends, flags, starts if entry is not None and starts.any() else None, weights)
