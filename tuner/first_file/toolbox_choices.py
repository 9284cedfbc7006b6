"""The first DISCON.IN that a tuning file of ROSCO's toolbox asks for. Each key is honoured, or else named."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from tuner.case.rosco.starting import ABOVE_RATED, cancelling_gains
from tuner.first_file.entries import (
    BestPoint,
    Choices,
    Draft,
    best_point,
    first_entries,
    performance_table,
)
from tuner.first_file.toolbox_file import ControllerParams, ToolboxFile
from tuner.first_file.toolbox_keys import plain_entries
from windtuner_controllers.rosco.floating import NODDING
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.rosco.performance import power_table, readable_table, thrust_coefficients
from windtuner_sim.files.rosco.versions import RENUMBERED, Version
from windtuner_sim.files.rosco.writing import Entries, in_terms_of
from windtuner_sim.files.text import read_bytes
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation, Surfaces

_LEAST_PITCH = math.radians(-5)  # from which the toolbox looks for the best
_INERTIA_OFF, _WIND_OFF = 0.02, 0.03  # shares by which the file may differ from the turbine without a warning
_FEWEST_ROWS = 4  # of a Cp table, for a cubic spline
_DEGREES = {"linear": 1, "quadratic": 2, "cubic": 3}
_NOTCHED = {1: ("GenSpd",), 2: ("TwrTop",), 3: ("GenSpd", "TwrTop")}  # by F_NotchType


def _scheduled(params: ControllerParams, values: tuple[float, ...], winds: Array) -> Array:
    """Return the values at U_pc, interpolated as interp_type says. `sigma` makes smooth steps."""
    if len(values) == 1:
        return np.full(len(winds), values[0])
    if degree := _DEGREES.get(params.interp_type):
        return np.asarray(make_interp_spline(params.U_pc, values, min(degree, len(values) - 1))(winds))
    places = np.arange(len(values))
    share, whole = np.modf(np.interp(winds, params.U_pc, places))
    return np.interp(whole + share**2 * (3 - 2 * share), places, values)


def _on_table(model: Model, content: bytes, source: str) -> tuple[Model, BestPoint]:
    """Return the model with a table's rotor, and its best point, which the toolbox takes on its grid."""
    table = power_table(content, source)
    if min(table.coefficients.shape) < _FEWEST_ROWS:
        raise InputError(f"{source}: expected {_FEWEST_ROWS} or more pitch angles and tip-speed ratios.")
    both = np.array([table.coefficients, thrust_coefficients(content, source)])
    model = replace(model, surfaces=Surfaces(model.rotor, both, table.ratios, table.pitches))
    row, column = np.unravel_index(table.coefficients.argmax(), table.coefficients.shape)
    ratio, pitch = float(table.ratios[row]), float(table.pitches[column])
    torque = float(model.surfaces.torque(model.turbine.tip_radius / ratio, 1.0, pitch))  # at 1 rad/s
    return model, BestPoint(ratio, pitch, model.turbine.drivetrain.gearbox_efficiency * torque)


def _choices(
    file: ToolboxFile, path: Path, model: Model, rating: Regulation, best: BestPoint, holds_power: bool
) -> Choices:
    given, params, turbine = file.turbine_params, file.controller_params, model.turbine
    speed, efficiency = rating.rated_speed, turbine.drivetrain.gearbox_efficiency
    best = best if math.isnan(rating.min_pitch) else best._replace(pitch=rating.min_pitch)
    ratio = given.TSR_operational or best.tip_speed_ratio
    least_speed = max(rating.min_speed, ratio * turbine.rating.cut_in / turbine.tip_radius)
    regulation = Regulation(rating.rated_power, speed, least_speed, best.pitch, best.torque_gain)
    own_wind = model.rated_wind(regulation)
    wind = given.v_rated or own_wind
    if not turbine.rating.cut_in < wind < turbine.rating.cut_out:
        raise InputError(f"{path}: turbine_params.v_rated is {wind:g}, expected m/s between v_min and v_max.")
    inertia = (
        given.rotor_inertia + turbine.drivetrain.generator_inertia if given.rotor_inertia else model.inertia
    )
    if not math.isclose(inertia, model.inertia, rel_tol=_INERTIA_OFF):
        warn(
            f"{path}: rotor_inertia is {given.rotor_inertia:.4g} kg m^2, but this rotor has "
            f"{float(model.constants.rotor_inertia):.4g}. The gains and WE_Jtot follow the file. "
            "Remove the key to follow the turbine."
        )
    if not math.isclose(wind, own_wind, rel_tol=_WIND_OFF):
        warn(
            f"{path}: v_rated is {wind:g} m/s, but this rotor reaches its rated power at {own_wind:.3g} m/s. "
            "The schedules follow the file. Remove the key to follow the turbine."
        )
    return Choices(
        regulation._replace(torque_gain=params.rgn2k_factor * best.torque_gain),
        wind,
        ratio,
        lambda winds: (_scheduled(params, params.omega_pc, winds), _scheduled(params, params.zeta_pc, winds)),
        (params.omega_vs, params.zeta_vs),
        inertia,
        holds_power=holds_power,
        thrust_share=params.ps_percent if params.PS_Mode in (1, 3) else 1.0,
        follows_best_pitch=params.PS_Mode >= 2,
        # The toolbox schedules along the power that the rotor has at v_rated, whatever the rating is.
        schedule_power=efficiency * speed * float(model.surfaces.torque(wind, speed, best.pitch)),
        most_torque=params.max_torque_factor,
        wind_points=params.WS_GS_n,
        gain_points=params.PC_GS_n,
    )


