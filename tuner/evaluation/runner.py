"""What makes runs, and how they are made on this machine."""

from collections.abc import Callable, Hashable, Sequence
from typing import Protocol

import numpy as np

from tuner.evaluation.conditions import Run
from tuner.evaluation.design import Design
from windtuner_sim.common.errors import SimulationError, warn
from windtuner_sim.run.batch import KeptWinds, Mask, Simulator
from windtuner_sim.run.dll.simulator import LibrarySimulator
from windtuner_sim.run.metrics import RUN_METRICS, Exponents, RunMetrics
from windtuner_sim.turbine.model import Model

_MOST_WARNINGS = 3  # of candidates whose library failed; the results record them all as diverged

Advanced = Callable[[int], object]  # is told how many more runs are done


class Runner(Protocol):
    """Makes the runs of any designs."""

    def run(
        self, designs: Sequence[Design], runs: Sequence[Run], keep: bool, advanced: Advanced, wanted: Mask
    ) -> RunMetrics:
        """Return the metrics [design, run] where they are `wanted`. With `keep`, the runs will come again."""


def _grouped(keys: Sequence[Hashable]) -> list[list[int]]:
    """Return the places of the keys that are equal."""
    return [[place for place, own in enumerate(keys) if own == key] for key in dict.fromkeys(keys)]


class LocalRunner:
    """Runs on this machine's threads, and libraries in worker processes."""

    def __init__(self, exponents: Exponents) -> None:
        self._exponents, self._winds = exponents, KeptWinds()
        self._libraries: LibrarySimulator | None = None  # its workers serve one model
        self._warnings_left = _MOST_WARNINGS

    def run(
        self, designs: Sequence[Design], runs: Sequence[Run], keep: bool, advanced: Advanced, wanted: Mask
    ) -> RunMetrics:
        metrics, tunings = np.zeros(wanted.shape, RUN_METRICS), [design.tuning for design in designs]
        # Each run of a library stands alone, so libraries need not be alike.
        kinds = [(d.model, d.tuning.law, d.tuning.meets_actuator or bool(d.tuning.library)) for d in designs]
        for columns in _grouped([run.variation for run in runs]):
            variation, scenarios = runs[columns[0]].variation, [runs[column].scenario for column in columns]
            for rows in (rows for rows in _grouped(kinds) if wanted[np.ix_(rows, columns)].any()):
                first, block = designs[rows[0]], np.ix_(rows, columns)
                simulator = self._simulator(variation.of(first.model), bool(first.tuning.library))
                own = [tunings[row] for row in rows]
                metrics[block] = simulator.run(own, scenarios, keep, advanced, wanted[block])
                if isinstance(simulator, LibrarySimulator):
                    self._report(simulator, [designs[row] for row in rows])
        return metrics

    def _simulator(self, model: Model, is_library: bool) -> Simulator:
        if not is_library:
            return Simulator(model, self._exponents, self._winds)
        if not self._libraries or self._libraries.model is not model:
            self.close()
            self._libraries = LibrarySimulator(model, self._exponents, self._winds)
        return self._libraries

    def _report(self, simulator: LibrarySimulator, designs: list[Design]) -> None:
        for design in sorted(designs, key=lambda each: not each.is_reference):
            if (reason := simulator.failure(design.tuning)) and design.is_reference:
                raise SimulationError(f"{design.source}: with the reference tuning, {reason}.")
            if reason and self._warnings_left:
                self._warnings_left -= 1
                settings = ", ".join(
                    f"{name} = {v:.4g}" for name, v in design.controller.parameters().items()
                )
                warn(f"the tuning{f' with {settings}' if settings else ''} counts as diverged: {reason}.")

    def close(self) -> None:
        """End the worker processes. They also end when the runner is collected."""
        if self._libraries:
            self._libraries.close()


class RememberingRunner:
    """Makes no run twice. It serves cases that differ in wind, site or settings."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._known: dict[tuple[Hashable, Run], np.void] = {}  # by the design's key

    def run(
        self, designs: Sequence[Design], runs: Sequence[Run], keep: bool, advanced: Advanced, wanted: Mask
    ) -> RunMetrics:
        new = wanted & [[(design.key, run) not in self._known for run in runs] for design in designs]
        advanced(int((wanted & ~new).sum()))
        metrics = self._runner.run(designs, runs, keep, advanced, new)
        for row, column in np.argwhere(wanted).tolist():
            key = designs[row].key, runs[column]
            metrics[row, column] = self._known.setdefault(key, metrics[row, column].copy())
        return metrics
