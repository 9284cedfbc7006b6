"""The commands `init`, `simulate`, `evaluate` and `tune`."""

from pathlib import Path
from typing import Annotated

import typer

import tuner
from tuner.cli import options
from tuner.display.terminal import print_json, print_result, progress_bar
from windtuner_sim.common.errors import InfeasibleError, InputError
from windtuner_sim.common.output import check_writable, one_command, refuse_overwrite, reserve


def init(
    case: Annotated[
        str | None,
        typer.Argument(metavar="[CASE]", help="The bundled case to start from; nrel5mw by default."),
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="FILE",
            help="An OpenFAST .fst, a windIO or turbine file, or the folder of `site design`.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="The file to write; case.yaml by default.")
    ] = None,
    rosco: Annotated[bool, typer.Option("--rosco", help="Start from the deck's own ROSCO.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Write every key, with its default.")] = False,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Write a case file to edit.

    \b
    Examples:
      windtuner init
      windtuner init --from my.fst --out my.yaml
      windtuner init --from my.fst --rosco
      windtuner init --from sized
    """
    if (
        case
        and out is None
        and Path(case).suffix in (".yaml", ".yml")
        and (source or not Path(case).exists())
    ):
        out, case = Path(case), None  # a new file's name can only mean the file to write
    if case and source:
        raise InputError("give either CASE or --from FILE, and name the file to write with --out.")
    overrides = options.overrides(assignments)
    path = tuner.init(
        source or case or "nrel5mw",
        out=out or "case.yaml",
        overrides=overrides,
        overwrite=overwrite,
        rosco=rosco,
        full=full,
    )
    if json:
        print_json({"case": path})
    else:
        print(f"Wrote {path}. Next: windtuner tune {path} --out results")


def simulate(
    case: options.CaseArgument,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The time series: .csv, .h5 or .outb.")],
    wind: Annotated[
        Path | None, typer.Option("--wind", metavar="FILE", help="A wind file, such as a .bts.")
    ] = None,
    wind_speed: Annotated[
        float | None, typer.Option(metavar="U", help="The case's turbulence at U m/s.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Its seed; wind.first_seed by default.")
    ] = None,
    steady: Annotated[
        float | None, typer.Option(metavar="U", help="Uniform, constant wind of U m/s.")
    ] = None,
    step_to: Annotated[
        float | None, typer.Option(metavar="U", help="After the start-up, step that to U m/s.")
    ] = None,
    grid_loss: Annotated[
        float | None, typer.Option(metavar="T", help="Lose the grid at T seconds, and stop.")
    ] = None,
    waves: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An .Elev file, in place of the case's sea.")
    ] = None,
    load_case: Annotated[
        str | None, typer.Option(metavar="NAME", help="Repeat a run of evaluate or tune, by its load case.")
    ] = None,
    reference: Annotated[
        bool, typer.Option("--reference", help="Run the reference in place of the controller.")
    ] = False,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Run the controller once, and write the time series.

    \b
    Examples:
      windtuner simulate nrel5mw --wind-speed 14 --seed 2 --out run.csv
      windtuner simulate nrel5mw --steady 13 --step-to 14 --out step.outb
    """
    from tuner.display.series import print_simulation
    from windtuner_sim.common.series import DivergedError
    from windtuner_sim.files.series import check_series_path

    check_series_path(out)
    check_writable(out)
    overrides = options.overrides(assignments)
    with one_command():  # the case is loaded twice, and warns once
        reserve(out)
        refuse_overwrite([out], overwrite)
        start_up = tuner.load_case(case, overrides).wind.start_up
        try:
            series = tuner.simulate(
                case,
                wind=wind,
                wind_speed=wind_speed,
                seed=seed,
                steady=steady,
                step_to=step_to,
                grid_loss=grid_loss,
                waves=waves,
                load_case=load_case,
                reference=reference,
                overrides=overrides,
            )
        except DivergedError as error:
            if len(error.series.time) > 1:
                tuner.write_series(out, error.series)
                error.args = (f"{error} Wrote the run up to there to {out}.",)
            raise
        tuner.write_series(out, series)
    print_simulation(series, start_up if start_up < series.time[-1] else 0.0, out, json)


def evaluate(
    case: options.CaseArgument,
    out: options.OptionalOut = None,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Compare one tuning with the reference.

    \b
    Example:
      windtuner evaluate nrel5mw --set controller.pitch_kp=1.3 --set wind.seeds=24
    """
    with progress_bar() as progress:
        result = tuner.evaluate(
            case, out=out, overrides=options.overrides(assignments), overwrite=overwrite, progress=progress
        )
    print_result(result, json, out)


def tune(
    case: options.CaseArgument,
    out: options.Out,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    resume: options.Resume = False,
    scheduler: options.Scheduler = None,
    upgrade: Annotated[
        bool, typer.Option("--upgrade", help="Also write the tuned DISCON.IN for ROSCO 2.10.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Find the cheapest tuning, and check it on fresh seeds.

    \b
    Examples:
      windtuner tune nrel5mw --out results
      windtuner tune case.yaml --set "optimiser.variables=[pitch_kp, pitch_ki, eta]" --out results
    """
    with progress_bar() as progress:
        result = tuner.tune(
            case,
            out=out,
            overrides=options.overrides(assignments),
            overwrite=overwrite,
            resume=resume,
            scheduler=scheduler,
            upgrade=upgrade,
            progress=progress,
        )
    print_result(result, json, out, *result["files"])
    if not result["feasible"]:
        raise InfeasibleError(result["verdict"])
