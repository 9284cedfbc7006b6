"""What makes runs, and how they are made on this machine."""

import functools
import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Protocol

import numpy as np

from tuner.evaluation.design import Design
from windtuner_sim.common.arrays import Mask
from windtuner_sim.common.errors import SimulationError, warn
from windtuner_sim.common.threads import side_by_side, thread_count
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.run.batch import KeptWinds, Simulator
from windtuner_sim.run.dll.simulator import LibrarySimulator
from windtuner_sim.run.metrics import Counting, RunMetrics
from windtuner_sim.run.scenario import Scenario

_MOST_WARNINGS = 3  # of candidates whose library failed; the results record them all as diverged

Advanced = Callable[[int], object]  # is told how many more runs are done


class Runner(Protocol):
    """Makes the runs of any designs."""

    def run(
        self,
        designs: Sequence[Design],
        runs: Sequence[Scenario],
        keep: bool,
        advanced: Advanced,
        wanted: Mask,
    ) -> RunMetrics:
        """Return the metrics [design, run] where they are `wanted`. With `keep`, the runs will come again."""


def _grouped(keys: Sequence[Hashable]) -> list[list[int]]:
    """Return the places of the keys that are equal."""
    return [[place for place, own in enumerate(keys) if own == key] for key in dict.fromkeys(keys)]


class LocalRunner:
    """Runs on this machine's threads, and libraries in worker processes."""

    def __init__(self, counting: Counting) -> None:
        self._counting, self._winds = counting, KeptWinds()
        self._libraries: LibrarySimulator | None = None  # its workers serve one model
        self._library_lock = threading.Lock()  # and one batch at a time
        self._warnings_left = _MOST_WARNINGS

    def run(
        self,
        designs: Sequence[Design],
        runs: Sequence[Scenario],
        keep: bool,
        advanced: Advanced,
        wanted: Mask,
    ) -> RunMetrics:
        metrics, lock = np.zeros(wanted.shape, self._counting.record), threading.Lock()

        def counted(count: int) -> None:
            with lock:
                advanced(count)

        def make(rows: list[int]) -> None:
            own = [designs[row] for row in rows]
            simulator = self._simulator(own[0])
            metrics[rows] = simulator.run([each.tuning for each in own], runs, keep, counted, wanted[rows])
            if isinstance(simulator, LibrarySimulator):
                self._report(simulator, own)

        kinds = [(design.model, design.wind_of, bool(design.tuning.library)) for design in designs]
        small = []  # batches that cannot fill the threads, as where each design has its own turbine
        for rows in _grouped(kinds):
            count = wanted[rows].sum()
            if count and designs[rows[0]].tuning.library:
                with self._library_lock:
                    make(rows)
            elif count >= LANES * thread_count():
                make(rows)
            elif count:
                small.append(functools.partial(make, rows))
        side_by_side(small)
        return metrics

    def _simulator(self, design: Design) -> Simulator:
        if not design.tuning.library:
            return Simulator(design.model, self._counting, self._winds, design.wind_of)
        if not self._libraries or self._libraries.model is not design.model:
            self.close()
            self._libraries = LibrarySimulator(design.model, self._counting, self._winds)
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
        self._known: dict[tuple[Hashable, Scenario], np.void] = {}  # by the design's key

    def run(
        self,
        designs: Sequence[Design],
        runs: Sequence[Scenario],
        keep: bool,
        advanced: Advanced,
        wanted: Mask,
    ) -> RunMetrics:
        new = wanted & [[(design.key, run) not in self._known for run in runs] for design in designs]
        advanced(int((wanted & ~new).sum()))
        metrics = self._runner.run(designs, runs, keep, advanced, new)
        for row, column in np.argwhere(wanted).tolist():
            key = designs[row].key, runs[column]
            metrics[row, column] = self._known.setdefault(key, metrics[row, column].copy())
        return metrics


class InDeckToo:
    """Runs each design as in its deck too, in the same batch, so that wind that is not kept is made once."""

    def __init__(self, runner: RememberingRunner) -> None:
        self._runner = runner

    def run(
        self,
        designs: Sequence[Design],
        runs: Sequence[Scenario],
        keep: bool,
        advanced: Advanced,
        wanted: Mask,
    ) -> RunMetrics:
        both, done = [*designs, *(design.as_in_its_deck() for design in designs)], 0

        def halved(count: int) -> None:
            nonlocal done
            advanced((done + count) // 2 - done // 2)
            done += count

        return self._runner.run(both, runs, keep, halved, np.vstack([wanted, wanted]))[: len(designs)]
