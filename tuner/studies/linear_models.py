"""The turbine's linear models, for other tools. docs/how-to/linear-models.md describes the file."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tuner.case.load import CaseLike, load_case
from tuner.case.template import case_or_turbine
from tuner.evaluation.design import Design
from tuner.plan.designs import design_of
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command, refuse_overwrite, replacing, reserve
from windtuner_sim.common.schema import Overrides
from windtuner_sim.common.threads import one_thread
from windtuner_sim.linear.state_space import INPUT_UNITS, OUTPUT_UNITS, state_space
from windtuner_sim.linear.trim import trims
from windtuner_sim.turbine.steady import operating_points

FORMAT_VERSION = 1


def _operating_points(design: Design, winds: tuple[float, ...]) -> Array:
    """Return the rotor speed, the pitch and the torque that the controller holds at each wind speed."""
    model = design.model
    if design.is_linearisable:
        found = trims(
            model, design.linear_tuning("`linearise`"), winds, model.time_step, design.takeover_wind
        )
        return np.transpose([trim[1:4] for trim in found])
    warn("a library hides its states, so the operating points are those of its rating, with no peak shaving.")
    efficiency = model.turbine.drivetrain.gearbox_efficiency
    return np.array(operating_points(model.surfaces, design.tuning.regulation, efficiency, winds))


def _write(path: Path, arrays: dict[str, NDArray[Any]]) -> None:
    with replacing(path) as partial, partial.open("wb") as stream:
        if path.suffix.lower() == ".npz":
            np.savez_compressed(stream, **arrays)  # type: ignore[arg-type]
        else:
            from scipy.io import savemat

            cells = {
                name: each.astype(object)
                for name, each in arrays.items()
                if each.dtype.kind == "U" and each.ndim
            }
            savemat(stream, arrays | cells, do_compression=True)


@one_command()
def linearise(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    without_actuator: bool = False,
    overrides: Overrides = None,
    overwrite: bool = False,
) -> dict[str, NDArray[Any]]:
    """Return the turbine without its controller as state-space models, in continuous time and SI units.

    `case` is a case, or just its turbine. "A", "B", "C" and "D" are stacked over "wind_speeds", which are the
    case's, and "states", "inputs" and "outputs" name their rows and columns. The case's controller sets only
    the operating points. The pitch inputs are demands on the turbine's actuator, unless `without_actuator`.
    With `out`, the same arrays are written to an .npz or a .mat file.
    """
    path = None if out is None else Path(out)
    if path and path.suffix.lower() not in (".npz", ".mat"):
        raise InputError(f"{path} must end in .npz, or in .mat for MATLAB.")
    case = load_case(case_or_turbine(case), overrides)
    if path:
        reserve(path)
        refuse_overwrite([path], overwrite)
    winds = tuple(map(float, case.wind.speeds or ()))
    with one_thread():
        speeds, pitches, torques = _operating_points(design_of(case), winds)
        found = state_space(case.model, list(zip(winds, speeds, pitches, strict=True)), not without_actuator)
    contents = {
        "format_version": FORMAT_VERSION,
        "turbine": case.model.turbine.name,
        "wind_speeds": winds,
        **dict(zip("ABCD", found[:4], strict=True)),
        "states": found.states,
        "inputs": list(INPUT_UNITS),
        "outputs": list(OUTPUT_UNITS),
        "input_units": list(INPUT_UNITS.values()),
        "output_units": list(OUTPUT_UNITS.values()),
        "rotor_speeds": speeds,
        "pitches": pitches,
        "torques": torques,
        "gear_ratio": case.model.turbine.drivetrain.gear_ratio,
    }
    arrays = {name: np.array(each) for name, each in contents.items()}
    if path:
        _write(path, arrays)
    return arrays
