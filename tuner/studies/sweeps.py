"""Parametric sweeps of any case key."""

from collections.abc import Mapping, Sequence
from typing import Any

from tuner.case.case import Case, underived_yaml
from tuner.case.classical import lacking_ratings
from tuner.case.controller import Controller
from tuner.case.load import CaseLike, load_case
from tuner.case.plausible import case_ranges
from tuner.case.turbines import TURBINE
from tuner.case.unused import refuse_idle
from tuner.case.written import is_setting
from tuner.display.result import Result
from tuner.display.text.sweeps import best_row, sweep_verdict
from tuner.evaluation.dispatch import open_runner
from tuner.output_folder import Folder, new_result
from tuner.plan.conditions import build_run_matrix
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import design_of
from tuner.progress import Progress, silent
from tuner.results.summaries import SweepRequest, SweepRow, SweepSummary
from tuner.studies.sweep_axes import SweepAxis, points, sweep_axes
from tuner.studies.sweep_rows import as_rows, as_table, measured_rows, row_units
from windtuner_sim.common.errors import InputError, command_line, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command
from windtuner_sim.common.plausible import check_all_plausible
from windtuner_sim.common.schema import Overrides
from windtuner_sim.files.table import write_csv

_CHUNK = 16  # controllers per batch, and so between checkpoints
_SAMPLES = 64  # of a Sobol sweep


def _by_case(
    case: Case, axes: list[SweepAxis], all_points: list[dict[str, Any]]
) -> list[tuple[Case, dict[int, Controller]]]:
    """Return the points by their case: those that differ only in the controller's settings run together."""
    cases: dict[str, tuple[Case, dict[int, Controller]]] = {}
    source = f"{case.source} with --vary"
    # The reference takes from the controller any rating that the turbine lacks.
    borrowed = {f"controller.{name}" for name in lacking_ratings(case.model)}
    for index, point in enumerate(all_points):
        overrides = {axis.key: axis.as_override(point[axis.key]) for axis in axes if axis.key in point}
        own = {key: value for key, value in overrides.items() if is_setting(key) and key not in borrowed}
        others = {key: value for key, value in overrides.items() if key not in own}
        if repr(others) not in cases:
            cases[repr(others)] = load_case(case, others), {}
        shared, controllers = cases[repr(others)]
        check_all_plausible(own, case_ranges(shared.model), source)
        settings = {key.removeprefix("controller."): value for key, value in own.items()}
        controllers[index] = shared.controller.changed(settings, shared.model, source)
    return list(cases.values())


def _can_be_ranked(keys: list[str], cases: list[Case]) -> bool:
    """Return whether every point is compared with the same reference, in the same conditions."""
    first = cases[0]
    has_one_baseline = first.baseline is not None and all(each.baseline == first.baseline for each in cases)
    return all(
        key.startswith("controller.") or (has_one_baseline and key.startswith(TURBINE)) for key in keys
    )


def _command(vary: Mapping[str, str | Sequence[Any]], mode: str, samples: int) -> str:
    specs = {key: spec if isinstance(spec, str) else ",".join(map(str, spec)) for key, spec in vary.items()}
    words = [word for key, spec in specs.items() for word in ("--vary", f"{key}={spec}")]
    words += ["--mode", mode] + (["--samples", str(samples)] if mode == "sobol" else [])
    return f"windtuner sweep case.yaml {command_line(words)} --out repeated"


def _place(axes: list[SweepAxis], index: int, point: dict[str, Any]) -> SweepRow:
    varied = next(iter(point)) if len(point) == 1 else ""
    return {"point": index, **{axis.key: point.get(axis.key, axis.own) for axis in axes}, "varied": varied}


@one_command()
def sweep(
    case: CaseLike,
    vary: Mapping[str, str | Sequence[Any]],
    *,
    mode: str = "grid",
    samples: int = _SAMPLES,
    out: PathLike | None = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    resume: bool = False,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Result[SweepSummary]:
    """Evaluate the case at many points. Each row equals `evaluate` with that point's overrides.

    `vary` maps dotted keys to lists of values, or to text as `--vary` takes it. `mode` is "grid",
    "one-at-a-time", or "sobol" with `samples` points. `out` gets sweep.csv beside the result.
    """
    case = load_case(case, overrides)
    axes = sweep_axes(case, vary, mode)
    for key in sorted(vary.keys() & (overrides or {}).keys()) if mode != "one-at-a-time" else ():
        warn(f"--set {key} has no effect, since --vary gives that key at every point.")
    if mode != "sobol" and samples != _SAMPLES:
        warn(f"--samples has no effect with --mode {mode}. It goes with --mode sobol.")
    all_points, keys = points(axes, mode, samples), list(vary)
    cases = _by_case(case, axes, all_points)
    refuse_idle(vary, [each for _, controllers in cases for each in controllers.values()])
    for shared, _ in cases:  # so that each point's wind files are read before the folder is touched
        build_run_matrix(shared)
    result = new_result("sweep", case)
    result.case = underived_yaml(case)  # so that the report's command repeats the sweep
    request: SweepRequest = {"keys": keys, "mode": mode, "command": _command(vary, mode, samples)}
    result.summary = request
    result.units |= {axis.key: axis.unit or "-" for axis in axes} | row_units(criteria_of(case))
    folder = Folder(out, result, ["sweep.csv"], overwrite, resume)
    done: dict[int, SweepRow] = {}
    if folder.previous:
        if folder.previous.summary.get("command") != request["command"]:
            raise InputError(
                f"cannot resume {out}: it varied other values. Repeat the same command, or use --overwrite."
            )
        done = {row["point"]: row for row in as_rows(folder.previous.tables.get("sweep", {}))}

    def snapshot() -> Result:
        result.tables["sweep"] = as_table(
            [done[i] | _place(axes, i, all_points[i]) for i in sorted(done)], keys
        )
        return result

    with folder.saving(snapshot):
        for shared, controllers in cases:
            waiting = [index for index in controllers if index not in done]
            with open_runner(counting_of(shared), scheduler) as runner:
                evaluator = evaluator_of(shared, runner)
                for first in range(0, len(waiting), _CHUNK):
                    progress("Sweeping", len(done), len(all_points))
                    chunk = waiting[first : first + _CHUNK]
                    found = measured_rows(
                        evaluator, [design_of(shared, controllers[index]) for index in chunk]
                    )
                    done.update(zip(chunk, found, strict=True))
                    folder.checkpoint(snapshot)
    rows = as_rows(snapshot().tables["sweep"])
    objective = case.optimiser.objective
    ranked = _can_be_ranked(keys, [shared for shared, _ in cases])
    best = best_row(rows, objective) if ranked else None
    summary: SweepSummary = {
        **request,
        "logarithmic": [axis.key for axis in axes if axis.span and axis.span[2]],
        "objective": objective,
        "ranked": ranked,
        "best": best["point"] if best else None,
        "verdict": sweep_verdict(rows, keys, result.units, objective, ranked),
        "rows": rows,
    }
    result.summary = summary
    if folder.path:
        write_csv(folder.path / "sweep.csv", list(rows[0]), (list(row.values()) for row in rows))
    return folder.finish(result)
