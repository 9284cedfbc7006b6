"""The options that commands share, so that each has one spelling."""

from pathlib import Path
from typing import Annotated, Any

import typer

from windtuner_sim.common.errors import InputError, warn

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A YAML case file, a bundled case's name, or a result.h5.")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted case key. May be repeated."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the results.")]
OptionalOut = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Folder for the results.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace existing results.")]
Resume = Annotated[bool, typer.Option("--resume", help="Carry on from the results in --out.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Spread the runs over a Dask cluster.")
]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    """Return the `--set` options as {dotted key: value}; a value is read as YAML."""
    from windtuner_sim.files.yaml_file import parse_yaml

    result = {}
    for assignment in assignments or []:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: expected KEY=VALUE, such as --set wind.seeds=8.")
        if key.strip() in result:
            warn(f"--set names {key.strip()} twice. The last one counts: {assignment}.")
        result[key.strip()] = parse_yaml(value, f"--set {assignment}")
    return result
