"""ROSCO's dialect: the ratings in a DISCON.IN, what to vary, and what to warn of."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tuner.case.dialect import Dialect, Named
from tuner.case.exported import Exported
from tuner.case.rosco.idle import why_idle
from tuner.case.rosco.installed import check_versions
from tuner.case.rosco.poles import loops
from tuner.case.rosco.table_place import find_table
from tuner.case.speed_loop import Loop, Slopes
from tuner.evaluation.design import GainSchedule
from windtuner_controllers.search_range import POLE_RANGE, SPEED_RANGE, TORQUE_GAIN_RANGE, SearchRange
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.rosco import rated_power
from windtuner_sim.files.discon import Entry
from windtuner_sim.files.rosco import catalogue, reading
from windtuner_sim.files.rosco.magnitudes import odd_magnitudes
from windtuner_sim.files.rosco.performance import readable_table
from windtuner_sim.files.rosco.versions import (
    NEWEST,
    Numbers,
    Version,
    file_version,
    is_rosco,
    numbers_of,
    todays_numbers,
    value,
)
from windtuner_sim.files.text import narrowed, read_bytes
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation

# The library's switches that the model cannot follow, and why.
_UNSUPPORTED = {
    "Y_ControlMode": "the model does not yaw",
    "Flp_Mode": "the model has no flaps",
    "CC_Mode": "the model has no cables",
    "StC_Mode": "the model has no structural controllers",
    "ZMQ_Mode": "no ZeroMQ server takes part, so the runs are made with it off",
    "SU_Mode": "runs begin in operation, so the start-up sequence distorts the loads and the energy",
    "VS_FBP": "runs begin at the trim of a turbine that pitches",
}
_MISMATCH = 0.02

_FREQUENCIES = (
    *("F_LPFCornerFreq", "F_SSCornerFreq", "F_WECornerFreq", "F_VSRefSpdCornerFreq", "F_FlHighPassFreq"),
    *("F_NotchCornerFreq", "VS_PwrFiltF", "PA_CornerFreq", "SU_RotorSpeedCornerFreq", "SD_CornerFreq"),
    *("SD_PitchCornerFreq", "SD_YawErrorCornerFreq", "SD_GenSpdCornerFreq"),
)
# The entries that are not searched as a gain is.
SEARCH_RANGES = {
    **dict.fromkeys((*_FREQUENCIES, "F_FlCornerFreq.1", "F_FlCornerFreq.2"), POLE_RANGE),
    **dict.fromkeys(("PC_RefSpd", "VS_RefSpd"), SPEED_RANGE),
    "VS_TSRopt": SearchRange(0.8, 1.25, is_set_point=True),
    "VS_Rgn2K": TORQUE_GAIN_RANGE,
    "PS_BldPitchMin.factor": SearchRange(0.5, 1.2, is_set_point=True),
}


def other_variables(numbers: Numbers, today: Numbers) -> list[str]:
    """Return the entries besides the loops' gains that shape this file's controller.

    `numbers` are as the file has them, and `today` the same in version 2.10's terms.
    """
    mode = value(today, "VS_ControlMode")
    shaves = value(today, "PS_Mode") and any(today.get("ps_bldpitchmin", ()))
    is_newest = "f_vsrefspdcornerfreq" in numbers
    acting = {
        "F_LPFCornerFreq": True,
        "F_VSRefSpdCornerFreq": mode >= 2,
        "VS_PwrFiltF": mode == 3 and not is_newest,
        "F_WECornerFreq": shaves or (mode == 2 and not is_newest),
        "PS_BldPitchMin.factor": shaves,
        **dict.fromkeys(("SS_VSGain", "SS_PCGain", "F_SSCornerFreq"), value(today, "SS_Mode")),
        "VS_TSRopt": mode == 2,
        "VS_Rgn2K": mode in (1, 3, 4),
        **dict.fromkeys(("Fl_Kp.factor", "F_FlCornerFreq.1", "F_FlCornerFreq.2"), value(today, "Fl_Mode")),
    }
    return [
        name for name, acts in acting.items() if acts and any(numbers.get(name.partition(".")[0].lower(), ()))
    ]


@dataclass(frozen=True)
class Rosco(Dialect):
    """A DISCON.IN of one version of ROSCO."""

    version: Version = NEWEST
    # No debug files, no step of theirs that ours would have to divide, and no network.
    quiet = "logginglevel", "echo", "dt_out", "zmq_mode"

    def readable(self, content: bytes, path: Path) -> bytes:
        return reading.readable(content, path)

    def named_file(self, path: Path, entry: Entry, numbers: Numbers, deck: Path) -> Named | None:
        if entry.name.lower() != "perffilename":
            return super().named_file(path, entry, numbers, deck)
        if not (named := find_table(path, entry.text or "", self.version, deck)):
            return None
        content = read_bytes(named.path)
        try:
            readable = readable_table(content, str(named.path))
        except InputError:
            if value(numbers, "WE_Mode"):
                raise
            return named
        return named if readable == content else named._replace(must_copy=True, mended=readable)

    def can_follow(self, text: str) -> bool:
        return reading.is_one_word(text)

    def check_reading(self, content: bytes, numbers: Numbers, path: Path) -> None:
        reading.check_reading(content, numbers, self.version, path)

    def check_values(self, numbers: Numbers, path: Path) -> None:
        reading.check_values(numbers, self.version, path)

    def why_idle(self, name: str, numbers: Numbers) -> str | None:
        return why_idle(name, numbers, self.version)

    def odd_magnitudes(self, numbers: Numbers, keys: Collection[str]) -> Iterator[str]:
        for name, remark in odd_magnitudes(todays_numbers(numbers, self.version), keys):
            if name == "VS_Rgn2K" or not self.why_idle(name, numbers):  # which always gives the first torque
                yield remark

    def needed_files(self, numbers: Numbers) -> tuple[str, ...]:
        return ("PerfFileName",) if value(numbers, "WE_Mode") else ()

    def is_whole(self, name: str) -> bool:
        return catalogue.is_whole(name)

    def search_range(self, name: str) -> SearchRange | None:
        return next((own for entry, own in SEARCH_RANGES.items() if entry.lower() == name.lower()), None)

    def ratings(self, numbers: Numbers, model: Model) -> dict[str, float]:
        drivetrain = model.turbine.drivetrain
        found = {
            "rated_power": rated_power(numbers, drivetrain.generator_efficiency).mechanical,
            "rated_speed": value(numbers, "PC_RefSpd") / drivetrain.gear_ratio,
            "min_speed": value(numbers, "VS_MinOMSpd") / drivetrain.gear_ratio,
            "min_pitch": value(numbers, "PC_FinePit"),
        }
        tip_speed = found["rated_speed"] * model.turbine.tip_radius
        if found["rated_power"] <= 0 or not 10 < tip_speed < 200:
            raise InputError(
                f"VS_RtPwr and PC_RefSpd give {found['rated_power']:.3g} W at a tip speed of "
                f"{tip_speed:.0f} m/s. Check that they are in W and in rad/s at the generator, and that "
                "the input file is for this turbine."
            )
        return found

    def rating_settings(
        self, ratings: Mapping[str, float], numbers: Numbers, model: Model
    ) -> dict[str, float]:
        """The torques follow the power and the speed."""
        own = self.ratings(numbers, model)
        power, speed = (ratings.get(name, own[name]) / own[name] for name in ("rated_power", "rated_speed"))
        factors = {"VS_RtPwr": power, "VS_RtTq": power / speed, "VS_MaxTq": power / speed}
        factors |= dict.fromkeys(("PC_RefSpd", "VS_RefSpd", "SD_MaxGenSpd"), speed)
        settings = {
            name: by * value(numbers, name)
            for name, by in factors.items()
            if by != 1 and name.lower() in numbers
        }
        if "min_speed" in ratings:
            settings["VS_MinOMSpd"] = ratings["min_speed"] * model.turbine.drivetrain.gear_ratio
        if "min_pitch" in ratings:
            settings |= dict.fromkeys(("PC_FinePit", "PC_MinPit"), ratings["min_pitch"])
        return settings

    def pitch_gains(self, numbers: Numbers, model: Model) -> GainSchedule:
        count, ratio = int(value(numbers, "PC_GS_n")), model.turbine.drivetrain.gear_ratio
        pitch, kp, ki = (np.array(numbers[name][:count]) for name in ("pc_gs_angles", "pc_gs_kp", "pc_gs_ki"))
        return GainSchedule(pitch, -ratio * kp, -ratio * ki)

    def excluded_speeds(self, numbers: Numbers) -> tuple[float, float] | None:
        centre, half = value(numbers, "TRA_ExclSpeed"), value(numbers, "TRA_ExclBand") / 2
        return (centre - half, centre + half) if value(numbers, "TRA_Mode") else None

    def loops(self, numbers: Numbers, model: Model, regulation: Regulation, kept: Slopes) -> dict[str, Loop]:
        return loops(todays_numbers(numbers, self.version), model, regulation, kept)

    def concerns(self, numbers: Numbers, model: Model, path: Path, pitch_actuator: bool) -> Iterator[str]:
        if pitch_actuator and value(numbers, "PA_Mode"):
            yield f"PA_Mode in {path.name} and controller.pitch_actuator put two actuators in series."
        for name, reason in _UNSUPPORTED.items():
            if value(numbers, name):
                yield f"{path}: {name} is {value(numbers, name):g}, but {reason}."
        shuts_down, most = self.version < NEWEST and value(numbers, "SD_Mode"), value(numbers, "SD_MaxPit")
        if shuts_down and most < max(numbers["pc_gs_angles"]) / 2:
            yield f"{path}: with SD_Mode 1 and SD_MaxPit {most:g} rad, ROSCO shuts down in normal operation."
        turbine = model.turbine
        if remark := rated_power(numbers, turbine.drivetrain.generator_efficiency).remark:
            yield f"{path}: {remark}"
        sizes = {"WE_GearboxRatio": turbine.drivetrain.gear_ratio, "WE_BladeRadius": turbine.tip_radius}
        for name, own in sizes.items():
            if not math.isclose(given := value(numbers, name, own), own, rel_tol=_MISMATCH):
                yield f"{path}: {name} is {given:g}, but the turbine's is {own:.4g}. Check the turbine."

    def individual_pitch_switch(self, numbers: Numbers) -> str:
        """ROSCO stops on each of these where the simulator takes only the collective demand."""
        switches = {
            "IPC_ControlMode": value(numbers, "IPC_ControlMode") > 0,
            "Y_ControlMode": value(numbers, "Y_ControlMode") > 1,
            "Ind_BldPitch": any(column > 0 for column in numbers.get("ind_bldpitch", ())[1:]),
            "PF_Mode": value(numbers, "PF_Mode") == 1,
            "AWC_Mode": value(numbers, "AWC_Mode") > 1,
        }
        return next((name for name, is_on in switches.items() if is_on), "")

    def check_library(self, library: Path, path: str, numbers: Numbers) -> None:
        check_versions(library, path, self.version, numbers)


def dialect_of(content: bytes) -> Dialect:
    """Return the dialect in which an input file is written."""
    with suppress(InputError):  # a library's input need not be text
        content = narrowed(content, "")
    if is_rosco(numbers := numbers_of(content)):
        return Rosco(file_version(content))
    return Exported() if {"format_version", "checksum", "actuator_enabled"} <= numbers.keys() else Dialect()
