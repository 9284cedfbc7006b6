"""What `simulate` and `loads` print about time series."""

from pathlib import Path

from tuner.display.terminal import print_json, print_table
from tuner.postprocess.summary import Loads
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.run.samples import STATE

_STATISTICS = "mean", "std", "min", "max"


def print_simulation(series: TimeSeries, start_up: float, out: Path, as_json: bool) -> None:
    """Print each channel's statistics after `start_up` [s], in its own unit. `out` holds the series."""
    counted = series.time >= start_up
    channels = {
        name: {each: float(getattr(series[name][counted], each)()) for each in _STATISTICS}
        for name in series.units
    }
    wind_speed = channels["Wind1VelX"]["mean"]  # at the hub [m/s]
    intensity = channels["Wind1VelX"]["std"] / wind_speed
    if as_json:
        with_units = {name: {"unit": series.units[name], **each} for name, each in channels.items()}
        print_json(
            {"out": out, "wind_speed": wind_speed, "turbulence_intensity": intensity, "channels": with_units}
        )
        return
    rows = (
        [name, series.units[name], *(f"{value:.6g}" for value in each.values())]
        for name, each in channels.items()
        if name[-1] not in "23" or name.startswith(STATE)  # blade 1 stands for the others
    )
    print_table(f"From {start_up:g} to {series.time[-1]:g} s", ["channel", "unit", *_STATISTICS], rows)
    print(f"Hub wind {wind_speed:.2f} m/s, turbulence intensity {100 * intensity:.1f} %. Wrote {out}.")


def _cells(*values: float | None) -> list[str]:
    return ["" if x is None else f"{x:.0f}" if 1e5 <= abs(x) < 1e9 else f"{x:.5g}" for x in values]


def print_loads(result: Loads, max_pitch_rate: float) -> None:
    """Print the runs and the loads of each channel. The ADC is 1 at `max_pitch_rate` [deg/s]."""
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
