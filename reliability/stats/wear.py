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
    """Shocks that use `steps[j]` of the resource arrive at `rates[j]`.

    `uniform` takes single steps at the same mean rate. `initial` is the chance of starting sound.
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
