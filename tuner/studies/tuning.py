"""The main job: search for the cheapest tuning, and prove it on fresh seeds."""

import itertools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tuner.case.blocks import MAX_SEEDS, Optimiser
from tuner.case.case import Case, file_keys, with_own_laws
from tuner.case.controller import Controller
from tuner.case.limits import LINEAR_LIMITS
from tuner.case.load import CaseLike, Overrides, load_case
from tuner.display.result import Result
from tuner.display.text.verdicts import tuning_verdict
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.evaluator import ROUND_OFF, Evaluator, badness
from tuner.evaluation.limit_cycles import limit_cycles
from tuner.evaluation.run_matrix import build_run_matrix
from tuner.evaluation.runner import Runner
from tuner.evaluation.summary import Assessment, assess
from tuner.optimise.journal import DesignRow, Journal, row_of
from tuner.optimise.room import Margins, corrected_margins, expected_margins
from tuner.optimise.objective import Objective, Point, Response
from tuner.optimise.search import Search, search
from tuner.optimise.space import design_axes
from tuner.optimise.validation import Validated, validate_tuning
from tuner.output_folder import Folder, OutPath, new_result
from tuner.progress import Progress, silent
from tuner.results.run_tables import add_comparison, add_loop_margins
from tuner.results.summaries import Attempt, Optimum, Start, TunedVariable, TuningFindings, TuningSummary
from tuner.table import table_of
from windtuner_sim.common.errors import InputError, collecting_warnings, warn
from windtuner_sim.common.output import replacing, write_text
from windtuner_sim.files.yaml_file import yaml_text

_STEPS_BACK = 3  # iterations of a search that only has to step inside tighter limits
_MODEL_ROOM = 1e-3  # of a usage
_AGREEING_COST = 0.003  # starts agree if their objectives are this close


class _Outcome(NamedTuple):
    """An attempt's design, and how it did on the search's seeds and on fresh ones."""

    point: Point
    optimum: Optimum
    validated: Validated

    @property
    def objective(self) -> float:
        """On the search's own seeds; less is better."""
        found = self.optimum["objective"]
        return badness(found["name"], found["ratio"]) if found else math.inf

    @property
    def standing(self) -> tuple[bool, ...]:
        """Greater is better. The size of the fresh gain plays no part, since choosing by it would bias it."""
        fresh = self.validated.summary
        return self.optimum["feasible"], fresh["holds"], fresh["feasible"], fresh["holds"] and fresh["proven"]


def _tightened(base: Objective, margins: Margins) -> Objective:
    def tighten(found: Response) -> Response:
        return found._replace(usage={name: u * (1 + margins.get(name, 0)) for name, u in found.usage.items()})

    return base.posed(tighten)


