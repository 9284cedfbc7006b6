"""Why a single run diverged, as far as its time series and the linear model tell."""

import math

import numpy as np

from tuner.display.text.robustness import instabilities, speeds_in_words
from tuner.evaluation.design import Design
from tuner.evaluation.loop_survey import LoopSurvey
from tuner.evaluation.robustness import robustness
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.common.threads import one_thread

_LAST = 1.0  # [s] of a run, in which a limit that held is likely to be the cause
_AT_LIMIT = 0.99  # of the actuator's greatest rate


def _stability(design: Design, series: TimeSeries) -> str:
    """Return whether the loop is stable in the winds that the run met."""
    rating, wind = design.model.turbine.rating, series["Wind1VelX"]
    least, most = np.clip([wind.min(), wind.max()], rating.cut_in, rating.cut_out).round(1).tolist()
    with one_thread():
        survey = LoopSurvey(design, (least, most), (), spanned=True)
    survey.places = [each for each in survey.places if each.meets_actuator == design.tuning.meets_actuator]
    found = robustness(survey, survey.read_all(quick=False))
    if not found["stable"]:
        return f"The closed loop is unstable {instabilities(found)}. `windtuner modes` names the mode."
    left_out = speeds_in_words(found["restless"]) if found["restless"] else ""
    if not survey.places:
        return f"In steady wind, the controller does not come to rest at {left_out or 'these speeds'}."
    winds = f"at {least:g} m/s" if least == most else f"from {least:g} to {most:g} m/s"
    margin = found["phase_margin"]
    reserve = f", with a phase margin of {margin['value']:.0f}° or more" if margin else ""
    but = f" That leaves out {left_out}, where the controller does not come to rest." if left_out else ""
    advice = "so a limit was reached, or the loop is too weak"
    return f"The linear loop is stable {winds}{reserve}, {advice}.{but}"


def _limits_reached(design: Design, series: TimeSeries) -> list[str]:
    """Return what kept the pitch from answering at the end, and any wind beyond the operating range."""
    last, turbine, found = series.time >= series.time[-1] - _LAST, design.model.turbine, []
    demand, pitch = series["BlPitchC1"][last], series["BldPitch1"][last]
    rates, greatest = abs(np.diff(pitch)) / design.model.time_step, math.degrees(turbine.actuator.max_rate)
    if np.ptp(demand) < 1e-3:
        found.append(f"At the end the pitch demand stood still, at {demand[-1]:z.1f}°.")
    if design.tuning.meets_actuator and np.mean(rates > _AT_LIMIT * greatest) > 0.5:
        found.append(f"At the end the pitch moved at the actuator's limit of {greatest:.3g}°/s.")
    if (wind := series["Wind1VelX"][last].mean()) > turbine.rating.cut_out + 0.1:
        found.append(f"The wind was {wind:.3g} m/s, above cut-out.")
    return found


def causes(design: Design, series: TimeSeries) -> list[str]:
    """Return sentences on why a run diverged, from its series up to there."""
    if len(series.time) < 2:
        return []
    stability = [_stability(design, series)] if design.is_linearisable else []
    return stability + _limits_reached(design, series)
