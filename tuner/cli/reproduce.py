"""The command `reproduce`, with a sub-command for each study."""

from typing import Annotated

import typer

import tuner
import tuner.site
from tuner.cli import options
from tuner.cli.site import present
from tuner.display.terminal import print_result, progress_bar

app = typer.Typer(no_args_is_help=True, help="Repeat a published study, and assess its claims.")


@app.command()
def nrel5mw(
    out: options.Out,
    seeds: Annotated[
        int,
        typer.Option(metavar="N", min=2, help="The most seeds at a wind speed to tell trends from noise."),
    ] = 24,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Repeat the sweeps and the tuning of Tibaldi et al. (2012).

    \b
    Example:
      windtuner reproduce nrel5mw --out study
    """
    with progress_bar() as progress:
        result = tuner.reproduce(
            seeds=seeds,
            out=out,
            overrides=options.overrides(assignments),
            overwrite=overwrite,
            progress=progress,
        )
    print_result(result, json, out, "claims.csv")


@app.command()
def site(
    out: options.OptionalOut = None, overwrite: options.Overwrite = False, json: options.Json = False
) -> None:
    """Print the values of the four site-sizing papers beside ours.

    \b
    Example:
      windtuner reproduce site --out papers
    """
    present(tuner.site.reproduce, out, overwrite, json)