class _Tuning:
    """The attempts of one `tune`, and the result that grows with them."""

    def __init__(
        self, case: Case, out: OutPath, overwrite: bool, resume: bool, upgrade: bool, progress: Progress
    ) -> None:
        self.case, self.progress, self.axes, self.upgrade = case, progress, design_axes(case), upgrade
        self.searched = with_own_laws(case)
        build_run_matrix(case)  # reads any wind files, to refuse bad ones before the folder is touched
        self.result: Result[TuningSummary] = new_result("tune", case)
        self.result.units |= {axis.name: axis.unit or "-" for axis in self.axes}
        own_files = {} if out is None else self.own_files(case.controller, Path(out))
        self.folder = Folder(out, self.result, ["tuned.yaml", *own_files], overwrite, resume)
        previous = self.folder.previous
        self.journal = Journal(
            self.axes, previous.tables if previous else {}, case.optimiser.gradients == "regression"
        )
        self._problems: dict[int, tuple[Evaluator, Objective]] = {}  # by the count of seeds
        self.iterations: list[DesignRow] = []
        self.starts: list[Start] = []
        self.starts_agree: bool | None = None
        self.attempts: list[Attempt] = []

    def snapshot(self) -> Result[TuningSummary]:
        self.result.tables |= self.journal.tables() | {"iterations": table_of(self.iterations)}
        return self.result

    def own_files(self, controller: Controller, folder: Path) -> dict[str, bytes]:
        upgraded = controller.upgraded_files(self.case.model, folder) if self.upgrade else {}
        return upgraded | controller.own_files(self.case.model, folder)

    def controller(self, point: Point, case: Case | None = None) -> Controller:
        settings = {axis.name: value for axis, value in zip(self.axes, point, strict=True)}
        return (case or self.case).controller.changed(settings, self.case.model)

    def optimise(
        self, runner: Runner, start: Point, seeds: int, margins: Margins
    ) -> tuple[Point, Optimum, Margins]:
        """Search with the limits tightened by `margins`. Return the best point, its outcome and margins."""
        case = self.searched.bound(
            self.case.model, self.case.source, wind=self.case.wind.model_copy(update={"seeds": seeds})
        )
        nearby = case.optimiser.model_copy(
            update={
                "driver": "slsqp",
                "starts": 1,
                "max_iterations": min(case.optimiser.max_iterations, _STEPS_BACK),
            }
        )
        is_repeat = bool(self.attempts) and seeds == self.attempts[-1]["seeds"]
        if seeds not in self._problems:
            evaluator = Evaluator(case, build_run_matrix(case), runner)
            self._problems[seeds] = (
                evaluator,
                self.journal.objective(evaluator, lambda: self.folder.checkpoint(self.snapshot)),
            )
        evaluator, respond = self._problems[seeds]

        def assessed(point: Point) -> Assessment:
            best = self.controller(point, case)
            return assess(
                case, evaluator.matrix, evaluator.score([best]).runs[0], evaluator.reference_runs, best
            )[0]

        objective = _tightened(respond, margins)
        stage = f"Optimising on {len(evaluator.matrix.scenarios)} runs"
        searches = self._search(objective, start, nearby if is_repeat else case.optimiser, stage)
        winner = min(searches, key=lambda each: objective([each.best])[0].rank)
        if len(searches) == case.optimiser.starts:
            self._compare_starts(searches, respond([each.best for each in searches]))
        assessment, found = assessed(winner.best), respond([winner.best])[0]
        wanted = margins | self._room(assessment, found, seeds, is_repeat)
        inside = _tightened(respond, wanted)
        if not objective([winner.best])[0].excess and inside([winner.best])[0].excess:
            (further,) = self._search(inside, winner.best, nearby, "Leaving room for fresh seeds")
            before, after = inside([winner.best, further.best])
            is_worthwhile = (  # proof must cost neither the gain nor another limit
                after.excess < before.excess / 2
                and after.objective < 1
                and not objective([further.best])[0].excess
            )
            if is_worthwhile or not assessment["feasible"]:
                winner.path.extend(further.path[1:])
                assessment, margins = assessed(winner.best), wanted
        for number, each in enumerate(searches, start=1):
            for iteration, (point, found) in enumerate(zip(each.path, respond(each.path), strict=True)):
                place = {"attempt": len(self.attempts) + 1, "start": number, "iteration": iteration}
                self.iterations.append(place | row_of(self.axes, point, found))
        return winner.best, {**assessment, "seeds": seeds, "iterations": len(winner.path) - 1}, margins

    def _search(self, objective: Objective, start: Point, settings: Optimiser, stage: str) -> list[Search]:
        generations = (settings.driver == "evolution") * (settings.generations + 1)
        total, done = settings.starts * (settings.max_iterations + generations), itertools.count(1)
        self.progress(stage, 0, total)
        return search(objective, start, settings, lambda: self.progress(stage, min(next(done), total), total))

    def _room(self, assessment: Assessment, found: Response, seeds: int, is_repeat: bool) -> Margins:
        """Return the margins that an optimum turns out to need before it is validated."""
        limits, validation = assessment["limits"], self.case.validation
        expected = (
            expected_margins(limits, seeds, validation.seeds) if validation.retries and not is_repeat else {}
        )
        # The search sees the loop's margins in a reduced model, and the full one may find them less.
        errors = {
            name: limits[name]["usage"] - found.usage[name].max() for name in LINEAR_LIMITS if name in limits
        }
        return expected | {
            name: float(error) + _MODEL_ROOM for name, error in errors.items() if error > ROUND_OFF
        }

    def _compare_starts(self, searches: list[Search], ends: list[Response]) -> None:
        names = [axis.name for axis in self.axes]
        self.starts = [
            {
                "cost": end.metrics["cost"] if np.isfinite(end.metrics["cost"]) else None,
                "feasible": not end.excess,
                "parameters": dict(zip(names, each.best, strict=True)),
            }
            for each, end in zip(searches, ends, strict=True)
        ]
        agree = (
            not any(end.excess for end in ends) and np.ptp([end.objective for end in ends]) <= _AGREEING_COST
        )
        self.starts_agree = bool(agree) if len(ends) > 1 else None

    def _attempt(self, runner: Runner) -> list[_Outcome]:
        """Optimise and validate, and try again while the gain or a limit is not proven."""
        case, point = self.case, tuple(axis.start for axis in self.axes)
        seeds, margins, outcomes = case.wind.seeds, Margins(), []
        for attempt in range(case.validation.retries + 1):
            point, optimum, margins = self.optimise(runner, point, seeds, margins)
            validated = validate_tuning(case, self.controller(point), runner, attempt, self.progress)
            outcomes.append(_Outcome(point, optimum, validated))
            fresh = validated.summary
            self.attempts.append(
                {
                    "seeds": seeds,
                    "margins": dict(margins),
                    "cost": optimum["cost"],
                    "validation": {
                        "cost": fresh["cost"],
                        "interval": fresh["interval"],
                        "feasible": fresh["feasible"],
                        "holds": fresh["holds"],
                        "proven": fresh["proven"],
                    },
                    "kept": False,
                }
            )
            if (fresh["holds"] and fresh["proven"]) or not optimum["feasible"]:
                break
            if fresh["holds"] or (fresh["limits"] and not fresh["feasible"]):
                margins = margins | corrected_margins(optimum["limits"], fresh["limits"])
            elif case.wind.files or outcomes[-1].objective > 1 - case.optimiser.tolerance:
                break  # there are no more seeds, or there is no gain to prove
            else:
                seeds = min(2 * seeds, MAX_SEEDS)
        return outcomes

    def run(self, runner: Runner) -> tuple[Controller, TuningFindings]:
        """Return the best attempt's controller, and all that was found."""
        case, outcomes = self.case, self._attempt(runner)
        kept = max(range(len(outcomes)), key=lambda index: (outcomes[index].standing, index))
        self.attempts[kept]["kept"] = True
        point, optimum, validated = outcomes[kept]
        tuned = self.controller(point)
        variables: dict[str, TunedVariable] = {
            axis.name: {
                "start": axis.start,
                "value": value,
                "lower": axis.lower,
                "upper": axis.upper,
                "unit": axis.unit,
            }
            for axis, value in zip(self.axes, point, strict=True)
        }
        for name, variable in variables.items():
            if (given := case.controller.number(name, case.model)) != variable["start"]:
                variable["given"] = given
        cycles = limit_cycles(case, tuned)
        shown = add_comparison(
            self.result, case, validated.matrix, tuned, validated.runs, validated.reference_runs
        )
        if self.folder.path:  # they are for the report, and take a second or two
            add_loop_margins(self.result, case, validated.matrix, tuned)
        return tuned, {
            "parameters": tuned.parameters(),
            "reference": case.reference.parameters(),
            "variables": variables,
            **optimum,
            "starts": self.starts,
            "starts_agree": self.starts_agree,
            "total_iterations": sum(outcome.optimum["iterations"] for outcome in outcomes),
            "evaluations": len(self.journal),
            "wind_files": len(case.wind.files),
            "validation": validated.summary,
            "attempts": self.attempts,
            "limit_cycles": cycles,
            "series": shown,
        }


