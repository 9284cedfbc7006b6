"""The command `scale`."""

from pathlib import Path
from typing import Annotated

import typer

import tuner
from tuner.cli import options
from tuner.display.terminal import print_json, print_table
from windtuner_sim.common.errors import command_line


def scale(
    turbine: Annotated[
        str,
        typer.Argument(
            metavar="TURBINE", help="A bundled turbine, an OpenFAST .fst, windIO or turbine file."
        ),
    ],
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The turbine file to write.")],
    diameter: Annotated[str | None, typer.Option(metavar="D", help="The rotor's diameter, in m.")] = None,
    power: Annotated[
        str | None,
        typer.Option(
            metavar="P", help="The electrical rating, in W or as in 7MW. By default it grows as D²."
        ),
    ] = None,
    hub_height: Annotated[
        str | None, typer.Option(metavar="H", help="In m. By default it grows as D.")
    ] = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Write a turbine of another size, by similarity laws.

    \b
    Example:
      windtuner scale nrel5mw --diameter 150 --power 6MW --hub-height 110 --out big.yaml
    """
    from tuner.display.text.quantities import change, metric_label, quantity

    found = tuner.scale(
        turbine, out=out, diameter=diameter, power=power, hub_height=hub_height, overwrite=overwrite
    )
    if json:
        print_json(found)
        return
    rows = [
        [
            metric_label(name),
            *(quantity(value, each["unit"]) for value in (each["before"], each["after"])),
            change(each["after"] / each["before"]) if each["before"] else "",
        ]
        for name, each in found["figures"].items()
    ]
    print_table("", ["", "before", "after", "change"], rows)
    print(f"{found['note']}\nWrote {out}. Next: windtuner init --from {command_line([str(out)])}")
