"""Designs against the reference, in the same conditions."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from tuner.evaluation.cost import Lifetime, Limit, lifetime
from tuner.evaluation.criteria import Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.resonance import warn_of_resonance
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.runner import Runner
from tuner.evaluation.scores import Scores, score
from tuner.evaluation.seedless import Seedless, check_linearisable
from tuner.evaluation.tower_metrics import with_tower_columns
from tuner.progress import Progress, counting, silent
from windtuner_sim.common.arrays import Mask
from windtuner_sim.common.errors import SimulationError, command_line, warn
from windtuner_sim.run.metrics import RunMetrics


def _any_case(design: Design) -> list[str]:
    return ["CASE", "--reference"] if design.is_reference else ["CASE"]


class Evaluator:
    """Scores any number of designs on the same runs. The reference runs once, with the first of them."""

    def __init__(
        self,
        criteria: Criteria,
        matrix: RunMatrix,
        reference: Design,
        runner: Runner,
        keep: bool = True,
        arguments: Callable[[Design], list[str]] = _any_case,
    ) -> None:
        """`keep` holds the wind in memory and on disk. That of fresh seeds is seldom needed again.

        `arguments` gives the words that stand for a design on a command line.
        """
        self.criteria, self.matrix, self.reference = criteria, matrix, reference
        self._runner, self._keep, self._arguments = runner, keep, arguments
        self._reference_runs: RunMetrics | None = None

    @property
    def reference_runs(self) -> RunMetrics:
        """The reference's metrics."""
        return self.run([self.reference])[0] if self._reference_runs is None else self._reference_runs

    @functools.cached_property
    def _reference_life(self) -> Lifetime:
        return lifetime(self.criteria, self.matrix, self.reference_runs)

    @property
    def metric_names(self) -> list[str]:
        """The lifetime metrics that its designs have."""
        return list(self._reference_life.metrics)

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
        advanced = counting(progress, stage, int(to_run.sum()))
        made = self._runner.run([*designs, self.reference], self.matrix.runs, self._keep, advanced, to_run)
        if self.criteria.with_tower:
            made = np.array(
                [self.completed(*each) for each in zip([*designs, self.reference], made, strict=True)]
            )
        if self._reference_runs is None:
            if reason := self.matrix.failure(made[-1]):
                raise SimulationError(
                    f"{self.reference.source}: with the reference tuning, {reason}. "
                    + self.showing(self.reference, made[-1])
                )
            self._reference_runs = made[-1]
        return np.where(is_reference, self._reference_runs, made[:-1])

    def completed(self, design: Design, runs: RunMetrics) -> RunMetrics:
        """Return what a simulator kept of a design's runs, with all else that the criteria need of them."""
        return with_tower_columns(self.matrix, design, runs) if self.criteria.with_tower else runs

    def pair(self, design: Design, progress: Progress = silent, stage: str = "Simulating") -> Pair:
        """Return one design's runs beside the reference's."""
        check_linearisable(self.criteria, [design])
        warn_of_resonance(design)
        (runs,) = self.run([design], progress, stage)
        if self.matrix.failure(runs):
            warn(f"a run diverged. {self.showing(design, runs)}")
        return Pair(self.matrix, runs, self.reference_runs)

    def showing(self, design: Design, runs: RunMetrics) -> str:
        """Return a sentence with the command that repeats the first of a design's runs that diverged."""
        columns, first = self.matrix.columns(), np.argmax(np.isfinite(runs["failed_at"]))
        name, speed, seed = (columns[key][first] for key in ("load_case", "wind_speed", "seed"))
        run = f"--load-case {name} --wind-speed {speed:g} --seed {seed} --out diverged.csv"
        return f"`windtuner simulate {command_line(self._arguments(design))} {run}` says why, and writes it."

    def seedless(self, design: Design, thorough: bool = False, criteria: Criteria | None = None) -> Seedless:
        """Return the design against the limits that no seed enters, by default the evaluator's own."""
        return Seedless(criteria or self.criteria, self.matrix, design, self._runner, thorough)

    def scores_of(self, runs: RunMetrics, seedless: Sequence[dict[str, Limit]] = ()) -> Scores:
        """Return the scores of runs [design, run] that were made or estimated, with any seedless limits."""
        scores = score(self.criteria, runs, lifetime(self.criteria, self.matrix, runs), self._reference_life)
        others = {
            name: limit._replace(usage=np.array([each[name].usage for each in seedless]))
            for name, limit in (seedless[0] if seedless else {}).items()
        }
        return scores._replace(limits=scores.limits | others)

    def score(self, designs: Sequence[Design]) -> Scores:
        """Run the designs as one batch, and return their scores."""
        seedless = [self.seedless(design).limits for design in designs]
        return self.scores_of(self.run(designs), seedless)
