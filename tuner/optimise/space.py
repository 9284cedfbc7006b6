"""The design variables, and the coordinates in which the optimiser moves them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tuner.evaluation.design import Design
from windtuner_controllers.search_range import SearchRange
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError

Point = tuple[float, ...]  # a value for each axis

_RESOLUTION = 0.002  # of a coordinate; finer moves, such as a failing line search makes, only sample noise
_SPAN = 3.0  # of the narrowest range, in coordinates


@dataclass(frozen=True)
class Axis:
    """A design variable. Its coordinate is 0 at `start`, and logarithmic if the variable is positive."""

    name: str
    unit: str
    start: float
    lower: float
    upper: float
    own_step: float | None = None  # relative to the value, or to the range if the variable is not positive
    usual_step: float = SearchRange.step  # in coordinates
    of_turbine: bool = False  # if not, it is a setting of the controller
    is_set_point: bool = False  # it moves the steady operating points

    @property
    def _scale(self) -> float:
        if self.lower > 0:
            return min(math.log(self.upper / self.lower) / _SPAN, 1.0)
        return (self.upper - self.lower) / _SPAN

    @property
    def step(self) -> float:
        """The finite-difference step, in the terms of `own_step`."""
        return self.own_step or self.usual_step * (self._scale if self.lower > 0 else 1 / _SPAN)

    def value(self, coordinate: float) -> float:
        """Return the setting at a coordinate, within the bounds."""
        move = round(coordinate / _RESOLUTION) * _RESOLUTION * self._scale
        return min(
            max(self.start * math.exp(move) if self.lower > 0 else self.start + move, self.lower), self.upper
        )

    def coordinate(self, value: float) -> float:
        """Return the coordinate of a setting."""
        return (math.log(value / self.start) if self.lower > 0 else value - self.start) / self._scale

    def slope(self, value: float) -> float:
        """Return d value / d coordinate."""
        return self._scale * (value if self.lower > 0 else 1.0)

    def neighbours(self, value: float, step: float | None = None) -> tuple[float, float]:
        """Return the two points of a central difference; at a bound one of them is `value` itself."""
        step = step or self.step
        if self.lower > 0:
            below, above = value * math.exp(-step), value * math.exp(step)
        else:
            below, above = value - step * (self.upper - self.lower), value + step * (self.upper - self.lower)
        return max(below, min(self.lower, value)), min(above, max(self.upper, value))


class Space(NamedTuple):
    """The designs that a search may reach."""

    axes: Sequence[Axis]
    design: Callable[[Point], Design]  # raises InputError for settings that do not go together

    @property
    def start(self) -> Point:
        """Where a search begins."""
        return tuple(axis.start for axis in self.axes)

    def designs(self, points: Sequence[Point], stand_in: Design) -> tuple[list[Design], list[bool]]:
        """Return the design at each point, or `stand_in` where there is none, and whether there is one."""
        found = dict.fromkeys(points, stand_in)
        for point in found:
            with suppress(InputError):
                found[point] = self.design(point)
        return [found[point] for point in points], [found[point] is not stand_in for point in points]


def named(axes: Sequence[Axis], point: Point) -> dict[str, float]:
    """Return a point's settings by name."""
    return {axis.name: value for axis, value in zip(axes, point, strict=True)}


def coordinates(axes: Sequence[Axis], point: Sequence[float]) -> Array:
    """Return the coordinates of a point of settings."""
    return np.array([axis.coordinate(value) for axis, value in zip(axes, point, strict=True)])


def settings_at(axes: Sequence[Axis], place: Array) -> Point:
    """Return the point of settings at these coordinates."""
    return tuple(axis.value(float(coordinate)) for axis, coordinate in zip(axes, place, strict=True))


def steps_of(axes: Sequence[Axis]) -> Array:
    """Return each axis's step in coordinates."""
    return np.array(
        [
            axis.step * (axis.start if axis.lower > 0 else axis.upper - axis.lower) / axis.slope(axis.start)
            for axis in axes
        ]
    )


def bounds(axes: Sequence[Axis]) -> tuple[Array, Array]:
    """Return the lower and upper bounds as coordinates."""
    return coordinates(axes, [axis.lower for axis in axes]), coordinates(axes, [axis.upper for axis in axes])
