"""Central differences on all seeds: slopes, and an estimate of the responses near a point."""

import functools
import math
from collections.abc import Callable

import numpy as np

from tuner.optimise.objective import Estimator, Explored, Objective, Response
from tuner.optimise.space import Point, coordinates
from windtuner_sim.common.arrays import Array

_CLIFF = 0.05  # a rise of the cost within one step that only an instability causes
_DIVERGED = 2.0  # the cost and usage that a driver sees of a design that cannot run
_LEAST_STEP = 1e-6  # in coordinates; a side that is nearer has met a bound or a cliff
_NEAR = 0.3  # in coordinates; only within a smaller box do the parabolas show where the optimum is
# Their bends count by this much in a wider one. A valley that runs across the variables is flatter than
# any of them shows, so whole bends would stop the search short. The box catches too long a step.
_FAR_BEND = 0.5

Outputs = Callable[[Response], dict[str, Array]]


def _cost(response: Response) -> float:
    return response.metrics.get("cost", response.objective)


def outputs_of(response: Response) -> dict[str, Array]:
    """Return a response as finite component outputs."""
    numbers = {"objective": response.objective, "cost": _cost(response)}
    values = {name: np.array([number]) for name, number in numbers.items()}
    values |= {f"{name}_usage": usage for name, usage in response.usage.items()}
    return (
        {name: np.full_like(v, _DIVERGED) for name, v in values.items()}
        if math.isinf(response.objective)
        else values
    )


def stencil(objective: Objective, point: Point, step: float | None = None) -> list[tuple[Point, Point]]:
    """Return each axis's two points of a central difference, having run them all as one batch.

    A side that is unstable says nothing of the slope here, and gives way to the point itself. A step of the
    turbine may well raise the cost as much as an instability does, so there only a divergence counts.
    """
    sides = [
        (*point[:index], value, *point[index + 1 :])
        for index, axis in enumerate(objective.axes)
        for value in axis.neighbours(point[index], step)
    ]
    centre, *responses = objective([point, *sides])
    cliffs = np.repeat([math.inf if axis.of_turbine else _CLIFF for axis in objective.axes], 2)
    sides = [
        side if _cost(found) < _cost(centre) + cliff else point
        for side, found, cliff in zip(sides, responses, cliffs, strict=True)
    ]
    return list(zip(sides[::2], sides[1::2], strict=True))


def differences(
    objective: Objective, point: Point, step: float | None = None, outputs: Outputs = outputs_of
) -> list[dict[str, Array]]:
    """Return the derivative of each output by each setting."""
    derivatives = []
    for index, (below, above) in enumerate(stencil(objective, point, step)):
        axis = objective.axes[index]
        low, high = map(outputs, objective([below, above]))
        width = (axis.coordinate(above[index]) - axis.coordinate(below[index])) * axis.slope(point[index])
        derivatives.append({name: (high[name] - low[name]) / (width or 1.0) for name in low})
    return derivatives


def _flat(response: Response) -> Array:
    outputs = outputs_of(response)
    return np.concatenate([outputs["objective"], *(outputs[f"{name}_usage"] for name in response.usage)])


def _parabolas(objective: Objective, centre: Point) -> Array:
    """Return each output's slope and half its curvature along each coordinate [2, axis, output]."""
    level = _flat(objective([centre])[0])
    terms = np.zeros((2, len(centre), len(level)))
    for index, (axis, pair) in enumerate(zip(objective.axes, stencil(objective, centre), strict=True)):
        moves = np.array([axis.coordinate(side[index]) for side in pair]) - axis.coordinate(centre[index])
        rises, moved = np.array([*map(_flat, objective(pair))]) - level, abs(moves) > _LEAST_STEP
        powers = moves[moved, None] ** np.arange(1, moved.sum() + 1)  # one side alone gives a line
        terms[: moved.sum(), index] = np.linalg.solve(powers, rises[moved])
    terms[1] = terms[1].clip(0)  # roughness bends either way; a downward bend would mislead
    return terms


def by_differences(objective: Objective) -> Estimator:
    """Return the estimator that lays a parabola through each variable's central difference."""
    parabolas = functools.cache(functools.partial(_parabolas, objective))
    is_near = True

    def explore(centre: Point, radius: float, generator: np.random.Generator) -> Explored:
        nonlocal is_near
        is_near = radius < _NEAR
        return Explored([side for pair in stencil(objective, centre) for side in pair], is_enough=is_near)

    def estimate(point: Point, centre: Point) -> Response:
        if point in objective.seen and point != centre:
            return objective.seen[point]
        (found,), (slopes, bends) = objective([centre]), parabolas(centre)
        move = coordinates(objective.axes, point) - coordinates(objective.axes, centre)
        ends = np.cumsum([1, *map(len, found.usage.values())])[:-1]
        rise = move @ slopes + move**2 @ bends * (1 if is_near else _FAR_BEND)
        (value,), *usages = np.split(_flat(found) + rise, ends)
        return Response(float(value), dict(zip(found.usage, usages, strict=True)), {})

    return Estimator(explore, lambda points, centre: [estimate(point, centre) for point in points])
