"""The search: SLSQP on an estimate of the responses, inside a box that follows it."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tuner.optimise.admission import admitted, first_admitted
from tuner.optimise.differences import by_differences
from tuner.optimise.driving import drive, slsqp
from tuner.optimise.gate import AIM, Planes, cuts, passes, tangents
from tuner.optimise.objective import Estimator, Objective, Response
from tuner.optimise.room import Room
from tuner.optimise.settings import Optimiser
from tuner.optimise.space import Point, bounds, coordinates, settings_at
from windtuner_sim.common.threads import meanwhile

_SURPRISE = 0.003  # an excess that the estimate missed by more than this shrinks the box
_TOLERATED = 0.015  # the box may move to a design that is this much further outside a limit
_SMALLEST_BOX, _LAST_BOX = 0.1, 0.15  # in coordinates
# Behind a gate the optimum is far away, and a regression with too few trials errs in a small box as well.
# So for this share of the iterations, the box keeps this share of its greatest size.
_EARLY, _EARLY_BOX = 0.65, 0.55
_CAUTION = 0.8  # the share of the estimate's error by which to aim inside a limit
_RESIZING = 1.6  # the factor by which the box shrinks or grows
_WORTHWHILE = 0.04  # the share of the whole gain that an iteration must add, for the search to go on
_ALWAYS_WORTHWHILE = 0.0015  # of the objective; about the error of a gain on the default fresh seeds
_LEAST_EXCESS = 3e-4  # a smaller one is too little to move the design
_STEPS_INSIDE = 4  # last tries to bring the design inside its limits
_CORRECTIONS = 5  # steps that bring a design back inside the gate
_CUTS = 2  # times that the estimate is solved again, where its best design misses the gate by far
_GATE = "gate"

# Whether another search will go on from this best design, if this one has so many iterations left.
HandsOver = Callable[[Point, int], bool]


def never(best: Point, iterations_left: int) -> bool:
    """Hand no search over."""
    return False


def _anchored(
    objective: Objective, estimator: Estimator, centre: Point, room: Room, planes: Sequence[Planes]
) -> Objective:
    """Return the estimate, with its usages moved to be the true ones at the centre, and then by `room`.

    The limits of a gate need no estimate. The `planes` of its guides stand for them.
    """
    (found,), (estimated,), gate = objective([centre]), estimator.estimate([centre], centre), objective.gate
    is_sound = math.isfinite(found.objective)
    shifts = {
        name: (usage - estimated.usage[name]) * is_sound + room.get(name, 0)
        for name, usage in found.usage.items()
        if not (gate and name in gate.limits)
    }
    place = coordinates(objective.axes, centre)

    def shifted(point: Point, response: Response) -> Response:
        usage = {name: response.usage[name] + shift for name, shift in shifts.items()}
        if any(len(each.levels) for each in planes):
            move = coordinates(objective.axes, point) - place
            usage[_GATE] = np.concatenate([each.levels + AIM + each.slopes @ move for each in planes])
        return response._replace(usage=usage)

    return Objective(
        objective.axes, lambda points: [*map(shifted, points, estimator.estimate(points, centre))]
    )


def _best_within(
    objective: Objective, estimator: Estimator, centre: Point, radius: float, room: Room, tolerance: float
) -> tuple[Point, Response]:
    """Return the best design of the estimate in the box, moved to pass any gate, and its estimate.

    A step back inside the gate is blind to the objective. So a design far outside only adds cutting planes.
    """
    axes, gate = objective.axes, objective.gate
    place, (lower, upper) = coordinates(axes, centre), bounds(axes)
    lower, upper = np.maximum(place - radius, lower), np.minimum(place + radius, upper)
    best, planes = centre, [tangents(gate, centre)] if gate else []
    while True:
        estimated = _anchored(objective, estimator, centre, room, planes)
        drive(estimated, slsqp(tolerance), coordinates(axes, best).clip(lower, upper), lower, upper)
        best = min(estimated.seen, key=lambda point: estimated.seen[point].merit)
        # The driver's own differences reach a little outside the box.
        best = settings_at(axes, coordinates(axes, best).clip(lower, upper))
        if not gate or len(planes) > _CUTS or not (more := cuts(gate, centre, best)):
            break
        planes.append(more)
    best = admitted(gate, best, radius, _CORRECTIONS, gate.slopes(centre)) if gate else best
    (aimed,) = estimated([best])
    return best, aimed._replace(usage={name: usage for name, usage in aimed.usage.items() if name != _GATE})


def _next_room(room: Room, found: Response, aimed: Response) -> Room:
    """Return how far inside each limit to aim: a running mean of the errors. `aimed` includes `room`."""
    errors = {
        name: abs(found.usage[name].max() - usage.max() + room.get(name, 0))
        for name, usage in aimed.usage.items()
    }
    return {
        name: (room.get(name, 0) + _CAUTION * min(error, _TOLERATED)) / 2 for name, error in errors.items()
    }


def _worthwhile(objective: float, settings: Optimiser) -> float:
    """Return the least gain for which a search goes on."""
    return max(settings.tolerance, min(_WORTHWHILE * (1 - objective), _ALWAYS_WORTHWHILE))


def _stepped_inside(
    objective: Objective, estimator: Estimator, centre: Point, room: Room, settings: Optimiser
) -> Iterator[Point]:
    """Yield designs that aim ever further inside the limits, until one meets them."""
    radius = min(_LAST_BOX, math.log(settings.move_limit))
    for _ in range(_STEPS_INSIDE):
        if not 0 < (found := objective([centre])[0]).excess < math.inf:
            return
        excesses = {name: float(usage.max()) - 1 for name, usage in found.usage.items()}
        room = {
            name: room.get(name, 0) + (excess > 0) * min(max(excess, _LEAST_EXCESS), _TOLERATED) / 2
            for name, excess in excesses.items()
        }
        centre, _ = _best_within(objective, estimator, centre, radius, room, settings.tolerance)
        yield centre


def descend(
    objective: Objective,
    start: Point,
    settings: Optimiser,
    iterated: Callable[[], object],
    hands_over: HandsOver = never,
) -> list[Point]:
    """Return the best design at the start and after each iteration.

    The runs are rough, so the estimate judges where the box moves. Only runs on all seeds count as a result.
    """
    estimator, path, centre = objective.estimator or by_differences(objective), [start], start
    generator, widest = np.random.default_rng(len(objective.seen)), math.log(settings.move_limit)
    radius, is_over = widest, False
    room: Room = {}

    def best_with(*points: Point) -> Point:
        return min([path[-1], *points], key=lambda each: objective([each])[0].rank)

    objective([start])
    if (gate := objective.gate) and not passes(gate, start):
        centre = first_admitted(gate, start)
        path.append(best_with(centre))
    most = len(path) + settings.max_iterations
    while len(path) < most and not is_over:
        with meanwhile(functools.partial(gate.slopes, centre) if gate else lambda: None):
            explored = estimator.explore(centre, radius, generator)
        candidate, aimed = _best_within(objective, estimator, centre, radius, room, settings.tolerance)
        path.append(best_with(candidate, *explored.results))
        iterated()
        before, found = objective([centre, candidate])
        smooth = [each.objective for each in estimator.estimate([centre, candidate], centre)]
        gain, surprise = smooth[0] - smooth[1], found.excess - aimed.excess
        room = _next_room(room, found, aimed) if math.isfinite(found.objective) else room
        move = abs(coordinates(objective.axes, candidate) - coordinates(objective.axes, centre)).max()
        is_better = found.excess < before.excess or (gain > 0 and found.excess < before.excess + _TOLERATED)
        worthwhile = _worthwhile(smooth[1], settings)
        is_settled = abs(gain) < worthwhile and max(before.excess, surprise) < _SURPRISE
        is_over = explored.is_enough and (is_settled or radius == _SMALLEST_BOX)
        centre = candidate if is_better else centre
        if not is_better or surprise > _SURPRISE or move < radius / 2:
            is_early = gate and not explored.is_enough and len(path) < _EARLY * most
            radius = max(radius / _RESIZING, _SMALLEST_BOX, _EARLY_BOX * widest if is_early else 0.0)
        elif move > 0.9 * radius and gain > worthwhile:
            radius = min(radius * _RESIZING, widest)
        if hands_over(path[-1], 0 if is_over else most - len(path)):
            return path
    best, last = objective([path[-1], centre])
    if not best.excess and best.objective - last.objective < _worthwhile(best.objective, settings):
        return path
    for point in _stepped_inside(objective, estimator, centre, room, settings):
        path[-1] = best_with(point)
    return path
