"""One run as a time series."""

import math
from collections.abc import Collection
from contextlib import closing

import numpy as np

from tuner.evaluation.design import Design
from windtuner_sim.common.errors import warn
from windtuner_sim.common.physics import RPM
from windtuner_sim.common.series import DivergedError, TimeSeries
from windtuner_sim.kernel import monitor
from windtuner_sim.run.batch import Simulator
from windtuner_sim.run.dll.simulator import LibrarySimulator
from windtuner_sim.run.samples import DEMANDS, STATE, controller_channels, series_of
from windtuner_sim.run.scenario import Scenario


def _bound_left(design: Design, series: TimeSeries, left: int, step: int) -> str:
    """Return which quantity left its bound of eq. M2, with its value at that step."""
    at = {name: values[step] for name, values in series.items()}
    if left in (monitor.OVERSPEED, monitor.REVERSING):
        speed = at["GenSpeed"] / design.model.turbine.drivetrain.gear_ratio
        rated = design.tuning.regulation.rated_speed / RPM
        return (
            f"the rotor speed {'rose' if left == monitor.OVERSPEED else 'fell'} to {speed:.3g} rpm, "
            f"{speed / rated:.2g} times its rated {rated:.3g} rpm"
        )
    if left == monitor.BENDING:
        parts = {"OoPDefl1": "blade's tip", "TTDspFA": "tower's fore-aft", "TTDspSS": "tower's side-side"}
        name = max(parts, key=lambda name: abs(at[name]))
        return (
            f"the {parts[name]} deflection ({name}) reached {at[name]:.3g} m, so that tip and tower together "
            "bent by half the rotor's radius"
        )
    if left == monitor.TWISTING:
        return (
            f"the blade's twist (TipRDzb1) reached {at['TipRDzb1']:.0f}°, as when a blade flutters. "
            "Check its torsional stiffness and its couplings"
        )
    if left == monitor.TILTING:
        return (
            f"the platform tilted to a pitch of {at['PtfmPitch']:.1f}° and a roll of {at['PtfmRoll']:z.1f}°"
        )
    return (
        f"the platform moved beyond the reach of its mooring lines, to a surge of {at['PtfmSurge']:z.1f} m, "
        f"a sway of {at['PtfmSway']:z.1f} m and a heave of {at['PtfmHeave']:z.1f} m"
    )


def _first_lost(series: TimeSeries, names: Collection[str]) -> tuple[int, str]:
    """Return the first step at which one of these channels is no number, and which; or else the end."""
    steps = ((np.flatnonzero(~np.isfinite(series[name])), name) for name in names)
    return min(((int(lost[0]), name) for lost, name in steps if len(lost)), default=(len(series.time), ""))


def _up_to(series: TimeSeries, end: int) -> TimeSeries:
    """Return the steps before `end`, without any of the controller's channels that are not numbers."""
    kept = {}
    for name, values in series.items():
        if (step := _first_lost(series, [name])[0]) < end:
            warn(f"{name} is not a number at {series.time[step]:g} s, so the time series leaves it out.")
        else:
            kept[name] = values[:end]
    return TimeSeries(series.time[:end], kept, series.units)


def run_series(design: Design, scenario: Scenario, states: Collection[str] = ()) -> TimeSeries:
    """Return one run from t = 0, with the controller's demands and these of its law's `states`.

    Raise DivergedError if it diverges.
    """
    model, tuning = design.model, design.tuning
    if tuning.library:
        with closing(LibrarySimulator(model)) as simulator:
            outcome = simulator.sample(tuning, scenario)
    else:
        outcome = Simulator(model).sample(tuning, scenario)
    turbine = series_of(outcome.samples, model.time_step, model.layout)
    own = controller_channels(outcome.trace, tuning.law.state.names(), model.turbine.drivetrain.gear_ratio)
    shown = {name: own[name] for name in (*DEMANDS, *(STATE + name for name in states))}
    series = TimeSeries(turbine.time, {**turbine, **shown}, turbine.units | DEMANDS)
    if math.isinf(failed_at := outcome.metrics["failed_at"][0]):
        return _up_to(series, len(series.time))
    end = round(failed_at / model.time_step) + 1
    step, lost = _first_lost(series, DEMANDS)
    if step < end:
        cause = (
            f"the controller's demand {lost} was no number from {series.time[step]:g} s on. Look in its law "
            "for a division by zero, or the root or logarithm of a negative number"
        )
    else:
        step, lost = _first_lost(series, turbine)
        cause = f"{lost} was no number" if step < end else _bound_left(design, series, outcome.left, end - 1)
    error = DivergedError(f"{design.source}: the run diverged after {failed_at:.1f} s: {cause}.")
    error.series = _up_to(series, min(end, step))
    error.left_bounds = step >= end
    raise error
