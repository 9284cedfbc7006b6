"""The `windtuner` command: its sub-commands, and how errors become exit statuses."""

import errno
import gc
import io
import logging
import os
import sys
import warnings
from typing import Annotated

import typer

from tuner.cli import loads, modes, openfast, reproduce, rosco, scaling, site, studies, tuning
from tuner.cli.failures import explained
from tuner.display.terminal import HarmlessStream, harmless
from windtuner_sim.common.errors import ModelWarning

_OBJECTS_PER_COLLECTION = 50_000  # at the default of 700, garbage collection slows the imports down
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for _command in (
    tuning.init,
    scaling.scale,
    rosco.new_rosco,
    tuning.simulate,
    tuning.evaluate,
    tuning.tune,
    studies.compare,
    modes.modes,
    modes.linearise,
    studies.sweep,
    studies.pareto,
    studies.steps,
    studies.report,
    openfast.export,
    openfast.verify,
    openfast.upgrade,
    loads.loads,
):
    app.command()(_command)
app.add_typer(reproduce.app, name="reproduce")
app.add_typer(site.app, name="site")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"windtuner {version('windtuner')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Tune wind-turbine controllers, and size a turbine for a site.

    \b
    Start with:
      windtuner tune nrel5mw --out results
    """


def _run() -> None:
    """Run the command, and fail here rather than at exit if what it printed cannot be written."""
    try:
        app(prog_name="windtuner")
    finally:
        try:
            if sys.stdout:
                sys.stdout.flush()
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit
            if error.errno not in _CLOSED_PIPE:  # a reader such as `head` has seen enough
                raise


def _escape_what_cannot_be_printed() -> None:
    """Spell out control codes, and what the encoding lacks: on Windows, redirected output has no ° or Ω."""
    stream = sys.stdout
    if isinstance(stream, io.TextIOWrapper) and (stream.errors == "strict" or stream.encoding != "utf-8"):
        stream.reconfigure(errors="backslashreplace")
    for name in ("stdout", "stderr"):
        if getattr(sys, name):
            setattr(sys, name, HarmlessStream(getattr(sys, name)))


def main() -> None:
    """Run the command line. Exit status: 0 done, 1 a run failed, 2 bad input, 3 no feasible design.

    Running out of memory is 1, and output that cannot be written is 2.
    """
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    _escape_what_cannot_be_printed()
    logging.basicConfig(format="%(message)s", level=logging.ERROR)
    logging.getLogger("windtuner").setLevel(logging.INFO)
    warnings.simplefilter("default", ModelWarning)
    warnings.showwarning = lambda message, *_, **__: print(harmless(f"warning: {message}"), file=sys.stderr)
    try:
        _run()
    except Exception as error:
        if not (outcome := explained(error, sys.argv[1] if len(sys.argv) > 1 else "")):
            raise
        print(f"error: {outcome[0]}", file=sys.stderr)
        sys.exit(outcome[1])
