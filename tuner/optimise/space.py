"""The design variables, and the coordinates in which the optimiser moves them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tuner.case.blocks import Variable
from tuner.case.case import Case
from windtuner_controllers.search_range import SearchRange
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.units import to_si

Array = NDArray[np.float64]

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


def coordinates(axes: Sequence[Axis], point: Sequence[float]) -> Array:
    """Return the coordinates of a point of settings."""
    return np.array([axis.coordinate(value) for axis, value in zip(axes, point, strict=True)])


def settings_at(axes: Sequence[Axis], place: Array) -> tuple[float, ...]:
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


def _axis(case: Case, name: str, variable: Variable) -> Axis:
    start, unit = case.controller.number(name, case.model), case.controller.unit(name)
    usual = case.controller.search_range(name)
    if not start and None in (variable.lower, variable.upper):
        raise InputError("it starts at 0, so it has no default bounds. Give lower and upper.")
    ends = []
    for given, default in zip(
        (variable.lower, variable.upper), sorted((start * usual.lower, start * usual.upper)), strict=True
    ):
        try:
            ends.append(default if given is None else float(to_si(given, unit)))  # type: ignore[arg-type]
        except ValueError as error:
            raise InputError(f"a bound is {given!r}, {error}.") from None
    lower, upper = ends
    if not lower < upper:
        raise InputError(f"lower ({lower:g}) must be below upper ({upper:g}).")
    for end in ends:
        case.controller.changed({name: end}, case.model, "at a bound")
    return Axis(name, unit, min(max(start, lower), upper), lower, upper, variable.step, usual.step)


def design_axes(case: Case) -> list[Axis]:
    """Return the case's design variables. One that starts outside its bounds starts at the nearer bound."""
    variables = case.optimiser.variables or dict.fromkeys(case.controller.default_variables(), Variable())
    axes = []
    for name, variable in variables.items():
        try:
            axes.append(_axis(case, name.removeprefix("controller."), variable))
        except InputError as error:
            raise InputError(f"{case.source}: optimiser.variables.{name}: {error}") from None
    case.controller.changed(
        {axis.name: axis.start for axis in axes}, case.model, f"{case.source}: optimiser.variables"
    )
    return axes
