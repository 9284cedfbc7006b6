"""The main job: search for the cheapest tuning, and prove it on fresh seeds."""

import itertools
import logging
from collections.abc import Callable
from pathlib import Path

from tuner.case.case import Case, file_keys, origin_of, with_own_laws
from tuner.case.deck_changes import warn_of_deck_changes
from tuner.case.load import CaseLike, load_case
from tuner.case.stored import tuning_text
from tuner.case.written import IDENTITY
from tuner.display.result import Result
from tuner.display.text.verdicts import tuning_verdict
from tuner.evaluation.design import Design
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.run_matrix import RunMatrix
from tuner.evaluation.runner import InDeckToo, RememberingRunner, Runner
from tuner.evaluation.seedless import Seedless
from tuner.evaluation.summary import Comparison, summarise
from tuner.optimise.journal import Journal
from tuner.optimise.policy import Attempts, Problem
from tuner.optimise.settings import MAX_SEEDS
from tuner.optimise.space import Space
from tuner.output_folder import Folder, new_result
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import case_at, design_of, reference_of, space_of, tuned_variables
from tuner.progress import Progress, silent
from tuner.results.inputs import named_from
from tuner.results.loop_tables import add_loops
from tuner.results.run_tables import add_comparison
from tuner.results.summaries import TuningFindings, TuningSummary
from tuner.table import table_of
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import PathLike, collecting_inputs
from windtuner_sim.common.output import one_command, replacing, write_bytes, write_text
from windtuner_sim.common.schema import Overrides
from windtuner_sim.common.threads import meanwhile, one_thread
from windtuner_sim.files.turbine_file import turbine_text

_TUNED, _TUNED_TURBINE = "tuned.yaml", "tuned-turbine.yaml"


def _problem(case: Case, space: Space, runner: Runner, fresh_runner: Callable[[], Runner]) -> Problem:
    searched, seeds = with_own_laws(case), case.wind.seeds

    def on(count: int) -> Case:
        return searched.bound(case.model, case.source, wind=case.wind.model_copy(update={"seeds": count}))

    return Problem(
        space,
        space_of(searched, space.axes, for_search=True),
        lambda count: evaluator_of(on(count), runner),
        lambda attempt: evaluator_of(case, fresh_runner(), fresh_seeds(case, attempt)),
        seeds,
        seeds if case.wind.files else MAX_SEEDS,
    )


def _oscillates_with_actuator(reference: Seedless) -> bool:
    """Return whether the reference's runs had an actuator that its deck lacks, and it is unstable so."""
    tuning, found = reference.design.tuning, reference.robustness
    is_added = tuning.meets_actuator and tuning.may_bypass_actuator
    return is_added and any(each["with_actuator"] for each in (found["instabilities"] if found else ()))


def _as_in_deck(case: Case, fresh: RunMatrix, design: Design, runner: Runner) -> Comparison:
    evaluator = Evaluator(criteria_of(case), fresh, reference_of(case).as_in_its_deck(), runner, keep=False)
    return summarise(evaluator.criteria, evaluator.pair(design.as_in_its_deck()), {})


def _own_files(case: Case, space: Space, folder: Path, upgrade: bool) -> dict[str, bytes]:
    """Return the controller's own files, and the turbine's if that is tuned too."""
    files = case.controller.upgraded_files(case.model, folder) if upgrade else {}
    if any(axis.of_turbine for axis in space.axes):
        files[_TUNED_TURBINE] = turbine_text(case.model.turbine).encode()
    return files | case.controller.own_files(case.model, folder)


def _is_own_case(case: Case, path: Path) -> bool:
    """Return whether `path` is the case's own file, as when a tuning is tuned further in its folder."""
    name = next(iter(origin.written.files), None) if (origin := origin_of(case)) else None
    return bool(name and path.is_file() and Path(name).is_file() and path.samefile(name))


def _keep_as_start(path: Path) -> None:
    names = (path.with_name(f"start-{number}.yaml") for number in itertools.count(1))
    kept = next(name for name in names if not name.exists())
    with replacing(kept) as partial:
        partial.write_bytes(path.read_bytes())
    logging.getLogger("windtuner").info(
        "The earlier %s, which the tuning started from, is now %s.", path, kept
    )


def _write_tuning(case: Case, own_files: dict[str, bytes], folder: Path, result: Result) -> list[str]:
    """Write the tuned case and its own files. Return their names."""
    for name, content in own_files.items():
        write_bytes(folder / name, content)
    keys = file_keys(case, folder)
    text = tuning_text(result["verdict"], keys, named_from(folder, case, result.files))
    if _is_own_case(case, path := folder / _TUNED):
        _keep_as_start(path)
    with collecting_inputs(alone=True):  # it may be the case, of which there is now a copy
        write_text(path, text)
    return [*reversed(own_files), _TUNED]


