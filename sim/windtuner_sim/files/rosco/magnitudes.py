"""The likely size of each entry of a DISCON.IN, which catches one in another unit or with a slipped digit.

Sizes are relative to the rotor that the file itself describes, and wide enough for any tuning of it.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from windtuner_sim.common.physics import RPM, USUAL_TIP_SPEED
from windtuner_sim.files.rosco.versions import Numbers, value

_SPECIFIC_POWER = 350.0  # [W/m^2] of a usual rotor at its rating
_SPIKE, _DIP = 30.0, 1 / 400  # times its neighbours in a table, which may well pass close to 0
# The units that a number may have been meant in, and each one's size in the entry's unit.
_DEGREES, _DEGREES_A_SECOND = {"degrees": math.radians(1)}, {"deg/s": math.radians(1)}
_HERTZ = {"Hz": math.tau}
_NEVER_NEGATIVE = ("VS_Rt", "VS_Max", "PC_RefSpd", "VS_RefSpd")  # the starts of names


class _Size(NamedTuple):
    """The range of an entry's greatest magnitude. Zero is the same in every unit, and always passes."""

    unit: str
    low: float
    high: float
    slips: Mapping[str, float] = {}


def _sizes(radius: float, ratio: float, feeds_back_rotation: bool) -> dict[str, _Size]:
    rotor, power = USUAL_TIP_SPEED / radius, _SPECIFIC_POWER * math.pi * radius**2
    speed, inertia = rotor * ratio, 0.03 * radius**5  # the inertia of rotors from 1 to 22 MW, within 2 times
    torque, shaft = power / speed, " at the generator"
    speeds = {"rpm": RPM, "Hz": math.tau, "rad/s at the rotor": ratio, "rpm at the rotor": RPM * ratio}
    torques = {"kN m": 1e3, "MN m": 1e6, "N m at the rotor": 1 / ratio}
    per_speed = {"degrees per rad/s": math.radians(1), "rad per rad/s of the rotor": 1 / ratio}
    groups = {  # NAME.2 stands for the second value alone
        "PC_GS_angles": _Size("rad", 0.05, 1.6, _DEGREES),
        "PC_MaxPit": _Size("rad", 0.3, 2.0, _DEGREES),
        "PC_MinPit PC_FinePit": _Size("rad", 0, 0.35, _DEGREES),
        "PC_Switch": _Size("rad", 1e-4, 0.35, _DEGREES),
        "PS_BldPitchMin IPC_IntSat FA_IntSat": _Size("rad", 0, 0.8, _DEGREES),
        "SD_MaxPit": _Size("rad", 0, 2.0, _DEGREES),
        "IPC_aziOffset": _Size("rad", 0, math.tau, _DEGREES),
        "PC_MaxRat PC_MinRat": _Size("rad/s", 0.005, 0.9, _DEGREES_A_SECOND),
        "PC_RefSpd VS_RefSpd": _Size(f"rad/s{shaft}", 0.4 * speed, 2 * speed, speeds),
        "VS_MinOMSpd": _Size(f"rad/s{shaft}", 0.05 * speed, 1.3 * speed, speeds),
        "VS_RtPwr": _Size("W", power / 5, 4 * power, {"kW": 1e3, "MW": 1e6}),
        "VS_RtTq VS_ArSatTq VS_MaxTq": _Size(f"N m{shaft}", torque / 6, 10 * torque, torques),
        "VS_MinTq": _Size(f"N m{shaft}", 0, 2 * torque),
        "VS_MaxRat": _Size(f"N m/s{shaft}", torque / 200, 300 * torque, {"kN m/s": 1e3}),
        "VS_Rgn2K": _Size(
            f"N m/(rad/s)^2{shaft}", torque / speed**2 / 15, 15 * torque / speed**2, {"N m/rpm^2": RPM**-2}
        ),
        "VS_KP": _Size("N m/(rad/s)", 0.02 * torque / speed, 200 * torque / speed, {"kN m/(rad/s)": 1e3}),
        "VS_KI": _Size("N m/rad", 0.002 * torque / speed, 50 * torque / speed, {"kN m/rad": 1e3}),
        "PC_GS_KP": _Size("s", 0.02 / ratio, 40 / ratio, per_speed),
        "PC_GS_KI": _Size("rad/rad", 2e-4 / ratio, 20 / ratio, per_speed),
        "Fl_Kp": _Size("s", 0.1, 500) if feeds_back_rotation else _Size("rad/(m/s)", 1e-3, 5),
        "FA_KI": _Size("rad/(m/s)", 5e-4, 5),
        "IPC_KP": _Size("rad/(N m)", 0, 3 * rotor / power, {"rad/(kN m)": 1e-3}),
        "IPC_KI": _Size("rad/(N m s)", 1e-4 * rotor / power, 3 * rotor / power, {"rad/(kN m s)": 1e-3}),
        "F_NotchBetaNum F_NotchBetaNumDen": _Size("", 0, 9, {"per cent": 0.01}),
        "VS_GenEff": _Size("per cent", 50, 100, {"parts of 1": 100}),
        "VS_TSRopt": _Size("", 3, 16),
        "SS_VSGain": _Size("", 0.01, 30, {"per cent": 0.01}),
        "SS_PCGain": _Size("", 1e-4, 0.9, {"per cent": 0.01}),
        "F_LPFCornerFreq": _Size("rad/s", 0.3 * rotor, 100 * rotor, _HERTZ),
        "PA_CornerFreq": _Size("rad/s", 1.1, 200, _HERTZ),
        "F_FlCornerFreq.1 F_NotchFreqs F_NotchCornerFreq": _Size("rad/s", 0.04, 100, _HERTZ),
        "F_SSCornerFreq F_WECornerFreq F_VSRefSpdCornerFreq VS_PwrFiltF F_YawErr": _Size("rad/s", 0.005, 50),
        "F_FlHighPassFreq": _Size("rad/s", 5e-4, 5),
        "F_LPFDamping PA_Damping F_FlCornerFreq.2 F_NotchBetaDen": _Size("", 0.01, 9, {"per cent": 0.01}),
        "PS_WindSpeeds WE_FOPoles_v Fl_U IPC_Vramp": _Size("m/s", 0.5, 60),
        "WE_FOPoles": _Size("1/s", 0.005, 10),
        "WE_RhoAir": _Size("kg/m^3", 0.6, 1.7),
        "WE_Jtot": _Size("kg m^2", inertia / 20, 20 * inertia, {"t m^2": 1e3}),
    }
    return {name: size for names, size in groups.items() for name in names.split()}


