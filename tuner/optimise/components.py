"""OpenMDAO components: thin adapters around `Objective`."""

from typing import Any

import numpy as np
from openmdao.core.explicitcomponent import ExplicitComponent

from tuner.optimise.differences import differences, outputs_of
from tuner.optimise.objective import Objective, Response
from tuner.optimise.space import Axis, Point, settings_at
from windtuner_sim.common.arrays import Array

_SEARCH_STEP = 0.01  # of SLSQP's differences, which it takes on a smooth estimate


def input_name(axis: Axis) -> str:
    """Return the variable's name in OpenMDAO, which allows no dots or brackets."""
    return axis.name.replace(".", ":").replace("[", ":").replace("]", "")


class ObjectiveComponent(ExplicitComponent):
    """Settings in; `objective`, `cost` and each limit's `<limit>_usage` out."""

    def __init__(self, objective: Objective, start: Point) -> None:
        super().__init__()
        self._objective, self._start = objective, start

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
        derivatives = differences(self._objective, self._point(inputs), outputs=self._outputs_of)
        for axis, by_output in zip(self._objective.axes, derivatives, strict=True):
            for name, derivative in by_output.items():
                partials[name, input_name(axis)] = derivative


class SearchComponent(ExplicitComponent):
    """A driver's coordinates `x` in; `objective`, and the `usage` of all limits as one vector, out.

    OpenMDAO's time goes by the count of variables and not by their size, so this is far quicker to drive.
    """

    def __init__(self, objective: Objective, place: Array) -> None:
        super().__init__()
        self._objective, self._place = objective, place

    @staticmethod
    def _outputs_of(response: Response) -> dict[str, Array]:
        outputs = outputs_of(response)
        usages = [outputs[f"{name}_usage"] for name in response.usage]
        return {"objective": outputs["objective"], **({"usage": np.concatenate(usages)} if usages else {})}

    def _at(self, place: Array) -> dict[str, Array]:
        return self._outputs_of(self._objective([settings_at(self._objective.axes, place)])[0])

    def setup(self) -> None:
        self.add_input("x", self._place, units="unitless")
        for name, values in self._at(self._place).items():
            self.add_output(name, values, units="unitless")
        self.declare_partials("*", "x")

    def compute(self, inputs: Any, outputs: Any) -> None:
        for name, values in self._at(inputs["x"]).items():
            outputs[name] = values

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        axes = self._objective.axes
        point = settings_at(axes, inputs["x"])
        by_setting = differences(self._objective, point, _SEARCH_STEP, self._outputs_of)
        slopes = [axis.slope(value) for axis, value in zip(axes, point, strict=True)]
        for name in by_setting[0]:
            partials[name, "x"] = np.transpose([each[name] for each in by_setting]) * slopes
