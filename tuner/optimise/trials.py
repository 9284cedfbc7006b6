"""Trials: designs that are run on one seed each.

A regression through them estimates any design on all seeds.
"""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured, unstructured_to_structured
from numpy.typing import NDArray

from tuner.evaluation.cost import Limit
from tuner.evaluation.design import Design
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.seedless import Seedless
from tuner.optimise.objective import Explored, Response, responses_of
from tuner.optimise.regression import Regression
from tuner.optimise.space import Axis, Point, Space, coordinates, settings_at, steps_of
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.threads import meanwhile

# The pairs of trials in an iteration. Each tells of every variable, so many variables need fewer each.
_PAIRS_PER_VARIABLE, _PAIRS_PER_VARIABLE_OF_MANY = 1.5, 1.0
_LEAST_PAIRS, _MANY_PAIRS = 6, 14
_SPREAD = 0.8, 2.5  # in steps: the least and the greatest reach of the trials from the centre
# The regression may say that no gain is left once it has so many trials for each term of a quadratic in all n
# variables, or else after (n + 3) / 2 iterations.
_TRIALS_PER_TERM = 3
_MOST_FITTED = 500  # trials, of those nearest to the search
_SMALL = 0.05  # of a metric's mean. Changes count as ratios above this, and as differences below
_WILD = 1.0  # a change of a logarithm beyond which a design is merely bad

# Metrics, run after run, by the count of seeds, design and seed.
TrialLog = dict[tuple[int, Point, int], Array]


class _Fit(NamedTuple):
    centre: Point
    trials: int  # how many there were
    regression: Regression


def _by_seed(matrix: RunMatrix) -> NDArray[np.int_]:
    """Return each seed's runs [seed, run].

    Every seed has all the events on land. If the conditions differ in their counts of seeds, as bins of wind
    files may, all runs count as one seed.
    """
    places = [np.arange(len(matrix.runs))[own] for own in matrix.places.values()]
    counts = {each.samples for each in matrix.conditions if each.is_seeded}
    if len(counts) > 1:
        return np.concatenate(places)[None]
    (count,) = counts
    return np.hstack(
        [
            own.reshape(count, -1) if each.is_seeded else np.tile(own, (count, 1))
            for own, each in zip(places, matrix.conditions, strict=True)
        ]
    )


def _pair_count(variables: int) -> int:
    wanted = min(_PAIRS_PER_VARIABLE * variables, max(_PAIRS_PER_VARIABLE_OF_MANY * variables, _MANY_PAIRS))
    return max(2 * math.ceil(wanted / 2), _LEAST_PAIRS)


def _pairs(
    axes: Sequence[Axis], centre: Point, radius: float, generator: np.random.Generator
) -> list[tuple[Point, Point]]:
    """Return designs on opposite sides of the centre. On one seed, their difference is free of its luck."""
    steps = steps_of(axes)
    count = _pair_count(len(axes))
    reach = np.clip(radius, _SPREAD[0] * steps, _SPREAD[1] * steps)
    # Each variable meets every size of move once, as in a Latin hypercube.
    sizes = generator.permuted(np.tile((np.arange(count) + 0.5) / count, (len(axes), 1)), axis=1).T
    moves = reach * np.sqrt(sizes) * generator.choice([-1, 1], sizes.shape)
    place = coordinates(axes, centre)
    return [(settings_at(axes, place + move), settings_at(axes, place - move)) for move in moves]