def _odd_size(name: str, greatest: float, size: _Size, has_one_value: bool) -> str:
    taken = f"ROSCO takes it in {size.unit}" if size.unit else "ROSCO takes it as a pure number"
    found = f"{name} {'is' if has_one_value else 'reaches'} {greatest:g}"
    for unit, factor in size.slips.items():
        if size.low <= abs(greatest) * factor <= size.high:
            return f"{found}, which looks like {unit}. {taken}, so that would be {greatest * factor:.4g}."
    usual = f"{size.low:.3g} to {size.high:.3g}"
    return f"{found}. {taken}, and its usual size for this rotor is {usual}. Check its unit."


def _spike(values: Sequence[float]) -> int | None:
    """Return the place of a value that is far larger than its neighbours, or far smaller than both."""
    sizes = [abs(number) for number in values]
    for place, size in enumerate(sizes) if len(sizes) > 3 else ():
        near = [sizes[other] for other in (place - 1, place + 1) if 0 <= other < len(sizes)]
        beyond = sizes[2 if not place else -3] if len(near) == 1 else near[0]  # an end may taper to nothing
        is_level = len(near) == 2 or near[0] < 2 * beyond < 4 * near[0]
        if min(near) and size and (size > _SPIKE * max(near) or (is_level and size < _DIP * min(near))):
            return place
    return None


def odd_magnitudes(numbers: Numbers, keys: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield each of these entries that is of an unlikely size, and a remark on it.

    `numbers` are in today's terms.
    """
    radius, ratio = value(numbers, "WE_BladeRadius"), value(numbers, "WE_GearboxRatio")
    if not (15 < radius < 300 and 0.5 < ratio < 400):  # no wind turbine's, of which there is another warning
        return
    for name, size in _sizes(radius, ratio, value(numbers, "Fl_Mode") == 2).items():
        key, _, position = name.lower().partition(".")
        values = numbers.get(key, ()) if key in keys else ()
        if not any(values := values[int(position) - 1 :][:1] if position else values):
            continue
        if name.startswith(_NEVER_NEGATIVE) and min(values) < 0:  # which is refused, and no slip of a unit
            continue
        if (place := _spike(values)) is not None:
            yield (
                name,
                f"value {place + 1} of {name} is {values[place]:g}, far from those beside it. Check it.",
            )
        elif not size.low <= abs(greatest := max(values, key=abs)) <= size.high:
            yield name, _odd_size(name, greatest, size, len(values) == 1)
