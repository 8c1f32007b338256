"""What is plausible for a piece of equipment before its records are seen.

The candidates are drawn once, with a fixed seed. So the same records always give the same answer,
and one more record moves it only a little.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from reliability.stats.arrays import Floats, Ints

CANDIDATES = 2**17

SHAPES = (0.7, 1.0, 1.4, 2.0, 3.0)
_SHAPE_CHANCES = (0.1, 0.55, 0.22, 0.11, 0.02)
# The chances that an inspection finds a fault, for when the planner has not set one.
DETECTIONS = np.array([1.0, 0.9, 0.8, 0.7])
_DETECTION_CHANCES = (0.5, 0.2, 0.2, 0.1)
RUNNING_IN_DAYS = np.geomspace(0.4, 6, 28)

_DELAY_SCORES = np.linspace(-3, 3, 128)
_DELAY_LOG_SPREAD = 1.15
# The chances that a candidate has no sudden events, that inspections cause none, and that neither
# kind is ever noticed in the depot.
_NO_SUDDEN, _NO_INDUCED, _ONLY_DELAYED_NOTICED = 0.25, 0.4, 0.5
# The chance that repairs between inspections share the failures' delay. If they do not, the chance
# that none of them come regardless of inspections.
_SAME_DELAY, _NO_STEADY_REPAIRS = 0.4, 0.5
# What gets repaired between inspections tends to show itself sooner. In standard deviations.
_REPAIRS_SOONER = 1.0


@dataclass(frozen=True)
class Candidates:
    """Integers are positions in the tables above. Rates are per unit of fault rate."""

    delay: Ints
    shape: Ints
    detection: Ints
    running_in: Ints
    sudden: Floats
    induced: Floats
    # How readily sudden events are noticed in the depot: 0 for never, 1 for as any other event.
    sudden_noticing: Floats
    # Repairs between inspections may have a delay of their own, and a part that comes regardless.
    repair_delay: Ints
    steady_repairs: Floats
    # A standard normal error in the log odds that a failure brings an inspection forward.
    forward_error: Floats
    # In a log without times, the part of an inspection's day that comes before it.
    before_inspection: Floats
    # Where to draw the repairs per failure and the overall rate, whose posteriors are exact.
    noticed_quantile: Floats
    scale_quantile: Floats


def mean_delays(usual_gap: float) -> Floats:
    """The mean delays that a candidate may have, in days. Rarer inspections suggest slower faults.

    h = 13·(usual_gap / 7)^0.75·exp(1.15·z), for 128 even steps of z from −3 to 3.
    Source: the project's own (docs/methods.md#the-fit).

    >>> round(float(np.median(mean_delays(usual_gap=7))), 1)
    13.0
    """
    delays: Floats = 13 * (usual_gap / 7) ** 0.75 * np.exp(_DELAY_LOG_SPREAD * _DELAY_SCORES)
    return delays


@cache
def candidates() -> Candidates:
    """The 2¹⁷ models that every fit weighs, drawn from the prior.

    The mean delay is lognormal. The sudden share of events is 0 or Beta(1, 2), and the induced
    events are 0 or exponential. The constants above give the chances.
    Source: the project's own (docs/methods.md#the-fit).

    >>> round(float(np.mean(candidates().sudden == 0)), 2)  # No sudden failures in a quarter
    0.25
    """
    random = np.random.default_rng(0)

    def pick(weights: Floats | tuple[float, ...]) -> Ints:
        return random.choice(len(weights), CANDIDATES, p=np.divide(weights, np.sum(weights)))

    def unless(chance: float, values: Floats) -> Floats:
        return np.where(random.random(CANDIDATES) < chance, 0.0, values)

    sudden_share = unless(_NO_SUDDEN, random.beta(1, 2, CANDIDATES))
    # What an inspection causes, in days' worth of events. A running-in like those of Malozyomov et
    # al. (2023), from a tripled rate over 1.5 days, is worth 1.5.
    induced_days = unless(_NO_INDUCED, random.exponential(1.0, CANDIDATES))
    scores = np.linspace(-3, 3, len(_DELAY_SCORES) + 1)
    delay = pick(np.diff(special.ndtr(scores)))
    same_delay = random.random(CANDIDATES) < _SAME_DELAY
    sooner = np.diff(special.ndtr(scores + _REPAIRS_SOONER))
    steady = random.lognormal(-0.5, 1.3, CANDIDATES)
    return Candidates(
        delay=delay,
        shape=pick(_SHAPE_CHANCES),
        detection=pick(_DETECTION_CHANCES),
        running_in=pick(np.exp(-0.5 * (np.log(RUNNING_IN_DAYS / 1.5) / 0.6) ** 2)),
        sudden=sudden_share / (1 - sudden_share),
        induced=induced_days / (1 - sudden_share),
        sudden_noticing=unless(_ONLY_DELAYED_NOTICED, random.random(CANDIDATES)),
        before_inspection=random.random(CANDIDATES) ** 2,
        noticed_quantile=random.random(CANDIDATES),
        scale_quantile=random.random(CANDIDATES),
        repair_delay=np.where(same_delay, delay, pick(sooner)),
        steady_repairs=unless(_NO_STEADY_REPAIRS, steady) * ~same_delay,
        forward_error=random.standard_normal(CANDIDATES),
    )
