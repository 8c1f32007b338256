"""How much more often than expected each unit has events, allowing for chance."""

import numpy as np

from reliability.stats.arrays import Floats

_ROUNDS = 8


def own_levels(counts: Floats, expected: Floats) -> Floats:
    """The posterior means (n + k) / (e + k) of gamma levels with mean 1 and variance 1 / k.

    By moments, 1 / k = Σ((n − e)² − n) / Σe². Units that differ only by chance all get 1.
    """
    if not (counts.any() and expected.any()):
        return np.ones(len(counts))
    expected = expected * counts.sum() / expected.sum()
    variance = max(float(((counts - expected) ** 2 - counts).sum() / (expected @ expected)), 0.0)
    levels: Floats = (1 + variance * counts) / (1 + variance * expected)
    return levels


def levels_beside_classes(counts: Floats, by_class: Floats, days: Floats) -> Floats:
    """`own_levels` where the rate also depends on a class, such as the time since an inspection.

    `days` has a row for each unit and a column for each class. The levels and the classes' rates
    are fitted in turn, so a unit is not taken for a good one because it is inspected often.
    """
    levels = np.ones(len(counts))
    for _ in range(_ROUNDS):
        rates = by_class / np.maximum(levels @ days, 1e-9)
        levels = own_levels(counts, days @ rates)
    return levels
