"""From a bare turbine to a first DISCON.IN that has a deployable tuning's margins."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from tuner.case.case import Case
from tuner.case.controller import Controller
from tuner.case.deployable import schedule_knots, search_keys
from tuner.case.load import CaseLike, load_case, written_case
from tuner.case.rosco.table_place import FROM_ITS_FILE
from tuner.case.rosco_law import RoscoController
from tuner.case.template import case_or_turbine, case_text, made_deployable
from tuner.case.written import CONTROLLERS
from tuner.display.result import Result
from tuner.display.text.verdicts import first_file_verdict
from tuner.evaluation.criteria import Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.resonance import warn_of_resonance
from tuner.evaluation.seedless import Seedless
from tuner.evaluation.summary import seedless_checks
from tuner.first_file.bare_turbine import chosen_entries, from_toolbox, from_turbine, given_limits
from tuner.first_file.entries import TABLE_NAME
from tuner.first_file.own_choices import THRUST_SHARE
from tuner.first_file.toolbox_file import read_toolbox
from tuner.optimise.admission import with_margins
from tuner.optimise.settings import Optimiser
from tuner.optimise.space import Space
from tuner.output_folder import Folder, new_result
from tuner.plan.conditions import build_run_matrix
from tuner.plan.criteria import counting_of, criteria_of
from tuner.plan.designs import case_at, design_of, space_of, tuned_variables
from tuner.progress import Progress, silent
from tuner.results.loop_tables import add_loops, add_steady_curves
from tuner.results.summaries import FirstFileFindings, FirstFileSummary
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import PathLike, absolute
from windtuner_sim.common.output import one_command, write_bytes, write_text
from windtuner_sim.common.schema import Overrides
from windtuner_sim.files.discon import edited
from windtuner_sim.files.rosco.versions import NEWEST, OLDEST, Version, beyond_our_law, numbers_of
from windtuner_sim.files.rosco.writing import discon_text
from windtuner_sim.turbine.model import Model

_FILE, _CASE = "DISCON.IN", "case.yaml"
# These trade energy against loads, which no margin can judge.
_OPERATING_CURVE = "PS_BldPitchMin", "VS_TSRopt", "VS_Rgn2K", "SS_VSGain", "SS_PCGain", "F_SSCornerFreq"


def _version(given: str | None) -> Version:
    try:
        if OLDEST <= (version := Version.of(str(given or NEWEST))) <= NEWEST:
            return version
    except ValueError:
        pass
    raise InputError(f"the ROSCO version is {given!r}, expected one from 2.2 to {NEWEST}, such as '2.9'.")


def _warn_of_version(version: Version, model: Model) -> None:
    if version < FROM_ITS_FILE:
        warn(f"ROSCO {version} looks for {TABLE_NAME} in the folder where OpenFAST runs. Copy it there.")
    if version == Version(2, 3) and model.turbine.drivetrain.gear_ratio > 1:
        warn(
            "the wind estimator of ROSCO 2.3 takes VS_MinOMSpd for a speed of the rotor, so behind a "
            "gearbox it is wrong and costs energy. windtuner does not copy that. Use 2.4 or later."
        )


def _unchecked_modes(content: bytes, version: Version, chosen: dict[str, Any]) -> dict[str, list[float]]:
    """Return the switches that the new file has on, but that our law lacks."""
    switches = {name.lower(): [value] for name, value in chosen.items() if isinstance(value, int | float)}
    numbers = {**numbers_of(content), **switches}
    lacking = {words.split()[0]: words for words in beyond_our_law(numbers, version)}
    if lacking.keys() & {"PC_ControlMode", "VS_FBP"}:
        raise InputError("only a rotor that pitches can be set up. Leave PC_ControlMode 1, and VS_FBP 0.")
    if lacking:
        warn(
            f"the new file has {' and '.join(lacking.values())}, which windtuner's ROSCO law lacks. It is "
            f"checked without that, and {_CASE} switches it off."
        )
    return {name: list(numbers[name.lower()]) for name in lacking}


def _with_draft(bare: Case, draft: RoscoController, changes: dict[str, Any]) -> Case:
    """Return the case of the draft with the user's changes, and with the actuator and knots of `init`."""
    model = bare.model
    block = draft.changed(changes, model, bare.source)
    knots = schedule_knots(Design(model, block).takeover_wind, model.turbine.rating.cut_out)
    usual = block.robust_settings(model, knots, is_reference=False)
    added = usual.keys() & {"pitch_actuator", "pitch_wind_speeds"} - changes.keys()
    block = block.changed({key: usual[key] for key in added}, model)
    for remark in block.doubts():
        warn(f"{bare.source}: in controller, {remark}")
    return bare.bound(model, bare.source, controller=block, reference=block)


def _free_variables(case: Case, chosen: Collection[str]) -> dict[str, Any]:
    """Return the loops' gains and filters that the user has left open, with their bounds."""
    held = {key.partition(".")[0].lower() for key in (*chosen, *_OPERATING_CURVE)}
    variables = search_keys(case)["optimiser.variables"]
    return {name: bounds for name, bounds in variables.items() if name.partition(".")[0].lower() not in held}


