"""Tune wind-turbine controllers. This module and `tuner.site` are the whole public interface."""

from typing import TYPE_CHECKING

from tuner.lazy import lazily

if TYPE_CHECKING:
    from tuner.case.case import Case
    from tuner.case.load import load_case
    from tuner.case.scaling import scale
    from tuner.case.template import init
    from tuner.discon.export import export
    from tuner.discon.upgrade import upgrade
    from tuner.display.result import Result, read_result, report
    from tuner.openfast.verify import verify
    from tuner.postprocess.loads import loads
    from tuner.studies.comparison import compare
    from tuner.studies.component import CostComponent
    from tuner.studies.evaluation import evaluate
    from tuner.studies.linear_models import linearise
    from tuner.studies.new_rosco import new_rosco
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

__getattr__, __dir__, __all__ = lazily(__name__, __file__)
