"""Plots of a tuning against the reference."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tuner.display.plots.sides import side_tables, sides, with_legend
from tuner.display.text.quantities import (
    limit_label,
    limit_status,
    limits_among,
    load_case_label,
    metric_label,
    shown_unit,
)
from tuner.evaluation.intervals import Interval
from tuner.evaluation.lifetime_metrics import ULTIMATE_LOADS
from tuner.evaluation.scores import ratio_column
from tuner.evaluation.summary import Assessment, Comparison, total_estimate
from tuner.optimise.findings import TunedVariable
from tuner.results.record import Record
from tuner.results.summaries import ComparisonSummary
from tuner.table import Table, taken
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.plot_style import BLUE, COLOURS, GREEN, GREY, ORANGE, RED, panels, plain_log

_PER_SPEED = {
    "blade_del": "blade root DEL",
    "tower_del": "tower base DEL",
    "shaft_del": "shaft DEL",
    "adc": "pitch duty cycle",
    "speed_max": "peak rotor speed",
    "tip_max": "peak tip deflection",
    "speed_std": "speed deviation",
    "power_std": "power deviation",
}
_CHANNELS = ("RotSpeed", "BldPitch1", "LSShftTq", "RootMyb1", "TwrBsMyt", "PtfmPitch")
_SHOWN_TIME = 200.0  # [s]
_SEGMENT_TIME = 100.0  # [s] of the spectra
_HIGHEST_FREQUENCY = 2.5  # [Hz]
_MOST_LIMITS, _MOST_VARIABLES = 6, 10  # lines that a reader can tell apart in one panel


def _greatest(sizes: Mapping[str, float], count: int) -> list[str]:
    """Return the names of the greatest sizes, in their given order."""
    kept = sorted(sizes, key=lambda name: -sizes[name])[:count]
    return [name for name in sizes if name in kept]


def convergence(
    iterations: Table, rows: np.ndarray, variables: dict[str, TunedVariable], objective: str
) -> Figure:
    """Draw the best design after each iteration, from these rows. Dotted lines mark a further attempt."""
    restarts = iterations["iteration"][rows] == 0
    steps = np.cumsum(~restarts)
    usages = {n: iterations[f"{n}_usage"][rows[-1]].max() for n in limits_among(iterations, "_usage")}
    limits = {name: limit_label(name) for name in _greatest(usages, _MOST_LIMITS)}
    changes = {name: np.ptp(own := iterations[name][rows]) / (abs(own).max() or 1) for name in variables}
    moved = {name: variables[name] for name in _greatest(changes, _MOST_VARIABLES)}
    positive = {name: variable for name, variable in moved.items() if variable["lower"] > 0}
    signed = {name: variable for name, variable in moved.items() if name not in positive}
    figure, all_axes = panels(1, 1 + sum(map(bool, (limits, positive, signed))), 3.6)
    unused = iter(all_axes)
    cost = next(unused)
    cost.plot(steps, 100 * (iterations[ratio_column(objective)][rows] - 1), "o-")
    cost.set(ylabel=f"{metric_label(objective)},\nchange in own wind [%]")
    if limits:
        reserve = next(unused)
        for name, label in limits.items():
            reserve.plot(steps, 100 * (1 - iterations[f"{name}_usage"][rows].max(axis=1)), "o-", label=label)
        reserve.axhline(0, color="black", linewidth=1, label="limit")
        reserve.set(ylabel="reserve to the limit [%]")
        title = "the tightest limits" if len(limits) < len(usages) else None
        figure.legend(
            handles=list(reserve.lines), loc="outside lower center", ncols=4, fontsize=8, title=title
        )
    lines: list[Any] = []
    for group in filter(None, (positive, signed)):
        settings = next(unused)
        for name, variable in group.items():
            values, start = iterations[name][rows], variable["start"]
            span = variable["upper"] - variable["lower"]
            moves = values / start if group is positive else 100 * (values - start) / span
            style = ("o-", "s--", "^:")[len(lines) // len(COLOURS) % 3]
            lines += settings.plot(steps, moves, style, color=COLOURS[len(lines) % len(COLOURS)], label=name)
        if group is positive:
            settings.set(ylabel="setting over its start [-]")
            plain_log(settings.yaxis)
        else:
            settings.set(ylabel="move from the start [% of range]")
    title = "those that moved most" if len(moved) < len(variables) else None
    figure.legend(handles=lines, loc="outside right center", fontsize=8, title=title)
    for axes in all_axes:
        axes.set(xlabel="iteration [-]")
        for step in steps[restarts][1:]:
            axes.axvline(step, color=GREY, linestyle=":")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure


def _bars(axes: Any, rows: Mapping[str, tuple[float, Interval | None, str]], label: str) -> None:
    for place, (ratio, interval, colour) in enumerate(rows.values()):
        axes.barh(place, 100 * (ratio - 1), 0.6, color=colour)
        if interval:
            axes.plot(100 * (np.array(interval) - 1), [place, place], "|-", color="black", linewidth=1)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set(yticks=range(len(rows)), yticklabels=list(rows), xlabel=label, ylim=(len(rows) - 0.5, -0.5))
    axes.use_sticky_edges = False


def component_costs(summary: Comparison) -> Figure:
    """Draw each component's change of cost, with its interval."""
    figure, (axes,) = panels(1, 1, 2.2)
    rows = {name: (each["cost"], each["interval"], BLUE) for name, each in summary["components"].items()}
    total = total_estimate(summary)
    rows["total"] = total["cost"], total["interval"], GREEN
    if lcoe := summary.get("lcoe"):
        rows[metric_label("lcoe")] = lcoe["cost"], lcoe["interval"], GREY
    _bars(axes, rows, "cost change [%]")
    return figure


