"""What a new case of ROSCO changes and tunes, so that a search can reach a robust tuning."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.files.rosco.versions import Numbers, Version, value
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation, operating_points

# Factors for the bounds. A robust tuning can lie far from a shipped one, above all on a floater.
_WIDE_RANGES = {
    "pitch_frequency": (1 / 15, 3.0),
    "pitch_damping": (1 / 3, 8.0),
    "F_LPFCornerFreq": (1 / 3, 6.0),
    "F_LPFDamping": (0.5, 2.0),
    "Fl_Kp": (0.2, 12.0),
    "F_FlCornerFreq": (0.2, 8.0),
    "F_FlHighPassFreq": (1 / 3, 20.0),
}
_SCHEDULED_GAIN = 0.3, 3.0  # of the floating feedback's first and last gain, beside the factor on all
ABOVE_RATED = 1.05  # times the rated wind speed, where the toolbox sets the feedback's gain


def wide_variables(usual: Sequence[str], numbers: Numbers) -> dict[str, tuple[float, float] | None]:
    """Return the usual variables and those of the other filters that act, with any wider bounds."""
    feeds_back, gains = value(numbers, "Fl_Mode"), len(numbers.get("fl_kp", ()))
    acting = {"F_LPFDamping": value(numbers, "F_LPFType") == 2, "F_FlHighPassFreq": feeds_back}
    names = *usual, *(name for name, acts in acting.items() if acts and value(numbers, name))
    ends = [f"Fl_Kp.{end}" for end in (1, gains) if feeds_back and gains > 2 and numbers["fl_kp"][end - 1]]
    return {name: _WIDE_RANGES.get(name.partition(".")[0]) for name in names} | dict.fromkeys(
        ends, _SCHEDULED_GAIN
    )


def cancelling_gains(model: Model, regulation: Regulation, winds: Array) -> Array:
    """Return the pitch per speed of the hub [rad/(m/s)] that cancels the torque of its motion.

    It is the floating feedback's gain of Abbas et al. (2022).
    """
    surfaces, nudge, efficiency = model.surfaces, 1e-3, model.turbine.drivetrain.gearbox_efficiency
    speed, pitch, _ = operating_points(surfaces, regulation, efficiency, tuple(winds))
    by_wind = surfaces.torque(winds + nudge, speed, pitch) - surfaces.torque(winds - nudge, speed, pitch)
    by_pitch = surfaces.torque(winds, speed, pitch + nudge) - surfaces.torque(winds, speed, pitch - nudge)
    return by_wind / by_pitch


def first_gain(model: Model, regulation: Regulation) -> float:
    """Return the Fl_Kp [s] of that, just above rated wind."""
    winds = np.array([ABOVE_RATED * model.rated_wind(regulation)])
    return model.turbine.hub_height * float(cancelling_gains(model, regulation, winds)[0])


def floating_feedback(
    numbers: Numbers, version: Version, model: Model, regulation: Regulation, winds: Sequence[float]
) -> dict[str, Any]:
    """Return the entries that give a floater feedback of its pitching, with a gain at each of the `winds`.

    Its margin is least just above rated wind, and it gains most in high wind.
    """
    if not (model.platform_frequency and "fl_mode" in numbers and (gains := numbers.get("fl_kp"))):
        return {}
    entries: dict[str, Any] = {}
    if not value(numbers, "Fl_Mode"):
        gains = [round(first_gain(model, regulation), 1)] * len(gains)
        entries["Fl_Mode"] = 2 if version >= Version(2, 4) else 1  # the older ones have only this, as mode 1
        entries |= {"Fl_Kp": gains, "F_FlCornerFreq": [round(math.tau * model.platform_frequency, 3), 1.0]}
    if len(gains) == 1 and "fl_n" in numbers:
        entries |= {"Fl_n": len(winds), "Fl_U": list(winds), "Fl_Kp": [gains[0]] * len(winds)}
    return entries
