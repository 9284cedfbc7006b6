"""The entries of a first DISCON.IN, and its Cp table, from a turbine and a few choices.

The method is that of Abbas et al. (2022, Wind Energy Science 7), on the model's own aerodynamics.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tuner.case.rosco.poles import rigid_slopes
from tuner.case.speed_loop import straight_line
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.rosco.performance import table_text
from windtuner_sim.files.rosco.writing import Entries
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import OperatingPoints, Regulation, operating_points

TABLE_NAME = "Cp_Ct_Cq.txt"

_RATIOS, _PITCH_COUNT, _FIRST_PITCH = np.arange(2, 15, 0.5), 36, -5  # of the Cp table, in steps of 1 deg
_TRIED_PITCHES = np.radians(np.arange(0, 30, 0.02))  # above the fine pitch
_TRIED_RATIOS = np.arange(4, 14, 0.02)
_BELOW_FINE = 1e-3  # [rad] ROSCO's estimator drops out while the blades rest on a negative PC_MinPit
_DERATING_POINTS = 20
_TRIP_SPEED = 1.2  # of the rated speed
_TRIP_PITCH = math.radians(5)  # beyond the pitch at cut-out


class Choices(NamedTuple):
    """What the turbine's data leave open. Speeds and torques are those of the rotor's shaft."""

    regulation: Regulation
    rated_wind: float  # [m/s] from which the gains are scheduled
    tip_speed_ratio: float
    pitch_poles: Callable[[Array], tuple[Array, Array]]  # ω [rad/s] and ζ at these wind speeds
    torque_poles: tuple[float, float]  # likewise
    inertia: float  # [kg m^2] on which the poles are placed
    least_pitch: float = math.inf  # [rad] that any blade may reach, if that is below the fine pitch
    holds_power: bool = False  # above rated wind. If not, the generator holds its torque
    thrust_share: float = 1.0  # of the peak thrust, to which peak shaving keeps
    follows_best_pitch: bool = False  # the least pitch is that of the greatest power, where that is more
    schedule_power: float | None = None  # [W] that the gains' operating points hold, if not the rated power
    most_torque: float = 1.1  # over the rated torque
    wind_points: int = 60  # of the tables over the wind
    gain_points: int = 30  # of the pitch schedule

    @property
    def scheduled(self) -> Regulation:
        """What the gains' operating points hold."""
        return self.regulation._replace(rated_power=self.schedule_power or self.regulation.rated_power)

    def schedule_winds(self, cut_out: float) -> Array:
        """Return the wind speeds of the pitch schedule [m/s]."""
        return np.linspace(self.rated_wind, cut_out, self.gain_points + 1)[1:]


class Draft(NamedTuple):
    """A first file, before anything is checked."""

    entries: Entries  # in the terms of its version
    table: bytes


class BestPoint(NamedTuple):
    """Where the rotor gives the most power below rated wind."""

    tip_speed_ratio: float
    pitch: float  # [rad]
    torque_gain: float  # k of the generator torque k Ω² that holds it [N m/(rad/s)²]


def best_point(model: Model, speed: float, least_pitch: float, most_torque: float = math.inf) -> BestPoint:
    """Return the greatest Cp's point at a rotor speed [rad/s], within a pitch [rad] and a torque [N m]."""
    pitches = least_pitch + np.radians(np.arange(0, 12, 0.1))
    winds = speed * model.turbine.tip_radius / _TRIED_RATIOS[:, None]
    torques = model.turbine.drivetrain.gearbox_efficiency * model.surfaces.torque(winds, speed, pitches)
    best, rows = torques.argmax(axis=1), np.arange(len(winds))
    row = np.argmax(torques[rows, best] / winds[:, 0] ** 3 * (torques[rows, best] <= most_torque))
    pitch = round(float(pitches[best[row]]), 7)
    return BestPoint(round(float(_TRIED_RATIOS[row]), 2), pitch, float(torques[row, best[row]]) / speed**2)


