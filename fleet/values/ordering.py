"""Sorts long logs quickly, and cuts them into blocks."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

ROWS_IN_A_BLOCK = 1 << 15


def blocks(*owners: Array) -> list[tuple[slice, ...]]:
    """Cuts sorted logs between the same owners, into at least one block.

    Work on a block stays in the processor's cache, and reuses the memory of the block before.
    """
    firsts = np.unique(np.concatenate([each[ROWS_IN_A_BLOCK::ROWS_IN_A_BLOCK] for each in owners]))
    edges = [[0, *each.searchsorted(firsts).tolist(), len(each)] for each in owners]
    return list(zip(*([slice(*ends) for ends in pairwise(own)] for own in edges), strict=True))


def order_by(owner: Array, value: Array, *ties: Array) -> Array:
    """The stable order by a whole number, then by a finite value, then by each of `ties`.

    `np.lexsort` gives the same in several times as long. Here it only mends what one sort of a
    rounded key leaves wrong.
    """
    if not len(value):
        return np.zeros(0, np.int64)
    order, rough = _roughly_sorted(owner, value)
    keys = owner, value, *ties
    tied = np.flatnonzero(rough[1:] == rough[:-1])
    wrong = tied[_comes_after(keys, order[tied], order[tied + 1])]
    group = np.cumsum(np.diff(rough, prepend=rough[0]) != 0)
    places = np.flatnonzero(np.isin(group, group[wrong], kind="table"))
    rows = order[places]
    order[places] = rows[np.lexsort([key[rows] for key in reversed(keys)])]
    return order


def _roughly_sorted(owner: Array, value: Array) -> tuple[Array, Array]:
    """Sorting numbers is much quicker than `argsort`, so each key's last bits name its row."""
    joined = (owner - owner.min()) * (2.0 * np.ptp(value) + 1) + (value - value.min())
    bits = len(value).bit_length()
    # Floats of 0 or more sort as their bits do.
    packed = np.sort(joined.view(np.int64) >> bits << bits | np.arange(len(value)))
    return packed & ((1 << bits) - 1), packed >> bits


def _comes_after(keys: tuple[Array, ...], rows: Array, others: Array) -> Array:
    after = np.zeros(len(rows), bool)
    for key in reversed(keys):
        own, other = key[rows], key[others]
        after = (own > other) | ((own == other) & after)
    return after
