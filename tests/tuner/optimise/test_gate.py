"""The way to a design that passes the gate, on guides whose answer is known."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tuner.optimise.admission import admitted, first_admitted
from tuner.optimise.gate import AIM, cuts, passes
from tuner.optimise.objective import Objective, Response
from tuner.optimise.search import search
from tuner.optimise.settings import Optimiser
from tuner.optimise.space import Axis

AXES, START = [Axis(name, "", 1.0, 0.02, 20.0, 0.01) for name in "ab"], (1.0, 1.0)


class Guides:
    """Functions of the two settings' logarithms."""

    axes, limits = AXES, ("margin",)

    def __init__(self, *functions):
        self.functions = functions

    def usages(self, point):
        return {(number,): function(*np.log(point)) for number, function in enumerate(self.functions)}

    def slopes(self, point):
        sides = [self.usages(point * np.exp(nudge)) for nudge in 1e-4 * np.eye(2)]
        return {
            key: np.array([side[key] - used for side in sides]) / 1e-4
            for key, used in self.usages(point).items()
        }

    def slopes_of(self, point, guides):
        return {guide: self.slopes(point)[guide] for guide in guides}


def test_a_design_is_moved_inside_by_the_least_step():
    gate = Guides(lambda x, y: 1.3 + 0.3 * x + 0.4 * y)
    assert np.log(admitted(gate, START, 1.0, 10)) == pytest.approx(
        -(0.3 + AIM) * np.array([1.2, 1.6]), abs=0.01
    )


def test_a_set_point_moves_far_less_than_a_gain_that_does_as_much_but_moves_where_it_must():
    both, alone = Guides(lambda x, y: 1.1 + 0.3 * (x + y)), Guides(lambda x, y: 1.1 + 0.3 * y)
    both.axes = alone.axes = [AXES[0], replace(AXES[1], is_set_point=True)]
    gain, set_point = np.log(first_admitted(both, START))
    assert gain / set_point == pytest.approx(25, rel=0.15) and passes(alone, first_admitted(alone, START))


def test_a_cut_is_the_tangent_of_a_convex_guide():
    gate = Guides(lambda x, y: 0.8 + 0.2 * (x * x + y * y), lambda x, y: 0.5)
    levels, slopes = cuts(gate, START, (math.e, math.e))
    assert levels == pytest.approx([0.4], abs=1e-3) and slopes.ravel() == pytest.approx([0.4, 0.4], abs=1e-3)
    assert cuts(gate, START, (2.0, 1.0)) is None


def test_a_cut_beyond_a_cliff_keeps_the_centre_and_not_the_point():
    levels, slopes = cuts(Guides(lambda x, y: 1.3 if x > 0.5 else 0.9), START, (math.e, 1.0))
    assert levels == pytest.approx([0.9]) and levels + slopes @ [1, 0] == pytest.approx([1.3])


def test_a_design_that_passes_stays():
    assert first_admitted(Guides(lambda x, y: 0.9 + x), START) == START


def test_a_plateau_whose_slope_leads_nowhere_is_left():
    gate = Guides(lambda x, y: 1.5 + 0.05 * (x - 0.2) ** 2 if x > -1 else 2.1 + x)
    assert not passes(gate, admitted(gate, START, 1.0, 40)) and passes(gate, first_admitted(gate, START))


def test_limits_that_conflict_share_the_shortfall():
    gate = Guides(lambda x, y: 1.3 + 0.2 * x, lambda x, y: 1.1 - 0.2 * x)
    assert list(gate.usages(first_admitted(gate, START)).values()) == pytest.approx([1.2, 1.2], abs=0.005)


def test_a_search_runs_only_candidates_that_pass_and_ends_on_the_limit():
    gate, alone = Guides(lambda x, y: 1 + 0.2 * ((x - 2) ** 2 + y * y - 1)), []

    def respond(points):
        alone.extend(points if len(points) == 1 else ())
        return [
            Response(1 + 0.02 * math.log(b / a), {"margin": np.array([*gate.usages((a, b)).values()])}, {})
            for a, b in points
        ]

    (path,) = search(Objective(AXES, respond, gate=gate), START, Optimiser(max_iterations=20, tolerance=1e-5))
    radius = math.sqrt(1 - AIM / 0.2)  # of the circle at which it aims
    assert math.log(path[-1][0] / path[-1][1]) == pytest.approx(2 + math.sqrt(2) * radius, abs=0.015)
    assert all(passes(gate, point) for point in alone[1:])
