"""The plots of the site studies."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tuner.climate.site import Site, density
from tuner.display.outcome import Outcome
from tuner.display.text.site_headings import axis_label
from tuner.results.findings import Findings
from tuner.table import Row, Table, taken
from windtuner_sim.common.plot_style import BLUE, COLOURS, GREEN, GREY, ORANGE, RED, SKY, panels

Plots = dict[str, Figure]  # by name
_BODIES = {
    "rotor": ("blades", "hub", "pitch", "spinner"),
    "drivetrain": ("shaft", "bearings", "gearbox", "brake"),
    "electrical": ("generator", "converter", "cabling", "controls"),
    "nacelle": ("yaw", "frame", "cooling", "cover"),
}
_CONTROLS = {"stall": ORANGE, "pitch": BLUE, "variable-speed": GREEN}


def _by(table: Table, name: str) -> Iterator[tuple[Any, Table]]:
    for value in dict.fromkeys(table[name].tolist()):
        yield value, taken(table, table[name] == value)


def _line(axes: Any, table: Table, x: str, y: str, **style: Any) -> None:
    axes.plot(table[x], table[y], **style)
    axes.set(xlabel=axis_label(x), ylabel=axis_label(y))


def _breakdown(costs: Table, label: str) -> Figure:
    names = costs["design"]
    components = {name: cost / 1e3 for name, cost in costs.items() if name != "design"}
    figure, (left, right) = panels(1, 2, 4.4)
    bodies: Table = {}
    for name, cost in components.items():
        body = next((body for body, members in _BODIES.items() if name in members), name)
        bodies[body] = bodies.get(body, 0) + cost
    start = np.zeros(len(names))
    for body, cost in bodies.items():
        left.barh(names, cost, left=start, label=body, height=0.6)
        start += cost
    spare = max(4 - len(names), 0) / 2  # so that fewer than four bars are no thicker
    left.set_ylim(-spare - 0.5, len(names) + spare - 0.5)
    ends = sorted({0, len(names) - 1})
    for place, row in enumerate(ends):
        offsets = np.arange(len(components)) + 0.4 * (place - (len(ends) - 1) / 2)
        right.barh(
            offsets,
            [cost[row] for cost in components.values()],
            0.4,
            label=names[row],
            color=(GREY, BLUE)[place],
        )
    right.set_yticks(range(len(components)), list(components))
    right.legend()
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower left", ncols=len(bodies))
    for axes in (left, right):
        axes.set(xlabel="Cost [thousands]", axisbelow=True)
        axes.invert_yaxis()
    figure.suptitle(f"Costs: {label}")
    return figure


def _paving(boxes: Table, best: Row, label: str) -> Figure:
    names = [name[4:] for name in boxes if name.startswith("min_")]
    names.sort(key=lambda name: not (boxes[f"max_{name}"] > boxes[f"min_{name}"]).any())
    x, others = names[0], [names[1], *(name for name in names[2:] if np.ptp(boxes[f"min_{name}"]))]
    figure, axes = panels(1, len(others), 4)
    for panel, y in zip(axes, others, strict=True):
        for proved, colour in ((False, ORANGE), (True, SKY)):
            sides = np.column_stack([boxes[f"{end}_{name}"] for name in (x, y) for end in ("min", "max")])
            corners = np.unique(sides[boxes["proved"] == proved], axis=0)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
            panel.add_collection(
                PolyCollection(
                    list(corners), color=colour, label="holds proved solutions" if proved else "undecided"
                )
            )
        panel.plot(best[x], best[y], "*", color="black", markersize=11, label="best")
        panel.set(xlabel=axis_label(x), ylabel=axis_label(y))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(f"Projections of the enclosure; white is proved infeasible.\nCosts: {label}")
    return figure


def design(study: Findings) -> Plots:
    """Draw the energy-cost front, the cost breakdown and, for continuous ranges, the enclosure."""
    summary, tables = study.summary, study.tables
    label, front = summary["cost_model"]["label"], tables["pareto"]
    marked: list[tuple[str, Row | None, str]] = [
        ("best", summary["best"], "*"),
        ("standard", summary["standard"], "s"),
    ]
    figure, (left, right) = panels(1, 2, 4.2)
    for axes, y in ((left, "aep_gwh"), (right, "quality_index")):
        for control, rows in _by(tables["designs"], "control"):
            some = taken(rows, slice(None, None, 1 + len(rows[y]) // 5000))
            axes.plot(some["cost"] / 1e6, some[y], ".", color=_CONTROLS[control], markersize=2, label=control)
        axes.plot(front["cost"] / 1e6, front[y], color="black", linewidth=1, label="Pareto front")
        for name, row, marker in marked:
            if row:
                axes.plot(
                    row["cost"] / 1e6,
                    row[y],
                    marker,
                    color=RED,
                    markersize=9,
                    markeredgecolor="black",
                    label=name,
                )
        axes.set(xlabel="Cost [millions]", ylabel=axis_label(y))
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=6)
    figure.suptitle(f"Feasible designs. Costs: {label}")
    plots = {"pareto": figure, "costs": _breakdown(tables["costs"], label)}
    return plots | ({"boxes": _paving(tables["boxes"], summary["best"], label)} if tables["boxes"] else {})


def grid(
    study: Findings, x_over_r: float, slow_limit: float, short_circuit_power: float, is_illustrative: bool
) -> Plots:
    """Draw the largest rating and the least short-circuit ratio against X/R, and the voltage."""
    figure, (left, middle, right) = panels(1, 3, 3.8)
    markers = {"slow": "o", "flicker": "x", "stability": "s"}
    handles = [
        Line2D([], [], color=GREY, marker=m, linestyle="", label=f"{name} governs")
        for name, m in markers.items()
    ]
    for (kind, rows), colour in zip(_by(study.tables["capacity"], "turbine"), (BLUE, GREEN), strict=True):
        handles.append(Line2D([], [], color=colour, label=kind))
        for axes, y in ((left, "largest_rating_kw"), (middle, "least_short_circuit_ratio")):
            _line(axes, rows, "x_over_r", y, color=colour, linewidth=1)
            for limit, governed in _by(taken(rows, slice(None, None, 3)), "governing_limit"):
                axes.plot(governed["x_over_r"], governed[y], markers[limit], color=colour)
            axes.axvline(x_over_r, color=GREY, linestyle=":")
        profile = taken(study.tables["voltage"], study.tables["voltage"]["turbine"] == kind)
        right.plot(profile["rating_kw"], 100 * profile["voltage_change"], color=colour)
    for sign in (-100, 100):
        right.axhline(sign * slow_limit, color=RED, linestyle="--")
    right.set(xlabel="Rating [kW]", ylabel=f"Voltage change at X/R = {x_over_r:g} [%]")
    figure.legend(handles=handles, loc="outside lower center", ncols=5)
    figure.suptitle(f"{short_circuit_power / 1e6:g} MVA grid" + ", illustrative generator" * is_illustrative)
    return {"capacity": figure}


def blade(study: Findings) -> Plots:
    """Draw the blades, their Cp, their curves and their AEP."""
    tables = study.tables
    speeds = list(dict.fromkeys(tables["cp"]["design_wind_speed"].tolist()))
    palette = COLOURS if len(speeds) <= len(COLOURS) else colormaps["viridis"](np.linspace(0, 1, len(speeds)))
    colours = dict(zip(speeds, palette, strict=False))
    styles: dict[str, Any] = {"constant-speed": "-", "over-speed": "--"}
    shape, axes = panels(1, 3, 3.4)
    drawn = (
        ("blade", "radius_m", "chord_m"),
        ("blade", "radius_m", "twist_deg"),
        ("cp", "tip_speed_ratio", "cp"),
    )
    for panel, (name, x, y) in zip(axes, drawn, strict=True):
        for speed, rows in _by(tables[name], "design_wind_speed"):
            _line(panel, rows, x, y, color=colours[speed])
    curves, axes = panels(2, 3)
    for strategy, style in styles.items():
        for speed, rows in _by(
            taken(tables["curves"], tables["curves"]["strategy"] == strategy), "design_wind_speed"
        ):
            for panel, y in zip(axes, ("power_kw", "torque_nm", "thrust_n", "rotor_speed_rpm"), strict=False):
                _line(panel, rows, "wind_speed", y, color=colours[speed], linestyle=style)
        best = np.array([rows["aep_kwh"].max() for _, rows in _by(tables["aep"], "mean_speed")])
        for speed, rows in _by(
            taken(tables["aep"], tables["aep"]["strategy"] == strategy), "design_wind_speed"
        ):
            _line(axes[4], rows, "mean_speed", "aep_kwh", color=colours[speed], linestyle=style)
            axes[5].plot(rows["mean_speed"], 100 * (rows["aep_kwh"] / best - 1), style, color=colours[speed])
    axes[5].set(xlabel=axis_label("mean_speed"), ylabel="AEP against the best [%]")
    handles = [
        Line2D([], [], color=colour, label=f"designed for {speed:g} m/s") for speed, colour in colours.items()
    ]
    shape.legend(handles=handles, loc="outside lower center", ncols=5)
    handles += [Line2D([], [], color=GREY, linestyle=style, label=name) for name, style in styles.items()]
    curves.legend(handles=handles, loc="outside lower center", ncols=5)
    return {"blade": shape, "curves": curves}


def budget(study: Findings, objective: str) -> Plots:
    """Draw the optimum against the budget, and its costs."""
    figure, axes = panels(1, 3, 3.4)
    sweep, best, label = study.tables["budgets"], study["best"], study["cost_model"]["label"]
    outside = taken(sweep, sweep["outside_cost_model"])
    for panel, y in zip(axes, (objective, "diameter_m", "hub_height_m"), strict=True):
        panel.plot(sweep["budget"] / 1e3, sweep[y], label="optimum")
        panel.plot(best["budget"] / 1e3, best[y], "*", color=RED, markersize=10, label="this budget")
        if len(outside[y]):
            panel.plot(
                outside["budget"] / 1e3, outside[y], "x", color=GREY, label="outside the cost model's range"
            )
        panel.set(xlabel="Budget [thousands]", ylabel=axis_label(y))
    axes[0].legend()
    figure.suptitle(f"Costs: {label}")
    return {"budgets": figure, "costs": _breakdown(study.tables["costs"], label)}


def wind(study: Findings, readings: Any) -> Plots:
    """Draw the distribution, over the readings if there are any, and the mean speed by height."""
    site, tables = Site(**study["site"]), study.tables
    figure, axes = panels(1, 2 if site.height else 1, 3.4)
    scale, shape = site.weibull(site.height)
    speeds = np.linspace(0.1, 3 * scale, 200)
    if readings is not None:
        axes[0].hist(readings, np.arange(0, readings.max() + 1), density=True, color=SKY, label="measured")
    axes[0].plot(
        speeds,
        density(speeds, scale, shape),
        color=RED,
        label=f"Weibull, scale {scale:.3g} m/s, shape {shape:.3g}",
    )
    axes[0].set(xlabel=axis_label("wind_speed"), ylabel="Probability density [s/m]", axisbelow=True)
    axes[0].legend()
    if site.height:
        _line(axes[1], tables["profile"], "mean_speed", "height_m", label="profile")
        if "columns" in tables:
            sensors = tables["columns"]
            axes[1].plot(sensors["mean_speed"], sensors["height_m"], "o", color=RED, label="measured")
            axes[1].legend()
    return {"wind": figure}


def papers(_: Findings, **studies: Outcome) -> Plots:
    """Draw the plots of each paper's study."""
    return {
        f"{paper}-{name}": plot for paper, study in studies.items() for name, plot in study.figures().items()
    }


PLOTS: dict[str, Callable[..., Plots]] = {
    draw.__name__: draw for draw in (wind, design, grid, blade, budget, papers)
}
