"""The function being minimised: evaluated in batches, and never twice at one point."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tuner.evaluation.cost import ROUND_OFF
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.scores import Scores, badness, ratio_column, statistics
from tuner.optimise.gate import Guided
from tuner.optimise.space import Axis, Point, Space
from windtuner_sim.common.arrays import Array

PENALTY = 20.0  # per excess over a limit; well above what exceeding one can gain


class Response(NamedTuple):
    """What the optimiser learns at a point."""

    objective: float  # what is minimised, over the reference's; infinite for a design that cannot run
    usage: dict[str, Array]  # of each limit; at most 1 where it is met
    metrics: dict[str, float]  # anything else worth keeping

    @property
    def excess(self) -> float:
        """How far the worst limit is exceeded; 0 for a feasible design."""
        worst = max((float(usage.max()) for usage in self.usage.values()), default=0.0) - 1
        return math.inf if math.isinf(self.objective) else worst if worst > ROUND_OFF else 0.0

    @property
    def merit(self) -> float:
        """The objective plus a penalty for the excess."""
        return self.objective + PENALTY * self.excess

    @property
    def rank(self) -> tuple[float, float]:
        """Sorts feasible designs by their objective, and after them the others by how near they come."""
        return self.excess, self.objective


Responder = Callable[[list[Point]], list[Response]]


class Explored(NamedTuple):
    """What a look around a point has brought."""

    results: list[Point]  # the designs that it ran on all seeds
    is_enough: bool  # the estimates may now be believed if they say that no gain is left


class Estimator(NamedTuple):
    """Guesses the responses near a centre."""

    explore: Callable[[Point, float, np.random.Generator], Explored]  # runs designs within about a radius
    estimate: Callable[[list[Point], Point], list[Response]]  # at some points, from the runs around a centre


class Objective:
    """Remembers every response of `respond`, in the order asked."""

    def __init__(
        self,
        axes: Sequence[Axis],
        respond: Responder,
        estimator: Estimator | None = None,
        gate: Guided | None = None,
    ) -> None:
        self.axes, self._respond, self.estimator, self.gate = list(axes), respond, estimator, gate
        self.seen: dict[Point, Response] = {}

    def __call__(self, points: Sequence[Point]) -> list[Response]:
        """Return the responses, finding those that are new in one batch."""
        if new := [point for point in dict.fromkeys(points) if point not in self.seen]:
            self.seen.update(zip(new, self._respond(new), strict=True))
        return [self.seen[point] for point in points]

    def posed(self, pose: Callable[[Response], Response]) -> "Objective":
        """Return another problem on the same runs, whose responses `pose` makes of these."""
        own = self.estimator
        estimator = own and own._replace(
            estimate=lambda points, centre: [*map(pose, own.estimate(points, centre))]
        )
        return Objective(self.axes, lambda points: [*map(pose, self(points))], estimator, self.gate)


def responses_of(objective: str, scores: Scores, valid: Sequence[bool]) -> list[Response]:
    """Return what the optimiser learns from each design's scores."""
    metrics = {name: values for name, values in statistics(scores).items() if "_usage" not in name}
    metrics["cost"], column = np.where(valid, scores.cost, math.inf), ratio_column(objective)
    return [
        Response(
            badness(objective, float(metrics[column][row])) if np.isfinite(cost) else math.inf,
            {name: limit.usage[row] for name, limit in scores.limits.items()},
            {name: float(values[row]) for name, values in metrics.items()},
        )
        for row, cost in enumerate(metrics["cost"])
    ]


def simulated(evaluator: Evaluator, space: Space) -> Objective:
    """Return the objective that runs each design on all of the evaluator's runs."""

    def respond(points: list[Point]) -> list[Response]:
        designs, valid = space.designs(points, evaluator.reference)
        return responses_of(evaluator.criteria.objective, evaluator.score(designs), valid)

    return Objective(space.axes, respond)