def compared_costs(result: Record[ComparisonSummary]) -> Figure:
    """Draw each controller's change of cost, by component, with its interval."""
    _, *others = zip(sides(result), result.summary["controllers"], strict=True)
    others = [(side, each) for side, each in others if not each["failure"]]
    figure, all_axes = panels(1, len(others), 2.4, sharex=True, sharey=True)
    for axes, (side, each) in zip(all_axes, others, strict=True):
        estimates = each["components"] | {"total": total_estimate(each)}
        _bars(
            axes,
            {name: (own["cost"], own["interval"], side.colour) for name, own in estimates.items()},
            "cost change [%]",
        )
        axes.set_title(side.label)
    return figure


def ultimate_loads(result: Record, summary: Assessment) -> Figure:
    """Draw each ultimate load in each load case, for both controllers."""
    names = [name for name in ULTIMATE_LOADS if name in summary["figures"]]
    figure, all_axes = panels(1, len(names), 3.2, sharey=True)
    for axes, name in zip(all_axes, names, strict=True):
        metric = summary["figures"][name]
        (factor, unit), pairs = shown_unit(metric["unit"]), metric["load_cases"]
        places = np.arange(len(pairs))
        both = [pair["reference"] for pair in pairs.values()], [pair["value"] for pair in pairs.values()]
        for shift, loads, (_, label, colour) in zip((-0.2, 0.2), both, sides(result), strict=True):
            axes.barh(places + shift, factor * np.array(loads), 0.4, color=colour, label=label)
            axes.axvline(factor * max(loads), color=colour, linewidth=1, linestyle="--")
        labels = [load_case_label(load_case, pair["dlc"]) for load_case, pair in pairs.items()]
        axes.set(yticks=places, yticklabels=labels, xlabel=f"{metric_label(name)}\n[{unit}]")
    all_axes[0].invert_yaxis()
    figure.legend(handles=all_axes[0].containers, loc="outside upper center", ncols=2)
    return figure


def reserves(summary: Assessment) -> Figure:
    """Draw the reserve to each limit, with its interval. One that is met but not proven is orange."""
    figure, (axes,) = panels(1, 1, 0.8 + 0.35 * len(summary["limits"]))
    rows = {
        limit_label(name): (
            2 - limit["usage"],
            [2 - usage for usage in limit["interval"] or ()],
            {"exceeded": RED, "proven": GREEN, "met": GREEN}.get(limit_status(limit), ORANGE),
        )
        for name, limit in summary["limits"].items()
    }
    _bars(axes, rows, "reserve to the limit [%]; below zero it is exceeded")
    return figure


class _BySpeed(NamedTuple):
    """A metric at each wind speed of normal operation."""

    speeds: Array
    mean: Array
    low: Array  # the 10th percentile
    high: Array  # the 90th


