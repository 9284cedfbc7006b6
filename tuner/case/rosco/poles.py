"""ROSCO's two speed loops, with the rotor that each one acts on."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from tuner.case.speed_loop import Loop, Slopes
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.rosco.versions import Numbers, value
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import OperatingPoints, Regulation, operating_points

GAINS = {"pitch": ("PC_GS_KP", "PC_GS_KI"), "torque": ("VS_KP", "VS_KI")}


def rigid_slopes(
    model: Model, winds: Array, points: OperatingPoints, holds_power: ArrayLike
) -> tuple[Array, Array]:
    """Return A and B of dΩ/dt = A Ω + B β, for a rigid rotor whose wake has settled (Abbas et al. 2022).

    Ω is the generator's speed. Where the generator `holds_power`, its torque falls as the speed rises.
    """
    (speed, pitch, torque), surfaces, nudge = points, model.surfaces, 1e-3
    scale = 2 * nudge * model.inertia
    a = (surfaces.torque(winds, speed + nudge, pitch) - surfaces.torque(winds, speed - nudge, pitch)) / scale
    b = (surfaces.torque(winds, speed, pitch + nudge) - surfaces.torque(winds, speed, pitch - nudge)) / scale
    of_generator = np.where(holds_power, torque / (speed * model.inertia), 0)
    return a + of_generator, b * model.turbine.drivetrain.gear_ratio


@functools.lru_cache(maxsize=16)
def _plants(
    model: Model, regulation: Regulation, holds_power: bool, angles: tuple[float, ...]
) -> dict[str, list[Array]]:
    """Return A, B and the wind speed at each point of each loop's schedule. `angles` is the pitch loop's."""
    drivetrain = model.turbine.drivetrain
    winds = np.linspace(0.2, 1, 81) * model.turbine.rating.cut_out
    points = operating_points(model.surfaces, regulation, drivetrain.gearbox_efficiency, tuple(winds))
    above = points.pitch > regulation.min_pitch
    if above.sum() < 2 or above[0]:
        return {}
    a, b = rigid_slopes(model, winds, points, above & holds_power)
    rated = [int(np.argmax(above)) - 1]
    return {
        "pitch": [np.interp(angles, points.pitch[above], x[above]) for x in (a, b, winds)],
        "torque": [a[rated], np.array([-(drivetrain.gear_ratio**2) / model.inertia]), winds[rated]],
    }


def loops(numbers: Numbers, model: Model, regulation: Regulation, kept: Slopes) -> dict[str, Loop]:
    """Return those of the pitch and torque loops that have poles. `numbers` are in today's terms."""
    holds_power = bool(value(numbers, "VS_ConstPower"))
    plants = dict(_plants(model, regulation, holds_power, tuple(numbers["pc_gs_angles"])))
    found = {}
    for name, rows in kept.items():
        if len(rows) != (count := len(numbers["pc_gs_angles"]) if name == "pitch" else 1):
            raise InputError(
                f"controller.rotor_slopes.{name} has {len(rows)} rows, expected {count}. Remove "
                "rotor_slopes, to place the poles on this turbine."
            )
        plants[name] = list(np.transpose(rows))
    for name, plant in plants.items():
        kp, ki = (np.array(numbers[gain.lower()]) for gain in GAINS[name])
        if len(kp) == len(ki) and len(plant[0]) in (1, len(kp)) and (loop := Loop(kp, ki, *plant)).poles():
            found[name] = loop
    return found