def performance_table(model: Model, choices: Choices) -> bytes:
    """Return the file of Cp, Ct and Cq. Blades that twist are taken as they are at the rated speed."""
    surfaces, regulation, rating = model.surfaces, choices.regulation, model.turbine.rating
    degrees = min(_FIRST_PITCH, math.floor(math.degrees(regulation.min_pitch)) - 1) + np.arange(_PITCH_COUNT)
    ratios, radius = _RATIOS[:, None], surfaces.radius
    winds = np.clip(regulation.rated_speed * radius / ratios, rating.cut_in, rating.cut_out)
    point = winds, ratios * winds / radius, np.radians(degrees)
    force = model.turbine.aerodynamics.air_density / 2 * math.pi * radius**2 * winds**2
    torque, thrust = surfaces.torque(*point) / (force * radius), surfaces.thrust(*point) / force
    tables = np.vstack([torque * ratios, thrust, torque]).round(6).tolist()
    rows = [degrees.tolist(), _RATIOS.tolist(), [round(choices.rated_wind, 2)], *tables]
    return table_text(f"Of the turbine {model.turbine.name}, by windtuner's blade elements", rows)


def _operating_curve(model: Model, choices: Choices) -> tuple[Array, OperatingPoints]:
    """Return wind speeds from cut-in to cut-out, the last being the schedule's, and the points there."""
    turbine, regulation = model.turbine, choices.regulation
    efficiency, rating = turbine.drivetrain.gearbox_efficiency, turbine.rating
    below = np.linspace(rating.cut_in, choices.rated_wind, choices.wind_points - choices.gain_points)
    above = choices.schedule_winds(rating.cut_out)
    full_load = operating_points(model.surfaces, choices.scheduled, efficiency, tuple(above))
    if not (np.diff(full_load.pitch, prepend=regulation.min_pitch) > 0).all():
        raise InputError(
            f"the rotor does not hold its rated power of {regulation.rated_power:.4g} W from "
            f"{choices.rated_wind:.3g} m/s to cut-out. Check rated_power and rated_speed, and their units."
        )
    speed = np.clip(
        choices.tip_speed_ratio * below / turbine.tip_radius, regulation.min_speed, regulation.rated_speed
    )
    pitch = np.full(len(below), regulation.min_pitch)
    partial_load = speed, pitch, efficiency * model.surfaces.torque(below, speed, pitch)
    return np.append(below, above), OperatingPoints(*np.hstack([partial_load, full_load]))


def _least_pitch(model: Model, choices: Choices, winds: Array, points: OperatingPoints) -> Array:
    """Return the pitch that keeps the thrust to its share, or that gives the most power if that is more."""
    pitches, surfaces = choices.regulation.min_pitch + _TRIED_PITCHES, model.surfaces
    tried = winds[:, None], points.speed[:, None], pitches
    most = choices.thrust_share * surfaces.thrust(winds, points.speed, points.pitch).max()
    # A stalled blade has little thrust too, so the pitch is sought from feather downwards.
    beyond = np.logical_or.accumulate((surfaces.thrust(*tried) > most)[:, ::-1], axis=1)
    shaving = pitches[np.minimum(beyond.sum(axis=1), len(pitches) - 1) * (choices.thrust_share < 1)]
    is_sought = choices.follows_best_pitch & (winds <= choices.rated_wind)
    return np.maximum(shaving, pitches[surfaces.torque(*tried).argmax(axis=1) * is_sought])


def _gains(model: Model, choices: Choices, winds: Array, points: OperatingPoints) -> Entries:
    """Return both loops' gains, kp = (2ζω + A)/B and ki = ω²/B, and the estimator's poles A.

    Above rated wind, A and B are taken as straight lines in the wind: a settled wake would hide how much
    the pitch acts just above rated.
    """
    is_above, scale = winds > choices.rated_wind, model.inertia / choices.inertia
    a, b = (scale * each for each in rigid_slopes(model, winds, points, is_above & choices.holds_power))
    above = winds[is_above]
    line_a, line_b = (straight_line(above, each[is_above]) for each in (a, b))
    omega, damping = choices.pitch_poles(above)
    torque_b = -(model.turbine.drivetrain.gear_ratio**2) / choices.inertia
    torque_omega, torque_damping = choices.torque_poles
    return {
        "PC_GS_n": len(above),
        "PC_GS_angles": points.pitch[is_above].tolist(),
        "PC_GS_KP": ((2 * damping * omega + line_a) / line_b).tolist(),
        "PC_GS_KI": (omega**2 / line_b).tolist(),
        **dict.fromkeys(("PC_GS_KD", "PC_GS_TF"), [0.0] * len(above)),
        "VS_KP": min(
            float(2 * torque_damping * torque_omega + a[winds < choices.rated_wind][-1]) / torque_b, 0.0
        ),
        "VS_KI": torque_omega**2 / torque_b,
        "WE_FOPoles_N": len(winds),
        "WE_FOPoles_v": winds.tolist(),
        "WE_FOPoles": a.tolist(),
    }


