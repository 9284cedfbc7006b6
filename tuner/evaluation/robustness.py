"""A design's stability and its least margins, as a summary holds them."""

import math
from collections.abc import Sequence
from typing import TypedDict

from tuner.evaluation.loop_survey import AS_MODELLED, LoopSurvey, Place
from tuner.evaluation.readings import AMPLE, Reading


class LeastMargin(TypedDict):
    """Where a margin is least, of all loops and wind speeds."""

    value: float  # a factor, an angle [deg] or a distance
    wind_speed: float  # [m/s]
    loop: str
    falling: bool  # it is a gain margin against a fall of the gain
    frequency: float | None  # [Hz]
    with_actuator: bool  # if not, as the controller's deck runs it


class Instability(TypedDict):
    """The wind speeds at which one closed loop is unstable, and its fastest growing mode."""

    turbine: str  # how an uncertain turbine differs; empty for the case's own
    with_actuator: bool
    wind_speeds: list[float]  # [m/s]
    frequency: float | None  # [Hz]
    damping: float  # ratio


class Robustness(TypedDict):
    """The linear model from cut-in to cut-out. A margin is None if it is unstable, or has no bound."""

    stable: bool  # with an actuator, as in its deck, and on every uncertain turbine
    instabilities: list[Instability]
    gain_margin: LeastMargin | None
    phase_margin: LeastMargin | None
    modulus_margin: LeastMargin | None
    actuator: str  # whose it is: "controller", "turbine" or "assumed"
    actuator_frequency: float  # [Hz]
    without_actuator: bool  # it was also taken without one, as its deck runs it
    sample_time: float  # [s]
    takeover_wind: float  # the least in which the pitch loop holds rated power [m/s]
    uncertain_turbines: list[str]
    restless: list[float]  # the wind speeds that do not count, since the law does not come to rest [m/s]


def _actuator(survey: LoopSurvey) -> tuple[str, float]:
    tuning, own = survey.tuning, survey.model.turbine.actuator
    if tuning.own_actuator is not None:
        return "controller", float(tuning.settings[tuning.own_actuator]) / math.tau
    return "assumed" if own.is_assumed else "turbine", own.frequency


def robustness(survey: LoopSurvey, read: Sequence[tuple[Place, Reading]]) -> Robustness:
    """Return the worst of all that was read at the survey's places."""
    paths, growing = survey.tuning.pitch_paths, dict[tuple[str, bool], list[tuple[float, Reading]]]()
    for place, each in read:
        if each.limit == "stability" and each.value < 0:
            where = place.turbine.variation.name, place.meets_actuator == paths[0]
            growing.setdefault(where, []).append((place.trim.wind, each))
    instabilities: list[Instability] = []
    for (turbine, with_actuator), found in growing.items():
        worst = min((each for _, each in found), key=lambda each: each.value)
        instabilities.append(
            {
                "turbine": turbine,
                "with_actuator": with_actuator,
                "wind_speeds": sorted({wind for wind, _ in found}),
                "frequency": worst.frequency,
                "damping": worst.value,
            }
        )

    def least(limit: str) -> LeastMargin | None:
        own = [(place, each) for place, each in read if each.limit == limit and each.value < AMPLE[limit]]
        if not own or any(not each["turbine"] for each in instabilities):
            return None
        place, each = min(own, key=lambda pair: pair[1].value)
        return {
            "value": each.value,
            "wind_speed": place.trim.wind,
            "loop": each.part,
            "falling": each.falls,
            "frequency": each.frequency,
            "with_actuator": place.meets_actuator == paths[0],
        }

    actuator, frequency = _actuator(survey)
    turbines = (place.turbine.variation.name for place in survey.places if place.turbine != AS_MODELLED)
    return {
        "stable": not instabilities,
        "instabilities": instabilities,
        "gain_margin": least("gain_margin"),
        "phase_margin": least("phase_margin"),
        "modulus_margin": least("modulus_margin"),
        "actuator": actuator,
        "actuator_frequency": frequency,
        "without_actuator": len(paths) > 1,
        "sample_time": survey.model.time_step,
        "takeover_wind": survey.takeover,
        "uncertain_turbines": list(dict.fromkeys(turbines)),
        "restless": [trim.wind for trim in survey.trims if not trim.at_rest],
    }
