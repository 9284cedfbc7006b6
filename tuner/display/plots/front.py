"""The plot of a trade-off."""

import numpy as np
from matplotlib.figure import Figure

from tuner.display.text.quantities import metric_label
from tuner.results.record import Record
from tuner.results.summaries import ParetoSummary
from windtuner_sim.common.plot_style import BLUE, GREY, ORANGE, panels


def pareto_front(result: Record[ParetoSummary]) -> Figure:
    """Draw the front on its own seeds and on fresh ones, over the designs that were tried."""
    figure, (axes,) = panels(1, 1, 5)
    names, front, tried = result.summary["figures"], result.summary["front"], result.tables["designs"]
    for designs, label, colour, style in (
        ([design["own"] for design in front], "front, own wind", BLUE, "o-"),
        ([design["fresh"] for design in front], "the same designs, fresh seeds", ORANGE, "s--"),
    ):
        points = np.array([[ratios[name] for name in names] for ratios in designs if ratios])
        axes.plot(*(100 * (points.reshape(-1, 2) - 1)).T[::-1], style, color=colour, label=label)
    axes.plot(0, 0, "*", color="black", markersize=11, label="reference")
    axes.margins(0.1)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    axes.plot(
        *(100 * (tried[name] - 1) for name in names[::-1]),
        ".",
        color=GREY,
        alpha=0.4,
        zorder=0,
        label="tried, within the limits",
    )
    axes.set(
        ylabel=f"change of {metric_label(names[0])} [%]", xlabel=f"change of {metric_label(names[1])} [%]"
    )
    axes.legend()
    return figure
