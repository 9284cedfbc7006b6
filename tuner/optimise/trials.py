"""Trials: designs that are run on one seed each.

A regression through them estimates any design on all seeds.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured, unstructured_to_structured
from numpy.typing import NDArray

from tuner.evaluation.cost import Lifetime, Limit
from tuner.evaluation.evaluator import Evaluator, Scores, score
from tuner.evaluation.run_matrix import RunMatrix
from tuner.optimise.objective import Point, Response, controllers_at, responses_of
from tuner.optimise.regression import Regression
from tuner.optimise.space import Array, Axis, coordinates, steps_of
from tuner.table import Table, table_of
from windtuner_sim.run.metrics import METRIC_UNITS, RUN_METRICS, RunMetrics

_MOST_FITTED = 500  # trials, of those nearest to the search
_SMALL = 0.05  # of a metric's mean. Changes count as ratios above this, and as differences below
_WILD = 1.0  # a change of a logarithm beyond which a design is merely bad


class TrialLog:
    """The runs of every trial so far, from which an interrupted search resumes."""

    def __init__(self, stored: Table | None = None) -> None:
        self.runs: dict[tuple[int, Point, int], Array] = {}  # by the count of seeds, the design and the seed
        columns = [stored[name] for name in ("seeds", "point", "seed", "runs")] if stored else []
        for seeds, point, seed, runs in zip(*columns, strict=True):
            self.runs[int(seeds), tuple(point.tolist()), int(seed)] = runs.reshape(-1, len(METRIC_UNITS))

    def table(self) -> Table:
        """Return the trials as the result file stores them."""
        return table_of(
            [
                {"seeds": seeds, "point": np.array(point), "seed": seed, "runs": runs.ravel()}
                for (seeds, point, seed), runs in self.runs.items()
            ]
        )


class _Fit(NamedTuple):
    centre: Point
    trials: int  # how many there were
    regression: Regression


def _by_seed(matrix: RunMatrix) -> NDArray[np.int_]:
    """Return each seed's runs [seed, run].

    Every seed has all the events. Uneven bins of files are one seed.
    """
    places = [np.arange(len(matrix.scenarios))[each.runs] for each in matrix.bins]
    counts = {len(own) for own, each in zip(places, matrix.bins, strict=True) if each.is_seeded}
    if len(counts) > 1:
        return np.concatenate(places)[None]
    (count,) = counts
    return np.hstack(
        [
            own[:, None] if each.is_seeded else np.tile(own, (count, 1))
            for own, each in zip(places, matrix.bins, strict=True)
        ]
    )


class Trials:
    """Runs designs on one seed or on all, and learns from both. `added` hears of new trials."""

    def __init__(
        self, evaluator: Evaluator, axes: Sequence[Axis], log: TrialLog, added: Callable[[], object]
    ) -> None:
        self._evaluator, self._axes, self._log, self._added = evaluator, axes, log, added
        self._by_seed, self._steps = _by_seed(evaluator.matrix), steps_of(axes)
        self._sound: dict[tuple[Point, int], Array] = {}  # what is fitted of each trial that did not diverge
        self._linear: dict[Point, dict[str, Limit]] = {}
        self._fit: _Fit | None = None
        self._reference_life: Lifetime | None = None
        self._turn = 0

    def _key(self, point: Point, seed: int) -> tuple[int, Point, int]:
        return len(self._by_seed), point, seed

    def _scaled(self, runs: Array) -> Array:
        """Return metrics [..., run, metric] on a scale that is logarithmic, but passes through zero."""
        return np.arcsinh(runs[..., :-1] / self._scales)

    @functools.cached_property
    def _scales(self) -> Array:
        return _SMALL * abs(self._reference[:, :-1]).mean(axis=0) + 1e-30

    @functools.cached_property
    def _reference(self) -> Array:
        return structured_to_unstructured(self._evaluator.reference_runs)

    def _run(self, trials: list[tuple[Point, int]]) -> list[bool]:
        """Make the runs that the log lacks. Return whether each trial's settings go together."""
        points = list(dict.fromkeys(point for point, _ in trials))
        controllers, valid = controllers_at(self._evaluator.case, self._axes, points)
        rows = {point: row for row, point in enumerate(points)}
        wanted = np.zeros((len(points), len(self._reference)), bool)
        new = [trial for trial in trials if self._key(*trial) not in self._log.runs]
        for point, seed in new:
            wanted[rows[point], self._by_seed[seed]] = True
        runs, linear = self._evaluator.run_some(controllers, wanted)
        for point, seed in new:
            self._log.runs[self._key(point, seed)] = structured_to_unstructured(
                runs[rows[point], self._by_seed[seed]]
            )
        reference = self._scaled(self._reference)
        for point, seed in trials:
            self._linear[point] = {
                name: limit._replace(usage=limit.usage[rows[point]]) for name, limit in linear.items()
            }
            own = self._log.runs[self._key(point, seed)]
            if valid[rows[point]] and np.isinf(own[:, -1]).all():
                changes = (self._scaled(own) - reference[self._by_seed[seed]]).clip(-_WILD, _WILD)
                self._sound[point, seed] = np.concatenate(
                    [changes.ravel(), *(limit.usage - 1 for limit in self._linear[point].values())]
                )
        return valid

    def _scores(self, runs: Array, linear: dict[str, Limit]) -> Scores:
        evaluator = self._evaluator
        metrics: RunMetrics = unstructured_to_structured(runs, RUN_METRICS)
        scores = score(
            evaluator.case, evaluator.matrix, metrics, evaluator.reference_runs, self._reference_life
        )
        self._reference_life = scores.reference
        return scores._replace(limits=scores.limits | linear)

    def respond(self, points: list[Point]) -> list[Response]:
        """Return the responses on all seeds."""
        valid = self._run([(point, seed) for point in points for seed in range(len(self._by_seed))])
        runs = np.empty((len(points), *self._reference.shape))
        for row, point in enumerate(points):
            runs[row, self._by_seed] = [
                self._log.runs[self._key(point, seed)] for seed in range(len(self._by_seed))
            ]
        linear = {
            name: limit._replace(usage=np.array([self._linear[point][name].usage for point in points]))
            for name, limit in self._linear[points[0]].items()
        }
        return responses_of(self._evaluator.case, self._scores(runs, linear), valid)

    def try_out(self, pairs: Sequence[tuple[Point, Point]]) -> int:
        """Run each pair of designs on the next seed in turn. Return how many such trials there have been."""
        seeds = (self._turn + np.arange(len(pairs))) % len(self._by_seed)
        self._turn += len(pairs)
        self._run([(point, seed) for pair, seed in zip(pairs, seeds.tolist(), strict=True) for point in pair])
        self._added()
        return 2 * self._turn

    def _places(self, points: Sequence[Point]) -> Array:
        return np.array([coordinates(self._axes, point) for point in points]) / self._steps

    def _regression(self, centre: Point) -> Regression:
        if not self._fit or self._fit[:2] != (centre, len(self._sound)):
            places = self._places([point for point, _ in self._sound])
            distances = np.linalg.norm(places - self._places([centre]), axis=1)
            kept = np.argsort(distances, kind="stable")[:_MOST_FITTED]
            seeds, values = np.array([seed for _, seed in self._sound]), np.array([*self._sound.values()])
            self._fit = _Fit(
                centre,
                len(self._sound),
                Regression(places[kept], seeds[kept], values[kept], len(self._by_seed)),
            )
        return self._fit.regression

    def estimate(self, points: list[Point], centre: Point) -> list[Response]:
        """Return the responses that the trials around `centre` suggest."""
        if not self._sound:
            return self.respond([centre]) * len(points)
        found, reference = self._regression(centre)(self._places(points)), self._scaled(self._reference)
        linear, end = {}, found.shape[-1]
        for name, limit in reversed(self._linear[centre].items()):
            linear[name] = limit._replace(usage=1 + found[..., end - len(limit.usage) : end].mean(axis=1))
            end -= len(limit.usage)
        runs = np.full((len(points), *self._reference.shape), np.inf)
        changes = found[..., :end].reshape(len(points), *self._by_seed.shape, -1)
        runs[:, self._by_seed, :-1] = np.sinh(reference[self._by_seed] + changes).clip(0) * self._scales
        return responses_of(
            self._evaluator.case, self._scores(runs, dict(reversed(linear.items()))), [True] * len(points)
        )
