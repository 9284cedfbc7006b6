"""How many seeds each wind speed needs.

A fatigue load is a sum over a whole run, and a peak is one instant of it. So nearly all of a cost's sampling
error comes from the few wind speeds at which its extremes occur.
"""

import math
from collections.abc import Iterable

import numpy as np

from tuner.evaluation.cost import peak_conditions
from tuner.evaluation.run_matrix import RunMatrix
from windtuner_sim.run.metrics import RunMetrics

_FEWEST_SHARE = 1 / 6  # of a condition's seeds, which it keeps for its fatigue loads and its energy
_FEWEST = 4
_STANDARD_ERRORS = 3  # by which a condition's mean peak is to lie below the lifetime's


def seeds_needed(matrix: RunMatrix, runs: RunMetrics, maxima: Iterable[str]) -> list[int]:
    """Return a count for each condition: enough seeds to tell whether it sets one of these lifetime maxima.

    `runs` are the reference's, on the whole matrix. A condition that may set a maximum keeps all its seeds.
    """
    needed = {each: max(_FEWEST, _FEWEST_SHARE * each.samples) for each in matrix.conditions}
    for name in maxima:
        peaks = {
            each: runs[name][matrix.places[each]].reshape(each.samples, -1).max(axis=1)
            for each in peak_conditions(matrix, name)
        }
        highest = max(own.mean() for own in peaks.values())
        for each, own in peaks.items():
            gap = highest - own.mean()
            needed[each] = max(needed[each], (_STANDARD_ERRORS * np.std(own) / gap) ** 2 if gap else math.inf)
    return [math.ceil(min(count, each.samples)) for each, count in needed.items()]
