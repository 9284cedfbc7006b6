"""The OpenMDAO problem that every search drives."""

import contextlib
import io
import warnings

from openmdao.core.driver import Driver
from openmdao.core.problem import Problem
from openmdao.drivers.scipy_optimizer import ScipyOptimizeDriver

from tuner.optimise.components import SearchComponent
from tuner.optimise.objective import Objective
from tuner.optimise.space import settings_at
from windtuner_sim.common.arrays import Array

_PER_CENT = 100.0  # in which SLSQP works
_BACK_OFF = 5e-5  # SLSQP aims this far inside each limit, since it approaches a limit from outside
_ITERATIONS = 25
_FINER = 0.05  # SLSQP's tolerance, over the search's


def slsqp(tolerance: float) -> Driver:
    """Return the gradient driver. It settles more finely than the search's `tolerance` of the objective."""
    options = {
        "maxiter": _ITERATIONS,
        "tol": _PER_CENT * tolerance * _FINER,
        "disp": False,
        "singular_jac_behavior": "ignore",
    }
    return ScipyOptimizeDriver(optimizer="SLSQP", **options)


def drive(objective: Objective, driver: Driver, place: Array, lower: Array, upper: Array) -> None:
    """Run `driver` from `place` within a box of coordinates."""
    problem = Problem(driver=driver, reports=False)
    problem.model.add_subsystem("turbine", SearchComponent(objective, place), promotes=["*"])
    problem.model.add_design_var("x", lower=lower, upper=upper)
    problem.model.add_objective("objective", scaler=_PER_CENT)
    if objective([settings_at(objective.axes, place)])[0].usage:
        problem.model.add_constraint("usage", upper=1 - _BACK_OFF, scaler=_PER_CENT)
    problem.setup(mode="fwd")
    problem.set_val("x", place)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.filterwarnings("ignore", module="openmdao|scipy")  # the search assesses its own progress
        problem.run_driver()
