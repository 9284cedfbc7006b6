"""A matplotlib figure as a Plotly figure, which a browser can zoom and read by hovering.

Each plot is drawn once, in matplotlib, which also gives the PNG files. Its layout is kept: every panel and
legend stays where matplotlib has made room for it.
"""

import math
from collections.abc import Iterator
from typing import Any

from matplotlib.category import StrCategoryLocator
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator

from tuner.display.html.traces import PIXELS_PER_INCH, Json, colour, escaped, line_style, rules, traces

_LABELS_ACROSS = 20  # that fit side by side in a figure's width
_DECADES_PER_TICK = 0.34  # gives ticks at 1, 2 and 5; those at every digit would collide


def _position(axis: Any, value: float) -> float:
    """Plotly places things on a logarithmic axis by their exponent."""
    return math.log10(value) if axis.get_scale() == "log" else float(value)


def _label(axis: Any) -> str:
    """Return an axis's label, or that of an axis that it is shared with."""
    siblings = getattr(axis.axes, f"get_shared_{axis.axis_name}_axes")().get_siblings(axis.axes)
    labels = (getattr(each, f"{axis.axis_name}axis").get_label_text() for each in (axis.axes, *siblings))
    return escaped(next(filter(None, labels), axis.axis_name))


def _axis(axis: Any, domain: Any, anchor: str) -> Json:
    labels = axis.get_ticklabels()
    found: Json = {
        "domain": [min(max(float(end), 0), 1) for end in domain],
        "anchor": anchor,
        "type": "log" if axis.get_scale() == "log" else "linear",
        "range": [_position(axis, end) for end in axis.get_view_interval()],
        "title": {"text": escaped(axis.get_label_text()), "standoff": 4, "font": {"size": 12}},
        "side": axis.get_label_position(),
        "showticklabels": bool(labels),
        "showgrid": any(line.get_visible() for line in axis.get_gridlines()),
        "hoverformat": ".5~g",
        "gridcolor": "#e5e7eb",
        "showline": True,
        "linecolor": "black",
        "zeroline": False,
        "ticks": "outside" if labels else "",
        "ticklen": 3,
        "exponentformat": "e" if max(abs(axis.get_view_interval())) >= 1e6 else "none",
        "minorloglabels": "complete",
    }
    if found["type"] == "log" and (decades := abs(found["range"][1] - found["range"][0])) > 1:
        room = (
            (found["domain"][1] - found["domain"][0]) * _LABELS_ACROSS if axis.axis_name == "x" else math.inf
        )
        found["nticks"] = int(decades / _DECADES_PER_TICK if 3 * decades < room else decades + 1)
    if labels and isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
        found["tickvals"] = [float(place) for place in axis.get_majorticklocs()]
        found["ticktext"] = [escaped(label.get_text()) for label in labels]
        found["tickangle"] = -labels[0].get_rotation()
    return found


def _caption(text: str, x: float, y: float, anchor: str) -> Json:
    place = {"xref": "paper", "yref": "paper", "x": x, "y": y, "xanchor": "center", "yanchor": anchor}
    return {"text": escaped(text), "showarrow": False, "font": {"size": 14}, **place}


def _notes(axes: Any, x: str, y: str) -> Iterator[Json]:
    """Yield a panel's title, and the words that stand beside its data."""
    if title := axes.get_title():
        box = axes.get_position()
        yield _caption(title, (box.x0 + box.x1) / 2, box.y1, "bottom")
    for note in axes.texts:
        place = {"x": _position(axes.xaxis, note.xy[0]), "y": _position(axes.yaxis, note.xy[1])}
        style = {
            "showarrow": False,
            "xanchor": "left",
            "xshift": 4,
            "font": {"color": colour(note.get_color())},
        }
        yield {"text": escaped(note.get_text()), "xref": x, "yref": y, **place, **style}


def _legend(figure: Figure, legend: Any) -> Json:
    box = legend.get_window_extent().transformed(figure.transFigure.inverted())
    rows = {round(text.get_window_extent().y0) for text in legend.get_texts()}
    return {
        "orientation": "h" if len(rows) < len(legend.get_texts()) else "v",
        "x": (box.x0 + box.x1) / 2,
        "y": min(max((box.y0 + box.y1) / 2, 0), 1),
        "xanchor": "center",
        "yanchor": "middle",
        "bgcolor": "rgba(0,0,0,0)",
        "font": {"size": 11},
        "tracegroupgap": 0,
    }


def _entries(legend: Any) -> Iterator[Json]:
    """Yield an empty trace for each entry. A click on it hides every trace of that name."""
    for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
        if isinstance(handle, Line2D):
            style = line_style(handle)
        else:
            hatch = {"pattern": {"shape": "/", "fgcolor": "black"}} if handle.get_hatch() else {}
            style = {"type": "bar", "marker": {"color": colour(handle.get_facecolor()), **hatch}}
        name = escaped(text.get_text())
        yield style | {"x": [None], "y": [None], "name": name, "legendgroup": name, "showlegend": True}


def plotly_figure(figure: Figure) -> Json:
    """Return Plotly's `data` and `layout`. The figure must have been drawn, which lays it out."""
    width, height = figure.get_size_inches() * PIXELS_PER_INCH
    data: list[Json] = []
    layout: Json = {
        "width": float(width),
        "height": float(height),
        "margin": dict.fromkeys("lrtb", 0) | {"autoexpand": False},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1f2937"},
        "barmode": "overlay",
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "showlegend": True,
        "shapes": [],
        "annotations": [_caption(figure.get_suptitle(), 0.5, 1, "top")] if figure.get_suptitle() else [],
    }
    numbers = {axes: str(place) if place > 1 else "" for place, axes in enumerate(figure.axes, start=1)}
    for axes, number in numbers.items():
        x, y, box = f"x{number}", f"y{number}", axes.get_position()
        layout[f"xaxis{number}"] = _axis(axes.xaxis, box.intervalx, y)
        layout[f"yaxis{number}"] = _axis(axes.yaxis, box.intervaly, x)
        leader = next(each for each in numbers if axes.get_shared_x_axes().joined(axes, each) or each is axes)
        if leader is not axes:
            layout[f"xaxis{number}"]["matches"] = f"x{numbers[leader]}"
        hover = f"{_label(axes.xaxis)}: %{{x}}<br>{_label(axes.yaxis)}: %{{y}}"
        for trace in traces(axes, hover):
            data.append(
                trace | {"xaxis": x, "yaxis": y, "showlegend": False, "legendgroup": trace.get("name")}
            )
        layout["shapes"] += rules(axes, x, y)
        layout["annotations"] += _notes(axes, x, y)
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    for place, legend in enumerate(legends, start=1):
        name = f"legend{place}" if place > 1 else "legend"
        layout[name] = _legend(figure, legend)
        data += [entry | {"legend": name} for entry in _entries(legend)]
    return {"data": data, "layout": layout}
