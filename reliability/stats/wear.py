"""Wear in uneven steps (Mukhamedova and Yakubov 2019): shocks of several sizes use a resource."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError


@dataclass(frozen=True)
class Wear:
    """Chances that some resource is left. `reliability` adds the other failures to `uneven`."""

    uneven: float
    uniform: float
    reliability: float


def wear(
    resource: int,
    steps: ArrayLike,
    rates: ArrayLike,
    time: float,
    initial: float = 1.0,
    sudden_rate: float = 0.0,
) -> Wear:
    """The chance that some resource is left, if shocks that use `steps[j]` arrive at `rates[j]`.

    uneven = P(Σ steps[j]·N[j] ≤ resource − 1), where N[j] is Poisson with mean rates[j]·time.
    `uniform` takes single steps at the same mean rate. With `initial` the chance of starting sound,
    reliability = initial·exp(−sudden_rate·time)·uneven.
    Source: Mukhamedova and Yakubov (2019), eq. 12, corrected as in
    docs/methods.md#where-it-departs-from-the-papers.

    >>> found = wear(resource=2, steps=[1, 2], rates=[1, 1], time=1)
    >>> round(found.uneven, 3), round(found.uniform, 3)  # 2/e² and 4/e³
    (0.271, 0.199)
    """
    resource = checks.positive_integer("resource", resource)
    sizes = checks.count_array("steps", steps)
    shocks = checks.non_negative_array("rates", rates) * checks.non_negative("time", time)
    checks.equal_lengths(steps=sizes, rates=shocks)
    if not sizes.all():
        raise InvalidInputError("steps must be 1 or more")
    sudden = checks.non_negative("sudden_rate", sudden_rate) * time

    used = np.ones(1)
    for size, mean in zip(map(int, sizes), shocks, strict=True):
        counts = np.arange(len(range(0, resource, size)))
        chances = np.zeros(resource)
        chances[::size] = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
        used = np.convolve(used, chances)[:resource].astype(np.float64)
    uneven = min(float(used.sum()), 1.0)
    return Wear(
        uneven=uneven,
        uniform=float(special.pdtr(resource - 1, sizes @ shocks)),
        reliability=checks.share("initial", initial) * math.exp(-sudden) * uneven,
    )
