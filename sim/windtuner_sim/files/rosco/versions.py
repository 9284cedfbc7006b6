"""Which version of ROSCO a file or a library is, and what an older file's entries mean in today's terms."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from windtuner_sim.files.discon import entries

Numbers = Mapping[str, Sequence[float]]  # each entry's values, by its name in lower case


class Version(NamedTuple):
    """The patch number is left out, since it never changes the file."""

    major: int
    minor: int

    @classmethod
    def of(cls, text: str) -> "Version":
        """Return the version that a text such as "2.9" or "v2.9.4" names, or else raise ValueError."""
        major, minor, *_ = text.removeprefix("v").split(".")
        return cls(int(major), int(minor))

    def __str__(self) -> str:
        return "2.2 or 2.3" if self == OLDEST else f"{self.major}.{self.minor}"  # their files look alike


OLDEST, NEWEST = Version(2, 2), Version(2, 10)
BY_NAME = Version(2, 8)  # before it, the library read its file line by line
RENUMBERED = Version(2, 9)  # which gave VS_ControlMode other values

_NEW_ENTRIES = {
    NEWEST: ("F_VSRefSpdCornerFreq", "SU_Mode", "VS_FBP"),
    RENUMBERED: ("VS_ConstPower", "F_NumNotchFilts"),
    BY_NAME: ("AWC_Mode", "CC_Mode", "Echo"),
    Version(2, 7): ("PF_Mode", "IPC_SatMode"),
    Version(2, 6): ("PA_Mode", "TD_Mode"),
    Version(2, 5): ("OL_Mode", "F_WECornerFreq"),
}
_SIGNATURE = ("pc_gs_angles", "pc_gs_kp", "pc_gs_ki", "pc_refspd", "pc_finepit", "vs_kp", "vs_ki", "vs_rtpwr")
# The switches for what goes beyond normal operation. Each is off at 0.
SPECIAL_MODES = {
    "VS_FBP": "a fixed-pitch rotor",
    "Y_ControlMode": "yaw control",
    "PRC_Mode": "derating",
    "SU_Mode": "start-up",
    "SD_Mode": "shutdown",
    "TRA_Mode": "speed exclusion",
    "Flp_Mode": "flaps",
    "OL_Mode": "open-loop control",
    "PF_Mode": "pitch faults",
    "AWC_Mode": "active wake control",
    "Ext_Mode": "an external controller",
    "ZMQ_Mode": "ZeroMQ",
    "CC_Mode": "cable control",
    "StC_Mode": "structural control",
}


def numbers_of(content: bytes) -> dict[str, Sequence[float]]:
    """Return the values of a file's entries."""
    return {name: entry.numbers for name, entry in entries(content).items()}


def value(numbers: Numbers, name: str, default: float = 0.0) -> float:
    """Return an entry's first value. ROSCO takes a switch that is absent as 0."""
    return (numbers.get(name.lower()) or [default])[0]


def is_rosco(numbers: Numbers) -> bool:
    """Return whether an input file is ROSCO's."""
    return all(numbers.get(name) for name in _SIGNATURE)


def special_modes(numbers: Numbers, but: Collection[str] = ()) -> list[str]:
    """Return each switch that is set to something beyond normal operation, with its value and its purpose."""
    found = [
        f"{name} {value(numbers, name):g} ({what})"
        for name, what in SPECIAL_MODES.items()
        if value(numbers, name) and name not in but
    ]
    return found + ["PC_ControlMode 0 (no pitch control)"] * (value(numbers, "PC_ControlMode") == 0)


def beyond_our_law(numbers: Numbers, version: Version) -> list[str]:
    """Return the special modes that our law lacks.

    It has the shutdown of the versions before 2.10, and flaps leave its demands as they are.
    """
    return special_modes(numbers, but=("Flp_Mode", "SD_Mode") if version < NEWEST else ("Flp_Mode",))


