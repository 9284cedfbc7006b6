"""The searches, on functions whose optima are known."""

import math

import numpy as np
import openmdao.api as om
import pytest

import tuner
from tuner.optimise.objective import Objective, Response
from tuner.optimise.search import search
from tuner.optimise.settings import Optimiser
from tuner.optimise.space import Axis

AXES = [Axis("a", "", 1.0, 0.05, 20.0, 0.01), Axis("b", "m", 1.0, 0.05, 20.0, 0.01)]
START = (1.0, 1.0)


def analytic(function, batches=None):
    """Return the objective of function(ln a, ln b) -> (cost, usage of the limit)."""

    def respond(points):
        if batches is not None:
            batches.append(points)
        return [
            Response(cost, {"limit": np.array([usage])}, {})
            for cost, usage in (function(*np.log(p)) for p in points)
        ]

    return Objective(AXES, respond)


def bowl_in_a_disc(x, y):
    return 1 + 0.01 * ((x - 2) ** 2 + (y - 1) ** 2), 1 + 0.02 * (x * x + y * y - 1)


def two_basins(x, y):
    return 1 - 0.02 * math.exp(-((x - 0.3) ** 2 + y * y)) - 0.05 * math.exp(
        -((x + 2) ** 2 + (y - 2) ** 2) / 1.5
    ), 0.5


def test_a_search_that_is_handed_over_stops_there():
    settings = Optimiser(max_iterations=30, tolerance=1e-9, move_limit=1.05)
    (whole,) = search(analytic(bowl_in_a_disc), START, settings)
    (cut_short,) = search(analytic(bowl_in_a_disc), START, settings, hands_over=lambda best, left: left <= 27)
    assert cut_short == whole[:4] and len(whole) > 10


def test_the_constrained_optimum_is_found():
    objective = analytic(bowl_in_a_disc)
    (found,) = search(objective, START, Optimiser(max_iterations=30, tolerance=1e-6))
    assert np.log(found[-1]) == pytest.approx(np.array([2, 1]) / math.sqrt(5), abs=0.02)
    assert objective.seen[found[-1]].objective == min(
        r.objective for r in objective.seen.values() if not r.excess
    )


def test_a_gradient_is_one_batch_and_moves_are_limited():
    batches = []
    (found,) = search(analytic(bowl_in_a_disc, batches), START, Optimiser(move_limit=1.2))
    assert len(batches[1]) == 4 and sum(len(batch) > 1 for batch in batches) == len(found) - 1
    assert np.abs(np.diff(np.log([batch[0] for batch in batches]), axis=0)).max() < 2 * math.log(1.2) + 0.03
    assert np.abs(np.log(found[1])).max() <= math.log(1.2) + 0.001  # a coordinate's rounding


def test_with_nothing_feasible_the_nearest_design_is_returned():
    objective = analytic(lambda x, y: (1 + 0.01 * x, 1.1 + 0.05 * ((x - 1) ** 2 + (y + 0.5) ** 2)))
    (found,) = search(objective, START, Optimiser(max_iterations=30))
    assert objective.seen[found[-1]].excess == pytest.approx(0.1, abs=0.005)


def test_designs_that_diverge_are_avoided():
    objective = analytic(lambda x, y: (math.inf, 0.0) if x > 0.5 else (1 - 0.01 * x + 0.01 * y * y, 0.5))
    (found,) = search(objective, START, Optimiser())
    assert 0.4 < math.log(found[-1][0]) <= 0.5


@pytest.mark.parametrize("settings", [{"driver": "evolution"}, {"starts": 6}])
def test_a_global_search_leaves_the_near_basin(settings):
    batches = []
    objective = analytic(two_basins, batches)
    (local,) = search(objective, START, Optimiser())
    best = min(
        (each[-1] for each in search(objective, START, Optimiser(**settings))),
        key=lambda p: objective.seen[p].objective,
    )
    assert math.log(local[-1][0]) > 0
    assert np.log(best) == pytest.approx([-2, 2], abs=0.1)
    assert max(map(len, batches)) >= 10


def test_each_of_the_nine_variables_moves_the_cost_and_the_limits():
    nine = [
        "pitch_kp",
        "pitch_ki",
        "torque_kp",
        "torque_ki",
        "pitch_power_kp",
        "pitch_power_ki",
        "eta",
        "filter_frequency",
        "filter_damping",
    ]
    problem = om.Problem(reports=False)
    overrides = {"optimiser.variables": nine, "wind.seeds": 1, "wind.duration": 200}
    problem.model.add_subsystem("turbine", tuner.CostComponent("nrel5mw", overrides), promotes=["*"])
    problem.setup()
    problem.run_model()
    assert problem.get_val("cost") == pytest.approx(1)
    assert problem.get_val("torque_kp", units="MN*m/rpm") == pytest.approx(2.022)
    totals = problem.compute_totals(["cost", "rotor_speed_usage", "tip_deflection_usage"], nine)
    assert [key for key, derivative in totals.items() if not derivative.any()] == []
