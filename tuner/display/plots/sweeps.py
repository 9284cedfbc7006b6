"""Plots of sweeps."""

import re
import textwrap
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import CenteredNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import LinearTriInterpolator, Triangulation

from tuner.display.text.quantities import (
    limit_label,
    limits_among,
    metric_label,
    setting_label,
    setting_words,
    shown_setting,
    shown_unit,
)
from tuner.display.text.sweeps import ABSOLUTE, superlative
from tuner.evaluation.lifetime_metrics import LIFETIME, more_is_better
from tuner.evaluation.scores import ratio_column
from tuner.table import Table, taken
from windtuner_sim.common.plot_style import COLOURS, GREY, ORANGE, RED, panels, plain_log

_GREY = ListedColormap([GREY])
_LABEL_WIDTH = 28  # characters on a line of an axis's label
_PANEL_HEIGHT, _LEGEND_LINE = 2.8, 0.18  # [in] a plot grows with the legends above its panels
_MARKERS = ".s^D"  # the next one tells curves apart when the colours begin again
_FINE = 200  # points along each key at which the limits are interpolated


class Key(NamedTuple):
    """A swept key, as an axis shows it."""

    name: str
    unit: str | None  # None for text
    is_logarithmic: bool

    def values(self, rows: Table) -> np.ndarray:
        """Return its column in the unit that is shown. Of files, only the names are."""
        column = rows[self.name]
        if column.dtype.kind != "U":
            return np.asarray(column * shown_setting(self.name, self.unit)[0])
        names = np.array([PurePath(text).name for text in column])
        return names if len(set(names)) == len(set(column)) else column

    def label(self, axis: Any) -> None:
        """Give an axis its label and scale, and few enough ticks that they stay apart."""
        name = self.name.removeprefix("controller.").removeprefix("turbine_changes.")
        axis.set_label_text(
            textwrap.fill(setting_label(name, self.unit), _LABEL_WIDTH, break_long_words=False)
        )
        if self.is_logarithmic:
            plain_log(axis)
        elif axis.units is None:
            axis.set_major_locator(MaxNLocator(4))
        elif sum(len(label.get_text()) for label in axis.get_ticklabels()) > _LABEL_WIDTH / 2:
            axis.set_tick_params(labelrotation=90)


def is_spread_out(values: np.ndarray) -> bool:
    """Return whether values crowd at the low end of so wide a range that a logarithmic axis suits them."""
    if values.dtype.kind == "U":
        return False
    return bool(0 < 8 * values.min() < values.max() and np.median(np.unique(values)) < 0.4 * values.max())


def _ordered(rows: Table, key: Key) -> Table:
    order = slice(None) if rows[key.name].dtype.kind == "U" else np.argsort(rows[key.name], kind="stable")
    return taken(rows, order)


def _curve(
    axes: Any, x: np.ndarray, rows: Table, column: str, factor: float, offset: float, **style: Any
) -> None:
    """Draw a column with its band."""
    (line,) = axes.plot(x, factor * (rows[column] - offset), **style)
    low, high = (factor * (rows[f"{column}_{end}"] - offset) for end in ("low", "high"))
    if style.get("linestyle") != "":
        axes.fill_between(x, low, high, color=line.get_color(), alpha=0.15, linewidth=0)


