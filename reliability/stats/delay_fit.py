"""Fits the delay-time model, by weighing many candidate models against the counts.

The Poisson likelihood splits into four parts: the number of events, the share of them that
inspections found, the gaps at which they were found, and the ages at which the rest surfaced. The
first gives the scale exactly. The second is cheap and rules out most candidates, so the last two
are worked out for the survivors only.

Faults come in two streams, each with its own delay: those that would fail on the line, and those
that would be repaired between inspections. Inspections find both. The second stream's size follows
from the ratio of repairs to failures, so the delay of the first rests on the line failures.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.stats import checks, delay_prior
from reliability.stats.arrays import Floats, Ints
from reliability.stats.checks import InvalidInputError
from reliability.stats.delay_counts import (
    CycleCounts,
    Expected,
    Recording,
    expect_delayed,
    expect_induced,
)
from reliability.stats.delay_time import LOWEST_DETECTION, DelayModels

DRAWS = 400
_SURVIVORS = 16_000
# No depot follows the model exactly, so a larger count is taken to tell no more than this one.
_MOST_INFORMATIVE_COUNT = 2000
# The likelihood is flattened until so many candidates share the weight, or limits would collapse.
_FEWEST_EFFECTIVE_CANDIDATES = 60
# From so many repairs on, their ages help to screen the candidates. The ages are then put in three
# stretches, cut at these shares of the usual gap.
_MANY_REPAIRS, _STRETCHES = 50, np.array([0.12, 0.4])
_QUANTILES = np.linspace(0.005, 0.995, 41)


@dataclass(frozen=True)
class DelayFit:
    """`induced_share` is each model's share of the failures that inspections caused.

    `failures` is the number that the models expect in each bin of age, on average.
    """

    models: DelayModels
    induced_share: Floats
    failures: Floats


def fit_delay_time(
    counts: CycleCounts, detection: float | None = None, faults_recorded: bool = True
) -> DelayFit:
    """Equally plausible delay-time models for these counts, drawn from the posterior.

    Each of `delay_prior.candidates` weighs ∏ μⁿ·exp(−μ) over the bins, with n events seen and μ
    expected. That weight is flattened for bunched events, a poor fit or a very large log.

    Without `detection`, inspections may miss up to 30% of faults. Without `faults_recorded` what
    inspections find is unknown, and only the ages at which events surface count. That shows a
    running-in, but says little of what inspections prevent.
    Source: the project's own (docs/methods.md#the-fit), on the model of Christer and Waller (1984),
    Journal of the Operational Research Society 35.

    >>> totals = np.array([[7000.0], [70], [0], [7], [1000], [140]])  # 1,000 weeks, 70 failures
    >>> fit = fit_delay_time(CycleCounts(np.array([0.0, 7.0]), *totals, usual_gap=7))
    >>> round(float(fit.failures.sum()), -1)
    70.0
    """
    if counts.events <= 0:
        raise InvalidInputError("counts must hold at least one event")
    if detection is not None and checks.share("detection", detection) < LOWEST_DETECTION:
        raise InvalidInputError(f"detection must be at least {LOWEST_DETECTION}, not {detection}")
    prior, recorded = delay_prior.candidates(), counts.recorded
    detections = delay_prior.DETECTIONS if detection is None else np.array([float(detection)])
    delays = delay_prior.mean_delays(counts.usual_gap)
    delayed = expect_delayed(counts, delay_prior.SHAPES, detections, delays)
    induced = expect_induced(counts, delay_prior.RUNNING_IN_DAYS)
    detection_of = prior.detection % len(detections)
    first_row = (prior.shape * len(detections) + detection_of) * len(delays)
    failing = _Stream(delayed, induced, first_row + prior.delay, prior.sudden, prior.induced)
    repaired = _Stream(
        delayed,
        induced,
        first_row + prior.repair_delay,
        prior.sudden * prior.sudden_noticing + prior.steady_repairs,
        prior.induced * prior.sudden_noticing,
    )

    failures = failing.total(counts.days_at_risk)
    noticed = failures * _noticed_per_failure(counts) * recorded.repair_days.any()
    repairs = noticed / np.maximum(repaired.total(recorded.repair_days), 1e-300)
    mistaken = repairs * repaired.total(recorded.finding_days)
    by_row = delayed.found.sum(axis=1)
    found = (by_row[failing.row] + repairs * by_row[repaired.row] + mistaken) * faults_recorded
    total = found + failures + noticed
    rough = _rough_misfit(repaired, counts)
    kept, weight = _screen(counts, found / total, rough)

    on_line = _brought_forward(failing.rates(kept, counts) * counts.days_at_risk, kept, recorded)
    misfit = _misfit(counts.failures, on_line, counts.clustering)
    if counts.noticed.any():
        in_depot = repaired.rates(kept, counts) * recorded.repair_days
        misfit += _misfit(counts.noticed, in_depot, counts.clustering) - rough[kept]
    by_gap = delayed.found[failing.row[kept]]
    by_gap += repairs[kept, None] * delayed.found[repaired.row[kept]]
    by_gap += mistaken[kept, None] * (counts.inspections / counts.inspections.sum())
    misfit += _misfit(counts.found, by_gap, counts.clustering)

    places = _resample(_weigh(weight, misfit, counts), DRAWS)
    chosen = kept[places]
    information = counts.events / counts.clustering
    events = special.gammaincinv(information, prior.scale_quantile[chosen]) * counts.clustering
    rate, repairs = events / total[chosen], repairs[chosen]
    sudden_noticed = repairs * prior.sudden_noticing[chosen]
    fault_rate = rate * (1 + repairs * (1 + prior.steady_repairs[chosen]))
    models = DelayModels(
        fault_rate=fault_rate,
        mean_delay=delays[prior.delay[chosen]],
        delay_shape=np.array(delay_prior.SHAPES)[prior.shape[chosen]],
        detection=detections[detection_of[chosen]],
        sudden_rate=rate * prior.sudden[chosen] * (1 + sudden_noticed),
        induced=rate * prior.induced[chosen] * (1 + sudden_noticed),
        running_in=delay_prior.RUNNING_IN_DAYS[prior.running_in[chosen]],
        noticed_share=1 - rate / fault_rate,
        noticed_sudden_share=sudden_noticed / (1 + sudden_noticed),
    )
    caused = prior.induced[chosen] * (induced @ counts.days_at_risk)[prior.running_in[chosen]]
    return DelayFit(models, caused / failures[chosen], rate @ on_line[places] / DRAWS)


@dataclass(frozen=True)
class _Stream:
    """The line failures, or the repairs between inspections, of each candidate."""

    delayed: Expected
    running_in: Floats
    row: Ints
    sudden: Floats
    induced: Floats

    def total(self, days: Floats) -> Floats:
        """The events expected in these days at each age."""
        caused = (self.running_in @ days)[delay_prior.candidates().running_in] * self.induced
        total: Floats = (self.delayed.surfaced @ days)[self.row] + self.sudden * days.sum() + caused
        return total

    def rates(self, kept: Ints, counts: CycleCounts) -> Floats:
        prior, row = delay_prior.candidates(), self.row[kept]
        rates: Floats = self.delayed.surfaced[row]
        if counts.whole_days:
            rates += prior.before_inspection[kept, None] * (self.delayed.surfaced_late[row] - rates)
        rates += self.sudden[kept, None]
        rates += self.induced[kept, None] * self.running_in[prior.running_in[kept]]
        return rates


def _brought_forward(failures: Floats, kept: Ints, recorded: Recording) -> Floats:
    """Moves to age 0 the failures on whose day an inspection was then done."""
    if not recorded.forward.any():
        return failures
    error = np.exp(recorded.forward_error * delay_prior.candidates().forward_error[kept, None])
    odds = error * (recorded.forward / (1 - recorded.forward))
    stay: Floats = failures / (1 + odds)
    stay[:, 0] += (failures - stay).sum(axis=1)
    return stay


def _rough_misfit(repaired: _Stream, counts: CycleCounts) -> Floats:
    """The misfit of the repairs in three stretches of age: cheap enough for every candidate."""
    if counts.noticed.sum() < _MANY_REPAIRS:
        return np.zeros(len(repaired.row))
    stretch = np.searchsorted(_STRETCHES * counts.usual_gap, counts.edges[:-1])
    days = counts.recorded.repair_days
    expected = np.array([repaired.total(days * (stretch == each)) for each in range(3)])
    noticed = np.bincount(stretch, counts.noticed, 3).astype(float)
    return _misfit(noticed, expected.T, counts.clustering)


def _screen(counts: CycleCounts, found_share: Floats, misfit: Floats) -> tuple[Ints, Floats]:
    """The candidates that explain the share of events found, and their weights."""
    found = float(counts.found.sum())
    surfaced = counts.events - found
    power = _likelihood_power(found * surfaced / counts.events * 2, counts.clustering)
    log_weight = special.xlogy(found, found_share) + special.xlog1py(surfaced, -found_share)
    log_weight = power * log_weight - misfit
    weight = np.exp(log_weight - log_weight.max())
    kept, copies = np.unique(_resample(weight, _SURVIVORS), return_counts=True)
    return kept, copies.astype(np.float64)


def _noticed_per_failure(counts: CycleCounts) -> Floats:
    """For each candidate, a draw of the repairs per line failure, from that ratio's posterior."""
    noticed, failures = (
        part.sum() / counts.clustering for part in (counts.noticed, counts.failures)
    )
    shares = special.betaincinv(noticed + 0.1, failures + 1, _QUANTILES)
    odds = shares / (1 - shares)
    return np.asarray(np.interp(delay_prior.candidates().noticed_quantile, _QUANTILES, odds))