class Trials:
    """Runs designs on one seed or on all, and learns from both. `added` hears of each exploration."""

    def __init__(
        self, evaluator: Evaluator, space: Space, log: TrialLog, added: Callable[[], object]
    ) -> None:
        self._evaluator, self._space, self._log, self._added = evaluator, space, log, added
        self._by_seed, self._steps = _by_seed(evaluator.matrix), steps_of(space.axes)
        self._sound: dict[tuple[Point, int], Array] = {}  # what is fitted of each trial that did not diverge
        self._fit: _Fit | None = None
        self._turn = 0

    def _key(self, point: Point, seed: int) -> tuple[int, Point, int]:
        return len(self._by_seed), point, seed

    def _logged(self, point: Point, seed: int) -> Array:
        """Return a trial's metrics [run, metric]."""
        return self._log[self._key(point, seed)].reshape(self._by_seed.shape[1], -1)

    def _scaled(self, runs: Array) -> Array:
        """Return metrics [..., run, metric] on a scale that is logarithmic, but passes through zero."""
        return np.arcsinh(runs[..., :-1] / self._scales)

    @functools.cached_property
    def _scales(self) -> Array:
        return _SMALL * abs(self._reference[:, :-1]).mean(axis=0) + 1e-30

    @functools.cached_property
    def _reference(self) -> Array:
        return structured_to_unstructured(self._evaluator.reference_runs)

    def _designs(self, points: Iterable[Point]) -> dict[Point, Design | None]:
        """Return the design at each point, or None where its settings do not go together."""
        distinct = list(dict.fromkeys(points))
        made = zip(distinct, *self._space.designs(distinct, self._evaluator.reference), strict=True)
        return {point: design if is_valid else None for point, design, is_valid in made}

    def _run(self, trials: list[tuple[Point, int]], designs: dict[Point, Design | None]) -> None:
        """Make the runs that the log lacks."""
        rows = {point: row for row, point in enumerate(designs)}
        wanted = np.zeros((len(designs), len(self._reference)), bool)
        new = [trial for trial in trials if self._key(*trial) not in self._log]
        for point, seed in new:
            wanted[rows[point], self._by_seed[seed]] = True
        runs = self._evaluator.run(
            [each or self._evaluator.reference for each in designs.values()], wanted=wanted
        )
        for point, seed in new:
            self._log[self._key(point, seed)] = structured_to_unstructured(
                runs[rows[point], self._by_seed[seed]]
            ).ravel()
        reference = self._scaled(self._reference)
        for point, seed in trials:
            own = self._logged(point, seed)
            if designs[point] and np.isinf(own[:, -1]).all():
                changes = (self._scaled(own) - reference[self._by_seed[seed]]).clip(-_WILD, _WILD)
                self._sound[point, seed] = changes.ravel()

    def _responses(
        self, runs: Array, seedless: Sequence[dict[str, Limit]], valid: list[bool]
    ) -> list[Response]:
        scores = self._evaluator.scores_of(
            unstructured_to_structured(runs, self._evaluator.reference_runs.dtype), seedless
        )
        return responses_of(self._evaluator.criteria.objective, scores, valid)

    def respond(
        self, points: list[Point], check: Callable[[Point], Seedless] | None = None
    ) -> list[Response]:
        """Return the responses on all seeds, with the seedless limits that `check` finds."""
        designs = self._designs(points)
        valid = [designs[point] is not None for point in points]
        checked = [point if own else self._space.start for point, own in zip(points, valid, strict=True)]
        with meanwhile(lambda: [check(point).limits for point in checked] if check else []) as limits:
            self._run([(point, seed) for point in points for seed in range(len(self._by_seed))], designs)
        return self._responses(np.array([*map(self._on_all_seeds, points)]), limits.result(), valid)

    def _on_all_seeds(self, point: Point) -> Array:
        runs = np.empty(self._reference.shape)
        runs[self._by_seed] = [self._logged(point, seed) for seed in range(len(self._by_seed))]
        return runs

    def pair(self, point: Point) -> Pair:
        """Return the runs of a design that has had a response, beside the reference's."""
        reference = self._evaluator.reference_runs
        return Pair(
            self._evaluator.matrix,
            unstructured_to_structured(self._on_all_seeds(point), reference.dtype),
            reference,
        )

    def explore(self, centre: Point, radius: float, generator: np.random.Generator) -> Explored:
        """Run pairs of designs around the centre, each on the next seed in turn."""
        pairs = _pairs(self._space.axes, centre, radius, generator)
        seeds = (self._turn + np.arange(len(pairs))) % len(self._by_seed)
        self._turn += len(pairs)
        trials = [(point, seed) for pair, seed in zip(pairs, seeds.tolist(), strict=True) for point in pair]
        self._run(trials, self._designs(point for point, _ in trials))
        self._added()
        count = len(centre)
        enough = min(_TRIALS_PER_TERM * math.comb(count + 2, 2), len(pairs) * (count + 3))
        return Explored([], 2 * self._turn >= enough)

    def _places(self, points: Sequence[Point]) -> Array:
        return np.array([coordinates(self._space.axes, point) for point in points]) / self._steps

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
        runs = np.full((len(points), *self._reference.shape), np.inf)
        changes = found.reshape(len(points), *self._by_seed.shape, -1)
        runs[:, self._by_seed, :-1] = np.sinh(reference[self._by_seed] + changes).clip(0) * self._scales
        return self._responses(runs, (), [True] * len(points))