def sweep_lines(
    rows: Table, key: Key, joined: bool = True, few_seeds: Table | None = None, objective: str = "cost"
) -> Figure:
    """Draw the objective, the reserves and the costs against one key; `few_seeds` is dashed."""
    rows = _ordered(rows, key)
    limits = {f"{name}_margin": limit_label(name) for name in limits_among(rows, "_margin")}
    costs = [name for name in rows if re.fullmatch(r"\w+_cost", name)]
    height = _PANEL_HEIGHT + _LEGEND_LINE * max(len(limits), len(costs) + 1)
    figure, (cost, reserve, components) = panels(1, 3, height)
    x = key.values(rows)
    ranked, named = ratio_column(objective), metric_label(objective)
    curves = [(cost, ranked, 1, "total" if objective == "cost" else named)]
    curves += [(components, "cost", 1, "total")] * (objective != "cost")
    curves += [(reserve, column, 0, label) for column, label in limits.items()]
    curves += [(components, name, 1, name.removesuffix("_cost")) for name in costs]
    drawn = dict.fromkeys(figure.axes, 0)
    for axes, column, offset, label in (curve for curve in curves if curve[1] in rows):
        marker = _MARKERS[drawn[axes] // len(COLOURS) % len(_MARKERS)]
        drawn[axes] += 1
        _curve(
            axes, x, rows, column, 100, offset, label=label, linestyle="-" if joined else "", marker=marker
        )
        if few_seeds:
            dashed = 100 * (few_seeds[column] - offset)
            axes.plot(key.values(few_seeds), dashed, "--", color=axes.lines[-1].get_color(), lw=1)
    for status, marker, colour in (("infeasible", "o", RED), ("unstable", "x", "black")):
        if (chosen := rows["status"] == status).any():
            heights = np.nan_to_num(100 * (rows.get(ranked, rows["cost"])[chosen] - 1))
            cost.plot(x[chosen], heights, marker, color=colour, fillstyle="none", markersize=7, label=status)
    for axes, label in (
        (cost, f"{named} change [%]"),
        (reserve, "reserve to the limit [%]"),
        (components, "component cost change [%]"),
    ):
        if axes.lines:  # above the panel, where it hides no data
            axes.legend(fontsize=8, loc="lower center", bbox_to_anchor=(0.5, 1.04))
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(ylabel=label)
        key.label(axes.xaxis)
    return figure


def absolute_lines(rows: Table, key: Key, others: list[Key]) -> Figure:
    """Draw the lifetime metrics against one key, with a line for each combination of the `others`."""
    rows, names = _ordered(rows, key), [name for name in ABSOLUTE if name in rows]
    labels = np.array(
        [
            ", ".join(setting_words(each.name, rows[each.name][row].item(), each.unit) for each in others)
            for row in range(len(rows["cost"]))
        ]
    )
    is_scattered = len(set(labels)) > len(COLOURS)
    figure, all_axes = panels(2, 4, 2.6, sharex=True)
    for axes, name in zip(all_axes, names, strict=False):
        factor, unit = shown_unit(LIFETIME[name].unit)
        for label in [""] if is_scattered else dict.fromkeys(labels.tolist()):
            own = rows if is_scattered else taken(rows, labels == label)
            style = "" if is_scattered else "-"
            _curve(axes, key.values(own), own, name, factor, 0, label=label, linestyle=style, marker=".")
        axes.set(ylabel=f"{metric_label(name)} [{unit or '-'}]")
        axes.ticklabel_format(axis="y", useOffset=False)
    for axes in all_axes[4:]:
        key.label(axes.xaxis)
    for axes in all_axes[len(names) :]:
        axes.remove()
    if others and not is_scattered:
        figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _hatch_infeasible(
    axes: Any, square: Triangulation, places: list[np.ndarray], reserves: list[np.ndarray]
) -> None:
    """Each reserve is interpolated on its own. Their least has kinks, and would put the edge too far in."""
    fine = np.meshgrid(*[np.linspace(0, 1, _FINE)] * 2)
    worst = np.ma.array([LinearTriInterpolator(square, each)(*fine) for each in reserves]).min(axis=0)
    if worst.min() < -1e-9:
        axes.contourf(*places, worst, [worst.min(), -1e-9], colors="none", hatches=["//"])
        axes.contour(*places, worst, [-1e-9], colors="black", linewidths=1.2)


def sweep_contours(rows: Table, keys: list[Key], objective: str, best: int | None) -> Figure:
    """Draw the objective over two numeric keys. Hatch what is not feasible, and star the `best` point."""
    figure, (axes,) = panels(1, 1, 5.5)
    x, y = (key.values(rows).astype(float) for key in keys)
    changes = 100 * (rows.get(ratio_column(objective), rows["cost"]) - 1)
    sound, label = np.isfinite(changes), f"{metric_label(objective)} change [%]"
    # Triangulate on the unit square, since the two keys may differ by many orders of magnitude.
    spread = [np.log(v) if key.is_logarithmic else v for v, key in zip((x, y), keys, strict=True)]
    square = Triangulation(*((v - v.min()) / np.ptp(v) for v in spread))
    square.set_mask(~sound[square.triangles].all(axis=1))
    if sound[square.triangles].all(axis=1).any():
        mesh = Triangulation(x, y, square.triangles, square.mask)
        colours = "RdBu" if more_is_better(objective) else "RdBu_r"
        filled = axes.tricontourf(mesh, np.where(sound, changes, 0), 14, cmap=colours, norm=CenteredNorm())
        figure.colorbar(filled, label=label)
        if reserves := [np.nan_to_num(rows[f"{name}_margin"]) for name in limits_among(rows, "_margin")]:
            spacings = (np.geomspace if key.is_logarithmic else np.linspace for key in keys)
            fine = [spaced(v.min(), v.max(), _FINE) for v, spaced in zip((x, y), spacings, strict=True)]
            _hatch_infeasible(axes, square, fine, reserves)
    axes.scatter(x[sound], y[sound], 3, changes[sound], cmap=_GREY, label=label)
    handles: list[Any] = []
    if (rows["status"] == "infeasible").any():
        handles.append(Patch(facecolor="none", edgecolor="black", hatch="//", label="not feasible"))
    if not sound.all():
        handles += axes.plot(x[~sound], y[~sound], "x", color="black", label="unstable")
    if best is not None:
        at, named = rows["point"] == best, f"{superlative(objective)} feasible"
        handles += axes.plot(x[at], y[at], "*", color=ORANGE, mec="black", ms=14, clip_on=False, label=named)
    keys[0].label(axes.xaxis)
    keys[1].label(axes.yaxis)
    axes.grid(False)
    if handles:
        figure.legend(handles=handles, loc="outside upper center", ncols=3)
    return figure
