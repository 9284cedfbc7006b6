"""A tuning against the reference in OpenFAST, beside windtuner's own answer for the same wind."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from tuner.case.case import Case, at_baseline, is_its_own_reference
from tuner.case.deck_changes import warn_of_deck_changes
from tuner.case.load import FLOATING_START_UP, CaseLike, load_case
from tuner.display.result import Result, read_result
from tuner.display.text.verification import verification_verdict
from tuner.evaluation.control_variate import combine
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.runner import Runner
from tuner.evaluation.summary import summarise
from tuner.openfast.changes import case_changes
from tuner.openfast.deck import Deck
from tuner.openfast.deck_copy import DeckCopy
from tuner.openfast.differences import name_differences, read_quietly
from tuner.openfast.launch import HOW_TO_GET, check_version, find_openfast, run_openfast
from tuner.openfast.offshore import with_outputs
from tuner.openfast.pitch_path import PitchPath, pitch_path
from tuner.openfast.refusals import check_own_metrics, check_same_turbine
from tuner.openfast.runs import JOBS_NAME, Run, lay_out, prepare, write_jobs
from tuner.openfast.servo import servo
from tuner.optimise.settings import MAX_SEEDS
from tuner.output_folder import Folder, new_result
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import design_of, reference_of
from tuner.progress import Progress, silent
from tuner.results.run_tables import add_comparison, add_runs
from tuner.results.summaries import PreparationSummary, VerificationSummary
from windtuner_sim.common.errors import InputError, SimulationError, collected_warnings, command_line, warn
from windtuner_sim.common.inputs import PathLike, changed_files, collecting_inputs
from windtuner_sim.common.output import one_command, refuse_overwrite, reserve
from windtuner_sim.common.schema import Overrides
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.run.metrics import RunMetrics, metrics_of_series

_LONG_START_UP = 400.0  # [s] four time constants of the usual high-pass filter of ROSCO's floating feedback


def _settled(case: Case, overrides: Overrides) -> Case:
    """Return the case with a floater's default start-up made long enough for OpenFAST.

    OpenFAST starts with a jolt, which floating feedback integrates into a pitch offset of several degrees.
    Gusts and stops wait for the start-up's end. What a file of wind or waves holds would not.
    """
    has_files = case.wind.files or (case.sea and case.sea.files)
    is_default = case.wind.start_up == FLOATING_START_UP and "wind.start_up" not in (overrides or {})
    if not (case.model.turbine.platform and is_default) or has_files:
        return case
    warn(
        f"a floater settles slowly in OpenFAST, so both programs get a start-up of {_LONG_START_UP:g} s. "
        "Another can be given with --set wind.start_up=SECONDS."
    )
    return load_case(case, {"wind.start_up": _LONG_START_UP})


def _run_matrix(case: Case, seeds: int | None) -> RunMatrix:
    if seeds is not None and not 1 <= seeds <= MAX_SEEDS:
        raise InputError(f"--seeds is {seeds}, expected a count from 1 to {MAX_SEEDS}.")
    if case.wind.files and seeds is None:
        return build_run_matrix(case)
    first = fresh_seeds(case).start
    return build_run_matrix(case, range(first, first + (seeds or 1)))


def _on_many_seeds(case: Case, runner: Runner, seeds: int | None, progress: Progress) -> Pair | None:
    """Return our runs on the seeds of a validation, or None with a warning if any of them diverges."""
    fresh = fresh_seeds(case)
    evaluator = evaluator_of(case, runner, range(fresh.start, fresh.start + max(len(fresh), seeds or 0)))
    pair = evaluator.pair(design_of(case), progress, "Simulating many seeds")
    if reason := pair.matrix.failure(pair.runs):
        warn(f"there is no combined estimate, because on more seeds in windtuner {reason}.")
        return None
    return pair


def _deck(case: Case, path: PathLike | None, program: Path | None) -> Deck:
    if path is None and not case.turbine.lower().endswith(".fst"):
        raise InputError(f"{case.source}: the turbine is not an OpenFAST deck. Give one with --deck my.fst.")
    deck = Deck(Path(path or case.turbine))
    if program:
        check_version(program, deck)
    return deck


def _matched(case: Case, deck: Deck, whose: str) -> tuple[DeckCopy, PitchPath]:
    """Return the deck as the case's turbine. What cannot be written into it is named or refused."""
    check_same_turbine(deck, case)
    ours, theirs = case.model.turbine, read_quietly(deck)
    pitch = pitch_path(deck, ours.actuator, theirs.actuator if theirs else None)
    changes = case_changes(deck, case, theirs, pitch)
    if changes.described:
        warn(f"{deck.main.path}: to run {whose} turbine, its copy gets {'; '.join(changes.described)}.")
    name_differences(deck, ours, theirs, changes.settled)
    return DeckCopy(deck, changes.values, with_outputs(deck, ours) if case.model.offshore else {}), pitch


