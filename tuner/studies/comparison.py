"""Several controllers side by side, on one turbine and in the same wind."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import windtuner_cases
from tuner.case.case import Case
from tuner.case.controller import Controller
from tuner.case.load import CaseLike, is_result, load_case, written_case
from tuner.case.template import case_or_turbine
from tuner.case.written import Written
from tuner.display.result import Result
from tuner.display.text.comparisons import comparison_verdict
from tuner.evaluation.design import Design
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.seedless import Seedless
from tuner.evaluation.summary import summarise
from tuner.output_folder import Folder, new_result
from tuner.plan.commands import whole_arguments_of
from tuner.plan.criteria import counting_of, evaluator_of
from tuner.progress import Progress, silent
from tuner.results.loop_tables import add_loops
from tuner.results.record import Record
from tuner.results.run_tables import add_comparison
from tuner.results.summaries import ComparedController, ComparisonSummary, DifferingSetting, side_name
from windtuner_sim.common.errors import InputError, command_line, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides
from windtuner_sim.files.rosco.versions import numbers_of, value
from windtuner_sim.files.text import narrowed, read_bytes

_MOST = 7  # controllers, which is as many as a plot has colours
_ROUNDING = 1e-4  # by which two settings may differ and be the same
_OF_LIBRARY = "library", "procedure", "timeout", "files"


def _path_of(source: CaseLike) -> Path | None:
    """Return the path or the bundled name that was given, or None for a case's text, keys or object."""
    return Path(source) if isinstance(source, str | os.PathLike) and "\n" not in os.fspath(source) else None


def _is_input_file(source: CaseLike) -> bool:
    if not (path := _path_of(source)):
        return False
    is_bundled = not path.is_file() and str(source) in windtuner_cases.bundled()
    return not (is_bundled or is_result(path) or path.suffix.lower() in (".yaml", ".yml"))


def _names(sources: Sequence[CaseLike]) -> list[str]:
    """Return the shortest endings of the paths that tell them apart. What is no path goes by its place."""
    paths = [path.parts if path else () for path in map(_path_of, sources)]
    for length in range(1, max(map(len, paths)) + 1):
        names = ["/".join(parts[-length:]) or f"controller {place}" for place, parts in enumerate(paths, 1)]
        if len(set(names)) == len(names):
            return names
    return [f"{parts[-1] if parts else 'controller'} {place}" for place, parts in enumerate(paths, 1)]


def _block_of_file(written: Written, path: Path) -> dict[str, Any]:
    """An input file runs as the case's own would: in its library if it has one, and with its actuator."""
    own = written.block("controller")
    has_its_own = value(numbers_of(narrowed(read_bytes(path), path)), "PA_Mode")
    block = {"pitch_actuator": True} if own.get("pitch_actuator") and not has_its_own else {}
    if "library" in own:
        return block | {key: own[key] for key in _OF_LIBRARY if key in own} | {"input": str(path.absolute())}
    return block | {"rosco": str(path.absolute())}


def _is_same(first: list[float] | None, second: list[float] | None) -> bool:
    if first is None or second is None:
        return first is second
    return len(first) == len(second) and bool(np.allclose(first, second, rtol=_ROUNDING, atol=0))


def _differing(controllers: Sequence[Controller], case: Case) -> Iterator[DifferingSetting]:
    """Yield the settings that two controllers have with other values, or that one of the same kind lacks."""
    settings = [controller.all_settings(case.model) for controller in controllers]
    for own, controller in zip(settings, controllers, strict=True):
        own["pitch_actuator"] = [float(controller.tuning(case.model).meets_actuator)]
    is_one_kind = len({type(each) for each in controllers}) == 1
    for name in dict.fromkeys(name for own in settings for name in own):
        values = [own.get(name) for own in settings]
        compared = [each for each in values if each is not None or is_one_kind]
        if not all(_is_same(compared[0], each) for each in compared):
            having = [each for each, own in zip(controllers, settings, strict=True) if name in own]
            acts = not all(each.why_idle(name) for each in having)
            yield {"name": name, "unit": having[0].unit(name), "acts": acts, "values": values}


