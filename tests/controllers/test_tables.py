"""Tables and the cube root against NumPy and SciPy: in Python, in float64 and in lanes."""

from typing import Annotated

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import tuner
from windtuner_controllers.maths import cube_root
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.compiler.native import native

ROWS, COLUMNS = 21, 4  # a search passes over the rows in blocks


class Trial(tuner.Fields):
    x: float
    y: float
    rows: Annotated[list[float], ROWS]
    columns: Annotated[list[float], COLUMNS]
    values: Annotated[list[float], ROWS * COLUMNS]
    single: Annotated[list[float], 1]
    found: Annotated[list[float], 3]


def look_up(trial: Trial):
    trial.found[0] = tuner.interpolate(trial.x, trial.rows, trial.values)
    trial.found[1] = tuner.interpolate_2d(trial.x, trial.y, trial.rows, trial.columns, trial.values)
    trial.found[2] = tuner.interpolate(trial.x, trial.single, trial.single)
    return 0


@pytest.mark.parametrize("how", ["python", "float64", "lanes"])
def test_each_lane_reads_its_own_table(how):
    generator = np.random.default_rng(0)
    trials = Trial(
        generator.uniform(-1, 5, (Trial.size, LANES)).astype(np.float32 if how == "lanes" else float)
    )
    trials.rows, trials.columns = (
        np.cumsum(generator.uniform(0.1, 1, (n, LANES)), axis=0) for n in (ROWS, COLUMNS)
    )
    trials.x = generator.uniform(-1, 13, LANES)
    trials.x[:2] = trials.rows[3, 0], trials.rows[-1, 1]
    if how == "lanes":
        native(look_up, vector=True)(trials)
    for lane in range(LANES):
        one = Trial(trials.array[:, lane].astype(float))
        if how != "lanes":
            (look_up if how == "python" else native(look_up))(one)
        inside = np.clip(one.x, *one.rows[[0, -1]]), np.clip(one.y, *one.columns[[0, -1]])
        plane = RegularGridInterpolator((one.rows, one.columns), one.values.reshape(ROWS, COLUMNS))
        expected = np.interp(one.x, one.rows, one.values[:ROWS]), float(plane(inside)), one.single[0]
        assert one.found == pytest.approx(expected, abs=1e-5)


def test_the_cube_root():
    numbers = np.geomspace(1e-9, 1e9, 37)
    assert [cube_root(x) for x in numbers] == pytest.approx(np.cbrt(numbers), rel=1e-7)