def _misfit(observed: Floats, expected: Floats, clustering: float) -> Floats:
    """Half the deviance of a histogram's shape, for each row of `expected`."""
    total, seen = float(observed.sum()), observed > 0
    if not total:
        return np.zeros(len(expected))
    shares = expected[:, seen] / np.maximum(expected.sum(axis=1, keepdims=True), 1e-300)
    loss = np.log(observed[seen] / total) - np.log(np.maximum(shares, 1e-12))
    half_deviance: Floats = loss @ observed[seen] * _likelihood_power(total, clustering)
    return half_deviance


def _likelihood_power(count: float, clustering: float) -> float:
    return 1 / max(clustering, count / _MOST_INFORMATIVE_COUNT)


def _weigh(weight: Floats, misfit: Floats, counts: CycleCounts) -> Floats:
    """Where even the best candidate fits badly, the misfit counts for less, and limits widen."""
    histograms = (counts.failures, counts.noticed, counts.found)
    freedom = sum(len(part) - 1 for part in histograms if part.any())
    # Chance alone often takes a deviance one standard deviation past its degrees of freedom.
    allowed = max(freedom + np.sqrt(2 * freedom), 1)
    power = 1 / max(1.0, 2 * float(misfit.min()) / allowed)
    for _ in range(30):
        posterior: Floats = weight * np.exp(-power * (misfit - misfit.min()))
        if posterior.sum() ** 2 / (posterior**2).sum() >= _FEWEST_EFFECTIVE_CANDIDATES:
            break
        power *= 0.8
    return posterior


def _resample(weight: Floats, count: int) -> Ints:
    cumulative = np.cumsum(weight)
    places: Ints = np.searchsorted(cumulative, (np.arange(count) + 0.5) / count * cumulative[-1])
    return places
