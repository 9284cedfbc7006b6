"""The commands `modes` and `linearise`."""

from pathlib import Path
from typing import Annotated

import typer

import tuner
from tuner.cli import options
from tuner.display.terminal import print_json, print_result


def modes(
    case: options.CaseArgument,
    out: options.OptionalOut = None,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Show the modes, their damping, and each loop's margins.

    With --out it also draws the Campbell and Bode diagrams.

    \b
    Examples:
      windtuner modes nrel5mw --out modes
      windtuner modes nrel5mw --set controller.pitch_kp=2 --set "wind.speeds=[12, 14]"
    """
    result = tuner.modes(case, out=out, overrides=options.overrides(assignments), overwrite=overwrite)
    print_result(result, json, out)


def linearise(
    case: options.CaseArgument,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The models: .npz, or .mat for MATLAB.")],
    without_actuator: Annotated[
        bool, typer.Option("--without-actuator", help="The pitch inputs move the blades at once.")
    ] = False,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Write the turbine's A, B, C and D at each wind speed.

    \b
    Examples:
      windtuner linearise nrel5mw --out plant.npz
      windtuner linearise my.fst --set "wind.speeds=[12, 16, 20]" --out plant.mat
    """
    overrides = options.overrides(assignments)
    found = tuner.linearise(
        case, out=out, without_actuator=without_actuator, overrides=overrides, overwrite=overwrite
    )
    names = {key: found[key].tolist() for key in ("wind_speeds", "inputs", "outputs", "states")}
    if json:
        print_json({"file": out, **names})
        return
    print(f"Inputs: {', '.join(names['inputs'])}\nOutputs: {', '.join(names['outputs'])}")
    speeds = ", ".join(f"{speed:g}" for speed in names["wind_speeds"])
    print(f"Wrote {out}: {len(names['states'])} states, at {speeds} m/s.")
