"""The commands `compare`, `sweep`, `pareto`, `steps` and `report`."""

from pathlib import Path
from typing import Annotated

import typer

import tuner
from tuner.cli import options
from tuner.display.terminal import print_json, print_result, progress_bar
from windtuner_sim.common.errors import InputError


def compare(
    case: options.CaseArgument,
    controllers: Annotated[
        list[str],
        typer.Argument(
            metavar="A B [C ...]", help="DISCON.IN files or tuned cases. The first is the reference."
        ),
    ],
    out: options.OptionalOut = None,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Set controllers side by side: their settings, loads, energy and margins.

    CASE gives the turbine, the wind and the limits.

    \b
    Examples:
      windtuner compare my.fst DISCON.IN results/DISCON.IN --out comparison
      windtuner compare case.yaml first/DISCON.IN results/tuned.yaml other/tuned.yaml
    """
    with progress_bar() as progress:
        result = tuner.compare(
            case,
            *controllers,
            out=out,
            overrides=options.overrides(assignments),
            overwrite=overwrite,
            progress=progress,
        )
    print_result(result, json, out)


def sweep(
    case: options.CaseArgument,
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=VALUES", help="A case key and its values. May be repeated.")
    ],
    out: options.Out,
    mode: Annotated[
        str, typer.Option(metavar="MODE", help="How keys combine: grid, one-at-a-time or sobol.")
    ] = "grid",
    samples: Annotated[int, typer.Option(metavar="N", help="Points of a Sobol sample.")] = 64,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    resume: options.Resume = False,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> None:
    """Vary any case keys, and tabulate cost, loads and reserves.

    \b
    VALUES is one of:
      0.5:1.5:21       start:stop:count
      1e5:1e7:9:log    the same, spaced logarithmically
      A,B,C            a list
      x0.5:2:7         any of those, as factors of the reference

    \b
    Example:
      windtuner sweep nrel5mw --vary controller.pitch_kp=0.5:1.5:21 --out sweep
    """
    specs = {key.strip(): values.strip() for key, _, values in (item.partition("=") for item in vary)}
    if len(specs) < len(vary):
        raise InputError("--vary names a key twice. Give all its values in one list.")
    with progress_bar() as progress:
        result = tuner.sweep(
            case,
            specs,
            mode=mode,
            samples=samples,
            out=out,
            overrides=options.overrides(assignments),
            overwrite=overwrite,
            resume=resume,
            scheduler=scheduler,
            progress=progress,
        )
    print_result(result, json, out, "sweep.csv")


def pareto(
    case: options.CaseArgument,
    out: options.Out,
    first: Annotated[str, typer.Argument(help="A metric, such as cost or tower_del.")] = "cost",
    second: Annotated[str, typer.Argument(help="Another, such as speed_max or adc.")] = "speed_max",
    points: Annotated[int, typer.Option(metavar="N", help="Designs along the front.")] = 7,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    resume: options.Resume = False,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> None:
    """Trace the Pareto front between two metrics.

    \b
    Examples:
      windtuner pareto nrel5mw cost speed_max --out front
      windtuner pareto nrel5mw tower_del adc --points 5 --out front
    """
    with progress_bar() as progress:
        result = tuner.pareto(
            case,
            first,
            second,
            points=points,
            out=out,
            overrides=options.overrides(assignments),
            overwrite=overwrite,
            resume=resume,
            scheduler=scheduler,
            progress=progress,
        )
    print_result(result, json, out)


def steps(case: options.CaseArgument, assignments: options.Set = None, json: options.Json = False) -> None:
    """Show the objective's gradient for each finite-difference step.

    \b
    Example:
      windtuner steps nrel5mw --set "optimiser.variables=[pitch_kp, eta]"
    """
    with progress_bar() as progress:
        result = tuner.step_study(case, overrides=options.overrides(assignments), progress=progress)
    print_result(result, json)


def report(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result.h5, or its folder.")],
    out: options.OptionalOut = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Draw a result's report again, beside it or in --out.

    \b
    Example:
      windtuner report results/result.h5
    """
    path = tuner.report(result, out=out, overwrite=overwrite)
    if json:
        print_json({"report": path})
    else:
        print(f"Wrote {path}")