def _sides(case: Case, deck: Deck, seeds: int | None, out: Path) -> tuple[RunMatrix, dict[str, list[Run]]]:
    """Return the runs of the reference and, unless it is the same, of the controller, each on its turbine."""
    own = before = _matched(case, deck, "the case's")
    warn_of_deck_changes(case, case.controller, deck.main.path)
    if (baseline := at_baseline(case)).model is not case.model:
        before = _matched(baseline, deck, "the baseline's")
    matrix, sides = _run_matrix(case, seeds), {"reference": (baseline, *before)}
    if is_its_own_reference(case):
        warn("the controller is the reference, so its cost is 1.")
    else:
        sides["controller"] = case, *own
    stops, runs = {scenario.stop.wind_down for scenario in matrix.runs}, {}
    for side, (each, copy, pitch) in sides.items():
        controls = {time: servo(each, each.controller, deck, pitch, time) for time in stops}
        runs[side] = lay_out(each, matrix, copy, out, side, controls)
    return matrix, runs


def _earlier(out: Path) -> Result[Any] | None:
    """Return the verification that the folder holds."""
    with collecting_inputs(alone=True):  # it is the command's own output
        found = read_result(out) if (out / "result.h5").is_file() else None
    return found if found is not None and found.kind == "verify" else None


def _claim(out: Path, result: Result, runs: list[Run], overwrite: bool) -> Folder:
    """Carry on in the folder of an earlier verification, unless that would replace a run of other inputs."""
    reserve(out, is_folder=True)
    earlier = None if overwrite else _earlier(out)
    ours = overwrite or earlier is not None
    refuse_overwrite([out / "runs"], ours)
    other = next((run for run in runs if run.stored_stamp() not in (None, run.stamp)), None)
    if other and not overwrite:
        changed = changed_files(earlier.files) if earlier is not None else []
        cause = f"before {changed[0]} was changed" if changed else "with another controller, deck or wind"
        raise InputError(
            f"{other.folder} was made {cause}. Choose another --out, or pass --overwrite to replace the runs "
            "that differ."
        )
    folder = Folder(out, result, [JOBS_NAME], overwrite=ours)
    folder.save(result)  # marks the runs as ours, whenever the work is interrupted
    return folder


def _collect(case: Case, runs: list[Run]) -> dict[Run, RunMetrics]:
    """Return the metrics of the runs that are finished."""
    counting, foundation = counting_of(case), case.model.layout.foundation
    ready = (run for run in runs if run.stored_stamp() == run.stamp)
    return {
        run: metrics_of_series(
            series, run.scenario.window, counting, run.model.turbine.actuator.max_rate, foundation
        )
        for run in ready
        if (series := run.series())
    }


def _unfinished(runs: list[Run], total: int) -> SimulationError:
    error = next(filter(None, (run.error() for run in runs)), None)
    advice = f"Run the commands of {JOBS_NAME}, or give --openfast PATH to run them here."
    return SimulationError(
        f"OpenFAST has not finished {len(runs)} of {total} runs; any others are kept. {error or advice}"
    )


