"""What makes runs, and how they are made on this machine."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from tuner.case.case import Case
from tuner.case.controller import Controller
from windtuner_sim.common.errors import SimulationError, warn
from windtuner_sim.run.batch import Mask, Simulator
from windtuner_sim.run.dll.simulator import LibrarySimulator
from windtuner_sim.run.metrics import RUN_METRICS, RunMetrics
from windtuner_sim.run.scenario import Scenario

_MOST_WARNINGS = 3  # of candidates whose library failed; the results record them all as diverged


class Runner(Protocol):
    """Runs controllers on the model of one case."""

    def run(
        self,
        controllers: Sequence[Controller],
        scenarios: Sequence[Scenario],
        keep: bool,
        advanced: Callable[[int], object],
        wanted: Mask | None = None,
    ) -> RunMetrics:
        """Return the metrics [controller, scenario].

        `keep` says that the same scenarios will come again. `advanced` is told how many more runs are done.
        With `wanted`, only those runs are made.
        """


class LocalRunner:
    """Runs on this machine's threads, and libraries in worker processes."""

    def __init__(self, case: Case) -> None:
        self._case, self._simulator = case, Simulator(case.model, case.exponents)
        self._libraries = LibrarySimulator(case.model, case.exponents)
        self._warnings_left = _MOST_WARNINGS

    def run(
        self,
        controllers: Sequence[Controller],
        scenarios: Sequence[Scenario],
        keep: bool,
        advanced: Callable[[int], object],
        wanted: Mask | None = None,
    ) -> RunMetrics:
        tunings = [controller.tuning(self._simulator.model) for controller in controllers]
        metrics = np.empty((len(tunings), len(scenarios)), RUN_METRICS)
        kinds = [(tuning.law, tuning.meets_actuator or bool(tuning.library)) for tuning in tunings]
        for kind in dict.fromkeys(kinds):  # each run of a library stands alone, so they need not be alike
            rows = [row for row, own in enumerate(kinds) if own == kind]
            simulator = self._libraries if tunings[rows[0]].library else self._simulator
            metrics[rows] = simulator.run(
                [tunings[row] for row in rows],
                scenarios,
                keep,
                advanced,
                None if wanted is None else wanted[rows],
            )
        for controller, tuning in zip(controllers[::-1], tunings[::-1], strict=True):  # the reference is last
            if reason := self._libraries.failure(tuning):
                self._report(controller, reason)
        return metrics

    def _report(self, controller: Controller, reason: str) -> None:
        if controller.model_dump() == self._case.reference.model_dump():
            raise SimulationError(f"{self._case.source}: with the reference tuning, {reason}.")
        if self._warnings_left:
            self._warnings_left -= 1
            settings = ", ".join(f"{name} = {value:.4g}" for name, value in controller.parameters().items())
            warn(f"the tuning{f' with {settings}' if settings else ''} counts as diverged: {reason}.")

    def close(self) -> None:
        """End the worker processes. They also end when the runner is collected."""
        self._libraries.close()


class RememberingRunner:
    """Makes no run twice. It serves cases that share a turbine and differ in wind, site or settings."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._known: dict[tuple[str, Scenario], np.void] = {}  # by the controller's settings

    def run(
        self,
        controllers: Sequence[Controller],
        scenarios: Sequence[Scenario],
        keep: bool,
        advanced: Callable[[int], object],
        wanted: Mask | None = None,
    ) -> RunMetrics:
        names = [controller.model_dump_json() for controller in controllers]
        wanted = np.ones((len(names), len(scenarios)), bool) if wanted is None else wanted
        new = wanted & [[(name, each) not in self._known for each in scenarios] for name in names]
        advanced(int((wanted & ~new).sum()))
        metrics = self._runner.run(controllers, scenarios, keep, advanced, new)
        for row, column in np.argwhere(wanted).tolist():
            key = names[row], scenarios[column]
            metrics[row, column] = self._known.setdefault(key, metrics[row, column].copy())
        return metrics
