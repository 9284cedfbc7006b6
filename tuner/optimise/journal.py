"""Every design that a search has evaluated. It is the result's history, and what makes resuming possible.

Searches and simulations are deterministic. To resume, a search starts again from the beginning, finds its
earlier runs here, and so arrives at once where it stopped.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tuner.evaluation.criteria import Criteria
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.run_matrix import Pair
from tuner.optimise.gate import Gate
from tuner.optimise.objective import Estimator, Objective, Response
from tuner.optimise.settings import Optimiser
from tuner.optimise.space import Axis, Point, Space, named
from tuner.optimise.trials import TrialLog, Trials
from tuner.table import Table, table_of

DesignRow = dict[str, Any]  # by the names of the case's design variables, limits and metrics


def row_of(axes: Sequence[Axis], point: Point, response: Response) -> DesignRow:
    """Return a design as a table row. Each limit's usage is an array, with a value per condition."""
    usage = {f"{name}_usage": values for name, values in response.usage.items()}
    outcome = {"objective": response.objective, "feasible": not response.excess}
    return {**named(axes, point), **outcome, **usage, **response.metrics}


class Journal:
    """The runs of every trial, and the responses of the designs that ran on all seeds."""

    def __init__(
        self, settings: Optimiser, trials: Table | None = None, added: Callable[[], object] = lambda: None
    ) -> None:
        """`trials` are those of an interrupted search. `added` is called whenever there are more."""
        self._settings, self._added = settings, added
        self._rows: dict[tuple[int, Point], DesignRow] = {}  # by the count of seeds and the point
        self._log: TrialLog = {}
        self._trials: dict[Evaluator, Trials] = {}  # the latest, whose regression another objective may share
        columns = [trials[name] for name in ("seeds", "point", "seed", "runs")] if trials else []
        for seeds, point, seed, runs in zip(*columns, strict=True):
            self._log[int(seeds), tuple(point.tolist()), int(seed)] = runs

    def __len__(self) -> int:
        return len(self._rows)

    def objective(
        self,
        evaluator: Evaluator,
        space: Space,
        seeds: int,
        criteria: Criteria | None = None,
        thorough: bool = False,
    ) -> Objective:
        """Return the objective on the evaluator's runs of so many seeds. It makes only those that are new.

        Its seedless limits are those of `criteria`, by default the evaluator's.
        """
        if evaluator not in self._trials:
            self._trials = {evaluator: Trials(evaluator, space, self._log, self._added)}
        trials, limits = self._trials[evaluator], list((criteria or evaluator.criteria).seedless)
        check = functools.partial(evaluator.seedless, thorough=thorough, criteria=criteria)
        gate = Gate(space, limits, check) if limits else None

        def respond(points: list[Point]) -> list[Response]:
            responses = trials.respond(points, gate.check if gate else None)
            for point, found in zip(points, responses, strict=True):
                self._rows[seeds, point] = {"seeds": seeds, **row_of(space.axes, point, found)}
            self._added()
            return responses

        is_fitted = self._settings.gradients == "regression"
        return Objective(
            space.axes, respond, Estimator(trials.explore, trials.estimate) if is_fitted else None, gate
        )

    def pair(self, evaluator: Evaluator, point: Point) -> Pair:
        """Return the runs of a design of the latest objective, beside the reference's."""
        return self._trials[evaluator].pair(point)

    def tables(self) -> dict[str, Table]:
        """Return the designs in the order found, and the trials, which only an unfinished result keeps."""
        trials = [
            {"seeds": seeds, "point": np.array(point), "seed": seed, "runs": runs}
            for (seeds, point, seed), runs in self._log.items()
        ]
        return {"evaluations": table_of(list(self._rows.values())), "trials": table_of(trials)}
