"""95 % intervals from a paired bootstrap over the seeds."""

import math
from collections.abc import Callable

import numpy as np

from tuner.evaluation.cost import Array
from tuner.evaluation.criteria import Criteria
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.scores import score_pair, statistics
from windtuner_sim.run.metrics import RunMetrics

_RESAMPLES = 2000
_CHUNK_RUNS = 100_000  # resampled runs in memory at a time

Interval = list[float]  # the two ends of a 95 % interval


def _counts(matrix: RunMatrix, generator: np.random.Generator, resamples: int) -> Array:
    """Return how often each resample has each run [resample, run]. Events are no samples, so it has them all.

    Drawing n - 1 of n seeds makes the resamples' variance unbiased (McCarthy and Snowden, 1985).
    """
    draws: dict[tuple[float, int], np.ndarray] = {}
    counts = np.ones((resamples, len(matrix.runs)))
    for each, places in matrix.places.items():
        if each.is_seeded:
            if (key := (each.speed, each.size)) not in draws:
                draws[key] = generator.integers(each.size, size=(resamples, each.size - 1))
            cells = draws[key] + each.size * np.arange(resamples)[:, None]
            counts[:, places] = np.bincount(cells.ravel(), minlength=resamples * each.size).reshape(
                resamples, -1
            )
    return counts


def intervals(
    criteria: Criteria,
    pair: Pair,
    resamples: int = _RESAMPLES,
    disturbed: Callable[[np.random.Generator, int], RunMetrics] | None = None,
) -> dict[str, Interval]:
    """Return an interval of each of the `statistics`; none if a condition has a single seed.

    Both designs get the same draw of seeds, and so do the conditions at one wind speed. If the design's runs
    are uncertain themselves, `disturbed` draws a number of versions of them, one for each resample.
    """
    if any(each.is_seeded and each.size < 2 for each in pair.matrix.conditions):
        return {}
    generator, chunk = np.random.default_rng(0), min(max(_CHUNK_RUNS // len(pair.runs), 1), resamples)
    samples: dict[str, list[Array]] = {}
    for _ in range(math.ceil(resamples / chunk)):
        counts = _counts(pair.matrix, generator, chunk)
        drawn = pair._replace(runs=disturbed(generator, chunk)) if disturbed else pair
        for name, values in statistics(score_pair(criteria, drawn, counts)).items():
            samples.setdefault(name, []).append(values)
    return {name: np.percentile(np.concatenate(own), [2.5, 97.5]).tolist() for name, own in samples.items()}
