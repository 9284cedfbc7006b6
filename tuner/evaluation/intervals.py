"""Intervals of a design's statistics, from a jackknife over the seeds (docs/theory/intervals.md)."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from tuner.evaluation.cost import Lifetime, lifetime, with_extremes
from tuner.evaluation.criteria import Criteria
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.scores import score, statistics
from windtuner_sim.common.arrays import Array
from windtuner_sim.run.metrics import RunMetrics

CONFIDENCE = 0.95
_MOST_FREEDOM = 12  # peaks have heavy tails, so their scatter is less sure than the count of seeds says
_MOST_GROUPS = 40  # beyond so many seeds, several are left out at a time
_CLOSER = 3.0  # by which the gaps between peaks shrink in the draws, since they may be luck
_DRAWS = 400
_SIGNED = "overspeed", "overspeed_ratio", "overspeed_usage"  # no other statistic can be negative
_CHUNK_RUNS = 100_000  # in memory at a time

Interval = list[float]  # its two ends
Disturbed = Callable[[np.random.Generator, int], RunMetrics]


def student_factor(freedom: Array | int, confidence: float = CONFIDENCE) -> Array:
    """Return how many standard errors an interval reaches to either side (eq. U2)."""
    return np.asarray(stdtrit(np.minimum(freedom, _MOST_FREEDOM), (1 + confidence) / 2))


def _flat(life: Lifetime) -> Array:
    """Return, on the last axis, the numbers from which all of a lifetime follows."""
    sums = [values[..., None] for name, values in life.metrics.items() if name not in life.peaks]
    return np.concatenate([*sums, *life.peaks.values()], axis=-1)


def _unflat(numbers: Array, like: Lifetime) -> Lifetime:
    """Undo `_flat`."""
    names = [name for name in like.metrics if name not in like.peaks]
    ends = np.cumsum([len(names), *(peaks.shape[-1] for peaks in like.peaks.values())])
    sums, *peaks = np.split(numbers, ends[:-1], axis=-1)
    return with_extremes(
        {name: sums[..., place] for place, name in enumerate(names)},
        dict(zip(like.peaks, peaks, strict=True)),
    )


def _drawn_together(life: Lifetime) -> Lifetime:
    """Return the lifetime with the same extremes, but with every other peak closer to them."""
    worst = life.metrics
    return life._replace(peaks={n: worst[n] + (own - worst[n]) / _CLOSER for n, own in life.peaks.items()})


def _chunks(count: int, matrix: RunMatrix) -> Iterator[slice]:
    size = max(_CHUNK_RUNS // len(matrix.runs), 1)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


class _Jackknife:
    """Each replicate leaves out one seed at one wind speed, from both designs and from every load case."""

    def __init__(self, matrix: RunMatrix) -> None:
        self._matrix, self._left_out_by = matrix, np.full(len(matrix.runs), -1)
        self._strata: dict[tuple[float, int], range] = {}  # replicates, by wind speed and count of seeds
        self.seeds: list[int] = []  # of each replicate's wind speed
        for each, places in matrix.places.items():
            if not each.is_seeded:
                continue
            if (key := (each.speed, each.samples)) not in self._strata:
                groups = min(each.samples, _MOST_GROUPS)
                self._strata[key] = range(len(self.seeds), len(self.seeds) + groups)
                self.seeds += [each.samples] * groups
            self._left_out_by[places] = np.resize(self._strata[key], each.samples).repeat(each.events)

    def deviations(self, criteria: Criteria, runs: RunMetrics) -> Array:
        """Return what each seed adds to a lifetime [replicate, number]; the squares sum to its variance."""
        counts = (
            (self._left_out_by != np.arange(rows.start, rows.stop)[:, None]).astype(float)
            for rows in _chunks(len(self.seeds), self._matrix)
        )
        found = np.vstack([_flat(lifetime(criteria, self._matrix, runs, each)) for each in counts])
        parts = (found[stratum] for stratum in self._strata.values())
        return np.vstack([(own.mean(axis=0) - own) * math.sqrt(1 - 1 / len(own)) for own in parts])  # eq. U1


@lru_cache(maxsize=4)
def _normal_draws(replicates: int) -> Array:
    """Return weights [draw, replicate], in opposite pairs, so that a linear statistic shows no bias."""
    half = np.random.default_rng(0).standard_normal((_DRAWS, replicates))
    return np.vstack([half, -half])


def _disturbances(criteria: Criteria, matrix: RunMatrix, life: Lifetime, disturbed: Disturbed) -> Array:
    """Return the like of a jackknife's deviations [side, draw, number] for the design's uncertain runs."""
    generator = np.random.default_rng(0)
    versions = (disturbed(generator, rows.stop - rows.start) for rows in _chunks(_DRAWS, matrix))
    errors = np.vstack([_flat(lifetime(criteria, matrix, runs)) for runs in versions]) - _flat(life)
    return np.array([errors, np.zeros_like(errors)]) / math.sqrt(_DRAWS)


def _ends(
    criteria: Criteria, pair: Pair, lives: list[Lifetime], deviations: Array, factor: float
) -> dict[str, Interval]:
    """Return the intervals (eq. U3). `lives` and `deviations` are the design's and then the reference's."""

    def found(around: Iterable[Lifetime], errors: Array) -> Array:
        """Return by how much errors [side, row, number] move each statistic [statistic, row]."""
        life, reference = (_unflat(_flat(each) + own, each) for each, own in zip(around, errors, strict=True))
        return np.array([*statistics(score(criteria, pair.runs, life, reference)).values()]) - values[:, None]

    named = statistics(score(criteria, pair.runs, *lives))
    values = np.array([*named.values()])
    by_seed = found(lives, deviations)
    drawn = found(map(_drawn_together, lives), _normal_draws(deviations.shape[1]) @ deviations)
    variance = np.sum(by_seed**2, axis=1)
    reach = factor * np.maximum(np.sqrt(variance), drawn.std(axis=1))
    skew = np.sum(by_seed**2 * by_seed, axis=1) / np.maximum(variance, 1e-300)
    # The Edgeworth term has Student's factor for the normal quantile, since few seeds understate a skew.
    shifts = np.array([-drawn.mean(axis=1), (2 * factor**2 + 1) / 6 * skew])
    lows = values - reach + shifts.clip(max=0).sum(axis=0)
    highs = values + reach + shifts.clip(min=0).sum(axis=0)
    return {
        name: [low if name in _SIGNED else max(low, 0.0), high]
        for name, low, high in zip(named, lows.tolist(), highs.tolist(), strict=True)
    }


def intervals(
    criteria: Criteria, pair: Pair, confidence: float = CONFIDENCE, disturbed: Disturbed | None = None
) -> dict[str, Interval]:
    """Return an interval of each of the `statistics`; none if a condition has a single seed.

    If the design's runs are uncertain themselves, `disturbed` draws a number of versions of them.
    """
    matrix, sides = pair.matrix, (pair.runs, pair.reference_runs)
    if matrix.fewest_seeds < 2:
        return {}
    lives, jackknife = [lifetime(criteria, matrix, runs) for runs in sides], _Jackknife(matrix)
    seeds = np.array(jackknife.seeds)[:, None]
    factor = float(student_factor(matrix.fewest_seeds - 1, confidence))
    weights = student_factor(seeds - 1, confidence) / factor
    own = weights * np.array([jackknife.deviations(criteria, runs) for runs in sides])
    if disturbed:
        own = np.concatenate([own, _disturbances(criteria, matrix, lives[0], disturbed)], axis=1)
    if criteria.largest_of is None:
        return _ends(criteria, pair, lives, own, factor)

    # A sample cannot show how far beyond its largest the next may lie, so the seeds' scatter is added.
    of_means = criteria._replace(largest_of=None)
    scatter = weights * np.array([jackknife.deviations(of_means, runs) for runs in sides])
    first_peak = len(lives[0].metrics) - len(lives[0].peaks)
    scatter[..., :first_peak] = 0
    own[..., first_peak:] *= math.sqrt(2)  # the next set of seeds has an error too
    largest_of = np.minimum(criteria.largest_of, seeds)
    of_limits, of_costs = (
        _ends(criteria, pair, lives, np.concatenate([own, scatter * np.sqrt(times)], axis=1), factor)
        for times in (seeds + largest_of, 2 * largest_of)  # eq. U4
    )
    return of_limits | {name: each for name, each in of_costs.items() if name.endswith(("cost", "lcoe"))}
