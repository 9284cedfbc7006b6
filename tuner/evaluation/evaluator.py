"""Designs against the reference, in the same conditions."""

import functools
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context

import numpy as np

from tuner.evaluation.cost import Lifetime, Limit, lifetime
from tuner.evaluation.criteria import Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.linear_limits import check_linearisable, linear_limits
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.runner import Runner
from tuner.evaluation.scores import Scores, score
from tuner.progress import Progress, silent
from windtuner_sim.common.errors import SimulationError
from windtuner_sim.linear.system import one_thread
from windtuner_sim.run.batch import Mask
from windtuner_sim.run.metrics import RunMetrics


class Evaluator:
    """Scores any number of designs on the same runs. The reference runs once, with the first of them."""

    def __init__(
        self, criteria: Criteria, matrix: RunMatrix, reference: Design, runner: Runner, keep: bool = True
    ) -> None:
        """`keep` holds the wind in memory and on disk. That of fresh seeds is seldom needed again."""
        self.criteria, self.matrix, self.reference = criteria, matrix, reference
        self._runner, self._keep = runner, keep
        self._reference_runs: RunMetrics | None = None

    @property
    def reference_runs(self) -> RunMetrics:
        """The reference's metrics."""
        return self.run([self.reference])[0] if self._reference_runs is None else self._reference_runs

    @functools.cached_property
    def _reference_life(self) -> Lifetime:
        return lifetime(self.criteria, self.matrix, self.reference_runs)

    def run(
        self,
        designs: Sequence[Design],
        progress: Progress = silent,
        stage: str = "Simulating",
        wanted: Mask | None = None,
    ) -> RunMetrics:
        """Return the metrics [design, run], made as one batch. With `wanted`, the others mean nothing."""
        is_reference = np.array([[design.key == self.reference.key] for design in designs])
        to_run = np.ones((len(designs) + 1, len(self.matrix.runs)), bool)
        to_run[:-1] = ~is_reference if wanted is None else wanted & ~is_reference
        to_run[-1] = self._reference_runs is None
        done, total = 0, int(to_run.sum())

        def advanced(count: int) -> None:
            nonlocal done
            done += count
            progress(stage, done, total)

        advanced(0)
        made = self._runner.run([*designs, self.reference], self.matrix.runs, self._keep, advanced, to_run)
        if self._reference_runs is None:
            if reason := self.matrix.failure(made[-1]):
                raise SimulationError(
                    f"{self.reference.source}: with the reference tuning, {reason}. Give a stable one."
                )
            self._reference_runs = made[-1]
        return np.where(is_reference, self._reference_runs, made[:-1])

    def pair(self, design: Design, progress: Progress = silent, stage: str = "Simulating") -> Pair:
        """Return one design's runs beside the reference's."""
        check_linearisable(self.criteria, [design])
        return Pair(self.matrix, self.run([design], progress, stage)[0], self.reference_runs)

    def scores_of(self, runs: RunMetrics, linear: dict[str, Limit]) -> Scores:
        """Return the scores of runs [design, run] that were made or estimated, and of their linear limits."""
        scores = score(self.criteria, self.matrix, runs, self._reference_life)
        return scores._replace(limits=scores.limits | linear)

    def score(self, designs: Sequence[Design]) -> Scores:
        """Run the designs as one batch, and return their scores."""
        with self.linear_limits(designs) as linear:
            runs = self.run(designs)
        return self.scores_of(runs, linear.result())

    @contextmanager
    def linear_limits(self, designs: Sequence[Design]) -> Iterator[Future[dict[str, Limit]]]:
        """Find them beside the runs. Alone, the linear models would leave cores idle."""
        check_linearisable(self.criteria, designs)
        with one_thread(), ThreadPoolExecutor(1) as beside:
            yield beside.submit(copy_context().run, linear_limits, self.criteria, self.matrix, designs)
