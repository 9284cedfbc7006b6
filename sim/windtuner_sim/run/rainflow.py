"""Exact rainflow counting (ASTM E1049): no bins, and the residue as half cycles."""

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.compiler.memory import Doubles
from windtuner_sim.compiler.native import native


def _keep_reversals(signal: Doubles, length: int, reversals: Doubles) -> int:
    """Copy the turning points, both ends included, and return their number. Noise costs no branch."""
    reversals[0] = signal[0]
    last, heading = 0, 0
    for index in range(1, length):
        change = signal[index] - signal[index - 1]
        direction = int(change > 0) - int(change < 0)
        last += (direction != 0) & (direction != heading)
        heading = direction if direction != 0 else heading
        reversals[last] = signal[index]
    return last + 1


def _close_cycles(reversals: Doubles, first: int, count: int, closed: Doubles) -> int:
    """Move the two ends of each closed cycle to `closed`, and return how many reversals went.

    This is the four-point rule. The residue stays in place, from `reversals[first]` on.
    """
    top, moved = first, 0
    for index in range(first, first + count):
        newest = reversals[index]
        while top - first >= 3:
            a, b, c = reversals[top - 3], reversals[top - 2], reversals[top - 1]
            if (abs(c - b) > abs(b - a)) | (abs(c - b) > abs(newest - c)):
                break
            closed[moved], closed[moved + 1] = b, c
            moved += 2
            top -= 2
        reversals[top] = newest
        top += 1
    return moved


def _power(x: float, exponent: float) -> float:
    """Return x ** exponent; the usual Wöhler exponents need no call of pow."""
    square = x * x
    if exponent == 4:
        return square * square
    if exponent == 10:
        return (square * square) * (square * square) * square
    return x**exponent


def _count(signal: Doubles, length: int, reversals: Doubles, closed: Doubles, counts: Doubles) -> int:
    count = _keep_reversals(signal, length, reversals)
    moved = _close_cycles(reversals, 0, count, closed)
    counts[0] = count - moved
    return moved


def _damage(
    rows: Doubles,
    row_count: int,
    row_length: int,
    counts: Doubles,
    exponents: Doubles,
    closed: Doubles,
    damage: Doubles,
) -> int:
    for row in range(row_count):
        first, count, exponent = row * row_length, int(counts[row]), exponents[row]
        moved = _close_cycles(rows, first, count, closed)
        total = 0.0
        for index in range(0, moved, 2):
            total += _power(abs(closed[index + 1] - closed[index]), exponent)
        for index in range(first + 1, first + count - moved):
            total += 0.5 * _power(abs(rows[index] - rows[index - 1]), exponent)
        damage[row] = total
    return 0


def cycles(signal: ArrayLike) -> tuple[Array, Array, Array]:
    """Return the ranges, means and counts (1, or 0.5 in the residue) of a finite signal's cycles."""
    values = np.ascontiguousarray(signal, dtype=np.float64).ravel()
    if len(values) < 2:
        return np.empty(0), np.empty(0), np.empty(0)
    reversals, closed, left = np.empty_like(values), np.empty_like(values), np.zeros(1)
    moved = native(_count)(values, len(values), reversals, closed, left)
    residue = reversals[: int(left[0])]
    starts = np.concatenate([closed[0:moved:2], residue[:-1]])
    ends = np.concatenate([closed[1:moved:2], residue[1:]])
    counts = np.ones(len(starts))
    counts[moved // 2 :] = 0.5
    return np.abs(ends - starts), (starts + ends) / 2, counts


def damage_of_reversals(rows: Array, counts: Array, exponents: Array) -> Array:
    """Return Σ n rangeᵐ for each row, which starts with `counts` turning points. The rows are overwritten."""
    damage = np.empty(len(rows))
    native(_damage)(rows, *rows.shape, counts, exponents, np.empty(rows.shape[1]), damage)
    return damage
