"""The NREL 5MW study of Tibaldi, Hansen and Henriksen (2012), repeated and assessed claim by claim."""

import json
import time
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tuner.case.case import Case
from tuner.case.classical import ClassicalController
from tuner.case.load import load_case
from tuner.display.result import Result
from tuner.display.text import studies as text_tables
from tuner.display.text.verdicts import reproduction_verdict
from tuner.evaluation.cost import COSTED_MAXIMA
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.runner import RememberingRunner, Runner
from tuner.evaluation.seed_allocation import seeds_needed
from tuner.output_folder import Folder, new_result
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import design_of, reference_of
from tuner.progress import Progress, counting, silent
from tuner.results.iterations import winning_rows
from tuner.results.summaries import Claim, ReproductionSummary
from tuner.results.verdicts import AGREES, UNSTABLE
from tuner.studies import claims
from tuner.studies.sweep_rows import as_table, measured_rows, row_units
from tuner.studies.tuning import tune
from windtuner_sim.common.errors import InputError, command_line
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides
from windtuner_sim.files.table import write_csv

# What the paper leaves open, and another way to settle each.
CHOICES: dict[str, dict[str, Any]] = {
    "class A": {"wind.turbulence_class": "A"},
    "class C": {"wind.turbulence_class": "C"},
    "7.5 m/s site": {"site.mean_speed": 7.5},
    "abrupt switch": {"switch_width": "0.1 deg", "switch_time": 0.0},
    "no power feedback": {"pitch_power_kp": 0.0, "pitch_power_ki": 0.0},
    "5 × power feedback": {"pitch_power_kp": 2e-8, "pitch_power_ki": 2e-8},
}


SeedCounts = dict[str, list[int]]  # for the sweep of each setting, the number of seeds at each wind speed


class _Sweeper:
    """Sweeps the reference's settings, on the seeds that each wind speed needs."""

    def __init__(self, runner: Runner, progress: Progress) -> None:
        self._runner, self._progress = RememberingRunner(runner), progress

    def seed_counts(self, case: Case, trends: Iterable[claims.Trend]) -> SeedCounts:
        """Return what the cost needs, and for a setting with a trend of the peak speed, what that needs."""
        evaluator = evaluator_of(case, self._runner)
        matrix, runs = evaluator.matrix, evaluator.reference_runs
        of_speed = {trend.setting for trend in trends if trend.column == "speed_max_ratio"}
        return {
            name: seeds_needed(matrix, runs, [*COSTED_MAXIMA, *["speed_max"] * (name in of_speed)])
            for name in claims.SWEEPS
        }

    def sweep(
        self,
        case: Case,
        factors: Mapping[str, Iterable[float]],
        stage: str,
        seeds: SeedCounts | None = None,
        keep: bool = True,
    ) -> claims.Sweeps:
        """Scale one setting at a time, on all of the case's seeds or on the first `seeds` of them.

        All sweeps run as one batch first, so wind that is not to be kept is still made only once.
        """
        criteria, matrix, reference = criteria_of(case), build_run_matrix(case), reference_of(case)
        own = {name: case.reference.number(name, case.model) for name in factors}
        values = {(name, by): float(f"{by * own[name]:.12g}") for name in factors for by in factors[name]}
        designs = {
            point: design_of(case, case.reference.changed({point[0]: value}, case.model))
            for point, value in values.items()
        }
        matrices = {name: matrix.thinned(seeds[name]) if seeds else matrix for name in factors}
        runs = {name: set(each.runs) for name, each in matrices.items()}
        # By design and run. A factor of 1 is the reference, which is the last row and makes every run wanted.
        wanted = np.array([[run in runs[name] for run in matrix.runs] for name, _ in designs])
        wanted = np.vstack([wanted & [[by != 1] for _, by in designs], wanted.any(axis=0)])
        self._runner.run(
            [*designs.values(), reference],
            matrix.runs,
            keep,
            counting(self._progress, stage, int(wanted.sum())),
            wanted,
        )
        rows: claims.Sweeps = {}
        for name, evaluated in matrices.items():
            points = [point for point in designs if point[0] == name]
            evaluator = Evaluator(criteria, evaluated, reference, self._runner, keep)
            for point, row in zip(
                points, measured_rows(evaluator, [designs[p] for p in points]), strict=True
            ):
                place = {f"controller.{key}": each for key, each in (own | {name: values[point]}).items()}
                rows[point] = row | place | {"point": len(rows), "varied": f"controller.{name}"}
        return rows


def _under(case: Case, choice: dict[str, Any]) -> Case:
    """Return the case with a choice made; a controller's setting changes in the reference too."""
    overrides: dict[str, Any] = {}
    for key, value in choice.items():
        overrides |= dict.fromkeys([key] if "." in key else [f"controller.{key}", f"reference.{key}"], value)
    return load_case(case, overrides)


