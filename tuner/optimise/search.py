"""A search from each starting point, which evolution may lead."""

from collections.abc import Callable

from tuner.optimise.driving import drive
from tuner.optimise.objective import Objective
from tuner.optimise.settings import Optimiser
from tuner.optimise.space import Point, bounds, coordinates, settings_at
from tuner.optimise.trust_region import HandsOver, descend, never
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.threads import one_thread


def _evolve(
    objective: Objective, start: Point, settings: Optimiser, seed: int, iterated: Callable[[], object]
) -> list[Point]:
    """Return the best point at the start and after each generation."""
    from tuner.optimise.evolution import BatchEvolutionDriver

    axes, path = objective.axes, [start]

    def prefetch(places: Array) -> None:
        points = [path[-1], *(settings_at(axes, place) for place in places)]
        path.append(min(zip((response.rank for response in objective(points)), points, strict=True))[1])
        iterated()

    driver = BatchEvolutionDriver(prefetch, settings.population, settings.generations, seed)
    drive(objective, driver, coordinates(axes, start), *bounds(axes))
    return path


def _starting_points(objective: Objective, first: Point, count: int) -> list[Point]:
    """Return `first` and the best of a spread of points over the bounds, which is run as one batch."""
    if count == 1:
        return [first]
    from scipy.stats import qmc

    lower, upper = bounds(objective.axes)
    spread = qmc.LatinHypercube(len(lower), seed=0).random(2 * (count - 1))
    points = [settings_at(objective.axes, lower + (upper - lower) * share) for share in spread]
    ranked = sorted(zip((response.rank for response in objective(points)), points, strict=True))
    return [first, *(point for _, point in ranked[: count - 1])]


def search(
    objective: Objective,
    first: Point,
    settings: Optimiser,
    iterated: Callable[[], object] = lambda: None,
    hands_over: HandsOver = never,
) -> list[list[Point]]:
    """Return a path for each of `settings.starts`: its best point at the start and after each iteration.

    The best is the cheapest feasible one, or else the nearest to feasible. `iterated` hears of each step.
    """
    searches, evolves = [], settings.driver == "evolution"
    for number, start in enumerate(_starting_points(objective, first, settings.starts)):
        lead = _evolve(objective, start, settings, number, iterated) if evolves else [start]
        with one_thread():
            searches.append(lead[:-1] + descend(objective, lead[-1], settings, iterated, hands_over))
    return searches
