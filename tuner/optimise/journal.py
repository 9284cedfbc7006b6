"""Every design that a search has evaluated. It is the result's history, and what makes resuming possible.

Searches and simulations are deterministic. To resume, a search starts again from the beginning, finds its
earlier evaluations here, and so arrives at once where it stopped.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from tuner.evaluation.evaluator import Evaluator
from tuner.optimise.objective import Estimator, Objective, Point, Response, evaluator_responder
from tuner.optimise.space import Axis
from tuner.optimise.trials import TrialLog, Trials
from tuner.table import Table, table_of

DesignRow = dict[str, Any]  # by the names of the case's design variables, limits and metrics

_USAGE = "_usage"


def row_of(axes: Sequence[Axis], point: Point, response: Response) -> DesignRow:
    """Return a design as a table row. Each limit's usage is an array, with a value per wind bin."""
    settings = {axis.name: value for axis, value in zip(axes, point, strict=True)}
    usage = {name + _USAGE: values for name, values in response.usage.items()}
    outcome = {"objective": response.objective, "feasible": not response.excess}
    return {**settings, **outcome, **usage, **response.metrics}


class Journal:
    """Responses, by the number of seeds that they were found with and by point."""

    def __init__(self, axes: Sequence[Axis], stored: Mapping[str, Table], by_regression: bool) -> None:
        """A regression needs every run again, so it resumes from its trials, not the responses."""
        self._axes, self._by_regression, self._trials = axes, by_regression, TrialLog(stored.get("trials"))
        self._entries: dict[tuple[int, Point], Response] = {}
        columns = {} if by_regression else dict(stored.get("evaluations", {}))
        for values in zip(*columns.values(), strict=True):
            row = dict(zip(columns, values, strict=True))
            key = int(row.pop("seeds")), tuple(float(row.pop(axis.name)) for axis in axes)
            usage = {name.removesuffix(_USAGE): row.pop(name) for name in columns if name.endswith(_USAGE)}
            objective, _ = float(row.pop("objective")), row.pop("feasible")
            self._entries[key] = Response(
                objective, usage, {name: float(value) for name, value in row.items()}
            )

    def __len__(self) -> int:
        return len(self._entries)

    def objective(self, evaluator: Evaluator, added: Callable[[], object]) -> Objective:
        """Return the objective on the evaluator's runs.

        It makes only those that are new, and calls `added`.
        """
        seeds = evaluator.case.wind.seeds
        respond, estimator = evaluator_responder(evaluator, self._axes), None
        if self._by_regression:
            trials = Trials(evaluator, self._axes, self._trials, added)
            respond, estimator = trials.respond, Estimator(trials.try_out, trials.estimate)

        def respond_once(points: list[Point]) -> list[Response]:
            if new := [point for point in points if estimator or (seeds, point) not in self._entries]:
                self._entries.update(zip([(seeds, point) for point in new], respond(new), strict=True))
                added()
            return [self._entries[seeds, point] for point in points]

        return Objective(self._axes, respond_once, estimator)

    def tables(self) -> dict[str, Table]:
        """Return the entries in the order found, and any trials, which only an unfinished result keeps."""
        rows = [
            {"seeds": seeds, **row_of(self._axes, point, found)}
            for (seeds, point), found in self._entries.items()
        ]
        return {"evaluations": table_of(rows), "trials": self._trials.table()}