def _warn_of(summary: TuningFindings, case: Case) -> None:
    if speeds := ", ".join(f"{cycle['wind_speed']:g}" for cycle in summary["limit_cycles"]):
        warn(
            f"the tuned controller keeps oscillating in steady wind of {speeds} m/s (a limit cycle). "
            "Set limits.speed_ripple, and give the search the settings that act there."
        )
    if summary["starts_agree"] is False:
        evolved = case.optimiser.driver == "evolution"
        advice = "Raise optimiser.generations." if evolved else "Try optimiser.driver: evolution."
        warn(f"the starts do not agree, so a better optimum may exist. {advice}")


@one_command()
def tune(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    resume: bool = False,
    scheduler: str | None = None,
    upgrade: bool = False,
    progress: Progress = silent,
) -> Result[TuningSummary]:
    """Tune the case's controller and any variables of its turbine, and validate them on fresh seeds.

    `result.cost` is the cost on those fresh seeds. Where no design meets the limits, the result holds the
    nearest one, and `result["feasible"]` is false. `out` gets tuned.yaml and any tuned input file. With
    `upgrade`, it gets an older ROSCO's file in the form of version 2.10 too.
    """
    case = load_case(case, overrides)
    if upgrade and out is None:
        raise InputError("upgrade writes a file, so it needs out.")
    space = space_of(case)
    matrix = build_run_matrix(case)  # reads any wind files, to refuse bad ones before the folder is touched
    result: Result[TuningSummary] = new_result("tune", case)
    result.units |= {axis.name: axis.unit or "-" for axis in space.axes}
    own_files = {} if out is None else _own_files(case, space, Path(out), upgrade)
    renewed = [_TUNED] if out is not None and _is_own_case(case, Path(out, _TUNED)) else []
    folder = Folder(out, result, [_TUNED, *own_files], overwrite, resume, renewed)

    def snapshot() -> Result[TuningSummary]:
        result.tables |= journal.tables() | {"iterations": table_of(attempts.iterations)}
        return result

    trials = folder.previous.tables.get("trials") if folder.previous else None
    journal = Journal(case.optimiser, trials, lambda: folder.checkpoint(snapshot))
    attempts = Attempts(case.optimiser, case.validation, journal, progress)
    with one_thread(), folder.saving(snapshot), open_runner(counting_of(case), scheduler) as runner:
        reference, unlimited = reference_of(case), criteria_of(case)._replace(seedless={}, uncertainty=())
        before, remembering = Seedless(unlimited, matrix, reference, runner, True), RememberingRunner(runner)

        def fresh_runner() -> Runner:
            return InDeckToo(remembering) if _oscillates_with_actuator(before) else runner

        with meanwhile(lambda: before.robustness):
            kept = attempts.run(_problem(case, space, runner, fresh_runner))
        tuned = case_at(case, space.axes, kept.point)
        design, after = design_of(tuned), kept.last_check
        cycles, in_deck = after.limit_cycles, None
        if _oscillates_with_actuator(before):
            in_deck = _as_in_deck(case, kept.runs.matrix, design, remembering)
        shown = add_comparison(result, unlimited, kept.runs, design, reference)
        add_loops(result, {"reference": before, "controller": after})
    del snapshot().tables["trials"]
    findings: TuningFindings = {
        "parameters": tuned.controller.parameters(),
        "reference": case.reference.parameters(),
        "variables": tuned_variables(case, space.axes, kept.point),
        **kept.optimum,
        "starts": attempts.starts,
        "starts_agree": attempts.starts_agree,
        "total_iterations": sum(outcome.optimum["iterations"] for outcome in attempts.outcomes),
        "evaluations": len(journal),
        "wind_files": len(case.wind.files),
        "validation": kept.fresh,
        "attempts": [outcome.as_attempt(kept=outcome is kept) for outcome in attempts.outcomes],
        "conflict": kept.conflict,
        "limit_cycles": cycles,
        "robustness": after.robustness,
        "reference_robustness": before.robustness,
        "as_in_deck": in_deck,
        "series": shown,
    }
    result.summary = {**findings, "verdict": tuning_verdict(findings)}
    if any(axis.of_turbine for axis in space.axes):  # all that is derived from it has changed too
        keys = tuned.to_dict()["controller"]
        result.summary["controller"] = {name: keys[name] for name in keys if name not in IDENTITY}
    _warn_of(findings, case)
    warn_of_deck_changes(case, tuned.controller)
    if folder.path:
        own_files = _own_files(tuned, space, folder.path, upgrade)
        result.summary["files"] = _write_tuning(tuned, own_files, folder.path, result)
    return folder.finish(result)