def _floating_feedback(params: ControllerParams, path: Path, model: Model, choices: Choices) -> Entries:
    if not params.Fl_Mode:
        return {"F_FlCornerFreq": [params.ptfm_freq, 1.0]} if params.ptfm_freq else {}
    if not (corner := params.ptfm_freq or math.tau * (model.platform_frequency or 0)):
        raise InputError(f"{path}: Fl_Mode is {params.Fl_Mode}, but the turbine does not float. Set it to 0.")
    if params.U_Fl == "all":
        winds = choices.schedule_winds(model.turbine.rating.cut_out)
    else:
        winds = np.array(params.U_Fl or [ABOVE_RATED * choices.rated_wind])
    gains = np.array(params.Kp_float or [0.0])
    if params.tune_Fl:
        lever = model.turbine.tower_structure.height[-1] if params.Fl_Mode == NODDING else 1.0
        gains = lever * cancelling_gains(model, choices.scheduled, winds)
        if params.Kp_float:
            warn(
                f"{path}: Kp_float is not used, as in the toolbox, since tune_Fl is true. Set that to false."
            )
    elif len(gains) != len(winds):
        raise InputError(
            f"{path}: Kp_float has {len(gains)} values, and U_Fl {len(winds)}. Give as many of each."
        )
    schedule = {"Fl_n": len(winds), "Fl_U": winds.tolist(), "Fl_Kp": gains.tolist()}
    return {"Fl_Mode": params.Fl_Mode, "F_FlCornerFreq": [corner, 1.0], **schedule}


def _notch(params: ControllerParams, model: Model) -> Entries:
    """A floater has one on its feedback, unless the file asks for another."""
    signals = _NOTCHED.get(params.F_NotchType or 2 * bool(params.Fl_Mode), ())
    entries: Entries = {f"F_{signal}Notch_{part}": 1 for signal in signals for part in ("N", "Ind")}
    frequency = params.twr_freq or math.tau * model.tower_frequency
    notch = {"F_NotchFreqs": frequency, "F_NotchBetaNum": 0.0, "F_NotchBetaDen": 0.25}
    return entries | {"F_NumNotchFilts": int(bool(signals)), **notch}


def toolbox_draft(file: ToolboxFile, path: Path, model: Model, rating: Regulation, version: Version) -> Draft:
    """Return the file that the toolbox would write. A least pitch of NaN in `rating` stands for the best.

    For a version before 2.9, VS_ControlMode has that version's numbers unless VS_ConstPower is given too.
    """
    given, params = file.turbine_params, file.controller_params
    mode, holds_power = params.VS_ControlMode, bool(params.VS_ConstPower)
    is_older = version < RENUMBERED and params.VS_ConstPower is None
    table, source = b"", file.table(path)
    if source:
        model, best = _on_table(model, table := readable_table(read_bytes(source), str(source)), str(source))
    else:
        best = best_point(model, rating.rated_speed, _LEAST_PITCH)
    choices = _choices(file, path, model, rating, best, bool(mode % 2) if is_older else holds_power)
    today = (
        first_entries(model, choices)
        | _notch(params, model)
        | _floating_feedback(params, path, model, choices)
    )
    tracked = min(choices.tip_speed_ratio * choices.rated_wind / model.turbine.tip_radius, rating.rated_speed)
    today |= {
        "LoggingLevel": 1,
        "VS_ControlMode": mode // 2 + 1 if is_older else mode,
        "F_LPFType": 1,
        "F_LPFCornerFreq": given.bld_edgewise_freq / 4,
        "F_FlpCornerFreq": [3 * given.bld_flapwise_freq, 1.0],
        "VS_RefSpd": tracked * (1 - params.ss_separation) * model.turbine.drivetrain.gear_ratio,
        "IPC_KP": [params.IPC_Kp1p, params.IPC_Kp2p],
        "IPC_KI": [params.IPC_Ki1p, params.IPC_Ki2p],
        **({"IPC_Vramp": params.IPC_Vramp} if any(params.IPC_Vramp) else {}),
        **params.model_dump(include={"PA_Mode", "PA_CornerFreq", "PA_Damping"}),
    }
    table = table or performance_table(model, choices)
    entries = in_terms_of(version, today | {"PerfTableSize": power_table(table, "").coefficients.shape[::-1]})
    lost = {
        "PA_Mode": params.PA_Mode,
        "IPC_KP": params.IPC_Kp1p or params.IPC_Kp2p,
        "IPC_Vramp": any(params.IPC_Vramp),
        "Fl_U": len(params.U_Fl) > 1,
    }
    if names := [name for name, is_set in lost.items() if is_set and name not in entries]:
        warn(
            f"{path}: ROSCO {version} has no {' or '.join(names)}, so the file's keys for that are not used."
        )
    return Draft(entries | dict(plain_entries(file, path, version)), table)
