"""Checks of a turbine's tables. Each raises a ValueError that names the column and the row."""

import math
from collections.abc import Sequence

import numpy as np

MAX_STATIONS = 1000


def check_columns(block: object, most_rows: int, **bounds: tuple[float, float] | None) -> None:
    """Check that the named columns are equally long and within their bounds, and that the first rises."""
    first = next(iter(bounds))
    stations = getattr(block, first)
    if not 2 <= len(stations) <= most_rows:
        raise ValueError(f"{first} has {len(stations)} values, expected 2 to {most_rows}")
    for name, limits in bounds.items():
        column = getattr(block, name)
        if column is None:
            continue
        if len(column) != len(stations):
            raise ValueError(
                f"{name} has {len(column)} values, but {first} has {len(stations)}. "
                "Give one for each, with decimal points"
            )
        if limits and not limits[0] <= min(column) <= max(column) <= limits[1]:
            row = next(row for row, value in enumerate(column) if not limits[0] <= value <= limits[1])
            raise ValueError(
                f"{name} is {column[row]:g} in row {row + 1}, expected {limits[0]:g} to {limits[1]:g}"
            )
    rises = np.diff(stations) > 1e-9
    if not rises.all():
        row = int(np.argmin(rises)) + 1
        raise ValueError(f"{first} does not rise from row {row} to row {row + 1}. Put the rows in order")


def check_shapes(name: str, shapes: Sequence[Sequence[float]] | None) -> None:
    """Check that mode shapes are 1 at the free end, as ElastoDyn requires, and that they differ."""
    if not shapes:
        return
    for shape in shapes:
        if max(map(abs, shape)) > 1e8 or abs(sum(shape) - 1) > 0.02:
            raise ValueError(f"{name}: the coefficients of a shape add up to {sum(shape):g}, expected 1")
    if np.linalg.matrix_rank(shapes, rtol=1e-7) < len(shapes):
        raise ValueError(f"{name}: the two shapes are the same. Give the first mode, then the second")


def check_angle(angle: float, low_deg: float, high_deg: float) -> float:
    """Return an angle [rad] that lies within the bounds."""
    if not math.radians(low_deg) <= angle <= math.radians(high_deg):
        raise ValueError(
            f"expected {low_deg} to {high_deg} deg. A bare number is in rad; for degrees write '2.5 deg'"
        )
    return angle
