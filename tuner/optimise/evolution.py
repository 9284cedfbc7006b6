"""A population driver for OpenMDAO that evaluates each generation as one batch."""

from collections.abc import Callable
from typing import Any

import numpy as np
from openmdao.core.driver import Driver, RecordingDebugging
from scipy.optimize import differential_evolution
from scipy.stats import qmc

from tuner.optimise.objective import PENALTY
from windtuner_sim.common.arrays import Array


class BatchEvolutionDriver(Driver):
    """SciPy's differential evolution on the design variable `x`, with upper bounds as constraints.

    OpenMDAO's own evolution driver runs its candidates one by one. This one first shows a whole generation to
    `prefetch`, so that the model's runs only look up what one batch has found.
    """

    def __init__(
        self, prefetch: Callable[[Array], object], population: int, generations: int, seed: int
    ) -> None:
        super().__init__()
        self._prefetch, self._seed = prefetch, seed
        self._population, self._generations = population, generations
        self.supports["optimization"] = self.supports["inequality_constraints"] = True

    def _merit(self, place: Array) -> float:
        problem: Any = self._problem()
        problem.set_val("x", place)
        with RecordingDebugging("evolution", self.iter_count, self):
            problem.model.run_solve_nonlinear()
        self.iter_count += 1
        usages = self.get_constraint_values(driver_scaling=False).values()
        excess = max((usage.max() - 1 for usage in usages), default=0.0)
        return float(
            self.get_objective_values(driver_scaling=False)["objective"][0] + PENALTY * max(excess, 0.0)
        )

    def _merits(self, columns: Array) -> Array:
        self._prefetch(columns.T)
        return np.array([self._merit(place) for place in columns.T])

    def run(self) -> bool:
        """Evolve a population that starts from `x` and a Latin hypercube. Return False, for no failure."""
        lower, upper = self._designvars["x"]["lower"], self._designvars["x"]["upper"]
        shares = qmc.LatinHypercube(len(lower), seed=self._seed).random(self._population)
        population = lower + (upper - lower) * shares
        population[0] = self._problem().get_val("x")
        differential_evolution(
            self._merits,
            list(zip(lower, upper, strict=True)),
            strategy="currenttobest1bin",
            maxiter=self._generations,
            init=population,
            tol=0,
            seed=self._seed,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        return False
