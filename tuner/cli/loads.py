"""`windtuner loads`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from tuner.display.terminal import print_json, print_table
from tuner.cli.options import Json
from windtuner_sim.common.errors import InputError

if TYPE_CHECKING:
    from tuner.postprocess.summary import Loads


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def loads(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Time series: .out, .outb, .sel, .csv, .h5.")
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
        _print(result, max_pitch_rate)


def _cells(*values: float | None) -> list[str]:
    return ["" if x is None else f"{x:.0f}" if 1e5 <= abs(x) < 1e9 else f"{x:.5g}" for x in values]


def _print(result: "Loads", max_pitch_rate: float) -> None:
    runs = result.runs
    title = f"{runs[0].source}, {runs[0].start:g} to {runs[0].end:g} s"
    if len(runs) > 1 or result.lifetime:
        title = "Lifetime" if result.lifetime else "All runs"
        print_table(
            "Runs",
            ["File", "From [s]", "To [s]", "Wind [m/s]", "Weight", "Power [kW]", "ADC"],
            (
                [r.source, *_cells(r.start, r.end, r.wind_speed, r.weight, r.mean_power_kw, r.adc)]
                for r in runs
            ),
        )
    described = any(channel.description for channel in result.channels.values())
    print_table(
        title,
        ["Channel", "Unit", "Mean", "Std", "Min", "Max", "Ultimate", "m", "DEL"]
        + ["Description"] * described,
        (
            [name, c.unit, *_cells(c.mean, c.std, c.min, c.max, c.ultimate, c.wohler, c.del_)]
            + [c.description] * described
            for name, c in result.channels.items()
        ),
    )
    print(
        f"DEL: {result.equivalent_cycles:g} equivalent cycles in {result.duration:g} s; {result.convention}."
    )
    if result.adc is not None:
        print(f"ADC: {result.adc:.4g} (blade 1, at a limit of {max_pitch_rate:g} deg/s).")
    if result.aep_gwh is not None:
        print(f"AEP: {result.aep_gwh:.3f} GWh.")