def _is_tuned(source: CaseLike) -> bool:
    if isinstance(source, Record):
        return source.kind == "tune"
    if not (path := _path_of(source)):
        return False
    return path.name == "tuned.yaml" or (
        (path if path.is_dir() else path.parent).joinpath("tuned.yaml").is_file() and is_result(path)
    )


def _warn_of_origin(name: str, own: Case, case: Case, is_tuned: bool) -> None:
    if own.model.turbine != case.model.turbine:
        warn(
            f"{name} is a case of another turbine, or of other turbine_changes. Its controller "
            "runs here with its gains as they are."
        )
    elif is_tuned and own.wind == case.wind and not case.wind.files:
        warn(
            f"{name} was tuned in this very wind, which flatters it. For other seeds, add "
            f"--set wind.first_seed={case.wind.first_seed + 1000}."
        )


@one_command()
def compare(
    case: CaseLike,
    *controllers: CaseLike,
    out: PathLike | None = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result[ComparisonSummary]:
    """Run two to seven `controllers` on the case's turbine, in its wind and against its limits.

    Each is a DISCON.IN, or a case or result whose controller is taken. The first is the reference.
    Overrides of `controller` change them all. `result["controllers"]` has each one's costs, loads and
    margins, and `result["settings"]` what differs between them.
    """
    if not 2 <= len(controllers) <= _MOST:
        raise InputError(
            f"compare takes a case and from 2 to {_MOST} controllers, but got {len(controllers)}."
        )
    written, names = written_case(case_or_turbine(case), overrides), _names(controllers)
    if any(key.partition(".")[0] == "reference" for key in overrides or ()):
        raise InputError(
            "the first controller is the reference, so reference cannot be set. "
            "Set controller.KEY to change all."
        )
    if written.keys.get("baseline") is not None:
        warn(f"{written.source}: baseline is not used, since all controllers run on the case's own turbine.")
    own_cases = [None if _is_input_file(source) else load_case(source) for source in controllers]
    blocks = [
        own.to_dict()["controller"] if own else _block_of_file(written, Path(str(source)))
        for source, own in zip(controllers, own_cases, strict=True)
    ]
    cases = [load_case(written.with_controllers(block, blocks[0])) for block in blocks[1:]]
    base, resolved = cases[0], [cases[0].reference, *(each.controller for each in cases)]
    for name, source, own in zip(names, controllers, own_cases, strict=True):
        if own:
            _warn_of_origin(name, own, base, _is_tuned(source))
    result: Result[ComparisonSummary] = new_result("compare", base)
    folder = Folder(out, result, overwrite=overwrite)
    compared: list[ComparedController] = []
    checks: dict[str, Seedless] = {}
    with open_runner(counting_of(base)) as runner:
        evaluator = evaluator_of(base, runner, arguments=whole_arguments_of)
        for place, (name, controller) in enumerate(zip(names, resolved, strict=True)):
            design = Design(base.model, controller, name)
            pair = evaluator.pair(design, progress, f"Simulating {name}")
            check = checks[side_name(place)] = evaluator.seedless(design, thorough=True)
            found = summarise(evaluator.criteria, pair, check.limits)
            compared.append(
                {"name": name, **found, "robustness": check.robustness, "limit_cycles": check.limit_cycles}
            )
            if place:
                shown = add_comparison(
                    result, evaluator.criteria, pair, design, evaluator.reference, name=side_name(place)
                )
        add_loops(result, checks)
    words = [
        os.fspath(each) if isinstance(each, str | os.PathLike) and _path_of(each) else name
        for each, name in zip(controllers, names, strict=True)
    ]
    result.summary = {
        "controllers": compared,
        "settings": list(_differing(resolved, base)),
        "feasible": all(each["feasible"] for each in compared[1:]),
        "verdict": comparison_verdict(compared),
        "series": shown,
        "command": f"windtuner compare case.yaml {command_line(words)} --out repeated",
    }
    return folder.finish(result)
