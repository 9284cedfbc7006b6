"""Linear interpolation in a law's own tables. Each lane may have another table, and another place in it."""

from windtuner_controllers.maths import any_lane, clip, item, maximum, where

_BLOCK = 6  # points that a search passes over at once, where no lane lies among them


def _locate(x: float, points: list[float]) -> tuple[float, float, float]:
    """Return the positions of the points on either side of x, and how far x is from one to the other."""
    below = 0.0
    for first in range(1, len(points) - 1, _BLOCK):
        end = min(first + _BLOCK, len(points) - 1)
        if not any_lane(x >= points[first]):
            break
        if any_lane(where(x >= points[end - 1], 0.0, 1.0) > 0):
            for index in range(first, end):
                below += where(x >= points[index], 1.0, 0.0)
        else:
            below += end - first
    above = below + min(len(points) - 1, 1)
    start = item(points, below)
    return below, above, clip((x - start) / maximum(item(points, above) - start, 1e-30), 0.0, 1.0)


def _between(values: list[float], below: float, above: float, fraction: float) -> float:
    start = item(values, below)
    return start + fraction * (item(values, above) - start)


def interpolate(x: float, points: list[float], values: list[float]) -> float:
    """Interpolate `values` linearly at `x`. `points` rise, and beyond them the end values hold."""
    below, above, fraction = _locate(x, points)
    return _between(values, below, above, fraction)


def interpolate_pair(
    x: float, points: list[float], first: list[float], second: list[float]
) -> tuple[float, float]:
    """Return `interpolate` of two tables over the same points, for the time of one."""
    below, above, fraction = _locate(x, points)
    return _between(first, below, above, fraction), _between(second, below, above, fraction)


def interpolate_2d(x: float, y: float, rows: list[float], columns: list[float], values: list[float]) -> float:
    """Interpolate at `x` among `rows` and `y` among `columns`. Both rise, and `values` goes row by row."""
    top, bottom, down = _locate(x, rows)
    left, right, across = _locate(y, columns)
    width = len(columns)
    upper = _between(values, top * width + left, top * width + right, across)
    lower = _between(values, bottom * width + left, bottom * width + right, across)
    return upper + down * (lower - upper)
