"""The plots of `modes`."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from tuner.display.plots.loops import draw_bode, frame_bode
from tuner.results.record import Record
from tuner.results.summaries import ModesSummary
from tuner.table import Table, taken
from windtuner_sim.common.physics import RPM
from windtuner_sim.common.plot_style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, panels, plain_log

_FAMILIES = {
    "speed loop": "black",
    "fore-aft": BLUE,
    "side-side": SKY,
    "flap": GREEN,
    "edge": ORANGE,
    "drivetrain": RED,
}
_MARKERS = {"backward": "v", "forward": "^"}
_WIND = "wind speed [m/s]"
_MOST_CURVES = 5
_HARMONICS, _HIGHEST_HARMONIC = (1, 3, 6, 9), 12  # that a Campbell diagram draws, and at which it ends


def _draw_modes(
    axes: Any, table: Table, speeds: np.ndarray, column: str, against: str = "wind_speed"
) -> None:
    """Draw a line for each mode, with gaps where it is not found. Second modes are dashed."""
    for name in dict.fromkeys(table.get("name", ())):
        own, values = table["name"] == name, np.full(len(speeds), math.nan)
        values[np.searchsorted(speeds, table[against][own])] = table[column][own]
        colour = next((colour for family, colour in _FAMILIES.items() if family in name), None)
        marker = _MARKERS.get(name.split()[-1], "o") if colour else "sDPX*"[sum(map(ord, name)) % 5]
        line = "--" if name.startswith("second") else "-"
        axes.plot(speeds, values, line, color=colour or PURPLE, marker=marker, linewidth=1.2, label=name)
    axes.set_xlabel(_WIND)


def campbell(result: Record[ModesSummary]) -> Figure:
    """Return the structure's frequencies against the rotor speed, with its harmonics and its range."""
    figure, (axes,) = panels(1, 1, 5.0)
    table = result.tables["campbell"]
    operating = table["rotor_speed"][table["in_operation"]] / RPM
    top = _HIGHEST_HARMONIC * operating.max() / 60
    table = taken(table, table["frequency"] < top)
    table["rotor_speed"] = table["rotor_speed"] / RPM
    ends = np.array([0, table["rotor_speed"].max()])
    axes.fill_between([operating.min(), operating.max()], 0, top, color=GREY, alpha=0.12, lw=0)
    for order in _HARMONICS:
        _draw_harmonic(axes, order, ends, order * ends / 60)
    _draw_modes(axes, table, np.unique(table["rotor_speed"]), "frequency", "rotor_speed")
    axes.set(xlabel="rotor speed [rpm]", ylabel="frequency [Hz]", ylim=(0, top), xlim=ends * 1.05)
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles[::-1], labels[::-1], loc="outside right center")
    return figure


def _draw_harmonic(axes: Any, order: int, places: np.ndarray, frequencies: np.ndarray) -> None:
    axes.plot(places, frequencies, ":", color=GREY, marker="_")
    end = places[-1], frequencies[-1]
    axes.annotate(f"{order}P", end, (4, 0), textcoords="offset points", va="center", color=GREY)


def modes_by_speed(result: Record[ModesSummary], loop: str) -> Figure:
    """Return the frequencies of the modes in the table `loop`, with 1P, 3P and 6P, and their damping."""
    figure, (left, right) = panels(1, 2, 5.0)
    points, table = result.tables["points"], result.tables[loop]
    speeds = points["wind_speed"]
    for order in (1, 3, 6):
        _draw_harmonic(left, order, speeds, order * points["rotor_speed"] / math.tau)
    damped = loop == "open_loop" and bool(table)  # a Campbell diagram shows where each mode rings
    ringing = {"frequency": table["frequency"] * np.sqrt(1 - table["damping"] ** 2)} if damped else {}
    _draw_modes(left, table | ringing, speeds, "frequency")
    _draw_modes(right, table, speeds, "damping")
    if loop == "closed_loop":
        plain_log(left.yaxis)
    if np.all(table.get("damping", 1) > 0):
        plain_log(right.yaxis)
    else:
        right.set_yscale("symlog", linthresh=0.01)
        right.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        right.axhline(0, color="black", linewidth=0.8)
    left.set_ylabel(f"{'damped' if damped else 'undamped'} frequency [Hz]")
    right.set_ylabel("damping ratio")
    if table:
        handles, labels = right.get_legend_handles_labels()
        figure.legend(handles[::-1], labels[::-1], loc="outside right center")
    return figure


def margins(result: Record[ModesSummary]) -> Figure:
    """Return the margins and the damping of the slow modes against wind speed."""
    figure, axes = panels(1, 3, sharex=True)
    points = result.tables["points"]
    labels = {
        "gain_margin": "gain margin [factor]",
        "phase_margin": "phase margin [deg]",
        "damping": "damping of the slow modes",
    }
    for each, (column, label) in zip(axes, labels.items(), strict=True):
        for loop, colour in (("torque", ORANGE), ("pitch", BLUE)):
            values = np.where(points["loop"] == loop, points[column], math.nan)
            each.plot(points["wind_speed"], values, "o-", color=colour, label=f"{loop} loop")
        each.axhline(1 if column == "gain_margin" else 0, color="black", linewidth=0.8)
        each.set(xlabel=_WIND, ylabel=label)
    if (limit := result.summary["min_damping"]) is not None:
        axes[2].axhline(limit, color=RED, linestyle="--", label="limit")
    axes[2].legend()
    return figure


def loop_gains(result: Record[ModesSummary]) -> Figure:
    """Return Bode diagrams of the torque and pitch loops, each at a few of its wind speeds."""
    points, table = result.tables["points"], result.tables["loop_gain"]
    loops = [loop for loop in ("torque", "pitch") if loop in points["loop"]]
    figure, axes = panels(2, len(loops), 2.6, sharex=True)
    for loop, upper, lower in zip(loops, axes, axes[len(loops) :], strict=False):
        speeds = points["wind_speed"][points["loop"] == loop]
        speeds = speeds[np.unique(np.linspace(0, len(speeds) - 1, _MOST_CURVES).round().astype(int))]
        for speed, colour in zip(
            speeds, colormaps["viridis"](np.linspace(0, 0.85, len(speeds))), strict=True
        ):
            own = (table["wind_speed"] == speed) & (table["frequency"] > 2e-3) & (table["frequency"] < 5)
            gain = table["gain"][own] * np.exp(1j * np.radians(table["phase"][own]))
            draw_bode(upper, lower, table["frequency"][own], gain, color=colour, label=f"{speed:g} m/s")
        frame_bode(upper, lower)
        upper.set(title=f"{loop} loop")
        lower.set(xlabel="frequency [Hz]")
        upper.legend(loc="lower left", borderaxespad=1.2, fontsize=8)
    return figure
