"""Bisection of many intervals at once."""

from collections.abc import Callable

import numpy as np

from windtuner_sim.common.arrays import Array, Mask


def bisected(is_low: Callable[[Array], Mask], low: Array, high: Array, halvings: int) -> Array:
    """Return where `is_low` ceases to hold, or the end of the interval that is nearer to that."""
    for _ in range(halvings):
        middle = (low + high) / 2
        below = is_low(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low