def _by_speed(runs: Table, name: str) -> _BySpeed:
    normal, rows = runs["load_case"] == "normal", []
    for speed in np.unique(runs["wind_speed"][normal]):
        own = taken(runs, normal & (runs["wind_speed"] == speed))
        shares = own.get("share")  # which runs have if they drew their seas
        method: Any = "linear" if shares is None else "inverted_cdf"  # the only one that takes weights
        low, high = np.percentile(own[name], [10, 90], method=method, weights=shares)
        rows.append((speed, np.average(own[name], weights=shares), low, high))
    return _BySpeed(*np.transpose(rows))


def _against_wind(axes: Any, result: Record, name: str, label: str) -> None:
    """Draw a metric of each controller: its mean over the seeds, and its 10th to 90th percentile."""
    factor, unit = shown_unit(result.units[name])
    for (_, side, colour), runs in side_tables(result, "runs"):
        speeds, mean, low, high = _by_speed(runs, name)
        axes.fill_between(speeds, factor * low, factor * high, color=colour, alpha=0.15, lw=0)
        axes.plot(speeds, factor * mean, ".-", color=colour, label=side)
    axes.set(ylabel=f"{label} [{unit or '-'}]")


def loads_by_speed(result: Record) -> Figure:
    """Draw the loads of normal operation against the wind speed."""
    figure, all_axes = panels(2, 4, 2.5, sharex=True)
    for axes, (name, label) in zip(all_axes, _PER_SPEED.items(), strict=True):
        if name in result.tables["runs_reference"]:  # release 1.0.0 stored no deviation of the power
            _against_wind(axes, result, name, label)
    return with_legend(figure, all_axes[4:])


def power_curve(result: Record) -> Figure:
    """Draw the mean power in turbulent wind before and after, its change, and the mean rotor speed."""
    figure, (power, change, speed) = panels(1, 3, sharex=True)
    _against_wind(power, result, "power", "mean power")
    (_, before), *others = ((side, _by_speed(runs, "power")) for side, runs in side_tables(result, "runs"))
    for side, after in others:
        change.plot(
            before.speeds, 1e-3 * (after.mean - before.mean), ".-", color=side.colour, label=side.label
        )
    change.axhline(0, color="black", linewidth=0.8)
    change.set(ylabel="change of the mean power [kW]")
    _against_wind(speed, result, "speed_mean", "mean rotor speed")
    return with_legend(figure, [power, change, speed])


def _spectrum(time: np.ndarray, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return Welch's estimate; scipy.signal would take longer to import than the whole report to draw."""
    step = time[1] - time[0]
    window = np.hanning(min(round(_SEGMENT_TIME / step), len(signal)))
    segments = np.lib.stride_tricks.sliding_window_view(signal, len(window))[:: max(len(window) // 2, 1)]
    power = np.abs(np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * window)) ** 2
    frequencies = np.fft.rfftfreq(len(window), step)
    shown = (frequencies > 0) & (frequencies <= _HIGHEST_FREQUENCY)
    return frequencies[shown], 2 * step / (window @ window) * power.mean(axis=0)[shown]


def series_and_spectra(result: Record, start_up: float) -> Figure:
    """Draw the controllers in the same wind: a stretch of time, and the spectra of the whole run."""
    channels = [channel for channel in _CHANNELS if channel in result.tables["series_reference"]]
    figure, all_axes = panels(len(channels), 2, 1.5, sharex="col", width_ratios=[2, 1])
    for channel, timeline, spectrum in zip(channels, all_axes[::2], all_axes[1::2], strict=True):
        factor, unit = shown_unit(result.units[channel])
        for (_, side, colour), series in side_tables(result, "series"):
            counted = series["Time"] >= start_up
            time, signal = series["Time"][counted], factor * series[channel][counted].astype(float)
            timeline.plot(time, signal, color=colour, linewidth=0.8, label=side)
            frequencies, density = _spectrum(time, signal)
            spectrum.plot(frequencies, 10 * np.log10(np.maximum(density, 1e-12)), color=colour, linewidth=0.8)
        timeline.set(ylabel=f"{channel} [{unit}]", xlim=(time[0], min(time[-1], start_up + _SHOWN_TIME)))
        spectrum.set(ylabel=f"[dB ({unit})²/Hz]")
    all_axes[-1].set(xlabel="frequency [Hz]")
    return with_legend(figure, [all_axes[-2]], "time [s]")