def _warn_of(summary: TuningFindings, case: Case) -> None:
    if speeds := ", ".join(f"{cycle['wind_speed']:g}" for cycle in summary["limit_cycles"]):
        warn(
            f"the tuned controller keeps oscillating in steady wind of {speeds} m/s (a limit cycle). "
            "Narrow the bounds or, unless the controller is a library other than ROSCO, set "
            "limits.min_damping."
        )
    if summary["starts_agree"] is False:
        evolved = case.optimiser.driver == "evolution"
        advice = "Raise optimiser.generations." if evolved else "Try optimiser.driver: evolution."
        warn(f"the starts do not agree, so a better optimum may exist. {advice}")


@collecting_warnings()
def tune(
    case: CaseLike,
    *,
    out: OutPath = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    resume: bool = False,
    scheduler: str | None = None,
    upgrade: bool = False,
    progress: Progress = silent,
) -> Result[TuningSummary]:
    """Tune the case's controller, and validate the result on seeds that the optimiser never saw.

    `result.cost` is the cost on those fresh seeds. With `out`, that folder gets result.h5, tuned.yaml and
    report.html, and `resume` carries on from an interrupted result there.
    Where no design meets the limits, the result holds the nearest one, and
    `result["feasible"]` is false. `scheduler` is the address of a Dask cluster to run on. With `upgrade`,
    the folder also gets the tuned file of an older ROSCO in the form of version 2.10.
    """
    case = load_case(case, overrides)
    if upgrade and out is None:
        raise InputError("upgrade writes a file, so it needs out.")
    tuning = _Tuning(case, out, overwrite, resume, upgrade, progress)
    with tuning.folder.saving(tuning.snapshot), open_runner(case, scheduler) as runner:
        tuned, findings = tuning.run(runner)
    result = tuning.snapshot()
    del result.tables["trials"]
    result.summary = {**findings, "verdict": tuning_verdict(findings)}
    _warn_of(findings, case)
    if tuning.folder.path:
        tuned_case = case.bound(case.model, case.source, controller=tuned)
        text = yaml_text(file_keys(tuned_case, tuning.folder.path))
        write_text(tuning.folder.path / "tuned.yaml", f"# {result.summary['verdict']}\n{text}")
        own_files = tuning.own_files(tuned, tuning.folder.path)
        for name, content in own_files.items():
            with replacing(tuning.folder.path / name) as partial:
                partial.write_bytes(content)
        result.summary["files"] = [*reversed(own_files), "tuned.yaml"]
    return tuning.folder.finish(result)
