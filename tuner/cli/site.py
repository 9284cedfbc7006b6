"""The `site` commands, which size a turbine for a site, a grid and a budget."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import tuner.site
from tuner.cli import options
from tuner.display.terminal import print_json, print_table
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.output import one_command, refuse_overwrite, reserve

if TYPE_CHECKING:
    from tuner.results.site_summaries import StudySummary
    from tuner.site import Study

app = typer.Typer(no_args_is_help=True, help="Size a turbine for a site, a grid and a budget.")


@one_command()
def present(
    run: "Callable[[], Study[StudySummary]]", out: Path | None, overwrite: bool, as_json: bool
) -> None:
    """Run a study, write its files if asked to, and print it."""
    from tuner.display.study import write_study

    if out:
        refuse_overwrite([out / "summary.json"], overwrite)
        reserve(out, is_folder=True)
    study = run()
    written = write_study(study, out, overwrite) if out else []
    if as_json:
        print_json(study.summary)
        return
    for title, header, rows in study.listings():
        print_table(title, header, rows)
    print(*study.remarks, study["verdict"], sep="\n")
    if written:
        print(f"Wrote {', '.join(path.name for path in written)} in {out}")


@app.command()
def init(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="The case file to write; site.yaml by default.")
    ] = None,
    example: Annotated[str, typer.Option(metavar="NAME", help="The bundled site case to copy.")] = "example",
    overwrite: options.Overwrite = False,
    out: Annotated[Path | None, typer.Option("--out", metavar="FILE", help="The same as FILE.")] = None,
) -> None:
    """Write a site case to edit.

    \b
    Example:
      windtuner site init my-site.yaml
    """
    if file and out and file != out:
        raise InputError(f"both {file} and --out {out} name the file to write. Give one of them.")
    file = file or out or Path("site.yaml")
    tuner.site.init(file, example=example, overwrite=overwrite)
    print(f"Wrote {file}. Edit it, then run: windtuner site design {file}")


def _add_study(name: str, purpose: str, example: str) -> None:
    @app.command(name, help=f"{purpose}\n\n\b\nExample:\n  windtuner site {name} {example}")
    def command(
        case: Annotated[
            str, typer.Argument(metavar="CASE", help="A YAML site case file, or a bundled case's name.")
        ],
        assignments: options.Set = None,
        out: options.OptionalOut = None,
        overwrite: options.Overwrite = False,
        json: options.Json = False,
    ) -> None:
        present(lambda: getattr(tuner.site, name)(case, options.overrides(assignments)), out, overwrite, json)


_add_study(
    "wind",
    "Show the site's wind. CASE may be a site case, a tuning case or a measured file.",
    "example --out wind",
)
_add_study("design", "Find the turbines that suit a site, and the best.", "paper-design --out designs")
_add_study("grid", "Find the largest rating that a weak grid takes.", "paper-grid --set grid.x_over_r=2")
_add_study("blade", "Design a fixed-pitch blade and choose its control.", "paper-blade --out blade")
_add_study("budget", "Choose diameter and hub height under a budget.", "paper-budget --set budget.amount=5e5")