def file_version(content: bytes) -> Version:
    """Return the version that the header names, or a later one if the file has that one's entries.

    The header alone will not do: the oldest files name none, and ROSCO's own often name the version before.
    """
    header = b"\n".join(content.splitlines()[:3])
    named = [Version(int(a), int(b)) for a, b in re.findall(rb"ROSCO version v?(\d+)\.(\d+)", header)]
    present = entries(content)
    shown = [version for version, names in _NEW_ENTRIES.items() if any(n.lower() in present for n in names)]
    feedback = value(numbers_of(content), "Fl_Mode")
    has_second_feedback = feedback == 2 or re.search(rb"Fl_Mode.*rotational", content)
    return max(OLDEST, *named, *shown, Version(2, 4) if has_second_feedback else OLDEST)


def library_version(content: bytes) -> Version | None:
    """Return the version in the banner that a ROSCO library prints, if it has one."""
    banner = re.search(rb"Running ROSCO-v?(\d+)\.(\d+)", content)
    return Version(int(banner[1]), int(banner[2])) if banner else None


def _notches(numbers: Numbers) -> Iterator[tuple[str, Sequence[float]]]:
    """F_NotchType put a notch on the generator's speed (1), the tower top's acceleration (2) or both (3)."""
    kind, dampings = value(numbers, "F_NotchType"), [*numbers.get("f_notchbetanumden", ()), 0.0, 0.0]
    yield "F_NumNotchFilts", [float(kind > 0)]
    yield "F_NotchFreqs", [value(numbers, "F_NotchCornerFreq")]
    yield "F_NotchBetaNum", dampings[:1]
    yield "F_NotchBetaDen", dampings[1:2]
    for signal, is_notched in {"GenSpd": kind in (1, 3), "TwrTop": kind >= 2}.items():
        yield f"F_{signal}Notch_N", [float(is_notched)]
        yield f"F_{signal}Notch_Ind", [float(is_notched)]


def _built_in(numbers: Numbers, version: Version) -> Iterator[tuple[str, Sequence[float]]]:
    """Yield the entries that later versions added, at the values that give this version's behaviour."""
    if version < Version(2, 5):
        yield from {"F_WECornerFreq": [0.209], "F_FlHighPassFreq": [0.0167], "IPC_KP": [0.0, 0.0]}.items()
    if version < Version(2, 6):
        yield "TD_Mode", [float(value(numbers, "FA_KI") > 0)]
        yield "FA_HPFCornerFreq", [value(numbers, "FA_HPF_CornerFreq")]
        yield "IPC_Vramp", [0.0, 1.0]  # at full strength in any wind
    if version < Version(2, 7):
        yield "IPC_SatMode", [1.0]
    if "f_notchtype" in numbers:
        yield from _notches(numbers)


def in_todays_terms(numbers: Numbers, version: Version) -> dict[str, Sequence[float]]:
    """Return the entries that must be added or changed for a file to say the same in version 2.10's keys."""
    changes = {name: values for name, values in _built_in(numbers, version) if name.lower() not in numbers}
    mode = value(numbers, "VS_ControlMode")
    if version < RENUMBERED:  # 0 and 1 were kΩ², 2 and 3 tracked the ratio, and the odd ones held the power
        changes["VS_ConstPower"], mode = [mode % 2], mode // 2 + 1 if 0 <= mode <= 3 else -1.0
        changes["VS_ControlMode"] = [mode]
    if version < Version(2, 4) and value(numbers, "Fl_Mode") == 1:  # the only mode fed back the rotation
        changes["Fl_Mode"] = [2.0]
    if version < NEWEST:
        corner = changes.get("F_WECornerFreq") or [value(numbers, "F_WECornerFreq")]
        changes["F_VSRefSpdCornerFreq"] = [value(numbers, "VS_PwrFiltF")] if mode == 3 else corner
    return changes


def todays_numbers(numbers: Numbers, version: Version) -> dict[str, Sequence[float]]:
    """Return all entries, with those of `in_todays_terms`."""
    return {**numbers, **{name.lower(): new for name, new in in_todays_terms(numbers, version).items()}}
