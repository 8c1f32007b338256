"""How much more often than expected each unit has events, allowing for chance."""

import numpy as np

from reliability.stats.arrays import Floats

_ROUNDS = 8


def own_levels(counts: Floats, expected: Floats) -> Floats:
    """Each unit's events over those expected of it, drawn towards 1 as far as chance explains them.

    With n events and e expected, scaled so that Σe = Σn, it is (n + k) / (e + k): the posterior
    mean of a gamma level with mean 1 and variance 1/k. By moments, 1/k = Σ((n − e)² − n) / Σe².
    Units that differ only by chance all get 1.
    Source: the gamma model of Clayton and Kaldor (1987), Biometrics 43. The moment estimate is the
    project's own (docs/methods.md#the-fit).

    >>> own_levels(np.array([2.0, 18.0]), expected=np.array([10.0, 10.0])).round(3)  # 1/k = 0.54
    array([0.325, 1.675])
    """
    if not (counts.any() and expected.any()):
        return np.ones(len(counts))
    expected = expected * counts.sum() / expected.sum()
    variance = max(float(((counts - expected) ** 2 - counts).sum() / (expected @ expected)), 0.0)
    levels: Floats = (1 + variance * counts) / (1 + variance * expected)
    return levels


def levels_beside_classes(counts: Floats, by_class: Floats, days: Floats) -> Floats:
    """`own_levels` where the rate also depends on a class, such as the time since an inspection.

    A class's rate is its events / Σ(level·days), and a unit expects Σ(rate·days). The two are
    fitted in turn, so a unit is not taken for a good one because it is inspected often. `days` has
    a row for each unit and a column for each class.
    Source: the project's own (docs/methods.md#the-fit).

    >>> counts = np.array([10.0, 40.0])  # Each unit stays in one class, which explains its count
    >>> levels_beside_classes(counts, by_class=counts, days=100 * np.eye(2)).round(2)
    array([1., 1.])
    """
    levels = np.ones(len(counts))
    for _ in range(_ROUNDS):
        rates = by_class / np.maximum(levels @ days, 1e-9)
        levels = own_levels(counts, days @ rates)
    return levels
