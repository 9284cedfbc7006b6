"""Where runs are made."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

import numpy as np

from sim.batch import Simulator, Wind
from sim.group import FIGURES, Figures
from tuner.case.case import Case
from tuner.case.controller import Controller


class Runner(Protocol):
    """Runs controllers on the model of one case."""

    def run(
        self,
        controllers: Sequence[Controller],
        winds: Sequence[Wind],
        keep: bool,
        advanced: Callable[[int], object],
    ) -> Figures:
        """Return the figures [controller, wind].

        `keep` says that the same winds will come again. `advanced` is told how many more runs are done.
        """


class LocalRunner:
    """Runs on this machine's threads."""

    def __init__(self, case: Case) -> None:
        self._simulator = Simulator(case.model, case.window)

    def run(
        self,
        controllers: Sequence[Controller],
        winds: Sequence[Wind],
        keep: bool,
        advanced: Callable[[int], object],
    ) -> Figures:
        tunings = [controller.tuning(self._simulator.model) for controller in controllers]
        figures = np.empty((len(tunings), len(winds)), FIGURES)
        for law in dict.fromkeys(tuning.law for tuning in tunings):
            rows = [row for row, tuning in enumerate(tunings) if tuning.law == law]
            figures[rows] = self._simulator.run([tunings[row] for row in rows], winds, keep, advanced)
        return figures


@contextmanager
def open_runner(case: Case, scheduler: str | None = None) -> Iterator[Runner]:
    """Yield a runner for the case: on this machine, or on the Dask cluster at `scheduler`."""
    if scheduler:
        from tuner.judge.cluster import cluster_runner

        with cluster_runner(case, scheduler) as runner:
            yield runner
        return
    yield LocalRunner(case)
