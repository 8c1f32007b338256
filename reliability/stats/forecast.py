"""Forecasts of one depot's counts, for each equipment type and for all of them together.

A type with few failures shows little of its own trend or season. So it has two readings, weighed
by their evidence: it goes its own way, or it keeps a share of the depot's failures.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.checks import InvalidInputError
from reliability.stats.drift import Belief, Tracker
from reliability.stats.estimate import Estimate

_ROUNDS = 20
_MOST_HALVINGS = 1100  # enough for the whole range of a float


@dataclass(frozen=True)
class Counts:
    """Expected counts, and the variance of each expectation. Poisson chance comes on top."""

    mean: Floats
    variance: Floats

    @classmethod
    def of(cls, rate: Belief, exposure: Floats) -> "Counts":
        mean = np.exp(rate.log) * exposure
        return cls(mean, mean**2 * rate.variance)

    def plus(self, other: "Counts", correlation: float = 0) -> "Counts":
        shared = 2 * correlation * np.sqrt(self.variance * other.variance)
        return Counts(self.mean + other.mean, self.variance + other.variance + shared)

    def ranges(self, confidence: float) -> list[Estimate | None]:
        """Negative binomial, in whole counts. None where there is no exposure."""
        tail, known = checks.tail_probability(confidence), self.mean > 0
        mean = np.where(known, self.mean, 1)
        size = mean**2 / np.where(known, self.variance, 1)
        lower, upper = (_count_quantile(at, mean, size) for at in (tail, 1 - tail))
        rows = np.array([mean, np.minimum(lower, np.floor(mean)), np.maximum(upper, np.ceil(mean))])
        return [
            Estimate(*row) if has else None for row, has in zip(rows.T.tolist(), known, strict=True)
        ]


class Forecaster:
    """Forecasts one depot's counts. It is fed month by month, so no forecast sees its own future.

    ln rate = w·ln(the depot's rate × the type's share) + (1 − w)·ln(the type's own rate), where w
    is the chance that the type keeps a share. Each part comes from a `Tracker`. Exposures and
    forecasts have one entry for each type, and a last one for the whole depot.
    Source: the project's own (docs/methods.md#season-forecast-and-watch-list).

    >>> forecaster, days = Forecaster(types=2), np.full(3, 30.0)
    >>> for _ in range(24):
    ...     forecaster.see(np.array([10.0, 20.0]), days)
    >>> forecaster.ahead(np.array([0.0, 30.0]), days).mean.round()
    array([10., 20., 30.])
    """

    def __init__(self, types: int) -> None:
        self._types = types
        # Each type, the whole depot, and then the depot without each type.
        self._rates = Tracker(2 * types + 1, peers=types)
        self._shares = Tracker(types)
        self._counted = np.zeros(types)

    def see(self, counts: Floats, exposures: Floats, part: float = 1) -> None:
        """The next month, or such a `part` of it."""
        if counts[exposures[:-1] == 0].any():
            raise InvalidInputError("counts must be 0 where the exposure is 0")
        others = counts.sum() - counts
        self._counted += counts
        self._rates.see_counts(
            np.concatenate([counts, [counts.sum()], others]),
            np.append(exposures, np.full(self._types, exposures[-1])),
            part,
        )
        self._shares.see_shares(counts, others, _log_share(exposures), part)

    def ahead(self, months: Floats, exposures: Floats) -> Counts:
        """`months` has the stretch's days in each month, starting with the last one seen."""
        types = self._types
        rates, odds = self._rates.ahead(months), self._shares.ahead(months)
        own, whole, rest = slice(types), types, slice(types + 1, None)
        carried = np.nan_to_num(_log_share(exposures), neginf=0)
        log_share = special.log_expit(odds.log + carried)
        following = Belief(
            rates.log[whole] + log_share - carried,
            rates.variance[whole] + np.expm1(log_share) ** 2 * odds.variance,
        )
        evidence = self._rates.log_evidence
        # A share means nothing until both the type and the others have failed.
        shared = (self._counted > 0) & (self._counted < self._counted.sum())
        support = evidence[whole] + self._shares.log_evidence - evidence[own] - evidence[rest]
        follows = np.zeros(types)
        follows[shared] = _chances(support[shared])
        mixed = Belief.mixed(
            np.column_stack([follows, 1 - follows]),
            np.column_stack([following.log, rates.log[own]]),
            np.column_stack([following.variance, rates.variance[own]]),
        )
        by_type = Counts.of(mixed, exposures[:-1])
        # The types add up to the total, whose spread is that of the depot's own series.
        total = by_type.mean.sum()
        gap = np.log(total / exposures[-1]) - rates.log[whole] if total else 0
        return Counts(
            np.append(by_type.mean, total),
            np.append(by_type.variance, total**2 * (rates.variance[whole] + gap**2)),
        )


def _count_quantile(level: float, mean: Floats, size: Floats) -> Floats:
    """The least negative binomial count whose cumulative chance reaches `level`, by bisection.

    `scipy.stats.nbinom` gives the same, but takes longer to import than a small analysis to run.
    """
    # Cantelli's inequality gives a count that is high enough.
    enough = np.ceil(mean + np.sqrt((mean + mean**2 / size) * level / (1 - level)))
    too_few = np.full_like(enough, -1)
    for _ in range(_MOST_HALVINGS):
        if not (enough - too_few > 1).any():
            break
        middle = np.ceil((too_few + enough) / 2)
        reached = special.betainc(size, middle + 1, size / (size + mean)) >= level
        too_few, enough = np.where(reached, too_few, middle), np.where(reached, middle, enough)
    return enough


def _chances(support: Floats) -> Floats:
    """Chances from log Bayes factors, with a prior that leans to what holds for most types."""
    chances: Floats = special.expit(support)
    for _ in range(_ROUNDS):
        chances = special.expit(support + special.logit((chances.sum() + 0.5) / (len(support) + 1)))
    return chances


def _log_share(exposures: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(exposures[:-1] / (exposures[-1] or 1))
