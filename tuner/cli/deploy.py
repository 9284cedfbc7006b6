"""The commands `export` and `verify`."""

from pathlib import Path
from typing import Annotated

import typer

import tuner
from tuner.cli import options
from tuner.cli.console import print_json


def export(
    case: options.CaseArgument,
    discon: Annotated[
        Path, typer.Option(metavar="DIR", help="Folder for the library and its parameter file.")
    ],
    actuator: Annotated[
        bool, typer.Option(help="Include the pitch actuator, for a simulator that has none.")
    ] = True,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Write the controller as a Bladed-interface library, for OpenFAST.

    \b
    Example:
      windtuner export results/tuned.yaml --discon controller
    """
    overrides = options.overrides(assignments)
    files = tuner.export(case, discon=discon, actuator=actuator, overrides=overrides, overwrite=overwrite)
    if json:
        print_json(files)
        return
    print(f"Library (DLL_FileName): {files['library']}\nParameters (DLL_InFile): {files['parameters']}")
    print("In ServoDyn, set PCMode and VSContrl to 5, and Ptch_Cntrl to 1.")
