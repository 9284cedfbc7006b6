"""The rating and the pitch actuator that ROSCO's DISCON.IN holds. Its speeds are the generator's."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.deck.blocks import drafted
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.draft import Sourced, attempt
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.files.rosco.magnitudes import odd_magnitudes
from windtuner_sim.files.rosco.versions import Numbers, numbers_of, value
from windtuner_sim.files.text import narrowed, read_bytes

_ROUNDING = 0.001  # by which a file's rated power and torque may disagree
_RATINGS = ("vs_rtpwr", "vs_rttq", "vs_maxtq", "pc_refspd", "vs_minomspd", "pc_finepit", "pc_maxrat")
_POWER_KEYS = ("VS_RtPwr", "VS_GenEff", "VS_RtTq", "VS_MaxTq", "PC_RefSpd", "VS_ConstPower", "VS_ControlMode")


class RatedPower(NamedTuple):
    """What ROSCO holds above rated wind."""

    mechanical: float  # into the generator [W]
    remark: str  # a warning where that is not VS_RtPwr, or empty


def rated_power(numbers: Numbers, generator_efficiency: float) -> RatedPower:
    """Return the power of a DISCON.IN with these entries.

    ROSCO holds either the electrical power VS_RtPwr or the torque VS_RtTq, and never exceeds VS_MaxTq. Since
    version 2.9 VS_ConstPower chooses. Before, the odd values of VS_ControlMode held the power.
    """
    entry = partial(value, numbers)
    efficiency = entry("VS_GenEff") / 100 or generator_efficiency
    written, speed = entry("VS_RtPwr") / efficiency, entry("PC_RefSpd")
    switch = "VS_ConstPower" if numbers.get("vs_constpower") else "VS_ControlMode"
    held, reason = written, ""
    if entry(switch, 1) % 2 == 0 and entry("VS_RtTq") > 0:
        held = entry("VS_RtTq") * speed
        reason = f"{switch} is {entry(switch):g}, so ROSCO holds the torque VS_RtTq"
    if 0 < entry("VS_MaxTq") * speed < held:
        held, reason = entry("VS_MaxTq") * speed, "ROSCO's torque stops at VS_MaxTq"
    if speed <= 0 or math.isclose(held, written, rel_tol=_ROUNDING):
        return RatedPower(written, "")
    return RatedPower(
        held,
        f"{reason}. The rating is {held * efficiency / 1e3:.0f} kW, "
        f"not the {entry('VS_RtPwr') / 1e3:.0f} kW of VS_RtPwr.",
    )


def has_rosco_keys(file: KeywordFile) -> bool:
    """Return whether a file is meant for ROSCO, even if it is not whole."""
    return any(key in file for key in ("VS_RtPwr", "PC_RefSpd", "VS_MinOMSpd"))


def rosco_rating(
    file: KeywordFile, servo: KeywordFile, gear_ratio: Callable[[], float], omissions: Omissions
) -> Sourced:
    """Return the draft of the rating."""
    odd = dict(odd_magnitudes(numbers_of(narrowed(read_bytes(file.path), file.path)), _RATINGS))
    for remark in odd.values():
        warn(f"{file.path}: {remark}")

    def rated_speed() -> float:
        if "PC_RefSpd" in odd:
            raise InputError(f"{file.path}: {odd['PC_RefSpd']}")
        return file.positive("PC_RefSpd") / gear_ratio()

    def power() -> float:
        written = attempt(lambda: servo.number("GenEff", low=10, high=100))
        own = written if isinstance(written, float) else None
        efficiency = file.number("VS_GenEff", own, low=10, high=100)
        if own and abs(efficiency - own) > 0.1:
            omissions.major.append(
                f"VS_GenEff in {file.path.name} is {efficiency:g} %, but ServoDyn's GenEff is {own:g} %. "
                "As in OpenFAST, the electrical power will miss VS_RtPwr."
            )
        numbers = {key.lower(): [file.number(key)] for key in _POWER_KEYS if key in file}
        found = rated_power(numbers | {"vs_rtpwr": [file.positive("VS_RtPwr")]}, efficiency / 100)
        if found.remark:
            omissions.major.append(f"in {file.path.name}, {found.remark}")
        return found.mechanical

    def least_pitch() -> float:
        floor = min(file.numbers("PS_BldPitchMin")) if file.integer("PS_Mode", 0) > 0 else -math.inf
        return max(file.number("PC_FinePit"), file.number("PC_MinPit"), floor)

    rating = drafted(
        file,
        {
            "rated_power": "VS_RtPwr",
            "rated_speed": "PC_RefSpd",
            "min_speed": "VS_MinOMSpd",
            "min_pitch": "PC_FinePit",
        },
        rated_power=power,
        rated_speed=rated_speed,
        min_speed=lambda: file.number("VS_MinOMSpd", low=0) / gear_ratio(),
        min_pitch=least_pitch,
    )
    # ROSCO's toolbox lays out this table from cut-in to cut-out.
    winds = attempt(lambda: file.numbers("WE_FOPoles_v"))
    if isinstance(winds, list) and 0 < winds[0] < winds[-1]:
        rating |= {"cut_in": winds[0], "cut_out": winds[-1]}
        rating.names |= {"cut_in": "WE_FOPoles_v", "cut_out": "WE_FOPoles_v"}
    omissions.leave_out(
        {"ROSCO's derating (PRC_Mode) from the rating": attempt(lambda: file.integer("PRC_Mode", 0))}
    )
    return rating


def rosco_actuator(file: KeywordFile) -> Sourced:
    """Return the draft of the actuator's rate limit, and of its dynamics if ROSCO has them."""

    def order() -> int:
        return file.integer("PA_Mode", 0, low=0, high=2)

    rate = {"max_rate": lambda: file.positive("PC_MaxRat")}
    if not attempt(order):
        return drafted(file, {"max_rate": "PC_MaxRat"}, **rate)
    return drafted(
        file,
        {"max_rate": "PC_MaxRat", "frequency": "PA_CornerFreq in Hz", "damping": "PA_Damping"},
        # Two poles at twice the frequency lag as much as the one of a first-order actuator.
        frequency=lambda: (2 if order() == 1 else 1) * file.positive("PA_CornerFreq") / math.tau,
        damping=lambda: 1.0 if order() == 1 else file.number("PA_Damping"),
        **rate,
    )
