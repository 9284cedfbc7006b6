"""Tune wind-turbine controllers. This module and `tuner.site` are the whole public interface."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tuner.case.case import Case
    from tuner.case.load import load_case
    from tuner.case.template import init
    from tuner.discon.export import export
    from tuner.discon.upgrade import upgrade
    from tuner.display.result import Result, read_result, report
    from tuner.openfast.verify import verify
    from tuner.postprocess.loads import loads
    from tuner.studies.component import CostComponent
    from tuner.studies.evaluation import evaluate
    from tuner.studies.reproduction import reproduce
    from tuner.studies.simulation import simulate
    from tuner.studies.stability import modes
    from tuner.studies.steps import step_study
    from tuner.studies.sweeps import sweep
    from tuner.studies.trade_off import pareto
    from tuner.studies.tuning import tune
    from windtuner_controllers.fields import Fields
    from windtuner_controllers.maths import clip, sin_cos, sqrt, where
    from windtuner_controllers.search_range import SearchRange
    from windtuner_controllers.tables import interpolate, interpolate_2d
    from windtuner_sim.common.errors import InfeasibleError, InputError, ModelWarning, SimulationError
    from windtuner_sim.common.series import TimeSeries
    from windtuner_sim.files.series import read_series, write_series

# Names load on first use, so that `windtuner --help` and `tuner.site` do not wait for OpenMDAO.
_HOMES = {
    "Case": "tuner.case.case",
    "CostComponent": "tuner.studies.component",
    "Fields": "windtuner_controllers.fields",
    **dict.fromkeys(("clip", "sin_cos", "sqrt", "where"), "windtuner_controllers.maths"),
    **dict.fromkeys(("interpolate", "interpolate_2d"), "windtuner_controllers.tables"),
    "InfeasibleError": "windtuner_sim.common.errors",
    "InputError": "windtuner_sim.common.errors",
    "ModelWarning": "windtuner_sim.common.errors",
    "Result": "tuner.display.result",
    "SearchRange": "windtuner_controllers.search_range",
    "SimulationError": "windtuner_sim.common.errors",
    "TimeSeries": "windtuner_sim.common.series",
    "evaluate": "tuner.studies.evaluation",
    "export": "tuner.discon.export",
    "init": "tuner.case.template",
    "load_case": "tuner.case.load",
    "loads": "tuner.postprocess.loads",
    "modes": "tuner.studies.stability",
    "read_result": "tuner.display.result",
    "read_series": "windtuner_sim.files.series",
    "pareto": "tuner.studies.trade_off",
    "report": "tuner.display.result",
    "reproduce": "tuner.studies.reproduction",
    "step_study": "tuner.studies.steps",
    "sweep": "tuner.studies.sweeps",
    "simulate": "tuner.studies.simulation",
    "tune": "tuner.studies.tuning",
    "upgrade": "tuner.discon.upgrade",
    "verify": "tuner.openfast.verify",
    "write_series": "windtuner_sim.files.series",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tuner' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
