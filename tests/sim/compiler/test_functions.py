"""The functions that a user's law may call give Python's own answers, in lanes and in float64."""

import math
from typing import Annotated

import numpy as np
import pytest

from windtuner_controllers.fields import Fields
from windtuner_sim.compiler.assembly import assembled
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.compiler.native import native

# x is from -0.9 to 0.9, and y from 0.5 to 3.
EXPRESSIONS = [
    *(f"math.{name}(x)" for name in ("exp", "expm1", "log1p", "sin", "cos", "tan", "asin", "acos", "atan")),
    *(f"math.{name}(x)" for name in ("sinh", "cosh", "tanh", "fabs", "floor", "ceil", "radians", "degrees")),
    *(f"math.{name}(y)" for name in ("log", "log2", "log10", "sqrt")),
    *(f"math.{name}(y, x)" for name in ("atan2", "hypot", "copysign", "pow")),
    *(f"np.{name}(x)" for name in ("exp", "sin", "arctan", "tanh", "abs", "sign", "square", "deg2rad")),
    *(f"np.{name}(y, x)" for name in ("minimum", "maximum", "arctan2", "power", "hypot")),
    *("x**2", "y**-3", "y**x", "2**x", "y**0.5", "pow(x, 3)", "x % y", "x // y", "+x", "float(x)", "abs(x)"),
    *("min(x, 0)", "max(0.1, x)", "min(x, 0.2, y - 1)", "max(x, 0, y - 2, -x)", "np.sqrt(y)"),
    *("np.clip(x, -0.2, y - 0.5)", "np.where(x > 0, x, y)", "np.interp(x, given.points, given.values)"),
    *(
        "(x > 0) * y",
        "float(x > 0)",
        "np.where(~(x > 0) | (y > 2), 1, 2)",
        "np.where((x > 0) & (len(given.points) > 1), 1, 2)",
    ),
    *("given.values[-1]", "given.values[min(5, 1)]", "np.where(math.floor(y), 1, 2)"),
]


class Given(Fields):
    x: float
    y: float
    points: Annotated[list[float], 3]
    values: Annotated[list[float], 3]
    found: Annotated[list[float], len(EXPRESSIONS)]


LINES = (f"given.found[{place}] = {each}" for place, each in enumerate(EXPRESSIONS))
compute = assembled(
    "compute(given)", ["x, y = given.x, given.y", *LINES, "return 0"], {"math": math, "np": np}
)
compute.__annotations__["given"] = Given


@pytest.mark.parametrize("vector", [True, False])
def test_compiled_functions_give_pythons_answers(vector):
    rng = np.random.default_rng(1)
    for _ in range(4):
        given = Given(np.zeros((Given.size, LANES), np.float32) if vector else np.zeros((Given.size, 1)))
        count = given.array.shape[1]
        given.update(x=rng.uniform(-0.9, 0.9, count), y=rng.uniform(0.5, 3, count))
        given.update(points=[[-0.5], [0], [0.6]], values=rng.normal(size=(3, count)))
        expected = [Given(lane.astype(float)) for lane in given.array.T]
        native(compute, vector)(given)
        for lane, own in enumerate(expected):
            compute(own)
            found, wanted = (
                dict(zip(EXPRESSIONS, each, strict=True)) for each in (given.found[:, lane], own.found)
            )
            rounding = 2e-6 if vector else 1e-14
            assert found == pytest.approx(wanted, rel=rounding, abs=rounding)