def _checked(
    start: Case, variables: dict[str, Any], result: Result, progress: Progress
) -> tuple[Controller, FirstFileFindings]:
    """Give the draft its margins by these variables. Store its loops before and after."""
    criteria, matrix = criteria_of(start), build_run_matrix(start)
    space = Space((), lambda _: design_of(start))
    if variables:
        space = space_of(start.bound(start.model, start.source, optimiser=Optimiser(variables=variables)))
    with open_runner(counting_of(start)) as runner:

        def check(own: Criteria, thorough: bool, design: Design) -> Seedless:
            return Seedless(own, matrix, design, runner, thorough)

        point, after = with_margins(space, criteria, check, progress)
        checks = {"controller": after}
        if point != space.start:
            checks = {"reference": check(criteria._replace(uncertainty=()), True, design_of(start)), **checks}
        add_loops(result, checks)
        add_steady_curves(result, "controller", after)
        limits, moved = seedless_checks(after.limits), tuned_variables(start, space.axes, point)
        warn_of_resonance(after.design)
        return case_at(start, space.axes, point).controller, {
            "feasible": after.is_stable and all(limit["met"] for limit in limits.values()),
            "variables": {name: each for name, each in moved.items() if each["value"] != each["start"]},
            "limits": limits,
            "limit_cycles": after.limit_cycles,
            "robustness": after.robustness,
            "reference_robustness": checks.get("reference", after).robustness,
        }


def _write(
    bare: Case, folder: Path, files: dict[str, bytes], off: dict[str, float], given: Collection[str]
) -> Case:
    """Write the files, and a case that tunes them further with some switches `off`. Return that case."""
    for name, content in files.items():
        write_bytes(folder / name, content)
    block = {"rosco": str(folder / _FILE), **off}
    keys = {f"{name}.{key}": value for name in CONTROLLERS for key, value in block.items()}
    case = made_deployable(load_case(bare, keys), given)
    write_text(folder / _CASE, case_text(case, folder.absolute()))
    return case


@one_command()
def new_rosco(
    case: CaseLike | None = None,
    *,
    out: PathLike,
    toolbox: PathLike | None = None,
    rosco_version: str | None = None,
    thrust_share: float | None = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result[FirstFileSummary]:
    """Write a first DISCON.IN and its Cp table for a turbine, with the margins of a deployable tuning.

    `case` is a case, or just its turbine. The folder `out` also gets case.yaml, which `tune` takes, result.h5
    and report.html. `rosco_version` is a text such as "2.9", and by default the newest. Peak shaving keeps
    the thrust to `thrust_share` of its peak, by default 0.8. Overrides of `controller` give the rating, or
    else set entries of the new file, which then stay as they are given.

    `toolbox` is a tuning file of ROSCO's toolbox, which may also name the turbine. The new file then is what
    that one asks for, and its margins are only checked. `result["feasible"]` says whether it has them.
    """
    version, place, path = _version(rosco_version), Path(out), Path(toolbox or "")
    file = read_toolbox(path) if toolbox else None
    if not (source := case or (file and file.deck(path))):
        raise InputError("name the turbine: a case, an OpenFAST .fst, a windIO file or a turbine file.")
    if thrust_share is not None and file:
        raise InputError(f"a thrust share does not go with a toolbox's file. Set ps_percent in {path}.")
    if thrust_share is not None and not 0.5 <= thrust_share <= 1:
        raise InputError(
            f"the thrust share is {thrust_share:g}, expected from 0.5 to 1, which shaves nothing."
        )
    written = written_case(case_or_turbine(source), overrides)
    if file:
        bare, draft = from_toolbox(written, file, path, version)
    else:
        bare, draft = from_turbine(written, version, thrust_share or THRUST_SHARE)
    content = discon_text(version, draft.entries, bare.model.turbine.name).encode()
    chosen = chosen_entries(written)
    unchecked = _unchecked_modes(content, version, chosen)
    off = dict.fromkeys(unchecked, 0.0)
    start = _with_draft(
        bare, RoscoController.unwritten(Path(absolute(place / _FILE)), content, draft.table), chosen | off
    )
    names, loops = [_FILE, TABLE_NAME, _CASE], new_result("new-rosco", bare)
    folder = Folder(place, loops, names, overwrite)
    controller, found = _checked(start, {} if file else _free_variables(start, chosen), loops, progress)
    content = edited(content, controller.all_settings(bare.model) | unchecked)
    final = _write(bare, place, {_FILE: content, TABLE_NAME: draft.table}, off, given_limits(written))
    result: Result[FirstFileSummary] = new_result("new-rosco", final)
    result.tables, result.units = loops.tables, loops.units
    result.summary = {
        **found,
        "rosco_version": f"{version.major}.{version.minor}",
        "from_toolbox": bool(file),
        "verdict": first_file_verdict(found, version, bool(file)),
        "files": names,
    }
    _warn_of_version(version, bare.model)
    return folder.finish(result)