def _ratings(model: Model, choices: Choices) -> Entries:
    """Return the limits and set points, on the generator's shaft."""
    regulation, drivetrain, actuator = choices.regulation, model.turbine.drivetrain, model.turbine.actuator
    ratio = drivetrain.gear_ratio
    speed, fine = regulation.rated_speed * ratio, regulation.min_pitch
    torque, least = regulation.rated_power / speed, min(choices.least_pitch, fine)
    return {
        "VS_ConstPower": choices.holds_power,
        "PC_MinPit": least - _BELOW_FINE * (least == fine < 0),
        "PC_FinePit": fine,
        "PC_MaxRat": actuator.max_rate,
        "PC_MinRat": -actuator.max_rate,
        "PC_RefSpd": speed,
        "PA_CornerFreq": math.tau * actuator.frequency,
        "PA_Damping": actuator.damping,
        "VS_GenEff": 100 * drivetrain.generator_efficiency,
        "VS_ArSatTq": torque,
        "VS_RtTq": torque,
        "VS_MaxTq": choices.most_torque * torque,
        "VS_MaxRat": torque / 4,  # in a second
        "VS_MinOMSpd": regulation.min_speed * ratio,
        "VS_Rgn2K": regulation.torque_gain / ratio**3,
        "VS_RtPwr": regulation.rated_power * drivetrain.generator_efficiency,
        "VS_RefSpd": speed,
        "VS_TSRopt": choices.tip_speed_ratio,
    }


def _for_other_modes(model: Model, choices: Choices, last_pitch: float) -> Entries:
    """Return what acts only once its switch is on: individual pitch, derating, start-up and shutdown."""
    turbine, regulation = model.turbine, choices.regulation
    speed = regulation.rated_speed * turbine.drivetrain.gear_ratio
    wind = regulation.rated_speed * turbine.tip_radius / choices.tip_speed_ratio
    pitches = regulation.min_pitch + _TRIED_PITCHES
    torques = model.surfaces.torque(wind, regulation.rated_speed, pitches)
    shares, falling = np.linspace(0, 1, _DERATING_POINTS), np.minimum.accumulate(torques / torques[0])
    return {
        "IPC_Vramp": [0.8 * choices.rated_wind, choices.rated_wind],
        "PRC_Table_n": len(shares),
        "PRC_R_Table": shares.tolist(),
        "PRC_Pitch_Table": np.interp(shares, falling[::-1], pitches[::-1]).tolist(),
        "PRC_WindSpeeds": [turbine.rating.cut_in, turbine.rating.cut_out],
        "PRC_GenSpeeds": [speed, speed],
        "SU_RotorSpeedThresh": regulation.min_speed,
        "SD_MaxPit": last_pitch + _TRIP_PITCH,
        "SD_MaxGenSpd": _TRIP_SPEED * speed,
        "SD_MaxTorqueRate": regulation.rated_power / speed / 80,  # the torque is gone in 80 s
        "SD_MaxPitchRate": turbine.actuator.max_rate / 8,
    }


def first_entries(model: Model, choices: Choices) -> Entries:
    """Return all that follows from the turbine, in version 2.10's terms. Modes and filters are left open."""
    turbine, (winds, points) = model.turbine, _operating_curve(model, choices)
    return {
        **_ratings(model, choices),
        **_gains(model, choices, winds, points),
        **_for_other_modes(model, choices, float(points.pitch[-1])),
        "PS_Mode": choices.thrust_share < 1 or choices.follows_best_pitch,
        "PS_BldPitchMin_N": len(winds),
        "PS_WindSpeeds": winds.tolist(),
        "PS_BldPitchMin": _least_pitch(model, choices, winds, points).tolist(),
        "WE_BladeRadius": turbine.tip_radius,
        "WE_GearboxRatio": turbine.drivetrain.gear_ratio,
        "WE_Jtot": choices.inertia,
        "WE_RhoAir": turbine.aerodynamics.air_density,
        "PerfFileName": TABLE_NAME,
        "PerfTableSize": [_PITCH_COUNT, len(_RATIOS)],
    }
