"""The command `new-rosco`."""

from pathlib import Path
from typing import Annotated

import typer

import tuner
from tuner.cli import options
from tuner.display.terminal import print_result, progress_bar
from windtuner_sim.common.errors import InfeasibleError, command_line


def new_rosco(
    out: options.Out,
    case: Annotated[
        str | None,
        typer.Argument(
            metavar="CASE", help="A case, or a turbine: an OpenFAST .fst, windIO or turbine file."
        ),
    ] = None,
    toolbox: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Follow a tuning file of ROSCO's toolbox, which may name the turbine."
        ),
    ] = None,
    rosco_version: Annotated[
        str | None, typer.Option(metavar="VERSION", help="From 2.2 to 2.10, which is the default.")
    ] = None,
    thrust_share: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Of its peak, to which the thrust is shaved; 0.8 by default."),
    ] = None,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Write a first DISCON.IN and its Cp table, with margins.

    \b
    Examples:
      windtuner new-rosco nrel5mw --out first
      windtuner new-rosco my.fst --set "controller.rated_power=5.3 MW" \\
          --set "controller.rated_speed=12.1 rpm" --out first
      windtuner new-rosco --toolbox NREL5MW.yaml --out first
    """
    with progress_bar() as progress:
        result = tuner.new_rosco(
            case,
            out=out,
            toolbox=toolbox,
            rosco_version=rosco_version,
            thrust_share=thrust_share,
            overrides=options.overrides(assignments),
            overwrite=overwrite,
            progress=progress,
        )
    print_result(result, json, out, *result["files"])
    if not (result["feasible"] or toolbox):
        raise InfeasibleError(result["verdict"])
    if not json:
        print(f"Next: windtuner tune {command_line([str(out / 'case.yaml')])} --out results")
