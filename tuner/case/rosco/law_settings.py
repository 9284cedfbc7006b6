"""From the entries of a DISCON.IN, on the generator's shaft, to the settings of our law, on the rotor's."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tuner.case.rosco.checked import Checked
from windtuner_controllers.fields import Fields
from windtuner_controllers.interface import Law
from windtuner_controllers.rosco import estimator, torque
from windtuner_controllers.rosco.law import rosco_law
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.rosco.performance import PowerTable
from windtuner_sim.files.rosco.versions import NEWEST, Version
from windtuner_sim.turbine.data import Drivetrain

Block = dict[str, Any]

_LONGEST = 1000  # of a table
_MOST_NOTCHES = 10
_ROUNDING = 1e-6  # [rad]
_NO_TABLE = PowerTable(np.zeros(1), np.zeros(1), np.zeros((1, 1)))


def _low_pass(file: Checked, order: int, corner: str, damping: str) -> Block:
    return {
        "order": order,
        "corner": file.positive(corner) if order else 0.0,
        "damping": file.positive(damping) if order == 2 else 0.0,
    }


def _notches(file: Checked, signal: str) -> list[Block]:
    count, available = (
        file.switch(name, _MOST_NOTCHES) for name in (f"F_{signal}Notch_N", "F_NumNotchFilts")
    )
    notches = []
    for place in file.values(f"F_{signal}Notch_Ind", count) if count else ():
        if not 1 <= place <= available:
            raise InputError(
                f"{file.source}: F_{signal}Notch_Ind names notch {place:g}, but F_NumNotchFilts is "
                f"{available}."
            )
        corner, numerator, denominator = (
            file.values(f"F_Notch{name}", available)[int(place) - 1]
            for name in ("Freqs", "BetaNum", "BetaDen")
        )
        if min(corner, denominator) <= 0:
            raise InputError(
                f"{file.source}: the frequency and the denominator's damping of notch {place:g} must be "
                "over 0."
            )
        notches.append({"corner": corner, "numerator_damping": numerator, "denominator_damping": denominator})
    return notches


def _estimator(file: Checked, ratio: float, read_table: Callable[[], PowerTable]) -> Block:
    mode = file.switch("WE_Mode", 2)
    is_newest = file.version >= NEWEST
    own_ratio = file.positive("WE_GearboxRatio")
    table = read_table() if mode else _NO_TABLE
    radius = file.positive("WE_BladeRadius")
    least_pitch = file.number("PC_MinPit")
    if mode and (size := file.values("PerfTableSize", 2)) != [len(table.pitches), len(table.ratios)]:
        raise InputError(
            f"{file.source}: PerfTableSize is {size[0]:g} {size[1]:g}, but the table of PerfFileName has "
            f"{len(table.pitches)} pitch angles and {len(table.ratios)} tip-speed ratios. Make them agree."
        )
    winds, poles = np.zeros((2, 1))
    if mode == estimator.KALMAN:
        winds, poles = file.table(file.switch("WE_FOPoles_N", _LONGEST, 1), "WE_FOPoles_v", "WE_FOPoles")
    return {
        "mode": mode,
        "anemometer_corner": file.positive("F_WECornerFreq") / (10 if is_newest else 1),
        "vane_corner": file.optional("F_YawErr"),
        "radius": radius,
        "half_density_area": file.positive("WE_RhoAir") / 2 * math.pi * radius**2 if mode else 0.0,
        "inertia": file.positive("WE_Jtot") if mode else 1.0,
        "torque_scale": own_ratio / ratio,
        "adaptation": file.optional("WE_Gamma"),
        "drops_out": is_newest,
        "least_speed": file.optional("VS_MinOMSpd") / 4 / own_ratio,
        "least_torque": 1e-4 * file.positive("VS_RtTq") * ratio,
        # The library's mean pitch is 3e-8 too large in size, so blades that rest on a negative limit are
        # beyond it.
        "least_pitch": least_pitch + (_ROUNDING if least_pitch < 0 else -_ROUNDING),
        "pole_winds": winds,
        "poles": poles,
        "ratios": table.ratios,
        "pitches": table.pitches,
        "power_coefficients": table.coefficients.ravel(),
    }


def _smoother(file: Checked, ratio: float) -> Block:
    is_on, speed = file.switch("SS_Mode", 1), file.positive("PC_RefSpd") / ratio
    return {
        "pitch_gain": is_on and file.at_least_zero("SS_VSGain") * speed,
        "power_gain": is_on and file.at_least_zero("SS_PCGain") * speed,
        "corner": is_on and file.positive("F_SSCornerFreq"),
        "rated_power": file.positive("VS_RtPwr"),
    }


def _torque(file: Checked, ratio: float) -> Block:
    is_newest = file.version >= NEWEST
    mode, efficiency = file.switch("VS_ControlMode", 4 if is_newest else 3), file.positive("VS_GenEff") / 100
    k = (file.optional if mode in (torque.OFF, torque.BY_WIND) else file.positive)("VS_Rgn2K") * ratio**3
    kp, ki = (
        -file.values(name, file.switch("VS_n", _LONGEST, 1))[0] * ratio**2 for name in ("VS_KP", "VS_KI")
    )
    if min(kp, ki) < 0:
        raise InputError(f"{file.source}: VS_KP and VS_KI must be 0 or less, but one is not.")
    slowest, fastest = file.optional("VS_MinOMSpd") / ratio, file.positive("VS_RefSpd") / ratio
    rated_torque, own_ratio = file.positive("VS_RtTq"), file.positive("WE_GearboxRatio")
    ratio_to_hold = file.positive("VS_TSRopt") if mode == torque.BY_WIND else 0.0
    return {
        "mode": mode,
        "holds_power": file.switch("VS_ConstPower", 1),
        "kp": kp,
        "ki": ki,
        "k": k,
        "speed_per_wind": ratio_to_hold / file.positive("WE_BladeRadius") * own_ratio / ratio,
        "power_per_speed_cubed": k * (efficiency if is_newest else 1.0),
        "reference_corner": file.positive("F_VSRefSpdCornerFreq") if mode >= torque.BY_WIND else 0.0,
        "min_speed": slowest,
        "rated_speed": fastest,
        "rated_power": file.positive("VS_RtPwr") / efficiency,
        "rated_torque": rated_torque * ratio,
        "min_torque": file.number("VS_MinTq") * ratio,
        "max_torque": file.positive("VS_MaxTq") * ratio,
        "transition_torque": file.positive("VS_ArSatTq") * ratio if mode == torque.K_OMEGA_SQUARED else 0.0,
        "torque_at_min_speed": k * slowest**2,
        "torque_at_rated_speed": k * fastest**2,
        "max_rate": file.positive("VS_MaxRat") * ratio,
    }


def _pitch(file: Checked, ratio: float) -> Block:
    angles, kp, ki = file.table(file.switch("PC_GS_n", _LONGEST, 1), "PC_GS_angles", "PC_GS_KP", "PC_GS_KI")
    winds, pitches, shuts_down = [0.0], [file.number("PC_FinePit")], file.switch("SD_Mode", 1)
    if file.switch("PS_Mode", 3):
        count = file.switch("PS_BldPitchMin_N", _LONGEST, 1)
        winds, pitches = map(list, file.table(count, "PS_WindSpeeds", "PS_BldPitchMin"))
    return {
        "angles": angles,
        "kp": -kp * ratio,
        "ki": -ki * ratio,
        "schedule_corner": file.positive("F_LPFCornerFreq") / 4,
        "rated_speed": file.positive("PC_RefSpd") / ratio,
        "fine_pitch": file.number("PC_FinePit"),
        "switch": file.number("PC_Switch"),
        "shaving_winds": winds,
        "shaving_pitches": pitches,
        "shutdown": {
            "corner": shuts_down and file.positive("SD_CornerFreq"),
            "max_pitch": shuts_down and file.number("SD_MaxPit"),
        },
    }


def _limits(file: Checked) -> Block:
    least = file.number("PC_MinPit")
    return {
        "min_pitch": least,
        "max_pitch": file.number("PC_MaxPit", lambda most: most > least, "more than PC_MinPit"),
        "min_rate": file.number("PC_MinRat", lambda rate: rate < 0, "a number below 0"),
        "max_rate": file.positive("PC_MaxRat"),
    }


def _floating(file: Checked) -> Block:
    mode, count = file.switch("Fl_Mode", 2), max(file.switch("Fl_n", _LONGEST), 1)
    corner, damping = file.values("F_FlCornerFreq", 2) if mode else (1.0, 1.0)
    if min(corner, damping) <= 0:
        raise InputError(f"{file.source}: with Fl_Mode {mode}, both values of F_FlCornerFreq must be over 0.")
    winds, gains = np.zeros(1), np.array(file.values("Fl_Kp", count) if mode else [0.0])
    return {
        "mode": mode,
        "corner": corner,
        "damping": damping,
        "high_pass_corner": mode and file.positive("F_FlHighPassFreq"),
        "notches": _notches(file, "TwrTop") if mode else [],
        "winds": file.table(count, "Fl_U")[0] if len(gains) > 1 else winds,
        "gains": gains,
    }


def _tower_damper(file: Checked) -> Block:
    is_on = file.switch("TD_Mode", 1)
    entries = {"gain": "FA_KI", "corner": "FA_HPFCornerFreq", "most": "FA_IntSat"}
    return {setting: is_on and file.number(name) for setting, name in entries.items()}


def _individual_pitch(file: Checked) -> Block:
    mode = file.switch("IPC_ControlMode", 2)
    kp, ki, lead = (
        file.values(f"IPC_{name}", 2) if mode else [0.0, 0.0] for name in ("KP", "KI", "aziOffset")
    )
    start, end = file.values("IPC_Vramp", 2) if mode else (0.0, 1.0)
    if min(ki) < 0 or start > end:
        raise InputError(f"{file.source}: IPC_KI must be 0 or more, and IPC_Vramp must not fall.")
    return {
        "mode": mode,
        "harmonics": [{"kp": kp[i], "ki": ki[i], "lead": lead[i]} for i in range(2)],
        "band_passes": file.version >= Version(2, 5),
        "ramp_start": start,
        "ramp_end": max(end, start + 1e-3),
        "saturation": file.switch("IPC_SatMode", 3),
        "most": mode and file.at_least_zero("IPC_IntSat"),
        "corner": mode and file.at_least_zero("IPC_CornerFreqAct"),
    }


def _laid_out(kind: type[Fields], block: Block) -> list[float]:
    """Return the numbers of nested blocks and lists in the order of a record, which must have just these.

    Unlike `filled`, it needs no name for each cell of the Cp table. A search lays out thousands of designs.
    """
    if unmatched := sorted(block.keys() ^ kind.slots.keys()):
        raise TypeError(f"{kind.__module__}.{kind.__name__} and its block disagree on {', '.join(unmatched)}")
    numbers: list[float] = []
    for name, slot in kind.slots.items():
        items = [block[name]] if slot.length is None else block[name]
        if slot.length not in (None, len(items)):
            raise TypeError(f"{kind.__module__}.{kind.__name__}.{name} has {slot.length} items")
        if slot.kind:
            numbers += [number for item in items for number in _laid_out(slot.kind, item)]
        else:
            numbers += items.tolist() if isinstance(items, np.ndarray) else items
    return numbers


def law_and_settings(
    file: Checked, drivetrain: Drivetrain, read_table: Callable[[], PowerTable]
) -> tuple[Law, Array]:
    """Return the law for this file's tables, and its settings.

    `read_table` is called if the estimator needs it.
    """
    ratio = drivetrain.gear_ratio
    blocks: Block = {
        "is_older": file.version < NEWEST,
        "generator_efficiency": drivetrain.generator_efficiency,
        "speed_filter": _low_pass(file, file.switch("F_LPFType", 2, 1), "F_LPFCornerFreq", "F_LPFDamping"),
        "speed_notches": _notches(file, "GenSpd"),
        "wind_corner": file.positive("F_WECornerFreq"),
        "estimator": _estimator(file, ratio, read_table),
        "smoother": _smoother(file, ratio),
        "torque": _torque(file, ratio),
        "pitch": _pitch(file, ratio),
        "limits": _limits(file),
        "floating": _floating(file),
        "tower_damper": _tower_damper(file),
        "individual_pitch": _individual_pitch(file),
        "pitch_actuator": _low_pass(file, file.switch("PA_Mode", 2), "PA_CornerFreq", "PA_Damping"),
    }
    law = rosco_law(
        speed_notches=len(blocks["speed_notches"]),
        tower_notches=len(blocks["floating"]["notches"]),
        floating_gains=len(blocks["floating"]["gains"]),
        gains=len(blocks["pitch"]["angles"]),
        shaving=len(blocks["pitch"]["shaving_winds"]),
        **{name: len(blocks["estimator"][name]) for name in ("poles", "ratios", "pitches")},
        cells=len(blocks["estimator"]["power_coefficients"]),
    )
    return law, np.array(_laid_out(law.settings, blocks), np.float64)