@one_command()
def verify(
    case: CaseLike,
    *,
    openfast: PathLike | None = None,
    deck: PathLike | None = None,
    out: PathLike = "verification",
    seeds: int | None = None,
    prepare_only: bool = False,
    overrides: Overrides = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result[VerificationSummary | PreparationSummary]:
    """Run the case's reference and controller in OpenFAST, and return its answer beside windtuner's.

    `openfast` is the executable, and `deck` the .fst, by default the case's turbine. The wind is `seeds`
    boxes per wind speed that the search never saw; by default one, or the case's `wind.files`. Finished runs
    in `out` are kept, so the same call resumes. `prepare_only` writes the run folders and jobs.txt and
    returns; a call without `openfast` collects them. A run that fails raises SimulationError.

    `result["combined"]` estimates the gain that OpenFAST would find on `validation.seeds` seeds.
    """
    case, out = _settled(load_case(case, overrides), overrides), Path(out)
    program = find_openfast(openfast) if openfast and not prepare_only else None
    check_own_metrics(case)
    matrix, sides = _sides(case, opened := _deck(case, deck, program), seeds, out)
    if not (program or prepare_only) and _earlier(out) is None:
        raise InputError(
            f"{out} has no runs to collect. Give --openfast PATH, or --prepare-only for a cluster. "
            f"{HOW_TO_GET}"
        )
    runs = [run for same_wind in zip(*sides.values(), strict=True) for run in same_wind]
    sides.setdefault("controller", sides["reference"])

    result: Result[VerificationSummary | PreparationSummary] = new_result("verify", case)
    folder, metrics = _claim(out, result, runs, overwrite), _collect(case, runs)
    pending = [run for run in runs if run not in metrics]
    prepare(out, pending)
    write_jobs(out, pending)
    result.summary = PreparationSummary(runs=len(runs), pending=len(pending), jobs=str(out / JOBS_NAME))
    if prepare_only:
        result.summary["warnings"] = collected_warnings()
        return result

    criteria, design, reference = criteria_of(case), design_of(case), reference_of(case)
    with open_runner(counting_of(case)) as runner:  # first, so an unstable reference costs no OpenFAST run
        evaluator = Evaluator(criteria, matrix, reference, runner, keep=False)
        own, seedless = evaluator.pair(design, progress), evaluator.seedless(design, thorough=True).limits
        many = _on_many_seeds(case, runner, seeds, progress) if program or not pending else None
    if program and pending:
        logging.getLogger("windtuner").info(
            "Making %d of %d runs in OpenFAST. After an interruption, the same command carries on.",
            len(pending),
            len(runs),
        )
        kept = len(metrics)
        run_openfast(
            program,
            [run.folder for run in pending],
            lambda done: progress("OpenFAST", kept + done, len(runs)),
        )
        metrics |= _collect(case, pending)
        pending = [run for run in pending if run not in metrics]
        write_jobs(out, pending)
    if pending:
        raise _unfinished(pending, len(runs))

    if case.model.layout.lines and not all(run["tension_max"] for run in metrics.values()):
        warn(
            "OpenFAST wrote no fairlead tensions, so its peak line tension reads 0. Check the deck's mooring."
        )
    theirs = {side: np.array([metrics[run] for run in made]) for side, made in sides.items()}
    in_openfast = Pair(
        matrix,
        evaluator.completed(design, theirs["controller"]),
        evaluator.completed(reference, theirs["reference"]),
    )
    # OpenFAST's runs say nothing of the seedless limits.
    found = summarise(criteria, in_openfast, {})
    ours = summarise(criteria, own, seedless)
    combined = combine(criteria, in_openfast, own, many) if many and not ours["failure"] else None

    def series_of(side: str, index: int) -> TimeSeries:
        series = sides[side][index].series()
        assert series is not None
        return series

    # A condition of several events numbers its runs, and not its seeds.
    seeded = (each for each in matrix.conditions if each.is_seeded and each.events == 1)
    shown = add_comparison(result, criteria, in_openfast, design, reference, series_of)
    add_runs(result, "windtuner_runs_reference", criteria, matrix, own.reference_runs)
    add_runs(result, "windtuner_runs_controller", criteria, matrix, own.runs)
    result.summary = VerificationSummary(
        cost=found["cost"],
        interval=found["interval"],
        feasible=found["feasible"],
        openfast=found,
        windtuner=ours,
        combined=combined,
        runs=len(runs),
        seeds=sorted({seed for each in seeded for seed in each.seeds}),
        command="windtuner verify case.yaml --openfast openfast --deck "
        + command_line([str(opened.main.path.absolute())])
        + (f" --seeds {seeds}" if seeds else ""),
        verdict=verification_verdict(found, ours, combined),
        series=shown,
    )
    return folder.finish(result)
