"""The commands `export`, `verify` and `upgrade`."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

import tuner
from tuner.cli import options
from tuner.display.terminal import print_json, print_result, progress_bar


def export(
    case: options.CaseArgument,
    discon: Annotated[
        Path, typer.Option(metavar="DIR", help="Folder for the exported controller and its parameter file.")
    ],
    target: Annotated[
        str,
        typer.Option(
            metavar="SYSTEM", help="Where it will run: native (this machine), windows (64-bit) or windows-32."
        ),
    ] = "native",
    actuator: Annotated[
        bool, typer.Option(help="Include the pitch actuator, for a simulator that has none.")
    ] = True,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Export the controller as a Bladed-interface DLL.

    \b
    Examples:
      windtuner export results/tuned.yaml --discon controller
      windtuner export results/tuned.yaml --discon controller --target windows
    """
    from tuner.discon.export import deck_needs

    loaded = tuner.load_case(case, options.overrides(assignments))
    files = tuner.export(loaded, discon=discon, target=target, actuator=actuator, overwrite=overwrite)
    if json:
        print_json(files)
        return
    print(f"Controller (DLL_FileName): {files['library']}")
    print(f"Parameters (DLL_InFile): {files['parameters']}")
    print(*deck_needs(loaded, actuator), sep="\n")


def verify(
    case: options.CaseArgument,
    openfast: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="OpenFAST's executable. Without it, runs are only collected."),
    ] = None,
    deck: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The turbine's .fst; the case's turbine by default.")
    ] = None,
    out: options.Out = Path("verification"),
    seeds: Annotated[
        int | None,
        typer.Option(metavar="N", help="Fresh seeds per wind speed; 1, or wind.files, by default."),
    ] = None,
    prepare_only: Annotated[
        bool, typer.Option("--prepare-only", help="Write the run folders and a job list for a cluster.")
    ] = False,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Run the controller and the reference in OpenFAST, and compare.

    Finished runs are kept, so the same command resumes.

    \b
    Examples:
      windtuner verify results/tuned.yaml --openfast openfast --deck my.fst
      windtuner verify results/tuned.yaml --deck my.fst --seeds 6 --prepare-only
    """
    # Python's own response to `kill` is to end at once, which would leave OpenFAST running in the folders.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    with progress_bar() as progress:
        result = tuner.verify(
            case,
            openfast=openfast,
            deck=deck,
            out=out,
            seeds=seeds,
            prepare_only=prepare_only,
            overrides=options.overrides(assignments),
            overwrite=overwrite,
            progress=progress,
        )
    summary = result.summary
    if "verdict" in summary:
        print_result(result, json, out)
    elif json:
        print_json(summary)
    else:
        print(
            f"{summary['pending']} of {summary['runs']} runs are left. In {out}, run each line of jobs.txt."
        )
        print("Then repeat this command without --prepare-only.")


def upgrade(
    discon: Annotated[Path, typer.Argument(metavar="DISCON.IN", help="A file of ROSCO 2.2 to 2.9.")],
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")],
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Write an older ROSCO's input file for version 2.10.

    \b
    Example:
      windtuner upgrade DISCON.IN --out DISCON-2.10.IN
    """
    path = tuner.upgrade(discon, out=out, overwrite=overwrite)
    if json:
        print_json({"out": path})
    else:
        print(f"Wrote {path}.")
