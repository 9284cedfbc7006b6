"""OpenMDAO components: thin adapters around `Objective` and `Axis`."""

from typing import Any

import numpy as np
from openmdao.core.explicitcomponent import ExplicitComponent

from tuner.optimise.differences import differences, outputs_of
from tuner.optimise.objective import Objective, Response
from tuner.optimise.space import Array, Axis, Point


def input_name(axis: Axis) -> str:
    """Return the variable's name in OpenMDAO, which allows no dots or brackets."""
    return axis.name.replace(".", ":").replace("[", ":").replace("]", "")


class ObjectiveComponent(ExplicitComponent):
    """Settings in; `objective`, `cost` and each limit's `<limit>_usage` out."""

    def __init__(self, objective: Objective, start: Point, step: float | None = None) -> None:
        super().__init__()
        self._objective, self._start, self._step = objective, start, step

    def setup(self) -> None:
        axes = self._objective.axes
        for axis, value in zip(axes, self._start, strict=True):
            self.add_input(input_name(axis), value, units=axis.unit or None)
        for name, values in self._outputs_of(self._objective([self._start])[0]).items():
            self.add_output(name, values, **self._description(name))
        self.declare_partials("*", "*")

    def _outputs_of(self, response: Response) -> dict[str, Array]:
        return outputs_of(response)

    def _description(self, name: str) -> dict[str, str]:
        is_usage = name.endswith("_usage")
        meaning = "at most 1 where the limit is met" if is_usage else "relative to the reference tuning"
        return {"units": "unitless", "desc": meaning}

    def _point(self, inputs: Any) -> Point:
        return tuple(float(inputs[input_name(axis)][0]) for axis in self._objective.axes)

    def compute(self, inputs: Any, outputs: Any) -> None:
        for name, value in self._outputs_of(self._objective([self._point(inputs)])[0]).items():
            outputs[name] = value

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        derivatives = differences(self._objective, self._point(inputs), self._step, self._outputs_of)
        for axis, by_output in zip(self._objective.axes, derivatives, strict=True):
            for name, derivative in by_output.items():
                partials[name, input_name(axis)] = derivative


class Coordinates(ExplicitComponent):
    """The driver's coordinates `x` in; settings out."""

    def __init__(self, axes: list[Axis]) -> None:
        super().__init__()
        self._axes = axes

    def setup(self) -> None:
        self.add_input("x", np.zeros(len(self._axes)), units="unitless")
        for index, axis in enumerate(self._axes):
            self.add_output(input_name(axis), axis.start, units=axis.unit or None)
            self.declare_partials(input_name(axis), "x", rows=[0], cols=[index])

    def compute(self, inputs: Any, outputs: Any) -> None:
        for axis, coordinate in zip(self._axes, inputs["x"], strict=True):
            outputs[input_name(axis)] = axis.value(float(coordinate))

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        for axis, coordinate in zip(self._axes, inputs["x"], strict=True):
            partials[input_name(axis), "x"] = axis.slope(axis.value(float(coordinate)))
