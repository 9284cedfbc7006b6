"""What one panel of a matplotlib figure has drawn, as Plotly's traces, shapes and annotations."""

import base64
import html
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.container import BarContainer
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

Json = dict[str, Any]

PIXELS_PER_INCH = 100
_PIXELS_PER_POINT = PIXELS_PER_INCH / 72
_DASHES = {"--": "dash", ":": "dot", "-.": "dashdot"}
_SYMBOLS = {
    "s": "square", "D": "diamond", "P": "cross", "X": "x", "*": "star", "v": "triangle-down",
    "^": "triangle-up", "x": "x-thin", "|": "line-ns", "_": "line-ew",
}  # fmt: skip


def escaped(text: str) -> str:
    """Return text that Plotly does not read as markup or as a template."""
    return html.escape(text, quote=False).replace("%{", "% {").replace("\n", "<br>")


def colour(given: Any, alpha: float | None = None) -> str:
    """Return a matplotlib colour as CSS."""
    red, green, blue, opacity = to_rgba(given, alpha)
    return f"rgba({255 * red:.0f},{255 * green:.0f},{255 * blue:.0f},{opacity:.2f})"


def _numbers(values: ArrayLike) -> Json:
    """Return an array in Plotly's binary form, which is a third as long as text."""
    return {"dtype": "f4", "bdata": base64.b64encode(np.asarray(values, "<f4").tobytes()).decode()}


def name_of(artist: Any) -> str:
    """Return an artist's label. matplotlib starts those that it makes up with an underscore."""
    label = str(artist.get_label() or "")
    return "" if label.startswith("_") else escaped(label)


def line_style(line: Line2D) -> Json:
    """Return how a line and its markers look."""
    marker, alpha = str(line.get_marker()), line.get_alpha()
    parts = ["lines"] * (line.get_linestyle() != "None") + ["markers"] * (marker not in ("None", ""))
    return {
        "mode": "+".join(parts) or "none",
        "line": {
            "color": colour(line.get_color(), alpha),
            "width": _PIXELS_PER_POINT * line.get_linewidth(),
            "dash": _DASHES.get(str(line.get_linestyle()), "solid"),
            "simplify": False,
        },
        "marker": {
            "symbol": _SYMBOLS.get(marker, "circle"),
            "size": _PIXELS_PER_POINT * line.get_markersize() * (0.6 if marker == "." else 1),
            "color": colour(line.get_markerfacecolor(), alpha),
            "line": {"color": colour(line.get_markeredgecolor(), alpha), "width": 1},
        },
    }


def _is_rule(axes: Any, line: Line2D) -> bool:
    """Return whether a line spans the panel, as those of axhline and axvline do."""
    return line.get_transform() in (axes.get_xaxis_transform(), axes.get_yaxis_transform())


def _outlines(paths: Any) -> Json:
    """Return closed outlines as one run of points, with a gap after each."""
    pieces = []
    for path in paths:
        codes = np.zeros(len(path.vertices)) if path.codes is None else path.codes
        vertices = np.where((codes == path.CLOSEPOLY)[:, None], np.nan, path.vertices)
        for piece in np.split(vertices, np.flatnonzero(codes == path.MOVETO)[1:]):
            pieces += [piece[np.isfinite(piece).all(axis=1)], np.full((1, 2), np.nan)]
    x, y = np.vstack(pieces or [np.empty((0, 2))]).T
    return {"x": _numbers(x), "y": _numbers(y)}


def _areas(collection: Any) -> Iterator[Json]:
    """Yield bands, boxes, contours and the strips of a colour bar."""
    paths, faces, edges = collection.get_paths(), collection.get_facecolor(), collection.get_edgecolor()
    hatches, is_filled = getattr(collection, "hatches", [None]), getattr(collection, "filled", True)
    for index, group in enumerate([[path] for path in paths] if len(faces) > 1 else [paths]):
        area: Json = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "name": name_of(collection)}
        if is_filled:
            face = colour(faces[index] if len(faces) else "none")
            area |= {"fill": "toself", "fillcolor": face, "line": {"width": 0}}
            area |= (
                {"fillpattern": {"shape": "/", "fgcolor": "black", "solidity": 0.08}} if any(hatches) else {}
            )
        else:
            area["line"] = {"color": colour(edges[0]), "width": 1.5}
        yield area | _outlines(group)


def _valued_points(points: PathCollection, hover: str) -> Json:
    """Return points that carry a third value, which only hovering shows."""
    x, y = np.asarray(points.get_offsets()).T
    return {
        "type": "scatter",
        "mode": "markers",
        "x": _numbers(x),
        "y": _numbers(y),
        "customdata": _numbers(np.asarray(points.get_array())),
        "marker": {"size": 4, "color": "#6b7280"},
        "hovertemplate": f"{hover}<br>{name_of(points)}: %{{customdata:.5~g}}<extra></extra>",
    }


def _bars(bars: BarContainer, axes: Any) -> Json:
    boxes = np.array([(bar.get_x(), bar.get_y(), bar.get_width(), bar.get_height()) for bar in bars])
    lying = bars.orientation == "horizontal"
    start, side, length, thickness = boxes.T if lying else boxes.T[[1, 0, 3, 2]]
    along, across = ("x", "y") if lying else ("y", "x")
    label = escaped(axes.get_xlabel() if lying else axes.get_ylabel())
    return {
        "type": "bar",
        "orientation": "h" if lying else "v",
        "name": name_of(bars),
        along: _numbers(length),
        across: _numbers(side + thickness / 2),
        "base": start.tolist(),
        "width": thickness.tolist(),
        "customdata": _numbers(length),
        "marker": {"color": [colour(bar.get_facecolor()) for bar in bars]},
        "hovertemplate": f"{label}: %{{customdata:.5~g}}<extra>{name_of(bars)}</extra>",
    }


def traces(axes: Any, hover: str) -> Iterator[Json]:
    """Yield a panel's data from back to front. `hover` is the template of a point's place."""
    for collection in axes.collections:
        if isinstance(collection, PathCollection):
            yield _valued_points(collection, hover)
        elif collection.get_paths():
            yield from _areas(collection)
    yield from (_bars(bars, axes) for bars in axes.containers if len(bars))
    for line in sorted(axes.lines, key=lambda line: line.get_zorder()):
        if not _is_rule(axes, line):
            x, y = line.get_xydata().T
            yield line_style(line) | {
                "type": "scatter",
                "name": name_of(line),
                "x": _numbers(x),
                "y": _numbers(y),
                "hovertemplate": f"{hover}<extra>{name_of(line)}</extra>",
            }


def rules(axes: Any, x: str, y: str) -> Iterator[Json]:
    """Yield the lines that span the panel whose axes Plotly calls `x` and `y`."""
    for line in (line for line in axes.lines if _is_rule(axes, line)):
        (x0, y0), (x1, y1) = line.get_xydata().tolist()
        is_level = line.get_transform() == axes.get_yaxis_transform()
        style = {key: line_style(line)["line"][key] for key in ("color", "width", "dash")}
        places = {"xref": f"{x} domain", "yref": y} if is_level else {"xref": x, "yref": f"{y} domain"}
        yield {"type": "line", "x0": x0, "x1": x1, "y0": y0, "y1": y1, "line": style, **places}
