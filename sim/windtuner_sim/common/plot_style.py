"""The house style of figures. Nothing here touches pyplot or a caller's matplotlib settings."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from windtuner_sim.common.output import write_bytes

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#6b7280",
)  # fmt: skip

_DPI = 110
_STYLE: Any = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "font.size": 9,
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
    "lines.markersize": 4,
    "text.parse_math": False,  # labels may come from a case
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and render in the house style; also a decorator."""
    with matplotlib.rc_context(_STYLE):
        yield


class Plot(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return _png(self)


def panels(rows: int, columns: int, height: float = 2.9, **options: Any) -> tuple[Figure, list[Any]]:
    """Return a page-wide figure and its axes, row by row; `height` is that of a row in inches."""
    figure = Plot(figsize=(10, rows * height), dpi=_DPI, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def _png(figure: Figure) -> bytes:
    image, engine = io.BytesIO(), figure.get_layout_engine()
    with house_style():
        if engine:  # `savefig` would draw the whole figure once more for its layout
            engine.execute(figure)
            figure.set_layout_engine(None)
        try:
            figure.savefig(image, format="png", dpi=_DPI, metadata={"Software": None})
        finally:
            figure.set_layout_engine(engine)
    return image.getvalue()


def save_plot(figure: Figure, path: Path) -> bytes:
    """Write a PNG, whole or not at all, and return its bytes."""
    image = _png(figure)
    write_bytes(path, image)
    return image


def plain_log(axis: Any) -> None:
    """Make an axis logarithmic, with plain numbers as its labels. Its data must have been drawn."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    marks = (1, 2, 5) if decades < 1.3 else (1, 3) if decades < 2.2 else (1,)
    axis.set_major_locator(MaxNLocator(4) if decades < 0.6 else LogLocator(subs=marks, numticks=12))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("e+0", "e")))
    axis.set_minor_locator(NullLocator())
