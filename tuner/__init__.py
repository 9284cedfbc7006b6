"""Tune wind-turbine controllers. This module and `tuner.site` are the whole public interface."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from controllers.fields import Fields
    from controllers.maths import clip, sin_cos, sqrt, where
    from sim.errors import InfeasibleError, InputError, ModelWarning, SimulationError
    from sim.files.series import read_series, write_series
    from sim.series import TimeSeries
    from tuner.case.case import Case
    from tuner.case.load import load_case
    from tuner.case.template import init
    from tuner.deploy.export import export
    from tuner.deploy.verify import verify
    from tuner.evaluation import evaluate
    from tuner.optimise.components import CostComponent
    from tuner.postprocess.loads import loads
    from tuner.reports.contents import report
    from tuner.results.result import Result, read_result
    from tuner.simulation import simulate
    from tuner.stability import modes
    from tuner.studies.reproduction import reproduce
    from tuner.studies.steps import step_study
    from tuner.studies.sweeps import sweep
    from tuner.studies.trade_off import pareto
    from tuner.tuning import tune

# Names load on first use, so that `windtuner --help` and `tuner.site` do not wait for OpenMDAO.
_HOMES = {
    "Case": "tuner.case.case",
    "CostComponent": "tuner.optimise.components",
    "Fields": "controllers.fields",
    **dict.fromkeys(("clip", "sin_cos", "sqrt", "where"), "controllers.maths"),
    "InfeasibleError": "sim.errors",
    "InputError": "sim.errors",
    "ModelWarning": "sim.errors",
    "Result": "tuner.results.result",
    "SimulationError": "sim.errors",
    "TimeSeries": "sim.series",
    "evaluate": "tuner.evaluation",
    "export": "tuner.deploy.export",
    "init": "tuner.case.template",
    "load_case": "tuner.case.load",
    "loads": "tuner.postprocess.loads",
    "modes": "tuner.stability",
    "read_result": "tuner.results.result",
    "read_series": "sim.files.series",
    "pareto": "tuner.studies.trade_off",
    "report": "tuner.reports.contents",
    "reproduce": "tuner.studies.reproduction",
    "step_study": "tuner.studies.steps",
    "sweep": "tuner.studies.sweeps",
    "simulate": "tuner.simulation",
    "tune": "tuner.tuning",
    "verify": "tuner.deploy.verify",
    "write_series": "sim.files.series",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tuner' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
