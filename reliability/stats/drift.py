"""Follows monthly rates that may drift, trend, shift, have bad spells and keep a season.

The log of a rate is a level with a damped slope, a spell that fades, and a yearly wave. How much
there is of each stays uncertain: every variant is filtered at once, as a dynamic generalised linear
model, and weighed by how well it foretold the months so far. One variant is a constant rate, for
which the filter is exact.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from reliability.stats.arrays import Bools, Floats, Ints

# A variant is one row from each of the next three tables. Sizes are standard deviations of the log
# rate. Columns: the prior weight; drift in a year; the yearly slope; the share of that slope left
# after a month; and the chance of a shift in a month, as when the coding changes.
_MOVEMENTS = (
    (0.50, 0.00, 0.00, 1.000, 0.000),
    (0.14, 0.02, 0.15, 0.998, 0.000),
    (0.08, 0.03, 0.00, 1.000, 0.010),
    (0.12, 0.10, 0.10, 0.970, 0.005),
    (0.11, 0.25, 0.10, 0.900, 0.015),
    (0.05, 0.55, 0.00, 1.000, 0.030),
)
# The prior weight; the size of spells; each month's own scatter; and the chance of a freak month.
_NOISES = (
    (0.55, 0.00, 0.00, 0.00),
    (0.15, 0.03, 0.13, 0.02),
    (0.20, 0.15, 0.08, 0.02),
    (0.10, 0.40, 0.25, 0.04),
)
# The prior weight, and the size of the yearly wave.
_SEASONS = ((0.75, 0.0), (0.25, 0.25))
# The share of a good or bad spell that is left after a month.
_SPELL_KEPT = 0.75
# Extra drift in a forecast for a rate that varies: its next change may be unlike any so far.
_UNFORESEEN_DRIFT = 0.17
# The variance of a shift or a freak month, and that of a rate before any record: half an event.
_SURPRISE, _FIRST_VARIANCE = 0.8, 2.0
# Events added to a series' first count, so that its starting level has a logarithm. A start that is
# too high weighs next to nothing beside the records.
_STARTING_EVENTS = 5
# The prior counts as so many peers, and is refitted to them in so many rounds.
_PRIOR_PEERS, _ROUNDS = 2, 20

_LEVEL, _SLOPE, _SPELL, _COS, _SIN = range(5)
_COLUMNS = np.array([sum(parts, ()) for parts in product(_MOVEMENTS, _NOISES, _SEASONS)]).T
_DRIFT, _TREND, _TREND_KEPT, _SHIFTS = _COLUMNS[1:5]
_SPELLS, _SCATTER, _FREAKS = _COLUMNS[6:9]
_WAVE = _COLUMNS[10]
_PRIOR = _COLUMNS[0] * _COLUMNS[5] * _COLUMNS[9]
# The constant rate, without and with a season, gets most of the prior, so that chance moves little.
_PRIOR[:2] += 0.5, 0.25
_PRIOR /= _PRIOR.sum()
# The variance that a month adds to the level, the slope and the spell.
_DISTURBANCES = np.array(
    [_DRIFT**2 / 12, (_TREND / 12) ** 2 * (1 - _TREND_KEPT**2), _SPELLS**2 * (1 - _SPELL_KEPT**2)]
)
# A month is ordinary, a freak, or the first at a new level.
_FREAK, _SHIFT = np.eye(3)[1:, :, None, None]
# Part of a month scatters more than a whole one. Its variance is at most so many times as large.
_MOST_SCATTER = 6


@dataclass(frozen=True)
class Belief:
    """By series: the log of an expected rate (or of odds), and the variance of that log."""

    log: Floats
    variance: Floats

    @classmethod
    def mixed(cls, weights: Floats, logs: Floats, variances: Floats) -> "Belief":
        """The alternatives lie along the last axis."""
        log = (weights * logs).sum(-1)
        return cls(log, (weights * (variances + (logs - log[..., None]) ** 2)).sum(-1))


class Tracker:
    """Follows many series of monthly counts at once, fed one month at a time.

    ln rate = level + spell + yearly wave. A month with n events, where μ were expected with a
    variance v in the log, moves the log rate by ln((1/v + n) / (1/v + μ)). The first so many series
    are `peers`, by default all: a variant that suits them is likelier for every series.
    Source: West, Harrison and Migon (1985), Journal of the American Statistical Association 80. The
    variants are the project's own (docs/methods.md#season-forecast-and-watch-list).

    >>> tracker = Tracker(series=1)
    >>> for _ in range(24):
    ...     tracker.see_counts(np.array([60.0]), exposures=np.array([30.0]))
    >>> np.exp(tracker.ahead(np.array([0.0, 30.0])).log).round(1)
    array([2.])
    """

    def __init__(self, series: int, peers: int | None = None) -> None:
        self._peers = peers
        self._month = -1
        self._started = np.zeros(series, bool)
        self._log_chance = np.zeros((series, len(_PRIOR)))
        self._mean = np.zeros((5, series, len(_PRIOR)))
        self._covariance = np.zeros((5, *self._mean.shape))
        start = (_FIRST_VARIANCE, (_TREND / 12) ** 2, _SPELLS**2, _WAVE**2, _WAVE**2)
        for at, variance in enumerate(start):
            self._covariance[at, at] = variance

    @property
    def log_evidence(self) -> Floats:
        """By series: the log chance of all its counts after the first."""
        evidence: Floats = special.logsumexp(self._weighed(), axis=1)
        return evidence

    def see_counts(self, counts: Floats, exposures: Floats, part: float = 1) -> None:
        """The next month, or such a `part` of it. A series with no exposure learns nothing."""
        seen = exposures > 0
        offset = np.log(np.where(seen, exposures, 1))
        log, variance, link = self._foretell(seen, np.log(counts + _STARTING_EVENTS) - offset, part)
        count, size, mean = counts[:, None], 1 / variance, np.exp(log + offset[:, None])
        # A gamma law of this shape has about the given mean and variance in its log.
        shape = size + 0.5
        chance = (
            special.gammaln(count + shape)
            - special.gammaln(shape)
            - special.gammaln(count + 1)
            - shape * np.log1p(mean / size)
            - count * np.log1p(size / mean)
        )
        move = np.log((size + count) / (size + mean))
        self._learn(seen, link, variance, chance + _log_kinds(part), move, 1 / (size + count))

    def see_shares(self, counts: Floats, others: Floats, offset: Floats, part: float = 1) -> None:
        """The next month, for the log odds of `counts` against `others`, less `offset`."""
        seen = (counts + others > 0) & np.isfinite(offset)
        offset = np.where(seen, offset, 0)
        log, variance, link = self._foretell(
            seen, np.log((counts + _STARTING_EVENTS) / (others + _STARTING_EVENTS)) - offset, part
        )
        odds, count, other = np.exp(log + offset[:, None]), counts[:, None], others[:, None]
        own, rest = (1 + odds) / variance, (1 + 1 / odds) / variance
        chance = (
            special.betaln(own + count + 0.5, rest + other + 0.5)
            - special.betaln(own + 0.5, rest + 0.5)
            - special.betaln(count + 1, other + 1)
            - np.log1p(count + other)
        )
        move = np.log((own + count) / (rest + other) / odds)
        self._learn(
            seen,
            link,
            variance,
            chance + _log_kinds(part),
            move,
            1 / (own + count) + 1 / (rest + other),
        )

    def ahead(self, months: Floats) -> Belief:
        """The average over a stretch, given its days in each month from the last one seen."""
        steps, shares = np.arange(len(months)), months / months.sum()
        links = np.zeros((5, len(steps), len(_PRIOR)))
        links[_LEVEL] = 1
        links[_SLOPE, 1:] = np.cumsum(_TREND_KEPT ** steps[:-1, None], axis=0)
        links[_SPELL] = _SPELL_KEPT ** steps[:, None]
        links[_COS], links[_SIN] = _wave(self._month + steps[:, None])
        used = shares > 0
        logs = np.einsum("ihm,ism->smh", links[:, used], self._mean)
        link = np.einsum("ihm,h->im", links, shares)
        # How much of the stretch feels a disturbance in each month to come.
        later = sliding_window_view(np.pad(shares, (0, len(shares) - 1)), len(shares))
        felt = later[1:] @ links[:_COS]
        variance = (
            np.einsum("ijm,ijsm->sm", link[:, None] * link, self._covariance)
            + np.einsum("ikm,im->m", felt**2, _DISTURBANCES)
            + _SHIFTS * _SURPRISE * (felt[_LEVEL] ** 2).sum(0)
            + (_SCATTER**2 + _FREAKS * _SURPRISE) * (shares**2).sum()
            + (_SCATTER > 0) * _UNFORESEEN_DRIFT**2 * (shares @ steps) / 6
        )
        # Good and bad months do not cancel: their mean lies above the usual month.
        lift = (_SCATTER**2 + _SPELLS**2 + _FREAKS * _SURPRISE) / 2
        weights = special.softmax(self._weighed(), axis=1)
        return Belief.mixed(weights, np.log(np.exp(logs) @ shares[used]) + lift, variance)

    def _weighed(self) -> Floats:
        """Log weights of the variants, under a prior that leans to what suits the peers."""
        peers = special.softmax(self._log_chance[: self._peers], axis=1)
        prior = _PRIOR
        for _ in range(_ROUNDS):
            votes = prior * (1 / (peers @ prior) @ peers)
            prior = (votes + _PRIOR_PEERS * _PRIOR) / (len(peers) + _PRIOR_PEERS)
        weights: Floats = self._log_chance + np.log(prior)
        return weights

    def _foretell(
        self, seen: Bools, first_guess: Floats, part: float
    ) -> tuple[Floats, Floats, Floats]:
        """The month's log rate, its variance in each kind of month, and its tie to each part."""
        self._month += 1
        mean, covariance = self._mean, self._covariance
        for rows in (mean, covariance, covariance.swapaxes(0, 1)):
            rows[_LEVEL] += rows[_SLOPE]
            rows[_SLOPE] *= _TREND_KEPT
            rows[_SPELL] *= _SPELL_KEPT
        for at, variance in enumerate(_DISTURBANCES):
            covariance[at, at] += variance
        fresh = seen & ~self._started
        mean[_LEVEL, fresh] = first_guess[fresh, None]
        loading = np.array([1, 0, 1, *_wave(self._month)])
        link = np.tensordot(loading, covariance, 1)
        own = (_SCATTER**2 + _FREAK * _SURPRISE) / max(part, 1 / _MOST_SCATTER)
        spread = np.tensordot(loading, link, 1) + own + _SHIFT * _SURPRISE
        return np.tensordot(loading, mean, 1).clip(-40, 40), spread, link

    def _learn(
        self, seen: Bools, link: Floats, before: Floats, chance: Floats, move: Floats, after: Floats
    ) -> None:
        """Updates for each kind of month, and merges the three by their mean and covariance."""
        likeliest = chance.max(0)
        odds = np.exp(chance - likeliest)
        total = odds.sum(0)
        self._log_chance += (likeliest + np.log(total)) * (seen & self._started)[:, None]
        self._started |= seen

        weight, pull = odds / total * seen[:, None], move / before
        pulls, squares = weight * pull, weight * (pull**2 - (before - after) / before**2)
        common, shift = pulls.sum(0), _SURPRISE * pulls[-1]
        self._mean += link * common
        self._mean[_LEVEL] += shift
        self._covariance += link[:, None] * (link * (squares.sum(0) - common**2))
        cross = link * (_SURPRISE * squares[-1] - common * shift)
        self._covariance[_LEVEL] += cross
        self._covariance[:, _LEVEL] += cross
        self._covariance[_LEVEL, _LEVEL] += (
            _SURPRISE * (weight[-1] + _SURPRISE * squares[-1]) - shift**2
        )


def _log_kinds(part: float) -> Floats:
    """The log chance of each kind of month. Any rate may have a few freak days."""
    freaks, shifts = np.maximum(_FREAKS, _FREAKS.max() * (1 - part)), _SHIFTS * part
    with np.errstate(divide="ignore"):
        return np.log([1 - freaks - shifts, freaks, shifts])[:, None]


def _wave(month: int | Ints) -> tuple[Floats, Floats]:
    return np.cos(month * np.pi / 6), np.sin(month * np.pi / 6)
