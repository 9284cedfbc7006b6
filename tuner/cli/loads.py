"""`windtuner loads`."""

from typing import Annotated, Any

import typer

from tuner.cli.options import Json
from tuner.display.terminal import print_json
from windtuner_sim.common.errors import InputError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def loads(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Time series: .out, .outb, .sel, .hdf5, .csv, .h5.")
    ],
    channel: Annotated[
        list[str] | None, _option("NAME", "A channel or pattern; may be repeated. All by default.")
    ] = None,
    wohler: Annotated[
        list[float] | None, _option("M", "Wöhler exponent, once or per --channel. 10 for blades, else 4.")
    ] = None,
    start: Annotated[float | None, _option("T", "Leave out the time before T seconds.")] = None,
    end: Annotated[float | None, _option("T", "Leave out the time after T seconds.")] = None,
    residue: Annotated[str, _option("half|closed", "Count the residue as half or full cycles.")] = "half",
    goodman: Annotated[
        list[float] | None, _option("LOAD", "Correct for the mean, with this load at failure.")
    ] = None,
    equivalent_cycles: Annotated[
        float | None, _option("N", "Cycles of a DEL; one a second by default.")
    ] = None,
    max_pitch_rate: Annotated[float, _option("DEG/S", "The pitch rate at which ADC is 1.")] = 8.0,
    mean_speed: Annotated[float | None, _option("U", "The site's mean wind: gives lifetime metrics.")] = None,
    weibull_shape: Annotated[float, _option("K", "The site's Weibull shape.")] = 2.0,
    speeds: Annotated[str | None, _option("U,U,...", "Each file's wind speed; measured by default.")] = None,
    cut_in: Annotated[float, _option("U", "Cut-in wind speed [m/s].")] = 3.0,
    cut_out: Annotated[float, _option("U", "Cut-out wind speed [m/s].")] = 25.0,
    years: Annotated[float, _option("Y", "The life in which the equivalent cycles occur.")] = 20.0,
    json: Json = False,
) -> None:
    """Give DELs, ultimate loads, ADC and AEP of any time series.

    \b
    Examples:
      windtuner loads run.outb --channel TwrBsMyt --wohler 4 --start 60
      windtuner loads runs/*.outb --channel RootMxyb1 --start 60 --mean-speed 10
    """
    from tuner.display.series import print_loads
    from tuner.postprocess.loads import loads as analyse

    try:
        run_speeds = None if speeds is None else [float(word) for word in speeds.strip("[]").split(",")]
    except ValueError:
        raise InputError(f"--speeds is '{speeds}', expected numbers in m/s, such as 5,7,9.") from None

    def given(flag: str, argument: str = "") -> dict[str, Any]:
        """Pass on only what was typed, so that an option that has no effect can be named."""
        source = context.get_parameter_source(flag)
        return {argument or flag: context.params[flag]} if source and source.name != "DEFAULT" else {}

    result = analyse(
        files,
        channel,
        wohler=wohler or None,
        start=start,
        end=end,
        residue=residue,  # type: ignore[arg-type]
        goodman=goodman or None,
        equivalent_cycles=equivalent_cycles,
        mean_speed=mean_speed,
        speeds=run_speeds,
        **given("max_pitch_rate", "max_pitch_rate_deg_s"),
        **given("weibull_shape") | given("cut_in") | given("cut_out") | given("years"),
    )
    if json:
        print_json(result.to_dict())
    else:
        print_loads(result, max_pitch_rate)
