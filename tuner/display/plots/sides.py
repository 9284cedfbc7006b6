"""The controllers that a result sets side by side."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from tuner.results.record import Record
from tuner.results.summaries import side_name
from tuner.table import Table
from windtuner_sim.common.plot_style import COLOURS, GREY

_LEGEND_COLUMNS = 4


class Side(NamedTuple):
    """A controller in a plot."""

    name: str  # with which the names of its tables end
    label: str
    colour: str


def sides(result: Record) -> list[Side]:
    """Return the reference, and each controller that is set beside it."""
    labels = ["first placement", "new file"] if result.kind == "new-rosco" else ["reference", "this tuning"]
    if result.kind == "compare":
        labels = [each["name"] for each in result.summary["controllers"]]
    others = [colour for colour in COLOURS if colour != GREY]
    return [
        Side(side_name(place), label, others[(place - 1) % len(others)] if place else GREY)
        for place, label in enumerate(labels)
    ]


def side_tables(result: Record, kind: str) -> Iterator[tuple[Side, Table]]:
    """Yield each side that has a table of this kind, such as "margins", with that table."""
    return ((side, table) for side in sides(result) if (table := result.tables.get(f"{kind}_{side.name}")))


def with_legend(figure: Figure, lowest: list[Any], label: str = "wind speed [m/s]") -> Figure:
    """Label the `lowest` panels' x axes, and name each side above them all."""
    for axes in lowest:
        axes.set(xlabel=label)
    named = {
        text: line
        for axes in figure.axes
        for line, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        list(named.values()), list(named), loc="outside upper center", ncols=min(len(named), _LEGEND_COLUMNS)
    )
    return figure