def _try_choices(case: Case, unconfirmed: dict[claims.Trend, Claim], sweeper: _Sweeper) -> None:
    """Assess again, under each open choice, the trends that do not agree with the paper."""
    factors: dict[str, set[float]] = {}
    for trend in unconfirmed:
        factors.setdefault(trend.setting, set()).update({trend.factor, trend.baseline} - {1})
    seeds = sweeper.seed_counts(case, unconfirmed)
    for name, choice in CHOICES.items() if unconfirmed else ():
        is_same_wind = not any(key.startswith("wind.") for key in choice)
        rows = sweeper.sweep(_under(case, choice), factors, f"Trying {name}", seeds, keep=is_same_wind)
        for trend, claim in unconfirmed.items():
            assessed = claims.assess_trend(trend, rows)
            size = "" if assessed["verdict"] == UNSTABLE else f", {assessed['measured'].split(' (')[0]}"
            claim.setdefault("choices", {})[name] = assessed["verdict"] + size


def _command(seeds: int, overrides: Overrides) -> str:
    values = {key: json.dumps(value, default=str) for key, value in (overrides or {}).items()}
    words = [word for key, value in values.items() for word in ("--set", f"{key}={value}")]
    return command_line(
        ["windtuner", "reproduce", "nrel5mw", "--seeds", str(seeds), *words, "--out", "again"]
    )


@one_command()
def reproduce(
    *,
    seeds: int = 24,
    out: PathLike | None = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result[ReproductionSummary]:
    """Repeat the six sweeps and the tuning of Tibaldi et al. (2012), and assess each of their claims.

    The sweeps run on the paper's 4 seeds, and again on up to `seeds` others at each wind speed, which tell
    trends from noise. `out` gets claims.csv beside the result.
    """
    if seeds < 2:
        raise InputError(f"--seeds is {seeds}, and telling trends from noise takes at least 2.")
    case = load_case("nrel5mw-paper", {"validation.seeds": max(seeds, 4), **(overrides or {})})
    if not all(isinstance(block, ClassicalController) for block in (case.controller, case.reference)):
        raise InputError("the paper's claims are of the classical law. Remove the library or your own law.")
    if case.wind.files:
        raise InputError("wind.files: the study tells trends from noise on fresh seeds. Remove the files.")
    if case.baseline is not None:
        raise InputError(
            "the paper's claims are of one turbine. Remove baseline, and the turbine's variables."
        )
    # The claims are of changes to the reference, so a changed `controller` only moves the tuning's start.
    few_case = case.bound(case.model, case.source, controller=case.reference)
    # A metric's mean over the seeds has an honest band; the largest of them has not.
    steadier = {
        "wind.seeds": seeds,
        "wind.first_seed": fresh_seeds(case).start,
        "cost.ultimate": "mean_of_maxima",
    }
    many_case = load_case(few_case, steadier)
    result: Result[ReproductionSummary] = new_result("reproduce", case)
    folder = Folder(out, result, ["claims.csv"], overwrite)

    with open_runner(counting_of(case)) as runner:
        sweeper = _Sweeper(runner, progress)
        few = sweeper.sweep(few_case, claims.SWEEPS, "Sweeping on the case's seeds")
        counts = sweeper.seed_counts(many_case, claims.TRENDS)
        many = sweeper.sweep(many_case, claims.SWEEPS, "Sweeping on many seeds", counts)
        trends = {trend: claims.assess_trend(trend, many) for trend in claims.TRENDS}
        unconfirmed = {trend: claim for trend, claim in trends.items() if claim["verdict"] != AGREES}
        _try_choices(many_case, unconfirmed, sweeper)
    started = time.process_time()
    tuning = tune(case, progress=progress)  # last, so that its validation finds the many seeds' wind stored
    cpu_seconds = time.process_time() - started

    iterations = tuning.tables["iterations"]
    first, *later = winning_rows(iterations, tuning.summary["attempts"])
    rows = [*first, *(row for attempt in later for row in attempt[1:])]
    path = [(float(iterations["cost"][row]), bool(iterations["feasible"][row])) for row in rows]
    found = [
        *claims.model_claims(case, many["pitch_kp", 1]),
        *trends.values(),
        *claims.sweep_claims(case, many, few),
        *claims.tuning_claims(tuning.summary, path, few, cpu_seconds),
    ]
    found.sort(key=lambda claim: claim["section"])
    result.summary = {
        "verdict": reproduction_verdict(found, list(overrides or ())),
        "claims": found,
        "choices": list(CHOICES),
        "many_seeds": seeds,
        "seed_counts": counts,
        "tuning": tuning.summary,
        "series": tuning.summary["series"],
        "command": _command(seeds, overrides),
    }
    units = {f"controller.{name}": case.reference.unit(name) or "-" for name in claims.SWEEPS}
    result.tables = tuning.tables | {
        "sweep": as_table(list(few.values()), list(units)),
        "sweep_many_seeds": as_table(list(many.values()), list(units)),
    }
    result.units = tuning.units | units | row_units(criteria_of(case))
    if folder.path:
        table = text_tables.claims(result.summary)
        write_csv(folder.path / "claims.csv", table.header, table.rows)
    return folder.finish(result)
