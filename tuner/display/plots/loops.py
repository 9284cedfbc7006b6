"""Plots of the controllers' loops, side by side."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from tuner.display.plots.sides import side_tables, with_legend
from tuner.display.text.quantities import shown_unit
from tuner.results.loop_tables import STEP_CHANNELS
from tuner.results.record import Record
from tuner.table import Table, taken
from windtuner_sim.common.plot_style import RED, panels, plain_log
from windtuner_sim.linear.margins import LOOPS

_NYQUIST_REACH = 2.0  # from the middle of the panel, which is half-way to -1
_STEP_LABELS = dict(
    zip(STEP_CHANNELS, ("rotor speed", "pitch", "power", "tower base", "platform pitch"), strict=True)
)


def gain_schedules(result: Record) -> Figure:
    """Draw the pitch loop's gains against the pitch."""
    figure, all_axes = panels(1, 2, sharex=True)
    for axes, (name, label) in zip(all_axes, {"kp": "proportional", "ki": "integral"}.items(), strict=True):
        for side, table in side_tables(result, "gains"):
            axes.plot(np.degrees(table["pitch"]), table[name], ".-", color=side.colour, label=side.label)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(ylabel=f"{label} gain [{'rad/(rad/s)' if name == 'kp' else 'rad/rad'}]")
    return with_legend(figure, all_axes, "pitch [deg]")


def loop_margins(result: Record, limits: dict[str, float]) -> Figure:
    """Draw the least margins against the wind speed, and their limits."""
    labels = {"gain_margin": "gain margin [factor]", "phase_margin": "phase margin [deg]"}
    tables = list(side_tables(result, "margins"))
    if all("modulus_margin" in table for _, table in tables):  # release 1.1 stored none
        labels["modulus_margin"] = "modulus margin [-]"
    figure, all_axes = panels(1, len(labels), sharex=True)
    for axes, (name, label) in zip(all_axes, labels.items(), strict=True):
        for side, table in tables:
            axes.plot(table["wind_speed"], table[name], ".-", color=side.colour, label=side.label)
        axes.axhline(int(name == "gain_margin"), color="black", linewidth=0.8)
        if name in limits:
            axes.axhline(limits[name], color=RED, linestyle="--", linewidth=0.8)
        axes.set(ylabel=label)
    plain_log(all_axes[0].yaxis)
    return with_legend(figure, all_axes)


def draw_bode(upper: Any, lower: Any, frequency: np.ndarray, gain: np.ndarray, **style: Any) -> None:
    """Draw a loop gain's size in dB, and its phase from -360 to 0°."""
    phase = np.angle(gain, deg=True) % 360 - 360
    phase[np.append(False, abs(np.diff(phase)) > 180)] = math.nan  # no line where it wraps
    upper.semilogx(frequency, 20 * np.log10(abs(gain)), **style)
    lower.semilogx(frequency, phase, **style)


def frame_bode(upper: Any, lower: Any) -> None:
    """Label the two panels, and mark 0 dB and -180°."""
    upper.set(ylabel="gain [dB]", ylim=(-60, 60))
    lower.set(ylabel="phase [deg]", yticks=range(-360, 1, 90))
    for axes, level in ((upper, 0), (lower, -180)):
        axes.axhline(level, color="black", linewidth=0.8)
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))


def _places(table: Table) -> list[tuple[str, float, bool]]:
    return list(zip(*(table[name].tolist() for name in ("loop", "wind_speed", "with_actuator")), strict=True))


def bode_and_nyquist(result: Record) -> Figure:
    """Draw a row for each loop and wind speed that the result has: gain, phase and the Nyquist curve."""
    tables = list(side_tables(result, "loops"))
    places = {place for _, table in tables for place in _places(table)}
    figure, all_axes = panels(len(places), 3, 2.4, width_ratios=[3, 3, 2])
    turn = np.exp(1j * np.linspace(0, math.tau, 91))
    ordered = sorted(places, key=lambda place: (LOOPS.index(place[0]), place[1]))
    for row, (loop, wind, with_actuator) in enumerate(ordered):
        upper, lower, nyquist = all_axes[3 * row : 3 * row + 3]
        for side, table in tables:
            own = taken(table, (table["loop"] == loop) & (table["wind_speed"] == wind))
            if len(gain := own["real"] + 1j * own["imaginary"]):
                is_stable = own["stable"].all()
                style = {"color": side.colour, "linewidth": 1.2, "linestyle": "-" if is_stable else "--"}
                style["label"] = side.label + ("" if is_stable else ", unstable")
                draw_bode(upper, lower, own["frequency"], gain, **style)
                nyquist.plot(gain.real, gain.imag, **style)
        frame_bode(upper, lower)
        name = loop if "feedback" in loop else f"{loop} loop"
        upper.set_title(f"{name} at {wind:g} m/s" + ("" if with_actuator else ", without an actuator"))
        nyquist.plot(turn.real, turn.imag, ":", color="black", linewidth=0.8)
        nyquist.plot(-1, 0, "P", color=RED, markersize=6)
        reach = np.array([-_NYQUIST_REACH, _NYQUIST_REACH])
        nyquist.set(xlim=reach - 0.5, ylim=reach, ylabel="imaginary part [-]", aspect="equal")
    all_axes[-1].set(xlabel="real part [-]")
    return with_legend(figure, all_axes[-3:-1], "frequency [Hz]")


def step_responses(result: Record) -> Figure:
    """Draw a column for each step of the wind, and a row for each channel."""
    tables = list(side_tables(result, "steps"))
    winds = sorted({wind for _, table in tables for wind in table["wind_speed"].tolist()})
    channels = [name for name in STEP_CHANNELS if name in tables[0][1]]
    figure, all_axes = panels(len(channels), len(winds), 1.55, sharex=True)
    for row, channel in enumerate(channels):
        factor, unit = shown_unit(result.units[channel])
        for column, wind in enumerate(winds):
            axes = all_axes[row * len(winds) + column]
            for side, table in tables:
                own = taken(table, table["wind_speed"] == wind)
                axes.plot(
                    own["Time"], factor * own[channel], color=side.colour, linewidth=1, label=side.label
                )
            axes.ticklabel_format(useOffset=False)
            axes.set_title("" if row else f"from {wind:g} to {wind + 1:g} m/s")
            axes.set_ylabel("" if column else f"{_STEP_LABELS[channel]}\n[{unit}]")
    return with_legend(figure, all_axes[-len(winds) :], "time after the step [s]")


def steady_curves(result: Record) -> Figure:
    """Draw power, rotor speed, pitch and thrust in steady wind."""
    figure, all_axes = panels(1, 4, 2.6, sharex=True)
    for axes, name in zip(all_axes, ("power", "rotor_speed", "pitch", "thrust"), strict=True):
        factor, unit = shown_unit(result.units[name])
        for side, table in side_tables(result, "steady"):
            axes.plot(table["wind_speed"], factor * table[name], color=side.colour, label=side.label)
        axes.set(ylabel=f"{name.replace('_', ' ')} [{unit}]")
    return with_legend(figure, all_axes)
