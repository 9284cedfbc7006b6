"""What another simulator would find on many seeds, from its few runs and our many.

Our runs are a control variate with a coefficient of 1 (Lavenberg and Welch, 1981, Management Science 27,
322). In each condition, the mean of the other simulator's metric less ours, in the wind that both ran, is
added to each of our many runs. Most of the luck of those few seeds is common to both programs, and drops out.
"""

from typing import TypedDict

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured, unstructured_to_structured

from tuner.evaluation.conditions import Condition
from tuner.evaluation.criteria import Criteria
from tuner.evaluation.intervals import Interval, intervals, student_factor
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.scores import score_pair
from tuner.evaluation.summary import CostEstimate, ObjectiveEstimate, component_estimates, objective_estimate
from windtuner_sim.common.arrays import Array
from windtuner_sim.run.metrics import RunMetrics


class CombinedEstimate(TypedDict):
    """A controller against the reference, as the other simulator would find them on many seeds."""

    cost: float
    interval: Interval
    components: dict[str, CostEstimate]
    objective: ObjectiveEstimate
    seeds: int  # per wind speed, of our runs


def _values(pair: Pair) -> Array:
    """Return the metrics [design or reference, run, metric]."""
    return np.array([structured_to_unstructured(each)[..., :-1] for each in (pair.runs, pair.reference_runs)])


def _as_runs(values: Array, like: RunMetrics) -> RunMetrics:
    never_failed = np.full((*values.shape[:-1], 1), np.inf)
    return unstructured_to_structured(np.concatenate([values.clip(0), never_failed], axis=-1), like.dtype)


def _by_seed(values: Array, condition: Condition) -> Array:
    """Return a condition's values [..., run, metric] as [..., seed, event, metric]."""
    return values.reshape(*values.shape[:-2], -1, condition.events, values.shape[-1])


class _ShiftError:
    """The sampling error of the shifts, as far as it differs between the controller and the reference.

    A condition may have a single seed, which shows no scatter. So the scatter of the two programs'
    disagreement is taken to be, in every one, the same multiple of the scatter of our own change from seed
    to seed. That multiple is measured for each metric, over all conditions together. A condition whose own
    seeds disagree by more than that keeps its own multiple.
    """

    def __init__(self, few: RunMatrix, errors: Array, many: Pair) -> None:
        changes, disagreements = -np.diff(_values(many), axis=0)[0], -np.diff(errors, axis=0)[0]
        self._shape = changes.shape
        self._conditions: list[tuple[slice, int, Array, Array]] = []
        found, expected, expected_squares = np.zeros((3, changes.shape[-1]))
        for paired, own in zip(few.conditions, many.matrix.places.values(), strict=True):
            if not paired.is_seeded:
                continue
            change, seen = _by_seed(changes[own], paired), _by_seed(disagreements[few.places[paired]], paired)
            scatter = change - change.mean(axis=0)
            # A single seed's whole disagreement counts as scatter, which errs on the wide side.
            squares = np.sum((seen - seen.mean(axis=0) * (paired.samples > 1)) ** 2, axis=0).mean(axis=0)
            spare, variance = max(paired.samples - 1, 1), scatter.var(axis=0).mean(axis=0)
            own_multiple = np.sqrt(squares / np.where(variance > 0, spare * variance, np.inf))
            self._conditions.append((own, paired.samples, scatter, own_multiple))
            found += squares
            expected += spare * variance
            expected_squares += spare * variance**2
        varies = expected_squares > 0
        # The multiple has Satterthwaite's (1946) degrees of freedom, and the fewer, the wider the interval.
        freedom = np.where(varies, expected**2 / np.where(varies, expected_squares, 1), 1)
        wider = student_factor(freedom) / student_factor(max(many.matrix.fewest_seeds - 1, 1))
        self._multiple = np.sqrt(found / np.where(varies, expected, np.inf)) * wider

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        """Return errors [draw, run, metric]."""
        errors = np.zeros((count, *self._shape))
        for runs, seeds, scatter, own_multiple in self._conditions:
            mean = scatter[generator.integers(len(scatter), size=(count, seeds))].mean(axis=1)
            errors[:, runs] = np.tile(mean * np.maximum(self._multiple, own_multiple), (len(scatter), 1))
        return errors


def combine(criteria: Criteria, theirs: Pair, ours: Pair, many: Pair) -> CombinedEstimate:
    """Return the estimate and its 95 % intervals, from runs of which none diverged.

    `theirs` and `ours` ran in the same wind, and `many` are our runs on many seeds.
    """
    errors, shifted = _values(theirs) - _values(ours), _values(many)
    for paired, own in zip(theirs.matrix.conditions, many.matrix.places.values(), strict=True):
        error = np.average(
            _by_seed(errors[:, theirs.matrix.places[paired]], paired), 1, paired.shares or None
        )
        shifted[:, own] += np.tile(error, ((own.stop - own.start) // paired.events, 1))  # each event's own
    pair = Pair(many.matrix, *_as_runs(shifted, many.runs))
    shift_error = _ShiftError(theirs.matrix, errors, many)

    def disturbed(generator: np.random.Generator, count: int) -> RunMetrics:
        return _as_runs(shifted[0] + shift_error.draw(generator, count), many.runs)

    scores, bands = score_pair(criteria, pair), intervals(criteria, pair, disturbed=disturbed)
    return {
        "cost": float(scores.cost),
        "interval": bands["cost"],
        "components": component_estimates(scores, bands),
        "objective": objective_estimate(criteria.objective, scores, bands),
        "seeds": max(each.samples for each in many.matrix.conditions if each.is_seeded),
    }
