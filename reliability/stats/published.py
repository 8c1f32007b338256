"""The inspection intervals and state curves of Malozyomov et al. 2023, eq. 16-27."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.estimate import Estimate

# The paper's share of faults among all events, for logs that give only totals.
ASSUMED_FAULT_SHARE = 0.3
# The factor on the faults by which the slope of an interval is measured.
_NUDGE = 1.0001


@dataclass(frozen=True)
class PublishedIntervals:
    """Four intervals in the unit of the exposure, then two plain numbers.

    `peak_probability` is the height of the faulty curve at `peak_time`. `faults_per_failure` is the
    paper's ρ. A value that does not exist is None.
    """

    two_stage: float | None
    balance: float | None
    peak: float | None
    peak_time: float | None
    peak_probability: float | None
    faults_per_failure: float | None


@dataclass(frozen=True)
class StateCurves:
    """The probability of each state at each time since a repair. The three add up to 1."""

    times: Floats
    sound: Floats
    faulty: Floats
    failed: Floats


def published_intervals(failures: float, faults: float, exposure: float) -> PublishedIntervals:
    """The paper's four intervals. They need both failures and faults, which may be fractional.

    With λ the rate of all events, z the share of faults and ρ = z/(1 − z):
    two_stage = ρ·ln ρ / (λ(ρ − 1)), balance = (2z − 1) / (λ·ln ρ),
    peak = z(1 − z)^((1−z)/z) / λ, peak_time = −ln(1 − z) / (zλ).
    Source: Malozyomov et al. (2023), eq. 19-22 and 27. The example is from its table 5.

    >>> found = published_intervals(failures=70, faults=30, exposure=400)
    >>> round(found.peak_probability, 2), round(found.peak, 2)
    (0.13, 0.52)
    """
    failures = checks.non_negative("failures", failures)
    faults = checks.non_negative("faults", faults)
    exposure = checks.positive("exposure", exposure)
    odds = _existing(faults / failures) if failures else None
    if odds is None:
        return PublishedIntervals(None, None, None, None, None, None)

    mean_gap = exposure / (failures + faults)
    fault_share = odds / (1 + odds)
    # Written in ln ρ, eq. 19 and 22 lose no digits as faults and failures become equal.
    log_odds = math.log(odds)
    balance = math.tanh(log_odds / 2) / log_odds if log_odds else 0.5
    peak_probability = fault_share * math.exp(-math.log1p(odds) / odds)
    return PublishedIntervals(
        two_stage=_existing(mean_gap / float(special.exprel(-log_odds))),
        balance=_existing(mean_gap * balance),
        peak=_existing(mean_gap * peak_probability),
        peak_time=_existing(mean_gap * math.log1p(odds) / fault_share),
        peak_probability=_existing(peak_probability),
        faults_per_failure=odds,
    )


def two_stage_limits(
    failures: float, faults: float, exposure: float, confidence: float = 0.9
) -> Estimate | None:
    """The `two_stage` interval T, with limits from the Poisson error of both counts.

    T·exp(±z·s), with s² = b²/faults + (1 + b)²/failures, b = ∂ln T / ∂ln faults, and z normal.
    Source: Malozyomov et al. (2023), table 4. The limits are the project's own, by the delta method
    (docs/methods.md#season-forecast-and-watch-list).

    >>> found = two_stage_limits(50, 50, exposure=3650)  # b = 0, so s = 1/√50
    >>> round(found.value, 1), round(found.lower, 1), round(found.upper, 1)
    (36.5, 28.9, 46.1)
    """
    value = published_intervals(failures, faults, exposure).two_stage
    nudged = published_intervals(failures, faults * _NUDGE, exposure).two_stage
    if value is None or nudged is None:
        return None
    # Scaling both counts scales the interval inversely, so the two elasticities add up to -1.
    by_faults = math.log(nudged / value) / math.log(_NUDGE)
    deviation = math.sqrt(by_faults**2 / faults + (1 + by_faults) ** 2 / failures)
    factor = math.exp(checks.normal_score(confidence) * deviation)
    return Estimate(value, value / factor, value * factor)


def state_curves(event_rate: float, fault_share: float, times: ArrayLike) -> StateCurves:
    """The chance of each state at each time t since a repair.

    Sound is exp(−λt), failed is 1 − exp(−(1 − z)λt), and faulty is the rest. The `event_rate` λ
    counts failures and faults together, and z is the `fault_share`.
    Source: Malozyomov et al. (2023), eq. 24-26.

    >>> curves = state_curves(1, fault_share=0.5, times=[math.log(4)])
    >>> [round(state.item(), 2) for state in (curves.sound, curves.faulty, curves.failed)]
    [0.25, 0.25, 0.5]
    """
    event_rate = checks.non_negative("event_rate", event_rate)
    fault_share = checks.share("fault_share", fault_share)
    times = checks.non_negative_array("times", times)
    events = event_rate * times
    failures = (1 - fault_share) * events
    return StateCurves(
        times=times,
        sound=np.exp(-events),
        # A product, since subtracting the other two from 1 can round below 0.
        faulty=np.exp(-failures) * -np.expm1(-fault_share * events),
        failed=-np.expm1(-failures),
    )


def _existing(value: float) -> float | None:
    return value if 0 < value < math.inf else None
