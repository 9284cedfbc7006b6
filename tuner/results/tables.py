"""The tables that every comparison of a tuning with the reference stores."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from sim.errors import SimulationError
from sim.group import FIGURE_UNITS, Figures
from sim.series import TimeSeries
from tuner.case.case import Case
from tuner.case.controller import Controller
from tuner.judge.plan import NORMAL, Plan
from tuner.results.result import Result
from tuner.simulation import run_series

_SHOWN = ("Wind1VelX", "RotSpeed", "BldPitch1", "GenPwr", "LSShftTq", "RootMyb1", "TwrBsMyt", "TwrBsMxt")


def add_runs(result: Result, name: str, plan: Plan, runs: Figures) -> None:
    """Store each run's figures as the table `name`."""
    result.tables[name] = plan.columns() | {figure: runs[figure].copy() for figure in FIGURE_UNITS}
    result.units |= FIGURE_UNITS | {"wind_speed": "m/s"}


def add_comparison(
    result: Result,
    case: Case,
    plan: Plan,
    controller: Controller,
    runs: Figures,
    reference_runs: Figures,
    series_of: Callable[[str, int], TimeSeries] | None = None,
) -> None:
    """Store both controllers' runs, and a time series of each at the wind speed that pitches the most.

    `series_of(side, run)` supplies the series where another simulator made the runs.
    """
    group = max(
        plan.of(NORMAL), key=lambda g: (reference_runs["adc"][g.runs].mean() * g.probability, g.speed)
    )
    result.summary["series"] = {"wind_speed": group.speed, "seed": plan.seeds[group.runs.start]}
    for name, block, figures in (
        ("reference", case.reference, reference_runs),
        ("controller", controller, runs),
    ):
        add_runs(result, f"runs_{name}", plan, figures)
        with suppress(SimulationError):
            first = group.runs.start
            series = series_of(name, first) if series_of else run_series(case, block, plan.winds[first])
            channels = {channel: series[channel].astype(np.float32) for channel in _SHOWN}
            result.tables[f"series_{name}"] = {"Time": series.time, **channels}
            result.units |= {"Time": "s", **series.units}
