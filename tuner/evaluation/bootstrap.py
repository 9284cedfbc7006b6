"""95 % intervals from a paired bootstrap over the seeds."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tuner.case.case import Case
from tuner.evaluation.cost import Array
from tuner.evaluation.evaluator import score, statistics
from tuner.evaluation.run_matrix import RunMatrix
from windtuner_sim.run.metrics import RunMetrics

_RESAMPLES = 2000
_CHUNK_RUNS = 100_000  # resampled runs in memory at a time


Interval = list[float]  # the two ends of a 95 % interval


def _interval(samples: list[Array]) -> Interval:
    return [float(end) for end in np.percentile(np.concatenate(samples), [2.5, 97.5])]


def _resampled(matrix: RunMatrix) -> RunMatrix:
    """Return the run matrix with a seed less in each wind bin that has seeds.

    Drawing n - 1 of n makes the resamples' variance unbiased (McCarthy and Snowden, 1985).
    """
    return matrix.thinned([wind_bin.size - wind_bin.is_seeded for wind_bin in matrix.bins])


def _picks(matrix: RunMatrix, generator: np.random.Generator, count: int) -> NDArray[np.int64]:
    """Return the runs of `count` resamples. Events are no samples, so each resample has them all."""
    draws: dict[tuple[float, int], NDArray[np.int64]] = {}
    picks = []
    for wind_bin in matrix.bins:
        key = wind_bin.speed, (size := wind_bin.size)
        if wind_bin.is_seeded and key not in draws:
            draws[key] = generator.integers(size, size=(count, size - 1))
        picks.append(
            wind_bin.runs.start + (draws[key] if wind_bin.is_seeded else np.tile(np.arange(size), (count, 1)))
        )
    return np.hstack(picks)


def intervals(
    case: Case,
    matrix: RunMatrix,
    runs: RunMetrics,
    reference_runs: RunMetrics,
    resamples: int = _RESAMPLES,
    disturbed: Callable[[np.random.Generator, int], RunMetrics] | None = None,
) -> dict[str, Interval]:
    """Return an interval of each of the `statistics`; none if a wind speed has a single seed.

    Both controllers get the same draw of seeds, and so do the load cases at one wind speed. If the `runs`
    are uncertain themselves, `disturbed` draws a number of versions of them, one for each resample.
    """
    if any(wind_bin.is_seeded and wind_bin.size < 2 for wind_bin in matrix.bins):
        return {}
    generator, smaller = np.random.default_rng(0), _resampled(matrix)
    chunk = min(max(_CHUNK_RUNS // len(runs), 1), resamples)
    samples: dict[str, list[Array]] = {}
    for _ in range(math.ceil(resamples / chunk)):
        picks = _picks(matrix, generator, chunk)
        picked = np.take_along_axis(disturbed(generator, chunk), picks, -1) if disturbed else runs.take(picks)
        scores = score(case, smaller, picked, reference_runs.take(picks))
        for name, values in statistics(scores).items():
            samples.setdefault(name, []).append(values)
    return {name: _interval(values) for name, values in samples.items()}
