"""The entries of a DISCON.IN that do not act in its modes, and the switch that would make each act."""

import re

from windtuner_sim.files.rosco.catalogue import Condition, switched
from windtuner_sim.files.rosco.versions import NEWEST, RENUMBERED, Numbers, Version, todays_numbers, value

_UNREAD = r"pc_gs_kd|pc_gs_tf|we_cp|z_.*|dt_out"
# The entries that act only while a switch is on.
_OF_SWITCH = {
    "Fl_Mode": r"fl_.*|f_fl(corner|highpass)freq",
    "SS_Mode": r"ss_.*|f_sscornerfreq",
    "PS_Mode": r"ps_.*",
    "PA_Mode": r"pa_.*",
    "TD_Mode": r"fa_.*",
    "WE_Mode": r"we_jtot|we_rhoair",
    "VS_FBP": r"vs_fbp_.*",
    "Y_ControlMode": r"y_.*",
    "Flp_Mode": r"flp_.*|f_flpcornerfreq",
    "OL_Mode": r"ol_.*|rp_gains",
    **{f"{part}_Mode": f"{part.lower()}_.*" for part in ("SU", "SD", "PRC", "TRA", "PF", "AWC", "ZMQ", "CC")},
}
_OF_MODE = {  # and those that need one value of it
    r"f_lpfdamping": ("F_LPFType", 2),
    r"pa_damping": ("PA_Mode", 2),
    r"we_gamma": ("WE_Mode", 1),
    r"we_fopoles(_v)?": ("WE_Mode", 2),
}
_OF_TORQUE_MODES = {  # in today's numbering
    r"vs_tsropt": (2,),
    r"vs_rgn2k": (1, 3, 4),
    r"vs_arsattq": (1,),
    r"vs_pwrfiltf": (3,),
    r"f_vsrefspdcornerfreq": (2, 3, 4),
    r"vs_k[pi]|vs_refspd|torque_(frequency|damping)": (1, 2, 3, 4),
}
_USES_THE_WIND: tuple[Condition, ...] = (
    switched("VS_ControlMode", 2),
    *map(switched, ("PS_Mode", "IPC_ControlMode", "PRC_Mode", "VS_FBP", "OL_Mode", "Y_ControlMode")),
    lambda numbers: value(numbers, "Fl_Mode") and value(numbers, "Fl_n") > 1,
)


def _needs(switch: str, numbers: Numbers, modes: str) -> str:
    return f"{switch} is {value(numbers, switch):g}. Set controller.{switch} to {modes}"


def _idle_notch(position: str, today: Numbers, is_listed: bool) -> str | None:
    signals = ["GenSpd", "TwrTop"] if value(today, "Fl_Mode") else ["GenSpd"]
    used = [
        place
        for signal in signals
        for place in today.get(f"f_{signal}notch_ind".lower(), ())[: int(value(today, f"F_{signal}Notch_N"))]
    ]
    if not is_listed:
        return None if used else "no signal in use is notched. Set controller.F_NotchType to 1"
    if used and not (position.isdigit() and int(position) not in used):
        return None
    return "no signal in use passes that notch. Name it in controller.F_GenSpdNotch_N and F_GenSpdNotch_Ind"


def why_idle(name: str, numbers: Numbers, version: Version) -> str | None:
    """Return why an entry, one of its values or a pole has no effect, and what to set. None if it acts."""
    key, _, position = name.lower().partition(".")
    today = todays_numbers(numbers, version)
    if re.fullmatch(_UNREAD, key):
        return "ROSCO's law does not use it"
    if key.startswith("fa_") and version < Version(2, 6):  # where the gain was the switch
        return None if key == "fa_ki" or value(today, "TD_Mode") else _needs("FA_KI", numbers, "over 0")
    for switch, pattern in _OF_SWITCH.items():
        if re.fullmatch(pattern, key) and not value(today, switch):
            return _needs(switch, numbers, "1 or 2" if switch in ("Fl_Mode", "PA_Mode", "WE_Mode") else "1")
    for pattern, (switch, mode) in _OF_MODE.items():
        if re.fullmatch(pattern, key) and value(today, switch) != mode:
            return _needs(switch, numbers, str(mode))
    for pattern, modes in _OF_TORQUE_MODES.items():
        if re.fullmatch(pattern, key) and value(today, "VS_ControlMode") not in modes:
            own = modes if version >= RENUMBERED else [old for old in range(4) if old // 2 + 1 in modes]
            return _needs("VS_ControlMode", numbers, " or ".join(map(str, own)) or "a later version's 3")
    if key.startswith("ipc_") and value(today, "Y_ControlMode") != 2:
        harmonic = 2 if position == "2" and key != "ipc_vramp" else 1
        if value(today, "IPC_ControlMode") < harmonic:
            return _needs("IPC_ControlMode", numbers, str(harmonic))
    if key.startswith("f_notch"):
        return _idle_notch(position, today, "f_notchtype" not in numbers)
    if key == "fl_u" and value(today, "Fl_n") < 2:
        return _needs("Fl_n", numbers, "2 or more")
    if key == "f_yawerr" and version < NEWEST and not value(today, "Y_ControlMode"):
        return _needs("Y_ControlMode", numbers, "1")
    is_estimators = re.fullmatch(r"f_wecornerfreq|we_(jtot|rhoair|gamma|fopoles.*)", key)
    if is_estimators and not any(uses(today) for uses in _USES_THE_WIND):
        return "nothing uses the wind estimate. Set controller.VS_ControlMode to 2, or PS_Mode to 1"
    return None
